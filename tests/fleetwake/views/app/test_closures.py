import numpy as np
import pytest
import shapely
from pytest import approx

import fleetwake
from fleetwake.views.app.session import Session, SharedState
from tests.fleetwake.views.app.visits import WEDGE, charted, downloaded
from tests.scenarios import FLEET, STILL, everything, scenario


def test_a_drawn_shape_cuts_the_session_s_own_map_and_is_empty_when_closed(starter):
    one, other = Session(starter), Session(starter)
    view = one.act({"setting": {"shapes": [WEDGE], "months": [2]}, "tick": 1})
    assert one.layout["areas"] == ["inshore", "offshore", "offshore", "bank", "bank"]
    assert other.layout["areas"] == ["inshore", "offshore", "bank"]
    assert view["inside"][0] == view["inside"][1] != "0 days"
    assert one.act({"tick": 2})["inside"][1] == "0 days"
    comparison = one._comparison
    closed = shapely.union_all([comparison.sea.areas[each].water for each in comparison.closed_areas])
    assert closed.symmetric_difference(shapely.Polygon(WEDGE)).area < 1e-9
    one.act({"setting": {"shapes": []}})
    assert one.layout == other.layout


def test_a_cut_states_its_assumption_which_can_be_changed(starter, tmp_path):
    session = Session(starter)
    session.act({"setting": {"areas": ["bank"]}})
    assert session.layout["notes"] == []
    usual = session.act({"setting": {"shapes": [WEDGE]}, "tick": 25})
    assert "a fish of cod strays 100 km a year" in session.layout["notes"][0]
    still = session.act({"setting": {"diffusion": 0}})
    assert "strays 0 km" in session.layout["notes"][0]
    assert charted(still, "cod SSB") != charted(usual, "cod SSB")
    document = downloaded(session, tmp_path)._document
    assert (document.stocks["cod"].diffusion, "strays 0 km" in document.description) == (0, True)


def test_a_stock_keeps_its_own_diffusion(tmp_path):
    session = Session(SharedState(fleetwake.load("starter", changes={"stocks.cod.diffusion": 77})))
    session.act({"setting": {"shapes": [WEDGE]}})
    assert session.layout["notes"] == []
    assert downloaded(session, tmp_path)._document.stocks["cod"].diffusion == 77


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"shapes": [WEDGE, [[20, 1], [21, 1], [21, 2]]]}, "Shape 2: covers no water"),
        ({"shapes": [[[0, 54], [1, 55], [1, 54], [0, 55]]]}, "Shape 1: is not a simple outline"),
        ({"shapes": [[[0, 54], [1, 55]]]}, "Shapes: "),
        ({"shapes": [[[0, 54], [1, 55], [float("nan"), 54]]]}, "Shapes: "),
        ({"fleets": ["trawler"]}, "did you mean 'trawlers'"),
        ({"regimes": ["open", "reserv"]}, "did you mean 'reserve'"),
    ],
)
def test_a_bad_closure_gives_a_message(starter, setting, words):
    assert words in Session(starter).act({"setting": setting})["message"]


def test_a_shape_needs_a_map():
    assert "have no map" in Session(SharedState(scenario())).act({"setting": {"shapes": [WEDGE]}})["message"]


def test_a_closure_binds_only_its_fleets():
    session = Session(SharedState(given := everything()))
    bound = next(iter(session._runs[0].fleets))
    area, others = given.areas[0], [name for name in given.fleets if name != bound]
    for fleets, fishes_there in (([bound], False), (others, True), (None, False), ([], True)):
        setting = {"areas": [area], "fleets": fleets, "enforcement": "obeyed"}
        assert session.act({"setting": setting, "tick": 1})["message"] == ""
        assert (0 in session._runs[1].frames[1].fleets[bound].effort[1]) == fishes_there


def test_a_group_closes_all_its_areas():
    changes = {"groups.outer.areas": ["offshore", "bank"]}
    session = Session(SharedState(fleetwake.load("starter", changes=changes)))
    assert session.layout["groups"] == ["outer"]
    session.act({"setting": {"areas": ["outer"]}, "tick": 1})
    assert [(run.frames[1].days > 0).tolist() for run in session._runs] == [[True] * 3, [True, False, False]]


def test_any_two_regimes_are_those_of_the_scenario_s_own_run():
    changes = {"time.years": 3, "uncertainty": None, "regimes.reserve.fleets.trawlers.max_days": 100}
    session = Session(SharedState(given := fleetwake.load("starter", changes=changes)))
    session.act({"link": ""})
    view = session.act({"setting": {"regimes": ["reserve", "spring_closure"]}, "tick": 36})
    assert session.layout["titles"] == ["reserve", "spring_closure"]  # the opening closure has given way
    days = fleetwake.run(given, replicates=1).fleets.groupby(["regime", "year"]).days.sum()
    assert charted(view, "Effort by year") == approx(np.array([days["reserve"], days["spring_closure"]]))


def test_a_slider_reaches_the_second_regime_s_overrides():
    costs = {"economy.fuel_price": 0.5, f"{FLEET}.fuel_per_day": 100, "regimes.dear.economy.fuel_price": 1}
    session = Session(SharedState(scenario(STILL, costs)))
    view = session.act({"setting": {"regimes": ["open", "dear"], "fuel_price": 1.5}, "tick": 1})
    # Ten vessels fish 100 days, which land 200 each, and burn fuel worth 75 or 150.
    assert charted(view, "Profit by year") == [approx([125_000]), approx([50_000])]


def test_the_charts_are_those_of_running_the_download_and_the_report_is_of_the_same_setting(
    starter, tmp_path
):
    session = Session(starter)
    setting = {"regimes": ["spring_closure", "reserve"], "shapes": [WEDGE], "first_year": 2026, "seed": 4}
    view = session.act({"setting": setting | {"fuel_price": 1, "enforcement": 0.02}, "tick": 48})
    results = fleetwake.run(downloaded(session, tmp_path), replicates=1, seed=4)
    for title, table, column, times in (
        ("Effort by year", results.fleets, "days", ["year"]),
        ("Profit by year", results.fleets, "profit", ["year"]),
        ("Effort by month", results.effort, "days", ["year", "period"]),
        ("cod SSB", results.stocks, "ssb_t", ["year"]),
    ):
        sums = table.groupby(["regime", *times])[column].sum()
        assert charted(view, title) == approx(np.array([sums["open_sea"], sums["closed_sea"]]), rel=1e-12)
    report = session.download("report")[1].decode()
    assert all(words in report for words in ("reserve, plus the closure", "strays 100 km a year", "seed 4"))


def test_a_yearly_chart_has_only_whole_years(starter):
    session = Session(starter)
    for tick, years in ((11, 0), (12, 1), (23, 1), (24, 2), (13, 1)):
        view = session.act({"tick": tick})
        months = charted(view, "Effort by month")[0]
        assert charted(view, "Effort by year")[0] == approx([sum(months[:12]), sum(months[12:24])][:years])
    assert view["charts"][1]["difference"] == "0% in 2025"


def test_a_regime_s_own_shape_cuts_the_map_only_while_it_is_shown():
    regimes = {"open": {}, "wedge": {"closures": [{"polygon": WEDGE}]}}
    changes = {"time.years": 1, "stocks.cod.diffusion": 0, "regimes": regimes}
    session = Session(SharedState(fleetwake.load("starter", changes=changes)))
    view = session.act({"link": ""})
    assert (session.layout["titles"], view["inside"][1]) == (["open", "wedge"], "0 days")
    session.act({"setting": {"areas": ["bank"]}})
    assert session.layout["areas"] == ["inshore", "offshore", "offshore", "bank", "bank"]
    assert session.layout["titles"][1] == "wedge, plus the closure"
    assert (session._runs[1].frames[1].days > 0).tolist() == [True, False, True, False, False]
    session.act({"setting": {"regimes": ["open", "open"]}})
    assert session.layout["areas"] == ["inshore", "offshore", "bank"]


def test_enforcement_keeps_each_regime_s_own_fine(tmp_path):
    trespass = {"constant": -1, "terms": {"expected_fine": -0.01}}
    regimes = {
        name: {"closures": [{"areas": ["offshore"]}], "enforcement": {"detection": 0.5, "fine": fine}}
        for name, fine in (("mild", 10), ("harsh", 900))
    }
    session = Session(SharedState(scenario({"regimes": regimes, f"{FLEET}.choice.trespass": trespass})))
    session.act({"setting": {"regimes": ["mild", "harsh"], "enforcement": 0.1}})
    written = downloaded(session, tmp_path)._source.document["regimes"].values()
    assert [each["enforcement"] for each in written] == [{"detection": 0.1, "fine": n} for n in (10, 900)]

import socket

import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake.cli import app
from fleetwake.views.animation.encoding import unpacked
from fleetwake.views.app.controls import Controls
from fleetwake.views.app.session import Session, SharedState
from tests.fleetwake.views.app.visits import downloaded
from tests.scenarios import FLEET, OPEN, STILL, everything, managed, scenario

AREA = f"{FLEET}.choice.area"
PROFIT_AND_HABIT = STILL | {
    "time.years": 3,
    "economy.fuel_price": 0.5,
    f"{FLEET}.fuel_per_day": {"inshore": 100, "offshore": 240},
    AREA: {"terms": {"profit_per_day": 0.01, "habit": 0.3}},
}


def opened(given, **setting):
    """The view after two periods, with the first vessel picked."""
    session = Session(SharedState(given))
    session.act({"setting": setting, "tick": 2})
    return session, session.act({"pick": [0, 2, 0]})


def term(view, name, side=0):
    table = view["vessel"]["runs"][side]
    return [row["numbers"][table["columns"].index(name)] for row in table["rows"]]


@pytest.mark.parametrize(
    ("setting", "profits", "habit"),
    [
        ({}, ["1.50", "0.80"], "0.30"),
        ({"profit_seeking": 2}, ["3.00", "1.60"], "0.30"),
        ({"fuel_price": 1.5}, ["1.25", "0.20"], "0.30"),
        ({"tradition": 3}, ["1.50", "0.80"], "0.90"),
    ],
)
def test_a_slider_moves_its_own_term(setting, profits, habit):
    """A day lands 200, and burns fuel worth 50 inshore and 120 offshore."""
    view = opened(scenario(PROFIT_AND_HABIT), **setting)[1]
    assert term(view, "profit per day") == profits
    assert max(term(view, "habit")) == habit


def test_a_slider_reaches_tables_and_the_open_regime_s_overrides(table, tmp_path):
    coefficients = table("area;value\ninshore;0,01\noffshore;0,02")
    given = scenario(
        PROFIT_AND_HABIT, {f"{AREA}.terms.profit_per_day": coefficients, f"{OPEN}.economy.fuel_price": 0.25}
    )
    session, view = opened(given, profit_seeking=0.5, fuel_price=2)
    assert term(view, "profit per day") == ["0.75", "0.80"]
    model = fleetwake.FisheryModel(downloaded(session, tmp_path))
    model.step()
    assert model.agents[0].explain().profit_per_day.tolist() == approx([0.75, 0.8])


def test_it_shows_a_fleet_with_another_strategy_without_the_controls_that_need_utilities():
    given = scenario(STILL, {"time.years": 3, f"{FLEET}.strategy.kind": "epsilon_greedy"})
    session, view = opened(given, areas=["offshore"])
    closed = view["vessel"]["runs"][1]
    assert "Now: 100 days in inshore. Its strategy has no utilities to show." in closed["summary"]
    assert "rows" not in closed
    assert [slider.options for slider in Controls(given, ("open", "open")).sliders()] == [[]] * 5
    assert session.download()[0].endswith(".toml")


def test_information_sets_what_vessels_believe():
    given = scenario(
        PROFIT_AND_HABIT, {f"{FLEET}.expectations": {"source": "own", "learning": 0, "first_guess": 2}}
    )
    assert term(opened(given)[1], "profit per day") == ["3.50", "2.80"]
    assert term(opened(given, information="truth")[1], "profit per day") == ["1.50", "0.80"]


def test_trespass_falls_as_checks_rise():
    session, inside = Session(SharedState(scenario(PROFIT_AND_HABIT, {f"{FLEET}.vessels": 300}))), []
    for checks in (0, 0.05, None):
        view = session.act({"setting": {"areas": ["inshore"], "enforcement": checks}, "tick": 1})
        inside.append(float(view["inside"][1].split()[0].replace(",", "")))
    assert inside[0] > inside[1] > inside[2] == 0


def test_a_closure_holds_in_its_months_and_years():
    session = Session(SharedState(scenario()))
    session.act({"setting": {"areas": ["offshore"], "months": [4, 5, 6], "first_year": 2021}})
    views = [session.act({"tick": tick}) for tick in range(1, 9)]
    assert [view["tick"] for view in views if view["inside"][1] == "0 days"] == [6]
    assert [view["tick"] for view in views if view["maps"][1]["closed"] == [1]] == [6]
    assert views[4]["maps"][0] == views[4]["maps"][1]


@pytest.mark.parametrize("make", [everything, managed, lambda: fleetwake.load("starter")])
def test_the_download_reruns_what_was_shown(make, tmp_path):
    session = Session(SharedState(given := make()))
    moved = {each["key"]: each["options"][1][0] for each in session.layout["sliders"] if each["options"]}
    ticks = 3 * given.periods
    setting = moved | {"areas": [given.areas[0]], "months": [2, 3, 4, 9], "seed": 7}
    assert session.act({"setting": setting, "tick": ticks})["message"] == ""
    results = fleetwake.run(downloaded(session, tmp_path), replicates=1, seed=7)
    with_vessels = list(session._runs[0].fleets)
    for regime, run in zip(("open_sea", "closed_sea"), session._runs, strict=True):
        rows = results.fleets[(results.fleets.regime == regime) & results.fleets.fleet.isin(with_vessels)]
        totals = rows[rows.year < given.years[3]][["days", "profit"]].sum()
        frames = run.frames[1:]
        shown = [sum(each.days.sum() for each in frames), sum(each.profit for each in frames)]
        assert shown == approx(totals.tolist(), rel=1e-12)


def test_going_back_in_time_shows_the_same():
    session = Session(SharedState(everything()))
    session.act({"tick": 1, "colour": "profit"})
    session.act({"pick": [1, 1, 3]})
    forward = [session.act({"tick": tick}) for tick in range(10)]
    for tick in (4, 2, 3, 9, 0, 7):
        assert session.act({"tick": tick}) == forward[tick]


def test_each_vessel_that_sailed_is_a_dot_in_its_area():
    view = Session(SharedState(scenario())).act({"tick": 1})["maps"][0]
    offshore = (unpacked(view["dots"])[::2] > 2**15).sum()
    assert unpacked(view["days"], "f4").tolist() == [50 * (50 - offshore), 50 * offshore]


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"setting": {"areas": ["ofshore"]}}, "did you mean 'offshore'"),
        ({"setting": {"first_year": 1999}}, "from 2020 to 2025"),
        ({"setting": {"seed": -1}, "tick": 5}, "Seed: "),
        ({"setting": {"tradition": float("nan")}}, "Tradition: "),
        ({"setting": {"months": [13]}}, "Months: "),
        ({"colour": "red"}, "Colour: "),
        ("step", "Action: "),
    ],
)
def test_a_bad_value_gives_a_message_and_changes_nothing(action, words):
    session, before = opened(scenario(), areas=["inshore"])
    after = session.act(action)
    assert words in after["message"]
    assert after | {"message": ""} == before


def test_the_command_refuses_what_it_cannot_serve():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for words, said in (
            (["starter", "--port", str(taken.getsockname()[1])], "Try another --port"),
            (["nimed-demersal", "--port", "0"], "has no vessels"),
            (["starter", "--port", "0", "--regime", "opn"], "did you mean 'open'"),
        ):
            result = CliRunner().invoke(app, ["app", *words, "--no-browser"])
            assert (result.exit_code, said in result.output) == (2, True)


def test_a_vessel_that_has_left_pays_no_more():
    """A year's 100 days land 20,000, at a fixed cost of 5,000."""
    leaving = {"time.years": 3, f"{FLEET}.fixed_cost": 5000, f"{FLEET}.choice.withdrawal": {"constant": 30}}
    session = Session(SharedState(scenario(STILL, leaving)))
    summary = session.act({"pick": [0, 1, 0], "tick": 3})["vessel"]["runs"][0]["summary"]
    assert summary.endswith("a profit of 15,000. It has left the fleet.")


def test_a_split_period_tells_of_both_areas():
    session = Session(SharedState(scenario(STILL, {f"{AREA}.constants": {"offshore": 30}})))
    view = session.act(
        {"setting": {"areas": ["offshore"], "months": [1, 2, 3]}, "tick": 1, "pick": [0, 1, 0]}
    )
    assert "25 days in inshore and 75 days in offshore. It chose more" in view["vessel"]["runs"][1]["summary"]
    assert view["charts"][0]["difference"].endswith("on 1 Jan 2020")


def test_closing_an_area_leaves_the_open_run_as_it_was():
    session = Session(
        SharedState(scenario(PROFIT_AND_HABIT, {f"{OPEN}.closures": [{"areas": ["offshore"]}]}))
    )
    before = session.act({"setting": {"enforcement": 0}, "tick": 2})["maps"][0]
    assert session.act({"setting": {"areas": ["inshore"]}})["maps"][0] == before

"""One cut in effort under every model."""

import tomllib

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import fleetwake
from fleetwake import InputError
from fleetwake.cli import app
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.scenarios import COD, FLEET, OTTER, SIMPLE, STILL, scenario


@pytest.mark.parametrize(
    "use",
    [
        fleetwake.FisheryModel,
        fleetwake.side_by_side,
        lambda name: fleetwake.fit(name, {}),
        lambda name: fleetwake.calibrate(name, {}),
        lambda name: fleetwake.load(name, terms={"mine": print}),
    ],
)
def test_what_needs_vessels_refuses_a_fleet_level_model(use):
    with pytest.raises(InputError, match="is 'nimed', which has no vessels"):
        use("nimed-demersal")


def test_nimed_is_the_agent_model_where_recruits_are_constant_and_nothing_is_left_to_choose():
    keys = {f"{OTTER}.discards": [0.5, 0, 0, 0], f"{COD}.price": [1, 2, 3, 4], f"{FLEET}.crew_share": 0.3}
    found = fleetwake.side_by_side(scenario(SIMPLE, keys), 0.4, first_year=2023, mode="expected")
    table = found.table.set_index(["model", "regime", "indicator", "stock", "year"]).value.sort_index()
    assert table["nimed"].to_numpy() == approx(table["agents"].to_numpy(), rel=1e-4)
    assert table["agents", "cut", "days", ""].tolist() == approx([10000] * 3 + [6000] * 7)


def test_every_model_starts_where_the_agents_do_and_takes_the_same_cut(tmp_path):
    found = fleetwake.side_by_side("starter", mode="expected")
    first = found.table.query("year == 2025 and regime == 'held'").pivot(
        index="indicator", columns="model", values="value"
    )
    for model, within in (("fishrent", 1e-4), ("nimed", 1e-4), ("ecosim", 0.1)):
        assert first[model].to_numpy() == approx(first.agents.to_numpy(), rel=within)
    assert found.compare().query("indicator == 'days'").percent.to_numpy() == approx(-30, abs=1)
    folder = found.save(tmp_path / "out")
    change, held, _ = figure_tables((folder / "report.html").read_text()).values()
    assert change.query("Year == Year.max()")["Days at sea (% change)"].tolist() == approx([-30] * 4, abs=1)
    days = held.query("Year == 2025 and Model == 'Agents'")["Days at sea (days a year)"]
    assert days.item() == approx(first.agents["days"], rel=1e-5)
    for model, results in found.results.items():
        pd.testing.assert_frame_equal(fleetwake.run(folder / model, "expected").stocks, results.stocks)


def test_the_fitted_curve_gives_back_a_logistic_stock():
    """A stock of one age that dies each year, and whose recruits are a parabola of its SSB."""
    curve = {"model": "deriso_schnute", "a": 1500, "b": 1e-5 / 3, "c": 1}
    stock = STILL[COD] | {"numbers": 3e7, "natural_mortality": 50, "recruitment": curve}
    found = fleetwake.side_by_side(scenario(STILL, {"time.years": 12, COD: stock}), mode="expected")
    written = found.results["fishrent"]._scenario_files["scenario.toml"]
    polynomial = tomllib.loads(written)["stocks"]["cod"]["production"]["polynomial"]
    assert polynomial == [approx(0, abs=0.1), approx(0.5, rel=1e-4), approx(-0.5 / 1e5, rel=1e-4)]


def test_fishrent_takes_over_a_rigging_s_exponents_and_a_regime_s_rule():
    """The stock is so large that the catch goes by the root of the days."""
    stock = {"biomass": 1e12, "production": {"growth_rate": 0.1, "capacity": 1e12}, "price": 2}
    keys = {
        f"{OTTER}.effort_exponent": 0.5,
        f"{OTTER}.reference_days": 100,
        f"{OTTER}.creep": 0.02,
        "time.years": 5,
    }
    rule = {"regimes.open.fleets.trawlers.ad_hoc.break_even": {"share": 0.01, "max_rise": 0.001}}
    found = fleetwake.side_by_side(scenario(STILL, {COD: stock}, keys, rule), 0.36, mode="expected")
    rows = found.compare().set_index(["indicator", "model"]).sort_index()
    assert rows.percent["landings_t"].to_dict() == approx(
        {"agents": -20, "fishrent": -20, "ecosim": -36}, abs=0.1
    )
    for indicator in ("landings_t", "vessels"):
        assert rows.held[indicator, "fishrent"] == approx(rows.held[indicator, "agents"], rel=1e-4)


def test_a_cut_that_a_quota_forestalls_is_said_to_be_smaller():
    found = fleetwake.side_by_side(
        scenario(STILL, {"time.years": 5, "regulations.tac": {"default": 87.5, "2020": 999}}), mode="expected"
    )
    assert "under the model 'agents' days fall by 20%" in found.notes[0]


def test_the_command_and_a_stock_without_ages(tmp_path, table):
    text = """format = 1
        time = { start = 2020, years = 6 }
        areas.sea = {}
        stocks."<b>$x^$" = { biomass = 500, production = { growth_rate = 0.5, capacity = 900 }, price = 1 }
        fleets."=1+1" = { effort = 100, riggings.net.catchability = 2e-3 }"""
    words = [
        "side-by-side",
        str(table(text, "s.toml")),
        "--cut",
        "0.5",
        "--mode",
        "expected",
        "--out",
        str(tmp_path / "out"),
    ]
    assert "NIMED is left out" in CliRunner().invoke(app, words, catch_exceptions=False).output
    assert "<b>" not in (tmp_path / "out" / "report.html").read_text()
    assert pd.read_csv(tmp_path / "out" / "comparison.csv").query(
        "indicator == 'days'"
    ).percent.tolist() == approx([-50] * 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cut": 30}, "a share above 0"),
        ({"first_year": 2100}, "from 2021 to 2025"),
        ({"regime": "x"}, "unknown regime"),
    ],
)
def test_a_cut_that_cannot_be_made(options, message):
    with pytest.raises(InputError, match=message):
        fleetwake.side_by_side("two-grounds", **options)

import sys

import numpy as np
import pytest
from pytest import approx

import fleetwake
from fleetwake import InputError
from fleetwake.scenario.variation import Variable
from fleetwake.views.report.sweep import render
from fleetwake.workflows.sweep.sampling import _design
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.scenarios import COD, FLEET, STILL, scenario
from tests.seabed import CLOSED, GEAR, SWEPT_PER_DAY, TRAWLED, equilibrium

# A closure moves 500 days inshore. It changes the profit by 500 x (the cost offshore - the cost inshore).
COST = f"{FLEET}.cost_per_day"
GIVEN = scenario(
    STILL, {COST: {"inshore": 10, "offshore": 30}, "regimes.shut.closures": [{"areas": ["offshore"]}]}
)
RANGES = {f"{COST}.inshore": (0, 10), f"{COST}.offshore": (0, 30), f"{COD}.price": (1, 3)}


def sweep(parameters, *more, given=GIVEN, **options):
    return fleetwake.sweep(given, parameters, *more, mode="expected", workers=1, **options)


def of_profit(table):
    return table.query("indicator == 'profit' and regime == 'shut'")


def test_a_grid_and_how_often_the_ranking_holds(tmp_path):
    found = sweep({f"{COST}.inshore": [0, 20, 40, 60]})
    assert of_profit(found.table).change.tolist() == approx([15000, 5000, -5000, -15000])
    row = of_profit(found.ranking()).iloc[0]
    assert row[["rank", "change", "least", "most", "keeps_rank", "above", "order_holds"]].tolist() == approx(
        [1, 1e4, -15000, 15000, 0.5, 0.5, 0.5]
    )
    tables = figure_tables((found.save(tmp_path / "out") / "report.html").read_text())
    assert len(tables) == 4
    shown = tables["Profit by parameter"][[f"{COST}.inshore", "Profit, change (money a year)"]]
    assert shown.to_numpy().tolist() == [[0, 15000], [20, 5000], [40, -5000], [60, -15000]]


def test_a_factor_multiplies_a_table_in_every_regime_and_whole_numbers_stay_whole(table):
    given = scenario(
        STILL, {COST: table("area,value\ninshore,10\noffshore,30"), f"regimes.shut.{COST}": {"offshore": 50}}
    )
    found = sweep({f"{COST}*": [1, 2], f"{FLEET}.vessels": (10, 13)}, samples=3, given=given)
    assert found.samples.to_numpy().tolist() == [
        [factor, vessels] for factor in (1, 2) for vessels in (10, 12, 13)
    ]
    assert of_profit(found.table).change.tolist() == approx(-1000 * found.samples.prod(axis=1))


def test_morris_gives_the_slopes_of_a_line(tmp_path):
    found = sweep(RANGES, "morris", 4)
    assert of_profit(found.sensitivity)[["mu", "mu_star", "sigma"]].to_numpy().ravel() == approx(
        [-5000, 5000, 0, 15000, 15000, 0, 0, 0, 0], abs=1e-3
    )
    page = (found.save(tmp_path / "out") / "report.html").read_text()
    assert "How much each parameter matters" in page
    shown = figure_tables(page)["Sensitivity of Profit"]["Mean size of the effect (money a year)"]
    assert shown.tolist() == approx([5000, 15000, 0], abs=1e-3)


@pytest.mark.parametrize("count", [3, 5, 6])
def test_morris_tries_each_listed_value_about_as_often(count):
    listed = Variable("a", ("a",), False, list(range(count)), is_range=False)
    points, _ = _design([listed], "morris", 1500, seed=1)
    assert np.bincount(np.ravel(points)) / 3000 == approx([1 / count] * count, abs=0.03)


def test_sobol_gives_each_term_s_share_of_the_variance():
    indices = of_profit(sweep(dict(list(RANGES.items())[:2]), "sobol", 32).sensitivity)
    assert indices.total.tolist() == approx([0.1, 0.9], abs=0.06)


def test_keys_of_regimes_and_of_a_fleet_level_model():
    months = sweep({"regimes.shut.closures[1].months": [[1, 2, 3], [1, 2, 3, 4, 5, 6]]})
    assert of_profit(months.table).change.tolist() == approx([2500, 5000])
    found = sweep({"fleets.netters.vessels": [100, 300]}, given="nimed-demersal", regimes=["status_quo"])
    assert found.table.query("indicator == 'vessels'")["mean"].tolist() == [390, 590]


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ({f"{COD}.prise": (1, 2)}, {}, "did you mean 'price'"),
        ({f"{COD}.prise*": (1, 2)}, {}, "did you mean 'stocks.cod.price'"),
        ({f"{COD}.price": (-1, 2)}, {}, r"at least 0, not -1 \(with stocks.cod.price = -1"),
        ({f"{COD}.price": (2, 1)}, {}, "a low and a high number"),
        ({f"{COD}.price.x.y": [1, 2]}, {}, "is in no table of keys"),
        ({COST: [1, 2], f"{COST}.inshore": [1, 2]}, {}, "is varied twice"),
        (RANGES, {"samples": 100}, "1,000,000 samples"),
        (RANGES, {"method": "sobol", "samples": 20}, "power of 2"),
        (RANGES, {"method": "moris"}, "did you mean 'morris'"),
    ],
)
def test_what_cannot_be_swept_is_refused(parameters, options, message):
    with pytest.raises(InputError, match=message):
        sweep(parameters, **options)


def test_a_missing_extra_gives_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.analyze", None)
    with pytest.raises(InputError, match=r"pip install .*\[study\]"):
        sweep(RANGES, "morris")


@pytest.mark.parametrize(
    ("key", "base", "again"),
    [
        (f"{COST}.offshore", {COST: {"inshore": 10, "offshore": 30}}, {COST: {"offshore": 30}}),
        (f"{COST}.offshore", {COST: {"inshore": 10, "offshore": 30}}, {COST: {"inshore": 10}}),
        ("regulations.tac", {"regulations.tac": {"cod": 40}}, {"tac": {"cod": 40}}),
        ("regulations.tac.cod", {"regulations.tac": {"cod": 40}}, {"tac": {"cod": 40}}),
    ],
)
def test_a_regime_that_restates_a_value_is_multiplied_too(key, base, again):
    given = scenario(STILL, base, {f"regimes.shut.{name}": value for name, value in again.items()})
    rows = of_profit(sweep({f"{key}*": [0.5, 2]}, given=given).table)
    assert rows.change.tolist() == approx([0, 0], abs=1e-6)
    assert rows["mean"].nunique() == 2


def test_an_override_that_a_factor_cannot_reach_is_refused():
    given = scenario(STILL, {COST: {"inshore": 10, "offshore": 30}, f"regimes.shut.{COST}": 30})
    with pytest.raises(InputError, match="overrides it in another form"):
        sweep({f"{COST}.offshore*": [1, 2]}, given=given)


@pytest.mark.usefixtures("undrawn")
def test_a_sweep_has_the_seabed():
    """The reference stays in equilibrium. In two of the three years the closure moves all days offshore."""
    found = fleetwake.sweep(scenario(TRAWLED, CLOSED), {f"{GEAR}.depletion": [0.05, 0.2]}, mode="expected")
    rows = found.table.set_index(["indicator", "regime"]).sort_index()
    states = [
        1000 * equilibrium(each * 0.6 * SWEPT_PER_DAY) + 4000 * equilibrium(each * 0.025 * SWEPT_PER_DAY)
        for each in (0.05, 0.2)
    ]
    assert rows["mean"]["benthic_state_km2", "open"].tolist() == approx(states, abs=2)
    assert rows.change["footprint_km2", "box"].tolist() == approx([(600 * SWEPT_PER_DAY - 1000) * 2 / 3] * 2)
    assert "area, km²</h2>" in render(found)

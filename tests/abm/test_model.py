import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fleetwake
from benchmarks.speed import CORE, engine_outcome, run_plain
from benchmarks.trips import beside_plain_mesa, on_a_square
from tests.scenarios import (
    BOX,
    COD,
    FLEET,
    OTTER,
    STILL,
    agents,
    everything,
    expected,
    scenario,
    under,
)

TABLES = ("stocks", "effort", "fleets", "catches", "vessels", "displacement")
KEYS = {"stocks": ["stock"], "fleets": ["fleet"], "effort": ["period", "fleet", "area"]}


def reference(name):
    path = Path(__file__).parents[1] / "data" / "two-grounds" / f"expected-{name}.csv"
    return pd.read_csv(path, index_col=["regime", "year", *KEYS[name]])


@pytest.mark.parametrize("name", KEYS)
def test_two_grounds_matches_its_expected_tables(name):
    wanted = reference(name)
    found = getattr(expected(), name).set_index(wanted.index.names)
    assert len(found) == len(wanted)
    assert found.loc[wanted.index, wanted.columns].to_numpy() == approx(
        wanted.to_numpy(float), rel=1e-8, abs=1e-8
    )


def test_the_mean_of_agent_runs_closes_in_on_the_expected_tables():
    wanted = reference("effort").days
    effort = fleetwake.run("two-grounds", replicates=256, workers=1).effort

    def error(replicates):
        mean = effort[effort.replicate < replicates].groupby(wanted.index.names).days.mean()
        return ((mean - wanted) ** 2).mean() ** 0.5

    one_run = 50 * (50 * 0.3775 * 0.6225) ** 0.5  # binomial: 50 vessels with 50 days each
    for replicates in (4, 32, 256):
        assert 0.5 < error(replicates) / (one_run / replicates**0.5) < 1.4


def test_a_large_fleet_of_agents_follows_expected_mode_with_behaviour_and_turnover_on():
    choice = {
        "area": {
            "constants": {"offshore": 0.5},
            "terms": {"value_per_day": 0.004, "tradition": 1, "habit": 2},
        },
        "go": {"constant": 0.5, "terms": {"tradition": 1}, "start_shares": 0.5},
        "withdrawal": {"constant": -2},
        "investment": {"constant": -2.5},
    }
    changes = (
        under(FLEET, vessels=50_000, choice=choice, skill_spread=0.3),
        {f"{COD}.numbers": [4e9, 2.5e9, 1.2e9, 0.8e9]},
    )
    changes += (
        {
            f"{OTTER}.catchability": 1e-7,
            f"{COD}.recruitment.recruits": 4e9,
            f"{BOX}.closures": [{"areas": ["offshore"], "months": [7, 8, 9], "first_year": 2022}],
        },
    )
    drawn, mean = (fleetwake.run(scenario(*changes), mode, 1) for mode in ("agents", "expected"))
    assert drawn.stocks.landings_t.to_numpy() == approx(mean.stocks.landings_t.to_numpy(), rel=0.01)
    assert drawn.effort.days.to_numpy() == approx(
        mean.effort.days.to_numpy(), abs=15_000
    )  # 1% of a period's days


def test_the_engine_agrees_with_the_plain_mesa_model():
    settings = tomllib.loads(CORE.read_text())
    settings["time"]["years"] = 3
    plain = run_plain(settings, seed=1)
    found = engine_outcome(fleetwake.run(fleetwake.load(CORE, changes={"time.years": 3}), replicates=1))
    totals = ["days", "revenue", "last SSB of cod", "last SSB of plaice"]
    assert found[totals].to_dict() == approx(plain[totals].to_dict(), rel=0.005)
    assert found.to_dict() == approx(plain.to_dict(), rel=0.05)


def test_its_trips_agree_with_those_of_plain_mesa():
    _, ratios = beside_plain_mesa(on_a_square(250, 20, 2) | {"fleets.boats.fixed_cost": 0})
    assert ratios.to_numpy() == approx(1, abs=0.025)


def test_workers_change_no_digit_and_the_seed_does():
    loaded = everything()
    one, two, other = (
        fleetwake.run(loaded, replicates=3, seed=seed, workers=n) for seed, n in ((5, 1), (5, 2), (6, 1))
    )
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(two, name), check_exact=True)
    assert not one.effort.equals(other.effort)


def test_a_regime_gives_the_same_numbers_alone_and_step_by_step():
    loaded = everything()
    together = fleetwake.run(loaded, replicates=2, seed=3).fleets.query(
        "regime == 'managed' and replicate == 1"
    )
    alone = fleetwake.run(loaded, replicates=2, seed=3, regimes=["managed"]).fleets.query("replicate == 1")
    assert alone.revenue.tolist() == together.revenue.tolist()
    stepped = fleetwake.FisheryModel(loaded, "managed", 3, replicate=1)
    stepped.run_model()
    assert stepped.datacollector.get_model_vars_dataframe().revenue.sum() == approx(together.revenue.sum())
    with pytest.raises(RuntimeError, match="ends with 2024"):
        stepped.step()


def test_expected_mode_ignores_the_seed():
    one, other = (fleetwake.run(everything(), "expected", seed=seed) for seed in (1, 2))
    pd.testing.assert_frame_equal(one.vessels, other.vessels, check_exact=True)


def test_a_vessels_draws_do_not_depend_on_the_others(table):
    def grounds(names):
        histories = agents(
            STILL, {"time.years": 30, f"{FLEET}.vessels": table("vessel\n" + "\n".join(names))}
        ).histories
        return histories[histories.vessel == "Anna"].area.tolist()

    assert grounds(["Anna"]) == grounds(["Bo", "Cleo", "Anna"])


@pytest.mark.parametrize("mode", ["agents", "expected"])
@pytest.mark.parametrize(
    "changes",
    [
        {"stocks.cod.numbers": 0, "stocks.cod.recruitment.earlier": [0], "stocks.sole.numbers": 0},
        {"fleets.boats.riggings.trawl.catchability.cod": 1000, "stocks.cod.natural_mortality": 100},
        {"fleets.boats.vessels": {"small": 0, "large": 0}},
        {"fleets.boats.choice.withdrawal.constant": 1000},
        {"fleets.boats.max_days": 0},
        {"fleets.boats.choice.area.terms.profit_per_day": 1e6, "fleets.boats.choice.go.constant": -1e6},
        {"regulations.closures": [{"areas": ["near", "box", "far"]}]},
        {"fleets": {}, "economy": {}, "regimes.managed": {}},
    ],
    ids=[
        "no fish",
        "collapse",
        "no vessels",
        "all leave",
        "no days",
        "huge utilities",
        "all closed",
        "no fleets",
    ],
)
def test_extreme_cases_give_finite_results(changes, mode):
    results = fleetwake.run(everything(changes), mode, 1)
    for name in TABLES:
        numbers = getattr(results, name).select_dtypes("number").drop(columns="entered", errors="ignore")
        assert np.isfinite(numbers.to_numpy(float)).all()
    assert np.isfinite(results.compare()[["mean", "change"]].to_numpy()).all()


def test_a_stock_that_no_fleet_catches_is_left_alone():
    stocks = expected(STILL, {"stocks.sole": STILL[COD], f"{OTTER}.catchability": {"cod": 1e-13}}).stocks
    assert stocks.landings_t.tolist() == approx([100, 0])
    assert stocks.f_mean[1] == 0

"""Where trips should not matter, a run by the day agrees with one by period, and with the logit.

There is no steaming or depletion. A share of 30,000 independent trips has a standard error below 0.003.
"""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, logsumexp, softmax

import fleetwake
from tests.scenarios import COD, FLEET, OPEN, OTTER, STILL, agents, box, days

AREA = f"{FLEET}.choice.area"
BY_DAY = {"time.step": "day"}
YEAR = STILL | {"time": {"start": 2021, "years": 1, "periods": 12}, f"{FLEET}.vessels": 300}


def shares(results, names, **where):
    found = days(results, **where).reindex(names, fill_value=0)
    return (found / found.sum()).to_numpy()


THREE = YEAR | {
    "coastline": False,
    "areas": {
        "a": {"polygon": box(0, 0, 0.2, 1)},
        "b": {"polygon": box(0.2, 0, 0.7, 1)},
        "c": {"polygon": box(0.7, 0, 2, 1)},
    },
    "ports": {"Bay": {"distances": {"a": 10, "b": 60, "c": 150}}},
    "covariates.depth": {"a": 20, "b": 90, "c": 50},
    "economy.fuel_price": 0.5,
    f"{COD}.distribution": {"a": 0.1, "b": 0.3, "c": 0.6},
    f"{FLEET}.port": "Bay",
    f"{FLEET}.length": 20,
    f"{FLEET}.cost_per_day": {"a": 10, "b": 20, "c": 150},
    f"{FLEET}.fuel_per_km": 1,
    f"{AREA}.constants": {"a": 1.0, "b": 0.5},
}
SECOND_YEAR = {"time.years": 2}
LAST_TIME = {f"{FLEET}.expectations.seasonal": False}
NET = {f"{FLEET}.riggings.net": {"catchability": 3e-13, "areas": ["b", "c"]}}
TERMS = {
    "value_per_day": (0.008, {f"{FLEET}.skill_spread": 0.3}),
    "profit_per_day": (0.02, {f"{FLEET}.crew_share": 0.3}),
    "fuel_cost": (-0.01, {}),
    "distance": (-0.01, {}),
    "log_size": (1, {}),
    "log_fishing_share": (-1, {f"{FLEET}.speed": 9}),
    "depth": (0.02, {}),
    "length": ({"a": 0, "b": 0, "c": 0.05}, {}),
    "crowding": (-0.04, {}),
    "tradition": (1.5, SECOND_YEAR),
    "habit": (1.5, LAST_TIME | SECOND_YEAR),
    "rigging_logsum": (0.8, NET | {f"{FLEET}.choice.rigging.terms.value_per_day": 0.002}),
    "last_days": (1e-3, SECOND_YEAR),
    "last_revenue": (1e-5, SECOND_YEAR),
    "last_cash_flow": (2e-5, SECOND_YEAR),
}


def both(*changes, **where):
    """The shares of days by day, and by period in ten replicates."""
    by_day, by_period = (
        agents(THREE, *changes, BY_DAY, {f"{FLEET}.trips.move_below": 0}),
        agents(THREE, *changes, replicates=10),
    )
    return [shares(each, list("abc"), year=each.effort.year.max(), **where) for each in (by_day, by_period)]


@pytest.mark.parametrize("term", TERMS)
def test_a_term_moves_the_same_share_of_days(term):
    coefficient, changes = TERMS[term]
    by_day, by_period = both(changes, {f"{AREA}.terms.{term}": coefficient})
    assert by_day == approx(by_period, abs=0.015)
    assert by_period != approx(softmax([1.0, 0.5, 0.0]), abs=0.05)


@pytest.mark.parametrize("changes", [SECOND_YEAR, LAST_TIME | {"time.periods": 2}])
def test_habit_looks_back_to_the_same_period(changes):
    """It is one step of the Markov chain, however many trips a period has."""
    first = softmax([1.0, 0.5, 0.0])
    second = first @ (onward := softmax([1.0, 0.5, 0.0] + 3 * np.eye(3), axis=1))
    many = {f"{FLEET}.vessels": 6000, f"{FLEET}.max_days": 24, f"{FLEET}.trips.move_below": 0}
    effort = agents(THREE, BY_DAY, many, changes, {f"{AREA}.terms.habit": 3}).effort
    last = effort.query("year == year.max() and period == 2").groupby("area").days.sum()
    assert (last / last.sum()).to_numpy() == approx(second, abs=0.02)
    assert first @ np.linalg.matrix_power(onward, 4) != approx(second, abs=0.04)


@pytest.mark.parametrize("terms", [{"log_past_share": 1}, {"log_past_share": 1, "substitution": 1}])
def test_a_history_sends_displaced_days_to_the_same_areas(terms, table):
    rows = [
        f"v{n},2020,{period},{area},{own}"
        for n in range(3)
        for period in range(1, 13)
        for area, own in zip("abc", [4, 1 + n, 3], strict=True)
    ]
    changes = {
        f"{FLEET}.vessels": table("vessel,count\nv0,100\nv1,100\nv2,100", "vessels.csv"),
        f"{FLEET}.history": {
            "file": table("\n".join(["vessel,year,period,area,days", *rows])),
            "updates": False,
        },
        AREA: {"terms": terms},
        f"{OPEN}.closures": [{"areas": ["a"]}],
    }
    near = {f"{FLEET}.displacement.range": 30} if "substitution" in terms else {}
    by_day, by_period = both(changes, near)
    assert by_day == approx(by_period, abs=0.015)
    assert by_day[1] > 0.6 if near else by_day[1] == approx((1 / 4 + 2 / 5 + 3 / 6) / 3, abs=0.015)


class TestSampledGrounds:
    """Of 150 areas a vessel weighs a few. They are scored in five bands of utility."""

    NAMES = tuple(f"g{number}" for number in range(150))
    UTILITY = np.random.default_rng(1).normal(0, 1.5, 150)
    BAND = UTILITY.argsort().argsort() // 30
    MAP = (
        YEAR
        | BY_DAY
        | {
            "areas": {name: {} for name in NAMES},
            "covariates.appeal": dict(zip(NAMES, UTILITY.tolist(), strict=True)),
            f"{AREA}.terms.appeal": 1,
        }
    )

    def check(self, results, logit):
        found = shares(results, self.NAMES)
        assert np.bincount(self.BAND, found) == approx(np.bincount(self.BAND, logit), abs=0.012)
        assert found == approx(logit, abs=0.008)

    def test_the_shares_are_the_logit(self):
        self.check(agents(self.MAP), softmax(self.UTILITY))

    @pytest.mark.parametrize("best", [3, 30, 120])
    def test_also_when_the_best_areas_are_closed(self, best):
        closed = self.UTILITY.argsort()[-best:]
        results = agents(self.MAP, {f"{OPEN}.closures": [{"areas": [self.NAMES[each] for each in closed]}]})
        utility = self.UTILITY.copy()
        utility[closed] = -np.inf
        self.check(results, softmax(utility))
        assert days(results).sum() == approx(30_000, rel=0.01)

    def test_and_when_a_closed_area_is_far_better_than_any_other(self):
        changes = {"covariates.appeal.g0": 15, f"{OPEN}.closures": [{"areas": ["g0"]}]}
        self.check(agents(self.MAP, changes), softmax([-np.inf, *self.UTILITY[1:]]))

    def test_with_habit_they_are_those_of_the_markov_chain_of_periods(self):
        first = softmax(self.UTILITY)
        onward = softmax(self.UTILITY + 2 * np.eye(150), axis=1)
        chain = np.mean([first @ np.linalg.matrix_power(onward, period) for period in range(12)], axis=0)
        many = {f"{FLEET}.vessels": 3000, f"{FLEET}.max_days": 36, f"{AREA}.terms.habit": 2}
        self.check(agents(self.MAP, LAST_TIME, many), chain)

    @pytest.mark.parametrize("spread", [0.5, 1.0])
    def test_with_tastes_they_are_the_mixed_logit(self, spread):
        """With the larger spread, one vessel in six likes what the others shun."""
        points, weights = np.polynomial.hermite_e.hermegauss(41)
        mixed = weights / weights.sum() @ softmax(np.outer(1 + spread * points, self.UTILITY), axis=1)
        many = {f"{FLEET}.vessels": 10000, f"{FLEET}.max_days": 4, f"{AREA}.spread.appeal": spread}
        self.check(results := agents(self.MAP, many), mixed)
        worst = self.BAND == 0
        assert shares(results, self.NAMES)[worst].sum() == approx(mixed[worst].sum(), rel=0.1)

    @pytest.mark.parametrize("best", [1, 30, 140])
    @pytest.mark.parametrize("spread", [0, 0.5])
    def test_the_welfare_loss_is_that_of_the_whole_map(self, best, spread):
        """Each day's loss is the fall in the log-sum, over the utility of money."""
        closed = np.isin(np.arange(150), self.UTILITY.argsort()[-best:])
        points, weights = np.polynomial.hermite_e.hermegauss(41)
        utility = np.outer(1 + spread * points, self.UTILITY)
        fall = weights / weights.sum() @ (logsumexp(utility, axis=1) - logsumexp(utility[:, ~closed], axis=1))
        changes = {
            f"{FLEET}.max_days": 20,
            f"{AREA}.terms.profit_per_day": 0.01,
            "regimes.shut.closures": [{"areas": np.array(self.NAMES)[closed].tolist()}],
        }
        results = agents(self.MAP, changes, {f"{AREA}.spread.appeal": spread} if spread else {})
        assert results.losses().welfare_loss.sum() == approx(6000 * fall / 0.01, rel=0.03 if spread else 1e-3)

    def test_the_log_sum_is_that_of_the_whole_map(self):
        go = {f"{FLEET}.choice.go": {"constant": -3, "terms": {"area_logsum": 0.5}}}
        sails = expit(-3 + 0.5 * logsumexp(self.UTILITY))
        assert days(agents(self.MAP, go)).sum() / 30_000 == approx(sails, abs=0.012)


def test_an_imitator_gives_up_a_closed_favourite_though_others_land_first():
    """Then it goes to its new favourite on all trips but those on which it explores."""
    richness = {"g0": 50, "g1": 10, "g2": 1, "g3": 1}
    changes = {
        "areas": {name: {} for name in richness},
        f"{OTTER}.catchability": {name: 1e-13 * each for name, each in richness.items()},
        f"{FLEET}.trip_days": 3,
        f"{FLEET}.max_days": 300,
        f"{FLEET}.strategy": {"kind": "explore_exploit_imitate", "exploration": 0.2},
        f"{OPEN}.closures": [{"areas": ["g0"], "months": list(range(6, 13))}],
    }
    trips = agents(YEAR, BY_DAY, changes).trips.query("departure >= '2021-10-01'")
    assert (trips.area == "g1").mean() == approx(0.8, abs=0.03)


class WhereIDidBest(fleetwake.Strategy):
    """Tries an unknown ground on one trip in five."""

    def choose(self, situation):
        explores = situation.random("explore")[:, None] < 0.2
        known = situation.recall("profit", unknown=np.nan)
        return situation.best(np.where(explores, np.isnan(known), np.nan_to_num(known)))

    def learn(self, outcome):
        outcome.remember("profit", outcome.profit / outcome.days)


@pytest.mark.parametrize(
    ("kind", "areas"),
    list(
        product(["explore_exploit_imitate", "epsilon_greedy", "upper_confidence_bound", "python"], [8, 120])
    ),
)
def test_a_strategy_that_learns_finds_the_rich_areas(kind, areas):
    """One area in eight yields five times as much. Vessels explore on up to a fifth of their trips."""
    names = [f"g{number}" for number in range(areas)]
    rich = names[3::8]
    changes = {
        "areas": {name: {} for name in names},
        f"{OTTER}.catchability": {name: 5e-14 * areas * (5 if name in rich else 1) for name in names},
        f"{FLEET}.vessels": 50,
        f"{FLEET}.max_days": 250,
        f"{FLEET}.strategy": {"kind": kind} | ({"bonus": 100} if kind == "upper_confidence_bound" else {}),
    }
    options = {"strategies": {"trawlers": WhereIDidBest()}} if kind == "python" else {}
    trips = agents(YEAR, BY_DAY, changes, **options).trips
    late = trips.query("departure >= '2021-09-01'")
    assert trips.days.sum() == approx(50 * 250)
    assert late.area.isin(rich).mean() > 0.75

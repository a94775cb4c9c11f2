"""Limits on the days of a whole fleet, by the day."""

import pandas as pd
import pytest
from pytest import approx

from tests.scenarios import COD, FLEET, OPEN, OTTER, STILL, agents, box, days, expected
from tests.trips import BY_DAY, POTS, STEAMING, total

LIMIT = {f"{OPEN}.effort_limit": 400}
MANY = {f"{FLEET}.vessels": 200, f"{OPEN}.effort_limit": 8000}


@pytest.mark.parametrize("periods", [1, 12])
def test_a_limit_holds_and_is_shared_evenly_among_months_and_vessels(periods):
    results = agents(BY_DAY, MANY, {"time.periods": periods})
    trips = results.trips
    assert 7980 < total(results, "days") <= 8000 + 1e-6
    assert trips.groupby(trips.departure.dt.quarter).days.sum().tolist() == approx([2000] * 4, rel=0.08)
    assert results.vessels.days.tolist() == approx([40] * 200, abs=8.01)


def test_steaming_counts_and_only_the_last_trip_is_cut_short():
    results = agents(STEAMING, {f"{OPEN}.effort_limit": 402})
    assert results.trips.days.tolist() == approx([4] * 100 + [2])
    assert total(results, "landings_t") == approx(30.1)


def test_a_limit_of_nothing_keeps_all_in_port():
    assert total(agents(BY_DAY, {f"{OPEN}.effort_limit": 0}), "days") == 0


def test_the_year_is_paced_around_a_closed_season():
    closure = {f"{OPEN}.closures": [{"areas": ["inshore", "offshore"], "dates": ["06-16", "12-31"]}]}
    found = days(
        agents(BY_DAY, MANY, closure, {f"{OPEN}.effort_limit": 2200, f"{FLEET}.trip_days": 1}), "period"
    )
    assert found.tolist() == approx([400] * 5 + [200] + [0] * 6, rel=0.04)


def test_the_first_year_with_a_limit_knows_the_season_of_the_year_before():
    """Vessels sail on 90% of their days in the first half of the year, and on 30% in the second."""
    keys = {
        "time.years": 2,
        "time.periods": 2,
        f"{FLEET}.choice.go.constant": [2.197, -0.847],
        f"{OPEN}.effort_limit": {"2022": 6000},
    }
    assert days(agents(BY_DAY, MANY, keys), "period", year=2022).tolist() == approx([4500, 1500], rel=0.05)


def test_regimes_are_equal_until_a_limit_binds():
    keys = {"time.years": 3, "regimes.limited.effort_limit": {"2022": 5000, "2023": 400}}
    trips = agents(BY_DAY, {f"{FLEET}.choice.area.terms.habit": 2}, keys).trips
    free, limited = (
        trips[(trips.regime == name) & (trips.year < 2023)].drop(columns="regime").reset_index(drop=True)
        for name in ("open", "limited")
    )
    pd.testing.assert_frame_equal(free, limited)
    assert trips.query("year == 2023").groupby("regime", sort=False).days.sum().tolist() == approx(
        [1000, 400]
    )


def test_each_vessel_s_own_limit_holds_beside_the_fleet_s():
    results = agents(BY_DAY, LIMIT, {f"{OPEN}.sea_days": [{"days": 30}]})
    assert results.vessels.days.max() == approx(30)
    assert total(results, "days") <= 300 + 1e-6


class TestPolicies:
    """The stock has one age, and gets a million recruits each year."""

    STOCK = {
        "time.years": 3,
        f"{COD}.numbers": 1e6,
        f"{COD}.recruitment.recruits": 1e6,
    }
    ADVICE = {
        f"{OPEN}.harvest_rules.cod": {"rule": "precautionary", "f": 0.3, "blim": 0, "bpa": 0},
        f"{OPEN}.over_quota": "land",
        f"{OPEN}.effort.method": "minimum",
    }

    def test_effort_advice_gives_the_target_f_and_the_rest_of_the_days_go_to_other_fishing(self):
        keys = {
            f"{OTTER}.catchability": 1e-3,
            "areas": {"sea": {}},
            f"{FLEET}.other_revenue.pot": 1,
        }
        results = agents(BY_DAY, POTS, self.STOCK, self.ADVICE, keys)
        by_rigging = days(results, "rigging", year=2023)
        assert by_rigging.otter == approx(results.decisions.value.iloc[-1], abs=1e-6)
        assert by_rigging.tolist() == approx([300, 700], rel=0.02)
        assert results.stocks.f_mean.iloc[-1] == approx(0.3, rel=0.02)

    def test_vessels_do_not_get_round_the_limit_by_moving_at_sea(self):
        """Those that are kept from the cod catch nothing next door, and would move there after a day."""
        keys = {
            "coastline": False,
            "areas": {"cod": {"polygon": box(0, 0, 1, 1)}, "empty": {"polygon": box(1, 0, 2, 1)}},
            f"{COD}.distribution": {"cod": 1, "empty": 0},
            f"{OTTER}.catchability": {"cod": 1e-4, "empty": 0},
            f"{FLEET}.other_revenue": 1,
            f"{FLEET}.vessels": 100,
            f"{FLEET}.choice.area.constants.cod": 9,
        }
        results = agents(BY_DAY, self.STOCK, self.ADVICE, keys)
        by_period = days(results, "period", year=2023, area="cod")
        assert by_period.sum() <= results.decisions.value.iloc[-1] + 1e-6
        assert [by_period[:6].sum(), by_period[6:].sum()] == approx([1500, 1500], rel=0.1)

    def test_a_harvest_ratio_policy_allows_the_days_that_it_does_by_period(self):
        keys = {
            f"{OPEN}.policy": {"rule": "effort_min", "target": 0.05},
            f"{OTTER}.catchability": 1e-4,
            "areas": {"sea": {}},
        }
        by_day = agents(BY_DAY, self.STOCK, keys)
        by_period = expected(STILL, self.STOCK, keys, {"time.periods": 12})
        assert by_day.fleets.days.tolist() == approx(by_period.fleets.days.tolist(), rel=0.01)
        assert by_day.fleets.days.tolist()[1:] == approx(by_day.decisions.value.tolist(), abs=1e-6)
        assert by_day.fleets.days[1] < 600

"""Transferable quotas by the day. Cheap vessels earn 1.5 per kg, and dear ones 0.5."""

import pandas as pd
import pytest
from pytest import approx

from tests.scenarios import COD, FLEET, OPEN, STILL, agents, days, model, under
from tests.trips import BY_DAY, POTS, STEAMING, total

LEASE = {f"{OPEN}.quotas.system": "transferable"}
# Each class could land 500 t.
CLASSES = under(FLEET, vessels={"cheap": 50, "dear": 50}, cost_per_day={"cheap": 50, "dear": 150})


def by_class(results, name):
    return results.vessels.groupby("size_class")[name].sum().tolist()


@pytest.mark.parametrize(
    ("periods", "tac", "tonnes", "price"),
    [(1, 300, [300, 0], 1.5), (12, 700, [500, 200], 0.5), (4, 1200, [500, 500], 0)],
)
def test_the_price_is_the_margin_of_the_last_vessel_needed(periods, tac, tonnes, price):
    results = agents(BY_DAY, LEASE, CLASSES, {"time.periods": periods, f"{OPEN}.tac": tac})
    assert by_class(results, "landings_t") == approx(tonnes, abs=2)
    assert total(results, "landings_t") <= tac + 1e-6
    assert results.quotas.lease_price[0] == approx(price, abs=0.015)


def test_those_who_stay_in_port_live_on_the_rent_and_the_payments_sum_to_nothing():
    results = agents(BY_DAY, LEASE, CLASSES, {f"{OPEN}.tac": 300})
    assert by_class(results, "profit") == approx([225_000, 225_000], rel=0.015)
    assert total(results, "profit") == approx(total(results, "revenue") - total(results, "operating_cost"))
    quotas = results.quotas.iloc[0]
    assert quotas.leased_in_t == approx(quotas.leased_out_t) == approx(150, rel=0.01)
    assert quotas.reported_t == approx(total(results, "landings_t"))


def test_each_pool_has_its_own_price():
    results = agents(BY_DAY, LEASE, CLASSES, {f"{OPEN}.tac": 600, f"{OPEN}.quotas.split_by": ["size_class"]})
    assert results.quotas.lease_price.tolist() == approx([1.5, 0.5], abs=0.015)


def test_steaming_lowers_what_quota_is_worth():
    """A trip of four days costs 400, and lands 300 kg worth 600."""
    keys = under(FLEET, vessels=100, cost_per_day=100) | {f"{OPEN}.tac": 300}
    results = agents(STEAMING, LEASE, keys)
    assert results.quotas.loc[0, ["reported_t", "lease_price"]].tolist() == approx([300, 2 / 3], rel=0.02)


def test_with_other_fishing_the_price_is_the_gain_over_that_and_nobody_lies_idle():
    """Cod earns 200 a day and pots 150, so quota is worth 50 for 100 kg."""
    results = agents(BY_DAY, LEASE, POTS, {f"{FLEET}.vessels": 100, f"{OPEN}.tac": 500})
    assert results.quotas.loc[0, ["reported_t", "lease_price"]].tolist() == approx([500, 0.5], rel=0.02)
    assert total(results, "days") == approx(10_000, rel=0.002)


def test_the_cost_of_quota_comes_off_the_expected_profit_of_each_ground():
    """A day inshore takes 180 kg of sole at 0.5, and one offshore 20 kg. Both can pay for their quota."""
    keys = {
        "stocks.sole": STILL[COD] | {"distribution": {"inshore": 0.9, "offshore": 0.1}, "price": 0.5},
        f"{FLEET}.vessels": {"cheap": 50, "dear": 50},
        f"{FLEET}.cost_per_day": {"cheap": 0, "dear": 150},
        f"{FLEET}.choice.area.terms.profit_per_day": 0.5,
        f"{OPEN}.tac.sole": 1000,
    }
    results = agents(BY_DAY, LEASE, keys)
    assert days(results).tolist() == approx([5000, 5000], rel=0.01)
    assert results.quotas.lease_price[0] == approx(0.5, abs=0.015)


def test_given_effort_bids_too_and_fishes_what_it_wins_all_through_the_year():
    """It earns 1 per kg, and could land 400 t."""
    others = {
        "fleets.others": {
            "effort": {"inshore": 4000},
            "cost_per_day": 100,
            "riggings": STILL[FLEET]["riggings"],
        }
    }
    results = agents(BY_DAY, LEASE, CLASSES, others, {f"{OPEN}.tac": 700})
    assert results.fleets.landings_t.tolist() == approx([500, 200], abs=4)
    assert results.quotas.lease_price[0] == approx(1, abs=0.02)
    assert days(results, "period", fleet="others").tolist()[:11] == approx([2000 / 12] * 11, rel=0.2)
    assert results.books.quota_lease.sum() == approx(0, abs=1e-6)
    assert results.books.quota_lease.abs().min() > 1000


def test_regimes_are_equal_until_quota_is_short():
    keys = {
        "time.years": 3,
        f"{FLEET}.choice.area.terms.habit": 2,
        "regimes.leased": {"quotas": {"system": "transferable"}, "tac": {"cod": {"2022": 500, "2023": 40}}},
    }
    trips = agents(BY_DAY, keys).trips
    free, leased = (
        trips[(trips.regime == name) & (trips.year < 2023)].drop(columns="regime").reset_index(drop=True)
        for name in ("open", "leased")
    )
    pd.testing.assert_frame_equal(free, leased)
    assert trips.query("year == 2023 and regime == 'leased'").landings_t.sum() == approx(40, rel=0.02)


def test_a_limit_on_days_holds_beside_the_market():
    results = agents(BY_DAY, LEASE, CLASSES, {f"{OPEN}.tac": 350, f"{OPEN}.effort_limit": 5000})
    assert total(results, "days") == approx(3500, rel=0.01)
    results = agents(BY_DAY, LEASE, CLASSES, {f"{OPEN}.tac": 700, f"{OPEN}.effort_limit": 5000})
    assert 4970 < total(results, "days") <= 5000 + 1e-6


def test_the_choice_to_sail_is_made_before_the_cost_of_quota():
    """As by period, the market decides which trips can pay. Offshore earns 210 a day before that cost."""
    keys = {
        "stocks.sole": STILL[COD] | {"distribution": {"inshore": 0.9, "offshore": 0.1}, "price": 0.5},
        f"{FLEET}.vessels": 100,
        f"{FLEET}.choice.area.terms.profit_per_day": 0.5,
        f"{FLEET}.choice.go": {"constant": -190, "terms": {"profit_per_day": 1}},
        f"{OPEN}.tac.sole": 600,
    }
    assert days(agents(BY_DAY, LEASE, keys)).tolist() == approx([2500, 7500], rel=0.02)


def test_a_trip_that_found_no_quota_is_not_explained_as_made():
    vessels = model(BY_DAY, LEASE, CLASSES, {f"{OPEN}.tac": 300}, steps=1, mode="agents").agents[45:55]
    assert [each.explain().days.sum() > 0 for each in vessels] == [each.days > 0 for each in vessels]
    assert sum(each.days == 0 for each in vessels) >= 5


def test_nor_does_it_add_to_the_welfare_loss_of_a_closure():
    """Losing one of two equal areas costs ln 2 of utility, or 69.3, on each of the 3,000 days at sea."""
    keys = {
        f"{FLEET}.vessels": 100,
        f"{FLEET}.choice.area.terms.profit_per_day": 0.01,
        "regulations": {"tac": 300, "quotas": {"system": "transferable"}},
        "regimes.box.closures": [{"areas": ["offshore"]}],
    }
    assert agents(BY_DAY, keys).segments.filter(like="welfare_loss").sum().sum() == approx(
        3000 * 69.3, rel=0.01
    )

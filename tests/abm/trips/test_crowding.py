"""A rigging's `effort_exponent` by the day: a period's catch in an area goes by a power of its days there."""

import pytest
from pytest import approx

from tests.scenarios import FLEET, OPEN, OTTER, STILL, agents, days
from tests.trips import BY_DAY, STEAMING, total

REFERENCE = 100


def by_theory(results, power, periods=12):
    """Tonnes in each period, at 100 kg a day when the days of a year are the reference."""
    yearly = days(results, ["period", "area"]) * periods
    return (0.1 * REFERENCE * (yearly / REFERENCE) ** power / periods).sum()


def crowding(power):
    return {f"{OTTER}.effort_exponent": power, f"{OTTER}.reference_days": REFERENCE, f"{FLEET}.vessels": 100}


@pytest.mark.parametrize(
    ("power", "periods", "more"),
    [
        (0.6, 12, {}),
        (1.3, 1, {}),
        (0.6, 4, {f"{OPEN}.closures": [{"areas": ["offshore"], "dates": ["02-15", "08-15"]}]}),
        (0.6, 12, {f"{OPEN}.effort_limit": 4000}),
        (0.6, 12, {f"{OPEN}.tac": 100, f"{OPEN}.quotas.system": "transferable"}),
    ],
)
def test_the_catch_is_a_power_of_the_days(power, periods, more):
    results = agents(BY_DAY, crowding(power), {"time.periods": periods}, more)
    assert total(results, "landings_t") == approx(by_theory(results, power, periods), rel=0.015)


def test_days_of_steaming_count_as_by_period():
    results = agents(STEAMING, crowding(0.6))
    assert total(results, "landings_t") == approx(0.75 * by_theory(results, 0.6), rel=0.015)


def test_a_trip_early_in_a_period_catches_as_much_as_a_late_one():
    trips = agents(BY_DAY, crowding(0.6), {"time.periods": 1}).trips
    by_month = trips.groupby(trips.departure.dt.month).landings_t.mean()
    assert by_month.max() < 1.03 * by_month.min()


def test_given_effort_catches_exactly_that():
    riggings = {"otter": STILL[FLEET]["riggings"]["otter"] | {"effort_exponent": 0.5, "reference_days": 100}}
    results = agents(
        STILL,
        {"time.step": "day", FLEET: {"effort": {"inshore": 400, "offshore": 900}, "riggings": riggings}},
    )
    assert total(results, "landings_t") == approx(20 + 30)


@pytest.mark.parametrize(("source", "share"), [("truth", 0.5), ("fleet", 0.8)])
def test_vessels_learn_of_crowding_from_their_catch_but_do_not_foresee_it(source, share):
    """The days offshore would have to be four times those inshore, for the catch rates to be equal."""
    keys = {
        f"{OTTER}.reference_days": {"inshore": 1000, "offshore": 4000},
        f"{FLEET}.expectations": {"source": source, "seasonal": False},
        f"{FLEET}.choice.area.terms.value_per_day": 0.1,
        "time.periods": 1,
    }
    found = days(agents(BY_DAY, crowding(0.5), keys))
    assert found.offshore / found.sum() == approx(share, abs=0.06)

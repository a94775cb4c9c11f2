"""Vessels learn from each trip, at the pace that `learning` sets for a period.

A day is worth 200, but the vessels first believe in 400. What they believe shows in how often they sail.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

from tests.scenarios import COD, FLEET, STILL, agents

RATE = 0.6
HOPEFUL = STILL | {
    "time": {"start": 2021, "years": 3, "periods": 1, "step": "day"},
    "areas": {"sea": {}},
    f"{COD}.numbers": 1e15,
    f"{FLEET}.vessels": 300,
    f"{FLEET}.max_days": 180,
}
TIME = np.arange(3)[:, None] + np.linspace(0, 1, 101)
"""By (period, moment)."""


def share_at_sea(source, trip_days, constant, terms, **expectations):
    changes = {
        f"{FLEET}.trip_days": trip_days,
        f"{FLEET}.expectations": {"source": source, "learning": RATE, "first_guess": 2, "seasonal": False}
        | expectations,
        f"{FLEET}.choice.go": {"constant": constant, "terms": terms},
    }
    return agents(HOPEFUL, changes).fleets.days.to_numpy() / (300 * 180)


@pytest.mark.parametrize("trip_days", [1, 4])
@pytest.mark.parametrize("source", ["own", "port", "fleet"])
def test_the_error_of_a_belief_shrinks_by_the_rate_in_each_period(source, trip_days):
    belief = 200 + 200 * (1 - RATE) ** TIME
    found = share_at_sea(source, trip_days, -2, {"value_per_day": 0.01})
    assert found == approx(expit(-2 + 0.01 * belief).mean(axis=1), abs=0.015)


@pytest.mark.parametrize("source", ["own", "fleet"])
def test_a_seasonal_belief_is_that_of_a_year_ago(source):
    found = share_at_sea(source, 2, -2, {"value_per_day": 0.01}, seasonal=True)
    assert found == approx(expit(-2 + 0.01 * (200 + 200 * (1 - RATE) ** np.arange(3))), abs=0.015)


@pytest.mark.parametrize("source", ["own", "fleet"])
def test_after_each_period_the_risk_is_that_of_a_run_by_period(source):
    variance, by_moment = 0.0, []
    for period in range(3):
        surprise = 200 * (1 - RATE) ** period
        by_moment.append(surprise**2 + (variance - surprise**2) * (1 - RATE) ** TIME[0])
        variance += RATE * (surprise**2 - variance)
    found = share_at_sea(source, 1, 3, {"risk": -0.02})
    assert found == approx(expit(3 - 0.02 * np.sqrt(by_moment)).mean(axis=1), abs=0.015)


def test_a_vessel_that_learns_nothing_itself_learns_from_the_others():
    """Its own trips are rare, and have next to no weight."""
    belief = 200 + 200 * (1 - 0.5) ** TIME
    found = share_at_sea("own", 1, -7, {"value_per_day": 0.01}, learning=1e-6, social_learning=0.5)
    assert found == approx(expit(-7 + 0.01 * belief).mean(axis=1), rel=0.15)

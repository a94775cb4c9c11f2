"""What the vessels of a replayed logbook come to believe."""

import math

import numpy as np
from pytest import approx

from calibration.replay import Records, Replay
from spatial.clock import Clock
from tests.scenarios import FLEET, OTTER, STILL, model

CLASSES = STILL | {"time.years": 3, f"{FLEET}.vessels": {"small": 1, "large": 1}}
CLASSES |= {f"{FLEET}.choice.area.terms.value_per_day": 0.01}


def believed(changes, trips):
    """The value of a day by (vessel, area) in 2022, after trips of one day in 2021: (vessel, area, value)."""
    vessel, cell, value = np.array([*trips, (0, 0, 1), (1, 0, 1)]).T
    tick, ones = np.array([2021] * len(trips) + [2022] * 2), np.ones(len(vessel))
    records = Records(
        tick, ones / 2, tick, vessel, cell, ones, ones, value * ones, ones, vessel, np.inf * ones, ones
    )
    parameters = model(CLASSES, changes).fleets["trawlers"].parameters
    return Replay(parameters, Clock(2020, 3, 1), [], records, {}, 2022).cases("area")[0].terms[:, 0]


def test_a_class_with_its_own_prices_goes_by_its_own_records():
    found = believed({f"{OTTER}.price_factor": {"large": 3}}, [(0, 0, 100), (1, 0, 300), (0, 1, 50)])
    assert found == approx(np.array([[100, 50], [300, 150]]))


def test_a_class_whose_gear_has_improved_expects_more_than_the_others_met():
    found = believed({f"{OTTER}.creep": {"large": math.log(2)}}, [(0, 0, 100), (0, 1, 50)])
    assert found == approx(np.array([[100, 50], [200, 100]]))


def test_a_vessel_that_enters_in_a_later_year_is_replayed_too():
    vessels = {"small": 1, "large": {"default": 1, "2020": 0}}
    assert believed({f"{FLEET}.vessels": vessels}, [(0, 0, 100), (1, 1, 50)]) == approx(
        np.array([[100, 50]] * 2)
    )

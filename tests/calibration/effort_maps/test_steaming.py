import numpy as np
from pytest import approx

from calibration.effort_maps.steaming import sea_days, steaming_to_reach


def test_on_one_ground_each_whole_trip_adds_its_steaming():
    """Trips of 2 days leave 1.5 to fish, so 0.2, 3 and 3.1 days need 1, 2 and 3 trips."""
    fished = np.array([0.2, 3.0, 3.1])[:, None, None] * np.array([[0.25], [0.75]])
    days = sea_days(fished, np.full((3, 1), 0.5), np.full(3, 2.0))
    assert days == approx(np.outer([0.7, 4.0, 4.6], [0.25, 0.75]), rel=1e-4)


def test_a_season_on_a_far_ground_needs_more_days():
    fished = np.array([[[90.0, 0.0], [0.0, 50.0]]])
    assert sea_days(fished, np.array([[0.1, 0.5]]), np.ones(1))[0] == approx([100, 100], rel=1e-4)


def test_the_farthest_hundredth_is_not_reached():
    fished = np.array([[[50.0, 49.5, 0.5]], [[50.0, 48.0, 2.0]]])
    assert steaming_to_reach(fished, np.tile([1.0, 2.0, 9.0], (2, 1)), 0.99).tolist() == [2, 9]

"""How long a vessel must be at sea to fish a given time, when it steams to its grounds and back.

Its grounds are summed in narrow bands of distance from its port. `fished` is always the days that it should
fish, by (vessel, period, band), and `steaming` the days of the way out and back, by (vessel, band).
"""

import numpy as np

from abm.choice.fishing_share import log_fishing_share
from spatial.arrays import Floats, Ints, ratio

_WIDTH = 0.04
"""Of a band, in the log of 1 + km."""
_HALVINGS = 16


def band_of(km: Floats) -> Ints:
    return np.rint(np.log1p(km) / _WIDTH).astype(np.int64)


def band_km(count: int) -> Floats:
    """The distance of each of the first bands."""
    return np.expm1(np.arange(count) * _WIDTH)


def steaming_to_reach(fished: Floats, steaming: Floats, share: float) -> Floats:
    """By vessel, the steaming that brings this `share` of its year's fishing within reach."""
    so_far = fished.sum(axis=1).cumsum(axis=1)
    return steaming[np.arange(len(so_far)), (so_far >= share * so_far[:, -1:]).argmax(axis=1)]


def trips_needed(fished: Floats, steaming: Floats, length: Floats) -> Floats:
    """By (vessel, period), the trips of this `length` that give the days to fish; 0 if none can.

    A ground's chance is its share of those days over the share of a trip that is left to fish there.
    """
    left = np.maximum(1 - steaming / length[:, None], 0)
    odds = (left > 0) * np.exp(-log_fishing_share(left))
    per_trip = ratio(*(np.einsum("vpb,vb->vp", fished, each) for each in (odds * left, odds)))
    return ratio(fished.sum(axis=2), per_trip * length[:, None])


def sea_days(fished: Floats, steaming: Floats, trip_days: Floats) -> Floats:
    """By (vessel, period), the days at sea that give the days to fish.

    The engine shortens a vessel's trips equally, so that a whole number of them fills its year. This finds
    that length by bisection.
    """
    count = np.maximum(np.ceil(trips_needed(fished, steaming, trip_days).sum(axis=1) - 1e-9), 1)
    short, long = trip_days * (count - 1) / count, trip_days
    for _ in range(_HALVINGS):
        middle = (short + long) / 2
        needed = trips_needed(fished, steaming, middle).sum(axis=1)
        is_enough = (needed > 0) & (needed <= count)
        short, long = np.where(is_enough, short, middle), np.where(is_enough, middle, long)
    trips = trips_needed(fished, steaming, long)
    # A hair less, lest rounding add a trip.
    return ratio(trips, trips.sum(axis=1, keepdims=True)) * (count * long * (1 - 1e-8))[:, None]

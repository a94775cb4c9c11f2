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


def bands_of(km: Floats) -> tuple[Ints, Floats]:
    """From distances by (port, area), each one's band, and the mean distance by (port, band)."""
    used, band = np.unique(np.rint(np.log1p(km) / _WIDTH), return_inverse=True)
    band = band.reshape(km.shape)
    means = [
        ratio(np.bincount(own, each, len(used)), np.bincount(own, minlength=len(used)))
        for own, each in zip(band, km, strict=True)
    ]
    return band, np.array(means)


def steaming_to_reach(fished: Floats, steaming: Floats, share: float) -> Floats:
    """By vessel, the steaming that brings this `share` of its year's fishing within reach."""
    so_far = fished.sum(axis=1).cumsum(axis=1)
    band = (so_far >= share * so_far[:, -1:]).argmax(axis=1, keepdims=True)
    return np.take_along_axis(steaming, band, axis=1)[:, 0]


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
    days: Floats = ratio(trips, trips.sum(axis=1, keepdims=True)) * (count * long * (1 - 1e-8))[:, None]
    return days

"""Catch per day as a product of effects: of the ground, the kind of vessel, the season."""

from collections.abc import Sequence

import numpy as np

from spatial.arrays import Floats, Ints, ratio


def effects(catch: Floats, days: Floats, factors: Sequence[Ints], sizes: Sequence[int]) -> list[Floats]:
    """For each factor, the effect of each of its levels; NaN for a level with no days.

    This is the Poisson fit, which matches the total catch of every level. The first factor carries the unit:
    the others have a mean of 1 over the days.
    """
    found = [np.ones(size) for size in sizes]
    expected = days.copy()
    for _ in range(1000):
        largest = 0.0
        for own, level in zip(found, factors, strict=True):
            change = ratio(*(np.bincount(level, each, len(own)) for each in (catch, expected)))
            own *= change
            expected *= change[level]
            largest = max(largest, abs(change[change > 0] - 1).max(initial=0))
        if largest < 1e-10:
            break
    for own, level in zip(found[1:], factors[1:], strict=True):
        mean = own[level] @ days / days.sum()
        own /= mean or 1
        found[0] *= mean
    return [
        np.where(np.bincount(level, days, len(own)) > 0, own, np.nan)
        for own, level in zip(found, factors, strict=True)
    ]

"""Deaths and catches in each area, and the fishing mortality of a whole stock."""

import math
from typing import Literal, NamedTuple

import numpy as np

from spatial.arrays import Floats, kernel, ratio

FMethod = Literal["survivors", "mean_numbers", "catch"]


class Deaths(NamedTuple):
    """One period's outcome in numbers of fish, each by (area, cohort)."""

    survivors: Floats
    mean_numbers: Floats
    caught: Floats


@kernel
def baranov(numbers: Floats, natural: Floats, fishing: Floats) -> Floats:
    """The fields of `Deaths` as one array, from mortalities over the period (not per year) by (area, cohort).

    Sparre 2008, eq. A.6.2.1, A.6.5.1 and A.7.1.
    """
    deaths = np.empty((3, *numbers.shape))
    for area in range(numbers.shape[0]):
        for cohort in range(numbers.shape[1]):
            total = natural[area, cohort] + fishing[area, cohort]
            fish = numbers[area, cohort]
            deaths[0, area, cohort] = fish * math.exp(-total)
            deaths[1, area, cohort] = mean = fish * -math.expm1(-total) / total if total > 0 else fish
            deaths[2, area, cohort] = fishing[area, cohort] * mean
    return deaths


@kernel
def baranov_of_gears(numbers: Floats, natural: Floats, pressure: Floats, selection: Floats) -> Floats:
    """The same from full mortality by (area, gear), and selection by (gear, cohort). Eq. A.5.1.7."""
    fishing = np.zeros(numbers.shape)
    for area in range(len(pressure)):
        for gear in range(len(selection)):
            own = pressure[area, gear]
            for cohort in range(selection.shape[1] if own else 0):
                fishing[area, cohort] += own * selection[gear, cohort]
    return baranov(numbers, natural, fishing)


@kernel
def tally(
    sums: Floats, numbers: Floats, natural: Floats, survivors: Floats, mean_numbers: Floats, caught: Floats
) -> None:
    """Add what `stock_mortality` needs to `sums`, which are over areas, by (quantity, cohort)."""
    for area in range(numbers.shape[0]):
        for cohort in range(numbers.shape[1]):
            sums[0, cohort] += numbers[area, cohort]
            sums[1, cohort] += numbers[area, cohort] * math.exp(-natural[area, cohort])
            sums[2, cohort] += survivors[area, cohort]
            sums[3, cohort] += mean_numbers[area, cohort]
            sums[4, cohort] += caught[area, cohort]


def stock_mortality(tallies: Floats, method: FMethod) -> Floats:
    """Fishing mortality of the whole stock over a period, from tallies by (..., quantity, age).

    Sparre 2008, A.8: `survivors` is method F, `mean_numbers` is method I and `catch` is method J.
    """
    numbers, unfished, survivors, mean_numbers, caught = np.moveaxis(tallies, -2, 0)
    if method == "mean_numbers":
        return ratio(caught, mean_numbers)
    if method == "survivors":
        return np.where(caught > 0, _decay(unfished, survivors), 0.0)
    natural, share_caught = _decay(numbers, unfished), ratio(caught, numbers)
    low, high = np.zeros_like(numbers), np.full_like(numbers, 700.0)
    for _ in range(64):
        fishing = (low + high) / 2
        too_high = fishing / (fishing + natural) * -np.expm1(-fishing - natural) > share_caught
        low, high = np.where(too_high, low, fishing), np.where(too_high, fishing, high)
    return np.asarray(low)


def _decay(before: Floats, after: Floats) -> Floats:
    """The mortality that turns `before` into `after`; finite even when no fish is left."""
    mortality: Floats = -np.log(np.minimum(np.maximum(ratio(after, before), 1e-300), 1.0))
    return mortality

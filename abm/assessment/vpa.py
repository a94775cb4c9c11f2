"""Virtual population analysis: numbers and fishing mortality from the catch. Sparre 2008, D.4.2.

Tables are by (year, age), numbers are those of 1 January, and mortalities are per year.
"""

import math

import numpy as np

from spatial.arrays import Floats, kernel

HIGHEST_F = 20.0
"""Stands for the F that leaves no fish."""


@kernel
def share_caught(fishing: float, natural: float) -> float:
    total = fishing + natural
    return fishing * -math.expm1(-total) / total if total > 0 else 0.0


@kernel
def numbers_from(catch: Floats, fishing: Floats, natural: Floats) -> Floats:
    """NaN where F is 0."""
    numbers = np.full(len(catch), np.nan)
    for index in range(len(catch)):
        if fishing[index] > 0:
            numbers[index] = catch[index] / share_caught(fishing[index], natural[index])
    return numbers


@kernel
def fishing_from(catch: Floats, numbers: Floats, natural: Floats) -> Floats:
    """The F that takes each catch from the fish at the start of the year."""
    fishing = np.zeros(len(catch))
    for index in range(len(catch)):
        high = HIGHEST_F
        for _ in range(70 if catch[index] > 0 else 0):
            middle = (fishing[index] + high) / 2
            if share_caught(middle, natural[index]) * numbers[index] < catch[index]:
                fishing[index] = middle
            else:
                high = middle
    return fishing


@kernel
def _fishing_before(catch: float, survivors: float, natural: float) -> float:
    """Solve catch / survivors = F / Z (exp(Z) - 1) by Newton, from Pope's approximation. Eq. D.2.2.2."""
    if catch <= 0 or catch >= survivors * math.exp(HIGHEST_F):
        return 0.0 if catch <= 0 else HIGHEST_F
    wanted = catch / survivors
    fishing = math.log1p(wanted * math.exp(-natural / 2))
    for _ in range(100):
        total = fishing + natural
        growth = math.expm1(total) / total
        slope = growth * natural / total + fishing / total * math.exp(total)
        step = (fishing * growth - wanted) / slope
        fishing -= step
        if abs(step) <= 1e-14 * fishing:
            break
    return fishing


@kernel
def backward(
    catch: Floats, natural: Floats, numbers: Floats, fishing: Floats, oldest: int, first: int, last: int
) -> None:
    """Fill in `numbers` and `fishing`, which hold the last year and the ages from the `oldest` true one on.

    Unless `first` is negative, the F of those ages before the last year is the mean of the ages from
    `first` to `last`, wherever that and the catch are above 0. Eq. D.2.2.3-4.
    """
    for year in range(len(catch) - 2, -1, -1):
        for age in range(oldest):
            survivors, deaths = numbers[year + 1, age + 1], natural[year, age]
            fishing[year, age] = own = _fishing_before(catch[year, age], survivors, deaths)
            if own > 0:
                numbers[year, age] = catch[year, age] / share_caught(own, deaths)
            else:
                numbers[year, age] = survivors * math.exp(deaths)
        mean = 0.0
        for age in range(first, last + 1 if first >= 0 else first):
            mean += fishing[year, age] / (last - first + 1)
        for age in range(oldest, catch.shape[1]):
            if mean > 0 and (catch[year, age] > 0 or math.isnan(numbers[year, age])):
                fishing[year, age] = mean
                numbers[year, age] = catch[year, age] / share_caught(mean, natural[year, age])

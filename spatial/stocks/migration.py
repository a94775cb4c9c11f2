"""Fish moving between areas at the end of a period."""

from dataclasses import dataclass

import numpy as np

from spatial.arrays import Floats, Ints, kernel
from spatial.clock import Clock, Varying


@dataclass(frozen=True)
class Migration:
    """Routes between areas, and the share of fish that takes each. Sparre 2008, eq. A.6.3.1."""

    origins: Ints
    destinations: Ints
    shares: Varying
    """By (year, period, route, cohort). The rest stay."""

    def move(self, numbers: Floats, clock: Clock) -> Floats:
        """Numbers by (area, cohort) after all routes have been taken at once."""
        return _move(numbers, self.origins, self.destinations, self.shares.at(clock))


@kernel
def _move(numbers: Floats, origins: Ints, destinations: Ints, shares: Floats) -> Floats:
    moved = numbers.copy()
    for route in range(len(origins)):
        for cohort in range(numbers.shape[1]):
            fish = numbers[origins[route], cohort] * shares[route, cohort]
            moved[origins[route], cohort] -= fish
            moved[destinations[route], cohort] += fish
    return np.maximum(moved, 0.0)  # an area that is emptied can round to just below zero

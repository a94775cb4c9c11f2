"""Fish moving between areas along routes: at the end of a period, or in its steps."""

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
    parts: tuple[Ints, Floats] | None = None
    """Where grounds are cut: each area's ground, and its share of the arrivals by cohort."""

    def move(self, numbers: Floats, clock: Clock) -> Floats:
        """Numbers by (area, cohort) after all routes have been taken at once."""
        return self._moved(numbers, self.shares.at(clock))

    def step(self, waiting: Floats, clock: Clock, step: int, steps: int) -> tuple[Floats, Floats]:
        """One of a period's `steps`, counted from 0, for the fish that have taken no route in this period.

        Gives those that are still `waiting`, and those that arrive, by (area, cohort). A route's lowest share
        of the year is steady, and leaves in equal parts. The rest is seasonal, and leaves in the last step.
        So the steps together are one `move`.
        """
        steady = self.shares.in_year(clock.year_index).min(axis=0)
        shares = steady / steps + (self.shares.at(clock) - steady) * (step == steps - 1)
        shares /= 1 - self._leaving(steady, len(waiting))[self.origins] * step / steps
        leaving = self._leaving(shares, len(waiting))
        staying = waiting * np.maximum(1 - (leaving[self.parts[0]] if self.parts else leaving), 0.0)
        return staying, np.maximum(self._moved(waiting, shares) - staying, 0.0)

    def _leaving(self, shares: Floats, areas: int) -> Floats:
        """The sum of the routes' shares, by (origin, cohort)."""
        leaving = np.zeros((areas, shares.shape[1]))
        np.add.at(leaving, self.origins, shares)
        return leaving

    def _moved(self, numbers: Floats, shares: Floats) -> Floats:
        routes = self.origins, self.destinations, shares
        if self.parts and len(self.origins):
            return _move_parts(numbers, *routes, *self.parts)
        _move(moved := numbers.copy(), numbers, *routes)
        return moved


@kernel
def _move_parts(
    numbers: Floats, origins: Ints, destinations: Ints, shares: Floats, ground: Ints, arrivals: Floats
) -> Floats:
    fish, leaving, coming = np.zeros((3, ground.max() + 1, numbers.shape[1]))
    for area in range(len(numbers)):
        fish[ground[area]] += numbers[area]
    for route in range(len(origins)):
        leaving[origins[route]] += shares[route]
        coming[destinations[route]] += shares[route] * fish[origins[route]]
    moved = np.empty_like(numbers)
    for area in range(len(numbers)):
        moved[area] = numbers[area] * (1 - leaving[ground[area]]) + arrivals[area] * coming[ground[area]]
    return np.maximum(moved, 0.0)


@kernel
def _move(moved: Floats, numbers: Floats, origins: Ints, destinations: Ints, shares: Floats) -> None:
    for route in range(len(origins)):
        for cohort in range(numbers.shape[1]):
            fish = numbers[origins[route], cohort] * shares[route, cohort]
            moved[origins[route], cohort] -= fish
            moved[destinations[route], cohort] += fish
    for place in range(moved.size):
        if moved.flat[place] < 0:  # an area that is emptied can round to just below zero
            moved.flat[place] = 0.0

"""Diffusion of fish between neighbouring areas, with a drift toward the habitat that they prefer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from spatial.arrays import Floats, ratio
from spatial.clock import Clock, Varying
from spatial.geography.sea import MOST_DENSE_AREAS, Borders
from spatial.stocks.lu import LUFactors

_STEPS = 4
_MOST_SOLVERS, _MOST_VALUES = 500, 40_000_000
"""The solvers that a stock keeps, and the numbers in them, which take 12 bytes each."""


class DiffusionSolver:
    """Solves one period of diffusion, by finite volumes on the graph of areas in a few implicit steps.

    This conserves the fish and stays sparse, however small an area is. On even habitat, the variance of a
    fish's position grows by twice the spread along each axis. In the long run, density is proportional to the
    habitat.
    """

    def __init__(
        self, borders: Borders, sizes: Floats, spread: float, habitat: Floats, steps: int = _STEPS
    ) -> None:
        """`spread` is the diffusivity times the time, in km²."""
        origin, destination = np.append(borders.one, borders.other), np.append(borders.other, borders.one)
        both = habitat[origin] + habitat[destination]
        preference = np.where(both > 0, ratio(2 * habitat[destination], both), 1.0)
        rates = spread / steps * np.tile(borders.km / borders.gap, 2) / sizes[origin] * preference
        arriving = coo_array((rates, (destination, origin)), shape=(len(sizes),) * 2)
        matrix = (diags_array(1.0 + np.bincount(origin, rates, len(sizes))) - arriving).tocsc()
        # On a fine map, the ordering for a symmetric pattern halves the memory and the time.
        ordering = "MMD_AT_PLUS_A" if len(sizes) > MOST_DENSE_AREAS else "COLAMD"
        # Runs by period keep SuperLU's rounding, on which their stored results rest.
        self._solver = LUFactors(matrix) if steps == 1 else splu(matrix, ordering)
        self._steps = steps
        self.values: int = self._solver.nnz

    def __call__(self, fish: Floats) -> Floats:
        """The fish after diffusion, by (area, ...)."""
        for _ in range(self._steps):
            fish = self._solver.solve(fish)
        return np.maximum(fish, 0.0)


@dataclass(frozen=True)
class Diffusion:
    """A stock's diffusion: how fast each cohort spreads, and the habitat that it prefers."""

    borders: Borders
    sizes: Floats
    spread: Varying
    """Km² per period, by (year, period, cohort)."""
    habitat: Varying
    """By (year, period, area, cohort)."""
    _solvers: dict[bytes, DiffusionSolver] = field(default_factory=dict, init=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solvers": {}}

    def move(self, numbers: Floats, clock: Clock) -> Floats:
        """Numbers by (area, cohort) after a period."""
        return self.step(clock, 1)(numbers)

    def step(self, clock: Clock, steps: int) -> Callable[[Floats], Floats]:
        """What moves numbers by (area, cohort) through one of this period's `steps`.

        Cohorts that move alike are solved together.
        """
        spreads, habitats = self.spread.at(clock) / steps, self.habitat.at(clock)
        alike: dict[bytes, list[int]] = {}
        for cohort in np.flatnonzero(spreads).tolist():
            alike.setdefault(spreads[cohort].tobytes() + habitats[:, cohort].tobytes(), []).append(cohort)
        return partial(self._move, alike, spreads, habitats, _STEPS if steps == 1 else 1)

    def _move(
        self, alike: dict[bytes, list[int]], spreads: Floats, habitats: Floats, steps: int, numbers: Floats
    ) -> Floats:
        moved = numbers.copy()
        for key, cohorts in alike.items():
            if (solver := self._solvers.get(key)) is None:
                first = cohorts[0]
                solver = DiffusionSolver(self.borders, self.sizes, spreads[first], habitats[:, first], steps)
                if len(self._solvers) < min(_MOST_SOLVERS, _MOST_VALUES / solver.values):
                    self._solvers[key] = solver
            columns = slice(None) if len(cohorts) == len(spreads) else cohorts  # a slice copies nothing
            moved[:, columns] = solver(numbers[:, columns])
        return moved

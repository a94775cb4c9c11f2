"""Diffusion of fish between neighbouring areas, with a drift toward the habitat that they prefer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import splu

from spatial.arrays import Floats, Ints, ratio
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

    def __init__(self, borders: Borders, sizes: Floats, spread: float, habitat: Floats) -> None:
        """`spread` is the diffusivity times the time, in km²."""
        origin, destination, rates = _rates(borders, sizes, spread / _STEPS, habitat)
        matrix = _losses(origin, destination, rates, len(sizes))
        # Smaller maps keep SuperLU's rounding, on which their stored results rest.
        self._solver = LUFactors(matrix) if len(sizes) > MOST_DENSE_AREAS else splu(matrix, "COLAMD")
        self.values: int = self._solver.nnz

    def __call__(self, fish: Floats) -> Floats:
        """The fish after diffusion, by (area, ...)."""
        for _ in range(_STEPS):
            fish = self._solver.solve(fish)
        return np.maximum(fish, 0.0)


class StepSolver:
    """As `DiffusionSolver`, for one short step between days of fishing.

    Half of the flow goes by the fish before the step, and half by those after it (Crank and Nicolson 1947).
    An implicit step alone would see fished areas only when they are full again, and send them too few. The
    first half is cut where it would take more fish from an area than it has.
    """

    def __init__(self, borders: Borders, sizes: Floats, spread: float, habitat: Floats) -> None:
        origin, destination, rates = _rates(borders, sizes, spread, habitat)
        leaving = np.maximum(np.bincount(origin, rates, len(sizes)), 2.0)
        early = rates / np.maximum(leaving[origin], leaving[destination])
        self._explicit = _losses(origin, destination, -early, len(sizes)).tocsr()
        self._implicit = LUFactors(_losses(origin, destination, rates - early, len(sizes)))
        self.values: int = self._implicit.nnz + self._explicit.nnz

    def __call__(self, fish: Floats) -> Floats:
        """The fish after the step, by (area, cohort)."""
        return np.maximum(self._implicit.solve(self._explicit @ fish), 0.0)


def _rates(borders: Borders, sizes: Floats, spread: float, habitat: Floats) -> tuple[Ints, Ints, Floats]:
    """For each border and direction: the origin, the destination, and the rate per fish of the origin."""
    origin, destination = np.append(borders.one, borders.other), np.append(borders.other, borders.one)
    both = habitat[origin] + habitat[destination]
    preference = np.where(both > 0, ratio(2 * habitat[destination], both), 1.0)
    return origin, destination, spread * np.tile(borders.km / borders.gap, 2) / sizes[origin] * preference


def _losses(origin: Ints, destination: Ints, rates: Floats, areas: int) -> csc_array:
    """The matrix that adds to each area's fish those that leave it, less those that arrive."""
    arriving = coo_array((rates, (destination, origin)), shape=(areas, areas))
    return (diags_array(1.0 + np.bincount(origin, rates, areas)) - arriving).tocsc()


_Solver = DiffusionSolver | StepSolver


@dataclass(frozen=True)
class Diffusion:
    """A stock's diffusion: how fast each cohort spreads, and the habitat that it prefers."""

    borders: Borders
    sizes: Floats
    spread: Varying
    """Km² per period, by (year, period, cohort)."""
    habitat: Varying
    """By (year, period, area, cohort)."""
    _solvers: dict[bytes, _Solver] = field(default_factory=dict, init=False, compare=False)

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
        return partial(self._move, alike, spreads, habitats, DiffusionSolver if steps == 1 else StepSolver)

    def _move(
        self,
        alike: dict[bytes, list[int]],
        spreads: Floats,
        habitats: Floats,
        kind: type[_Solver],
        numbers: Floats,
    ) -> Floats:
        moved = numbers.copy()
        for key, cohorts in alike.items():
            if (solver := self._solvers.get(key)) is None:
                solver = kind(self.borders, self.sizes, spreads[cohorts[0]], habitats[:, cohorts[0]])
                if len(self._solvers) < min(_MOST_SOLVERS, _MOST_VALUES / solver.values):
                    self._solvers[key] = solver
            columns = slice(None) if len(cohorts) == len(spreads) else cohorts  # a slice copies nothing
            moved[:, columns] = solver(numbers[:, columns])
        return moved

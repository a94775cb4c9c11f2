"""Utilities, which are sums of named terms, and the choices in which the terms are measured."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from abm.vessels.vessels import Vessels
from abm.vessels.view import FleetView
from spatial.arrays import Floats, Ints, fits, index, kernel
from spatial.clock import Varying
from spatial.randomness import spread_evenly

Measure = Callable[[Any], ArrayLike]
"""A user's term: takes the choice, and returns values that broadcast to its `shape`."""

CHARACTERISTICS = ("age", "length", "tonnage", "power", "crew", "skill")


@dataclass(frozen=True)
class Term:
    """One term of a utility."""

    coefficient: Varying
    """By (year, period, group, alternative)."""
    spread: float = 0.0
    """Standard deviation of the coefficient between vessels."""
    measure: Measure | None = None
    """None for a built-in term."""


@dataclass(frozen=True)
class Utility:
    """A constant for each alternative, plus the terms times their coefficients."""

    constants: Varying
    """By (year, period, group, alternative)."""
    terms: Mapping[str, Term]


class TermValues(NamedTuple):
    """One term of a utility, for a whole fleet."""

    coefficient: Floats
    """By (group, alternative)."""
    own: Floats
    """What each vessel adds to it."""
    values: Floats
    """By (vessel, alternative)."""


class Utilities(NamedTuple):
    """A choice's utilities, with the alternatives on the last axis and -inf for those barred.

    Where the last choice is only a chance, `last` holds it, and `bonus` what an alternative gains by having
    been it. The `utility` then leaves that out.
    """

    utility: Floats
    bonus: Floats | None = None
    last: Floats | None = None


def taste(vessels: Vessels, decision: str, term: str) -> Floats:
    """How far each vessel's coefficient is from the mean, in standard deviations. Entrants inherit it."""
    purpose = f"taste {decision} {term}"
    return vessels.column(
        purpose, lambda: ndtri(spread_evenly(purpose, vessels.key[: vessels.founders]))[vessels.founder]
    )


class Choice:
    """One decision, for all vessels of a fleet at once.

    Each name in `TERMS` is an attribute, of the choice or, for the `CHARACTERISTICS`, of its `vessels`.
    """

    name: str
    TERMS: ClassVar[tuple[str, ...]]
    OF_GROUPS: ClassVar[tuple[str, ...]] = ()
    """The terms that are alike for all vessels of a group, and are added once for each."""

    def __init__(
        self, fleet: FleetView, utility: Utility, alternatives: tuple[int, ...] = (), explains: bool = False
    ) -> None:
        self.fleet, self.clock, self.vessels = fleet, fleet.clock, fleet.vessels
        count = len(fleet.vessels.key)
        self.shape, self._matrix = (count, *alternatives), (count, math.prod(alternatives))
        self._utility, self._explains = utility, explains
        self.parts: dict[str, TermValues] = {}
        """The terms of the utility, if the choice is to be explained. The constant has the name ""."""

    def utility(self) -> Floats:
        """Constants plus terms times coefficients, by (vessel, alternative). Sparre 2008, eq. C.7.1.5."""
        clock, terms = self.clock, self._utility.terms
        shared, own = self._utility.constants.at(clock), []
        for name, term in terms.items():
            if name in self.OF_GROUPS and not (term.spread or term.measure):
                shared = shared + term.coefficient.at(clock) * self._of_groups(name)
            else:
                own.append(name)
        total = np.empty(self._matrix) if own else shared.take(self.vessels.group, axis=0)
        measured: dict[str, Floats] = {}
        for name in own:
            values = self.measure(name)
            self._add(total, name, values, None if measured else shared)
            measured[name] = values
        if self._explains:
            self._keep(measured)
        return total

    def _of_groups(self, name: str) -> Floats:
        """One of `OF_GROUPS`, by (group or 1, alternative)."""
        raise NotImplementedError

    def _keep(self, measured: Mapping[str, Floats]) -> None:
        count = self.shape[0]
        self.parts[""] = TermValues(
            self._utility.constants.at(self.clock), np.zeros(count), np.ones((count, 1))
        )
        for name, term in self._utility.terms.items():
            own = term.spread * self._taste(name) if term.spread else np.zeros(count)
            values = (measured[name] if name in measured else self.measure(name)).reshape(self._matrix).copy()
            self.parts[name] = TermValues(term.coefficient.at(self.clock), own, values)

    def _add(self, total: Floats, name: str, values: Floats, start: Floats | None = None) -> None:
        """Add a term's coefficient times `values` to `total`, or begin it with that and a group's `start`."""
        term, group = self._utility.terms[name], self.vessels.group
        values = values.reshape(self._matrix)
        if start is None:
            _add_product(total, term.coefficient.at(self.clock), group, values)
        else:
            _start_with_product(total, start, term.coefficient.at(self.clock), group, values)
        if term.spread:
            _add_tastes(total, term.spread, self._taste(name), values)

    def _taste(self, name: str) -> Floats:
        return taste(self.fleet.vessels, self.name, name)

    def _users_values(self, measure: Measure) -> Floats:
        return np.asarray(measure(self), dtype=float)

    def measure(self, name: str) -> Floats:
        """The values of one of the utility's terms."""
        measure = self._utility.terms[name].measure
        if measure is None and name not in CHARACTERISTICS:
            built_in: Floats = getattr(self, name)
            return built_in
        if measure is None:
            values = getattr(self.vessels, name).reshape(-1, *[1] * (len(self.shape) - 1))
        else:
            values = self._users_values(self.fleet.user_terms.get(name, measure))
            where = f"The term {name!r} in the {self.name} choice of {self.fleet.name!r}"
            if not fits(values, self.shape):
                raise ValueError(f"{where} has shape {values.shape}; it needs {self.shape}, or 1 on any axis")
            if not np.isfinite(values).all():
                raise ValueError(f"{where} is not finite in period {self.clock.period} of {self.clock.year}")
        return np.array(np.broadcast_to(values, self.shape), order="C")


@kernel
def _add_tastes(total: Floats, spread: float, taste: Floats, values: Floats) -> None:
    for vessel in range(len(total)):
        own = spread * taste[vessel]
        for option in range(total.shape[1]):
            total[vessel, option] += own * values[vessel, option]


@kernel
def _start_with_product(
    total: Floats, start: Floats, coefficient: Floats, group: Ints, values: Floats
) -> None:
    if len(start) == total.shape[1] == 1:
        for vessel in range(len(total)):
            total[vessel, 0] = start[0, 0] + coefficient[0, 0] * values[vessel, 0]
        return
    for vessel in range(len(total)):
        row = index(group[vessel])
        for option in range(total.shape[1]):
            total[vessel, option] = start[row, option] + coefficient[row, option] * values[vessel, option]


@kernel
def _add_product(total: Floats, coefficient: Floats, group: Ints, values: Floats) -> None:
    first, alike = coefficient[0, 0], True
    for each in coefficient.flat:
        alike &= each == first
    if alike:  # the usual case, in one long loop that takes several numbers at once
        for place in range(total.size):
            total.flat[place] += first * values.flat[place]
        return
    for vessel in range(len(total)):
        row = index(group[vessel])
        for option in range(total.shape[1]):
            total[vessel, option] += coefficient[row, option] * values[vessel, option]

"""What a fleet sets out to do in a period."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from spatial.arrays import Floats, Ints
from spatial.seasons import Span


class Visits(NamedTuple):
    """Who fishes where, listed by vessel. A cell is an area and a rigging, numbered area by area."""

    vessel: Ints
    cell: Ints
    days: Floats
    presence: Floats
    """The chance that the vessel fishes there at all, times the share of the period that this covers."""
    refit: Floats
    """Paid for changing to the rigging."""

    @classmethod
    def listed(cls, days: Floats, presence: Floats, refit: Floats | None = None) -> Self:
        """From arrays by (vessel, area, rigging)."""
        places = np.flatnonzero(days)
        vessel, cell = np.divmod(places, days.shape[1] * days.shape[2])
        paid = np.zeros(len(places)) if refit is None else refit.take(places)
        return cls(vessel, cell, days.take(places), presence.take(places), paid)

    def tabulate(self, values: Floats, shape: tuple[int, ...]) -> Floats:
        """Values of these visits as an array by (vessel, area, rigging), or by (vessel, cell)."""
        table = np.zeros((shape[0], math.prod(shape[1:])))
        table[self.vessel, self.cell] = values
        return table.reshape(shape)


class Plan:
    """A period's visits: those of its stretches, each weighted by its length."""

    def __init__(
        self, shape: tuple[int, int, int], stretches: Sequence[Span], parts: Sequence[Visits]
    ) -> None:
        """Each of `parts` is what a whole period would be with that stretch's open areas."""
        self._shape, self._stretches, self._parts = shape, stretches, parts
        self.visits = parts[0]
        if len(parts) > 1:
            self.visits = Visits.listed(*(self._sum(name, (0, 1)) for name in ("days", "presence", "refit")))
        self._uncut = self.visits

    @property
    def days(self) -> Floats:
        """By (vessel, area, rigging)."""
        return self.visits.tabulate(self.visits.days, self._shape)

    def days_of(self, row: int) -> Floats:
        """One vessel's days, by (area, rigging)."""
        own = slice(*self.visits.vessel.searchsorted([row, row + 1]))
        days = np.zeros(self._shape[1:])
        days.put(self.visits.cell[own], self.visits.days[own])
        return days

    def days_during(self, span: Span) -> Floats:
        """The days that fall in a part of the period, by (vessel, area, rigging)."""
        days = self._sum("days", span)
        if self.visits is not self._uncut:
            days *= self.visits.tabulate(self.visits.days / self._uncut.days, self._shape)
        return days

    def cut(self, share_kept: ArrayLike) -> None:
        """Keep a share of the days, which broadcasts to (vessel, area, rigging)."""
        vessel, cell, days, presence, refit = self.visits
        kept = np.broadcast_to(share_kept, self._shape)[vessel, *np.divmod(cell, self._shape[2])]
        self.visits = Visits(vessel, cell, days * kept, presence * (kept > 0), refit * (kept > 0))

    def _sum(self, name: str, span: Span) -> Floats:
        total, period = np.zeros(self._shape), self._stretches[-1][1] - self._stretches[0][0]
        for (start, end), part in zip(self._stretches, self._parts, strict=True):
            if (overlap := min(end, span[1]) - max(start, span[0])) > 0:
                total += part.tabulate(getattr(part, name) * (overlap / period), self._shape)
        return total

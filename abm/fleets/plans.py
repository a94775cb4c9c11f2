"""What a fleet sets out to do in a period. Moments are fractions of the year."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from spatial.arrays import Floats, Ints, ratio
from spatial.seasons import Span


class Visits(NamedTuple):
    """Who fishes where, listed by vessel. A cell is an area and a rigging, numbered area by area."""

    vessel: Ints
    cell: Ints
    days: Floats
    presence: Floats
    """The chance that the vessel fishes there at all."""

    @classmethod
    def listed(cls, days: Floats, presence: Floats) -> Self:
        """From arrays by (vessel, area, rigging)."""
        places = np.flatnonzero(days)
        vessel, cell = np.divmod(places, days.shape[1] * days.shape[2])
        return cls(vessel, cell, days.take(places), presence.take(places))

    def tabulate(self, values: Floats, shape: tuple[int, ...]) -> Floats:
        """Values of these visits as an array by (vessel, area, rigging), or by (vessel, cell)."""
        table = np.zeros((shape[0], math.prod(shape[1:])))
        table[self.vessel, self.cell] = values
        return table.reshape(shape)

    def pick(self, values: ArrayLike, shape: tuple[int, int, int]) -> np.ndarray:
        """Each visit's value, from what broadcasts to (vessel, area, rigging)."""
        picked: np.ndarray = np.broadcast_to(values, shape)[self.vessel, *np.divmod(self.cell, shape[2])]
        return picked


class Spell(NamedTuple):
    """Visits made between two moments, which may differ by visit. Their days are those of a whole period."""

    visits: Visits
    start: Floats | float
    end: Floats | float
    follows_limit: bool = False
    """Whether these vessels are choosing again, because a limit stopped them."""


class Plan:
    """A period's spells in order of time, and their sum in `visits`."""

    def __init__(self, shape: tuple[int, int, int], period: Span, spells: Sequence[Spell]) -> None:
        self._shape, self._period = shape, period
        self._set(spells)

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
        total = np.zeros(self._shape)
        for spell in self.spells:
            total += spell.visits.tabulate(spell.visits.days * self._share(spell, span), self._shape)
        return total

    def cut(self, share_kept: ArrayLike) -> None:
        """Keep a share of the days, which broadcasts to (vessel, area, rigging)."""
        days = [spell.visits.days * spell.visits.pick(share_kept, self._shape) for spell in self.spells]
        self._set(
            [s._replace(visits=s.visits._replace(days=d)) for s, d in zip(self.spells, days, strict=True)]
        )

    def stopped(self, moments: Floats) -> "Plan":
        """This plan, with each (area, rigging) fished only until its moment."""
        ends = [np.clip(moments.take(spell.visits.cell), spell.start, spell.end) for spell in self.spells]
        spells = [spell._replace(end=end) for spell, end in zip(self.spells, ends, strict=True)]
        return Plan(self._shape, self._period, spells)

    def presence_in(self, spell: Spell) -> Floats:
        """The chance of fishing in that spell at all, by (vessel, area, rigging)."""
        visits = spell.visits
        return visits.tabulate(
            visits.presence * (visits.days * self._share(spell, self._period) > 0), self._shape
        )

    def _share(self, spell: Spell, span: Span) -> Floats:
        """The share of the period that each visit spends inside a span."""
        inside = np.minimum(spell.end, span[1]) - np.maximum(spell.start, span[0])
        share: Floats = np.maximum(inside, 0) / (self._period[1] - self._period[0])
        return share

    def _set(self, spells: Sequence[Spell]) -> None:
        """A vessel's presence is shared out among its spells by their length."""
        self.spells, first = spells, spells[0]
        whole = isinstance(first.end, float) and (first.start, first.end) == self._period
        if len(spells) == 1 and whole and first.visits.days.all():
            self.visits = first.visits
            return
        time, at_all = np.zeros(self._shape), np.zeros(self._shape[0])
        for spell in spells:
            presence = self.presence_in(spell)
            time += presence * spell.visits.tabulate(self._share(spell, self._period), self._shape)
            at_all = np.maximum(at_all, np.einsum("var->v", presence))
        presence = ratio(time, np.einsum("var->v", time)[:, None, None]) * at_all[:, None, None]
        self.visits = Visits.listed(self.days_during(self._period), presence)

"""What a fleet sets out to do in a period. Moments are fractions of the year."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from abm.choice.outlook import Outlook
from spatial.arrays import Bools, Floats, Ints, all_at_least, kernel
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

    def only(self, places: Ints) -> Self:
        """The visits at these places of the list, in that order."""
        return type(self)._make(column.take(places) for column in self)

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
    closed: Bools | None = None
    """Where a visit is a trespass, by (vessel, area, rigging); None if none can be."""
    outlook: Outlook | None = None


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

    def during(self, span: Span) -> Visits:
        """The visits' days in a part of the period. A vessel may have several in one cell."""
        parts = [spell.visits._replace(days=self.days_in(spell, span)) for spell in self.spells]
        if len(parts) == 1:
            return parts[0]
        joined = Visits._make(map(np.concatenate, zip(*parts, strict=True)))
        return joined.only(np.argsort(joined.vessel, kind="stable"))

    def cut(self, share_kept: ArrayLike) -> None:
        """Keep a share of the days, which broadcasts to (vessel, area, rigging)."""
        days = [spell.visits.days * spell.visits.pick(share_kept, self._shape) for spell in self.spells]
        self._set(
            [s._replace(visits=s.visits._replace(days=d)) for s, d in zip(self.spells, days, strict=True)]
        )

    def followed_by(self, other: "Plan", first: Floats, second: Floats) -> "Plan":
        """Vessels keep to this plan for a `first` share of each spell, and to the other up to a `second`."""
        if (first == 1).all():
            return self
        spells = []
        for plan, begins, ends in ((self, np.zeros(len(first)), first), (other, first, second)):
            for spell in plan.spells:
                vessel, length = spell.visits.vessel, spell.end - spell.start
                kept = np.flatnonzero((ends > begins).take(vessel))
                start, end = (
                    (spell.start + length * share.take(vessel)).take(kept) for share in (begins, ends)
                )
                spells.append(spell._replace(visits=spell.visits.only(kept), start=start, end=end))
        return Plan(self._shape, self._period, spells)

    def ended(self, ends: Sequence[Floats]) -> "Plan":
        """This plan, with each spell's visits ending at other moments."""
        spells = [spell._replace(end=end) for spell, end in zip(self.spells, ends, strict=True)]
        return Plan(self._shape, self._period, spells)

    def days_in(self, spell: Spell, span: Span | None = None) -> Floats:
        """The days that each of a spell's visits lasts, in the period or in a part of it."""
        return spell.visits.days * self._share(spell, span or self._period)

    def moment_after(self, days: float, cells: Bools, weight: Floats) -> float:
        """When so many days have been fished in some cells, by (area, rigging). `weight` is by vessel."""
        ramps = [
            (cell, own * weight[vessel], np.full(len(own), spell.start), np.full(len(own), spell.end))
            for spell in self.spells
            for vessel, cell, own, _ in [spell.visits]
        ]
        cell, pace, start, end = (np.concatenate(column) for column in zip(*ramps, strict=True))
        rates = cells.ravel() / (self._period[1] - self._period[0])
        return moment_reaching(np.arange(len(cell)), cell, pace, start, end, rates, days)

    def _share(self, spell: Spell, span: Span) -> Floats:
        """The share of the period that each visit spends inside a span."""
        inside = np.minimum(spell.end, span[1]) - np.maximum(spell.start, span[0])
        share: Floats = np.maximum(inside, 0) / (self._period[1] - self._period[0])
        return share

    def _set(self, spells: Sequence[Spell]) -> None:
        """A vessel's presence is shared out among its spells by their length."""
        self.spells, first = spells, spells[0]
        self.sums: Floats | None = None
        """Kept by `Fleet.sum_of`."""
        whole = isinstance(first.end, float) and (first.start, first.end) == self._period
        if len(spells) == 1 and whole and all_at_least(first.visits.days, 1e-300):
            self.visits = first.visits
            return
        listed = []
        for number, spell in enumerate(spells):
            count = len(spell.visits.days)
            listed.append(
                (*spell.visits, np.full(count, self._share(spell, self._period)), np.full(count, number))
            )
        columns = list(listed[0])
        if len(spells) > 1:
            columns = [np.concatenate(column) for column in zip(*listed, strict=True)]
            order = np.argsort(columns[0] * math.prod(self._shape[1:]) + columns[1], kind="stable")
            columns = [column[order] for column in columns]
        self.visits = Visits(*_summed(*columns, len(spells)))  # type: ignore[call-arg, arg-type]


@kernel
def _summed(
    vessel: Ints, cell: Ints, days: Floats, presence: Floats, share: Floats, spell: Ints, spells: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """One visit for each vessel and cell, from visits in that order that last a `share` of the period."""
    vessels, cells = np.empty(len(days), np.int64), np.empty(len(days), np.int64)
    total, time, in_spell = np.zeros(len(days)), np.zeros(len(days)), np.zeros(spells)
    count = first = 0
    for visit in range(len(days)):
        if days[visit] * share[visit] > 0:
            count += count == first or cells[count - 1] != cell[visit]
            vessels[count - 1], cells[count - 1] = vessel[visit], cell[visit]
            total[count - 1] += days[visit] * share[visit]
            time[count - 1] += presence[visit] * share[visit]
            in_spell[spell[visit]] += presence[visit]
        if visit + 1 == len(days) or vessel[visit + 1] != vessel[visit]:
            at_all = all_time = 0.0
            for each in range(spells):
                at_all, in_spell[each] = max(at_all, in_spell[each]), 0.0
            for own in range(first, count):
                all_time += time[own]
            for own in range(first, count):
                time[own] = time[own] / all_time * at_all if all_time > 0 else 0.0
            first = count
    return vessels[:count], cells[:count], total[:count], time[:count]


@kernel
def moment_reaching(
    visits: Ints, slot: Ints, pace: Floats, start: Floats, end: Floats, rates: Floats, left: float
) -> float:
    """When the visits' total, of `pace` times their slots' `rates`, reaches `left`.

    It grows along straight pieces, so Newton's step is exact on the right one.
    """
    low, high = 1.0, 0.0
    for visit in visits:
        low, high = min(low, start[visit]), max(high, end[visit])
    moment = low
    for _ in range(100):
        landed = slope = 0.0
        for visit in visits:
            rate = rates[slot[visit]] * pace[visit]
            landed += rate * max(min(moment, end[visit]) - start[visit], 0.0)
            slope += rate if start[visit] <= moment < end[visit] else 0.0
        if abs(landed - left) <= 1e-14 * left:
            return moment
        low, high = (moment, high) if landed < left else (low, moment)
        step = moment + (left - landed) / slope
        if step == moment or high - low < 1e-15:
            break
        moment = step if low < step < high else (low + high) / 2
    return moment

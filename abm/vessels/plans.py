"""A fleet's plan for a period. A moment is a fraction of the year."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.vessels.effort import EffortRecords
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.seasons import Span


class Interval(NamedTuple):
    """Effort between two moments, which may differ by record. The days are given as for a whole period."""

    records: EffortRecords
    start: Floats | float
    end: Floats | float
    follows_limit: bool = False
    """Whether these vessels are choosing again, because a limit stopped them."""
    closed: Bools | None = None
    """Where a record is a trespass, by (vessel, area, rigging); None if none can be."""
    utilities: object = None
    """Those behind the choice, if the strategy has any."""
    change_costs: Floats | None = None
    """The mean cost of changing to each (vessel, area, rigging), where the last rigging is only a chance."""


class Plan:
    """A fleet's effort in one period: its `intervals` in order of time, and their sum in `records`."""

    def __init__(self, shape: tuple[int, int, int], period: Span, intervals: Sequence[Interval]) -> None:
        self._shape, self._period = shape, period
        self._set(intervals)

    @staticmethod
    def joined(plans: Sequence["Plan"]) -> "Plan":
        """The effort of several plans of one fleet and period."""
        first, intervals = plans[0], [interval for plan in plans for interval in plan.intervals]
        return first if len(plans) == 1 else Plan(first._shape, first._period, intervals)

    @property
    def days(self) -> Floats:
        """By (vessel, area, rigging)."""
        return self.records.tabulate(self.records.days, self._shape)

    def days_of(self, row: int) -> Floats:
        """One vessel's days, by (area, rigging)."""
        own = slice(*self.records.vessel.searchsorted([row, row + 1]))
        days = np.zeros(self._shape[1:])
        days.put(self.records.cell[own], self.records.days[own])
        return days

    def during(self, span: Span) -> EffortRecords:
        """The records' days in a part of the period. A vessel may have several in one cell."""
        parts = [interval.records._replace(days=self.days_in(interval, span)) for interval in self.intervals]
        return EffortRecords.joined(parts)

    def cut(self, share_kept: ArrayLike) -> None:
        """Keep a share of the days, which broadcasts to (vessel, area, rigging)."""
        days = [
            interval.records.days * interval.records.pick(share_kept, self._shape)
            for interval in self.intervals
        ]
        self._set(
            [
                s._replace(records=s.records._replace(days=d))
                for s, d in zip(self.intervals, days, strict=True)
            ]
        )

    def followed_by(self, other: "Plan", first: Floats, second: Floats) -> "Plan":
        """Vessels follow this plan for a `first` share of each interval, and the other up to a `second`."""
        if (first == 1).all():
            return self
        intervals = []
        for plan, begins, ends in ((self, np.zeros(len(first)), first), (other, first, second)):
            for interval in plan.intervals:
                vessel, length = interval.records.vessel, interval.end - interval.start
                kept = np.flatnonzero((ends > begins).take(vessel))
                start, end = (
                    (interval.start + length * share.take(vessel)).take(kept) for share in (begins, ends)
                )
                intervals.append(interval._replace(records=interval.records.only(kept), start=start, end=end))
        return Plan(self._shape, self._period, intervals)

    def ended(self, ends: Sequence[Floats]) -> "Plan":
        """This plan, with each interval's records ending at other moments."""
        intervals = [interval._replace(end=end) for interval, end in zip(self.intervals, ends, strict=True)]
        return Plan(self._shape, self._period, intervals)

    def days_in(self, interval: Interval, span: Span | None = None) -> Floats:
        """The days that each of an interval's records lasts, in the period or in a part of it."""
        return interval.records.days * self._share(interval, span or self._period)

    def moment_after(self, days: float, cells: Bools, weight: Floats) -> float:
        """When so many days have been fished in some cells, by (area, rigging). `weight` is by vessel."""
        ramps = [
            (cell, own * weight[vessel], np.full(len(own), interval.start), np.full(len(own), interval.end))
            for interval in self.intervals
            for vessel, cell, own, _ in [interval.records]
        ]
        cell, pace, start, end = (np.concatenate(column) for column in zip(*ramps, strict=True))
        rates = cells.ravel() / (self._period[1] - self._period[0])
        return moment_reaching(np.arange(len(cell)), cell, pace, start, end, rates, days)

    def _share(self, interval: Interval, span: Span) -> Floats:
        """The share of the period that each record spends inside a span."""
        inside = np.minimum(interval.end, span[1]) - np.maximum(interval.start, span[0])
        share: Floats = np.maximum(inside, 0) / (self._period[1] - self._period[0])
        return share

    def _set(self, intervals: Sequence[Interval]) -> None:
        """A vessel's probability is shared out among its intervals by their length."""
        self.intervals, first = intervals, intervals[0]
        self.sums: Floats | None = None
        """Kept by `FleetView.days_by_group`."""
        whole = isinstance(first.end, float) and (first.start, first.end) == self._period
        if len(intervals) == 1 and whole and first.records.days.min(initial=1.0) >= 1e-300:
            self.records = first.records
            return
        listed = []
        for number, interval in enumerate(intervals):
            count = len(interval.records.days)
            listed.append(
                (
                    *interval.records,
                    np.full(count, self._share(interval, self._period)),
                    np.full(count, number),
                )
            )
        columns = list(listed[0])
        if len(intervals) > 1:
            columns = [np.concatenate(column) for column in zip(*listed, strict=True)]
            order = np.argsort(columns[0] * math.prod(self._shape[1:]) + columns[1], kind="stable")
            columns = [column[order] for column in columns]
        self.records = EffortRecords(*_merge_records(*columns, len(intervals)))  # type: ignore[call-arg, arg-type]


@kernel
def _merge_records(
    vessel: Ints, cell: Ints, days: Floats, probability: Floats, share: Floats, interval: Ints, intervals: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """One record for each vessel and cell, from records in that order that last a `share` of the period."""
    vessels, cells = np.empty(len(days), np.int64), np.empty(len(days), np.int64)
    total, time, in_spell = np.zeros(len(days)), np.zeros(len(days)), np.zeros(intervals)
    count = first = 0
    for record in range(len(days)):
        if days[record] * share[record] > 0:
            count += count == first or cells[count - 1] != cell[record]
            vessels[count - 1], cells[count - 1] = vessel[record], cell[record]
            total[count - 1] += days[record] * share[record]
            time[count - 1] += probability[record] * share[record]
            in_spell[interval[record]] += probability[record]
        if record + 1 == len(days) or vessel[record + 1] != vessel[record]:
            at_all = all_time = 0.0
            for each in range(intervals):
                at_all, in_spell[each] = max(at_all, in_spell[each]), 0.0
            for own in range(first, count):
                all_time += time[own]
            for own in range(first, count):
                time[own] = time[own] / all_time * at_all if all_time > 0 else 0.0
            first = count
    return vessels[:count], cells[:count], total[:count], time[:count]


@kernel
def moment_reaching(
    records: Ints, slot: Ints, pace: Floats, start: Floats, end: Floats, rates: Floats, left: float
) -> float:
    """When the records' total, of `pace` times their slots' `rates`, reaches `left`.

    It grows along straight pieces, so Newton's step is exact on the right one.
    """
    low, high = 1.0, 0.0
    for record in records:
        low, high = min(low, start[record]), max(high, end[record])
    moment = low
    for _ in range(100):
        landed = slope = 0.0
        for record in records:
            rate = rates[slot[record]] * pace[record]
            landed += rate * max(min(moment, end[record]) - start[record], 0.0)
            slope += rate if start[record] <= moment < end[record] else 0.0
        if abs(landed - left) <= 1e-14 * left:
            return moment
        low, high = (moment, high) if landed < left else (low, moment)
        step = moment + (left - landed) / slope
        if step == moment or high - low < 1e-15:
            break
        moment = step if low < step < high else (low + high) / 2
    return moment

"""How far a fleet has come with its period: the days that it has fished, begun and still plans."""

from collections.abc import Sequence

import numpy as np

from abm.trips import at_sea
from abm.trips.at_sea import AtSea
from abm.trips.budget import DayBudget
from abm.trips.harvest import Fishing
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.calendar import Day, period_lengths
from spatial.seasons import Span


class PlannedDays:
    """A plan's days by cell, taken to fall evenly within each of some `spans` of the period."""

    def __init__(self, fleet: FleetView, plan: Plan, spans: Sequence[Span]) -> None:
        shape = fleet.parameters.reachable.shape
        self._days = np.array(
            [plan.during(span).by_group(fleet.vessels, shape)[0].sum(axis=0) for span in spans]
        )
        self._start, self._end = np.transpose(spans)
        self.total: Floats = self._days.sum(axis=0)
        """By (area, rigging)."""

    def after(self, moment: float) -> Floats:
        """By (area, rigging)."""
        return np.tensordot(((self._end - moment) / (self._end - self._start)).clip(0, 1), self._days, 1)


class Outlook:
    """One period of a fleet that makes trips.

    `fished` is its sea days so far, by (area, rigging). The period `ends` at a time, as `Day.number` has it.
    `days` is what each vessel has for the period.
    """

    def __init__(self, fleet: FleetView, stays: AtSea, budget: DayBudget) -> None:
        self._fleet, self._at_sea, self._budget = fleet, stays, budget
        lengths = period_lengths(fleet.clock)[: fleet.clock.period]
        self.starts, self.ends = sum(lengths[:-1]), sum(lengths)
        self.fished, self.days = np.zeros(fleet.cells), budget.days_ahead(lengths[-1])

    def count(self, vessel: Ints, area: Ints, rigging: Ints, days: Floats) -> None:
        np.add.at(self.fished, (area, rigging), days * self._fleet.vessels.weight[vessel])

    def begun(self, since: float, until: float = np.inf) -> Fishing:
        """The fishing that the vessels now at sea will do between two times."""
        rows = self._at_sea.rows[
            (self._at_sea.rows[:, at_sea.IS_AT_SEA] > 0) & (self._fleet.vessels.weight > 0)
        ]
        days = np.minimum(rows[:, at_sea.LEAVES], until) - np.maximum(rows[:, at_sea.ARRIVES], since)
        vessel, area, rigging = rows[:, [at_sea.VESSEL, at_sea.AREA, at_sea.RIGGING]].T.astype(
            np.int64, order="C"
        )
        return Fishing(self._fleet, vessel, area, rigging, np.maximum(days, 0.0))

    def in_port(self) -> Bools:
        """By vessel."""
        in_port: Bools = self._at_sea.rows[:, at_sea.IS_AT_SEA] == 0
        return in_port

    def moment(self, day: Day) -> float:
        """How far through the period's decisions the fleet is before this day's, as a moment of the year.

        It runs ahead of the calendar at the end of a year, when the last trips must be home in time.
        """
        (start, end), to_come = self._fleet.clock.span, self._budget.days_ahead(self.ends - day.number)
        return end - (end - start) * min(float(ratio(to_come.sum(), self.days.sum())), 1.0)

"""Holding a whole fleet to its limit on days, trip by trip."""

import numpy as np

from abm.regulations.effort_limits import EffortLimits
from abm.regulations.pacing import catching_up
from abm.trips.outlook import Outlook, PlannedDays
from abm.vessels.view import FleetView
from spatial.arrays import Floats, Ints
from spatial.calendar import Day


class FleetLimit:
    """A fleet's limit in one period. Only a `share` of its trips may go to the `cells` where days count.

    A trip's days are set aside as it sails, so that the limit never sends a vessel home.
    """

    def __init__(
        self, rule: EffortLimits, fleet: FleetView, outlook: Outlook, preferred: PlannedDays
    ) -> None:
        self._rule, self._fleet, self._outlook, self._preferred = rule, fleet, outlook, preferred
        self.cells = rule.cells[fleet.name]
        self._wanted, self._first_room = rule.counted(fleet, preferred.total), self.room(outlook.starts)
        self._allowed = rule.part_for_period(fleet, self._wanted, self._first_room)
        self.share = self._allowed / self._wanted if self._allowed < self._wanted else 1.0

    def start_day(self, day: Day) -> None:
        """Make up for any difference between the plan and the trips so far."""
        if not (room := self.room(day.number)):
            self.share = 0.0
        elif self._allowed < self._wanted:
            to_come = self._rule.counted(self._fleet, self._preferred.after(self._outlook.moment(day)))
            by_plan = self._first_room - self._allowed * (1 - to_come / self._wanted)
            self.share = self._allowed / self._wanted * float(catching_up(room, by_plan))
        else:
            self.share = 1.0

    def room(self, time: float) -> float:
        """The year's days that are neither fished nor set aside."""
        rule, fleet, begun = self._rule, self._fleet, self._outlook.begun(time)
        used = rule.counted(fleet, self._outlook.fished) + begun.days @ self.cells[begun.area, begun.rigging]
        return room if (room := rule.left[fleet.name] - float(used)) > 1e-6 else 0.0

    def within_room(self, cell: Ints, days: Floats, time: float) -> Floats:
        """The days that these vessels get in their cells, if they are served in turn."""
        counts = self.cells.take(cell)
        before = (days * counts).cumsum() - days
        return np.where(counts, (self.room(time) - before).clip(0, days), days)

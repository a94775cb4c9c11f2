"""A fleet that is given its effort, and chooses nothing. Sparre 2008, A.4.3."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abm.fleets.plans import Plan, Visits
from spatial.arrays import Bools, Floats
from spatial.clock import Clock, Varying

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class GivenEffort:
    days: Varying
    """Of the whole fleet, by (year, period, area, rigging)."""
    spreads: bool
    """Whether days barred from an area go to the rigging's other areas in proportion, or are lost."""

    def planner(self, fleet: Fleet) -> Timetable:
        return Timetable(self, fleet.clock)


@dataclass(frozen=True)
class Timetable:
    effort: GivenEffort
    clock: Clock
    outlook: None = None

    def plan(self, open: Bools, lawless: Bools | None = None) -> Visits:
        given = self.effort.days.at(self.clock)
        days = given * open
        if self.effort.spreads:
            kept = days.sum(axis=1)
            days *= given.sum(axis=0) / np.where(kept > 0, kept, 1.0)
        return Visits.listed(days, np.sign(days))

    def refit(self, plan: Plan) -> None:
        """It never changes rigging."""

    def learn(self, visits: Visits, rates: Floats) -> None:
        """A timetable learns nothing."""

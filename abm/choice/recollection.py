"""What a segment did and earned a year ago: the terms of the ad hoc ground and rigging rules.

A segment is a fleet's vessels of one size class and country. Sparre 2008, C.7.5.2-3.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from abm.fleets.plans import Visits
from spatial.arrays import Floats

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

RECALLED = ("last_days", "last_revenue", "last_cash_flow")


class Recollection:
    """Kept from the time that a term first asks for it, and 0 in the first year."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._totals: Floats | None = None

    def recall(self, name: str) -> Floats:
        """The segment's total in this period of last year, by (vessel, area, rigging)."""
        fleet, segment = self._fleet, self._fleet.parameters.groups.segment
        if self._totals is None:
            self._totals = np.zeros((fleet.clock.periods, len(RECALLED), segment.max() + 1, *fleet.cells))
        totals: Floats = self._totals[fleet.clock.season, RECALLED.index(name)]
        return totals.take(segment.take(fleet.vessels.group), axis=0)

    def learn(self, visits: Visits, rates: Floats) -> None:
        if self._totals is None:
            return
        fleet = self._fleet
        totals = self._totals[fleet.clock.season]
        totals[:] = 0.0
        for total, per_day in zip(totals, (np.ones(1), *fleet.purse.earnings(visits, rates)), strict=True):
            by_group = fleet.days_by_group(visits._replace(days=visits.days * per_day))[0]
            np.add.at(total, fleet.parameters.groups.segment, by_group)

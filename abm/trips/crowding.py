"""Cobb-Douglas catch by the day: catchability falls or rises with a fleet's days in a cell."""

import numpy as np

from abm.harvest.harvest import Harvest
from abm.trips.outlook import Outlook, PlannedDays
from abm.vessels.view import FleetView
from spatial.calendar import Day


class Crowding:
    """Scales a fleet's catchability through one period, by the days that each cell will have had at its end.

    Those are the days so far, and the days still `planned`, or already begun if they are more.
    `uncrowded` is the catchability without that.
    """

    def __init__(self, fleet: FleetView, harvest: Harvest, outlook: Outlook, planned: PlannedDays) -> None:
        self._fleet, self._harvest, self._outlook, self.planned = fleet, harvest, outlook, planned
        self.uncrowded = harvest.catchability[fleet.name]
        harvest.allow_for_crowding(fleet, planned.total[None])

    def start_fishing(self, day: Day) -> None:
        """Renew the catchability of the cells that have vessels today."""
        fleet, outlook = self._fleet, self._outlook
        _, _, area, rigging, days = outlook.begun(day.number, outlook.ends)
        begun = np.zeros(fleet.cells)
        np.add.at(begun, (area, rigging), days)
        total = outlook.fished + np.maximum(begun, self.planned.after(day.span[0]))
        effect = fleet.parameters.gear.effort_effect(total * fleet.clock.periods)
        area, rigging = np.nonzero(begun)
        crowded = self.uncrowded[:, :, area, rigging] * effect[:, :, area, rigging]
        self._harvest.catchability[fleet.name][:, :, area, rigging] = crowded

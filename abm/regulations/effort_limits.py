"""Limits on the days of whole fleets. Sparre 2008, D.5."""

from collections.abc import Mapping, Sequence

import numpy as np

from abm.regulations.pacing import DemandForecast, period_allowance
from abm.regulations.rule import Rule
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats


class EffortLimits(Rule):
    """A yearly limit on the days of whole fleets.

    Each period gets its part. When that is used, vessels turn to other fish. `left` has the days
    that each bound fleet has not yet fished.
    """

    def __init__(self, fleets: Sequence[FleetView], cells: Mapping[str, Bools]) -> None:
        """`cells` is where days count, by (area, rigging), for each fleet that is bound."""
        self.cells = cells
        self._forecasts = {
            f.name: DemandForecast(f, cells[f.name][None], 1) for f in fleets if f.name in cells
        }
        self.days = dict.fromkeys(cells, np.inf)
        self.left = dict(self.days)
        self._allowed = np.inf
        self._closes: dict[str, float] = {}
        """The days and their end, for the fleet that is planning its period."""

    def allow(self, fleet: str, days: float, rules: Sequence[Rule]) -> None:
        """Open a fleet's year."""
        self.left[fleet] = self.days[fleet] = days
        self._forecasts[fleet].open_year(rules)

    def ration(self, fleet: FleetView, preferred: Plan) -> bool:
        """Set the period's days. True if they run out while there is other fishing to turn to."""
        if fleet.name not in self.left:
            return False
        wanted, cells = self._planned(fleet, preferred), self.cells[fleet.name]
        if (allowed := self.part_for_period(fleet, wanted, self.left[fleet.name])) >= wanted:
            return False
        self._allowed = allowed
        if fleet.parameters.has_vessels and (fleet.parameters.reachable & ~cells).any():
            self._closes[fleet.name] = preferred.moment_after(allowed, cells, fleet.vessels.weight)
        return fleet.name in self._closes

    def part_for_period(self, fleet: FleetView, wanted: float, left: float) -> float:
        """How many of the days that are `left` a fleet may use now. It also records what was `wanted`."""
        demand = np.array([[wanted]])
        later = self._forecasts[fleet.name].remaining_demand(demand)
        return np.inf if left == np.inf else period_allowance(np.array(left), demand, *later).item()

    def turning_points(self, fleet: FleetView) -> list[float]:
        return [self._closes[fleet.name]] if fleet.name in self._closes else []

    def forbids(self, fleet: FleetView, moment: float) -> Bools | None:
        return self.cells[fleet.name][None] if moment > self._closes.get(fleet.name, np.inf) else None

    def allows(self, fleet: FleetView, plan: Plan) -> Floats | None:
        allowed, self._allowed = self._allowed, np.inf
        self._closes.clear()
        if allowed == np.inf or (planned := self._planned(fleet, plan)) <= allowed * (1 + 1e-12):
            return None
        return np.where(self.cells[fleet.name], allowed / planned, 1.0)[None]

    def record(self, fleet: FleetView, plan: Plan) -> None:
        if fleet.name in self.left:
            fished = self.counted(fleet, fleet.effort[fleet.clock.year_index, fleet.clock.season])
            self.left[fleet.name] = max(self.left[fleet.name] - fished, 0.0)

    def _planned(self, fleet: FleetView, plan: Plan) -> float:
        return self.counted(fleet, fleet.days_by_group(plan)[0])

    def counted(self, fleet: FleetView, days: Floats) -> float:
        """The sum of those days, by (..., area, rigging), that count toward the limit."""
        return float((days * self.cells[fleet.name]).sum())

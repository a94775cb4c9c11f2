"""Where closed-out effort goes, from the same vessel in two regimes that run side by side."""

from functools import reduce

import numpy as np
import pandas as pd

from abm.fleets.fleet import Fleet
from abm.management.restrictions import Closure
from abm.model import Fishery
from spatial.arrays import Floats, Ints, kernel
from spatial.clock import Clock
from spatial.seasons import stretches


class Displacement:
    """Days that the reference regime's vessels spend where another regime's closures bar them.

    `days[fleet]` is by (year, area closed, fate). The fates are the areas, then staying in port, then having
    left the fleet. A vessel's barred days go first to the cells in which its twin fishes more than it does
    in the same period, in proportion; what those do not take up stays in port.
    """

    def __init__(self, reference: Fishery, other: Fishery) -> None:
        self._reference, self._other = reference, other
        areas = len(reference.sea.areas)
        self.days = {name: np.zeros((reference.clock.years, areas, areas + 2)) for name in reference.fleets}
        self._twins: dict[str, tuple[tuple[int, int], Ints]] = {}

    def observe(self) -> None:
        """Compare the period that both models have just finished."""
        now = self._reference.clock
        clock = Clock(now.start, now.years, now.periods, *divmod(now.tick - 1, now.periods))
        for fleet in self._reference.fleets.values():
            twin = self._other.fleets[fleet.name]
            barred = self._barred_days(fleet, clock)
            if barred is not None and fleet.plan and twin.plan:
                self.days[fleet.name][clock.year_index] += _trace(
                    barred,
                    fleet.plan.days,
                    fleet.vessels.weight,
                    self._twin_rows(fleet, twin),
                    twin.plan.days,
                    twin.vessels.weight,
                )

    def _barred_days(self, fleet: Fleet, clock: Clock) -> Floats | None:
        closures = [r for r in self._other.rules if isinstance(r, Closure) and fleet.name in r.scope.cells]
        points = [point for closure in closures for point in closure.season.turning_points(clock.year)]
        barred = None
        for span in stretches(clock.span, points):
            masks = [c.scope.covers(fleet) for c in closures if c.season.covers(clock.year, sum(span) / 2)]
            if masks and fleet.plan:
                days = fleet.plan.days_during(span) * reduce(np.logical_or, masks)
                barred = days if barred is None else barred + days
        return barred

    def _twin_rows(self, fleet: Fleet, twin: Fleet) -> Ints:
        """For each of the fleet's rows, the twin's row with the same vessel, or -1."""
        sizes = len(fleet.vessels), len(twin.vessels)
        if self._twins.get(fleet.name, (None,))[0] != sizes:
            self._twins[fleet.name] = sizes, pd.Index(twin.vessels.key).get_indexer(fleet.vessels.key)
        return self._twins[fleet.name][1]


@kernel
def _trace(
    barred: Floats, days: Floats, weight: Floats, twin: Ints, twin_days: Floats, twin_weight: Floats
) -> Floats:
    vessels, areas, riggings = days.shape
    fates, lost, gained = np.zeros((areas, areas + 2)), np.empty(areas), np.empty(areas)
    for vessel in range(vessels):
        for area in range(areas):
            lost[area] = 0.0
            for rigging in range(riggings):
                lost[area] += barred[vessel, area, rigging]
        if weight[vessel] == 0 or lost.sum() == 0:
            continue
        row, staying = twin[vessel], 0.0
        gained[:] = 0.0
        if row >= 0:
            staying = min(weight[vessel], twin_weight[row])
            for area in range(areas):
                for rigging in range(riggings):
                    unbarred = days[vessel, area, rigging] - barred[vessel, area, rigging]
                    gained[area] += max(twin_days[row, area, rigging] - unbarred, 0.0)
        scale = max(lost.sum(), gained.sum())
        for area in range(areas):
            if lost[area] > 0:
                for destination in range(areas):
                    fates[area, destination] += staying * lost[area] * gained[destination] / scale
                fates[area, areas] += staying * lost[area] * (1 - gained.sum() / scale)
                fates[area, areas + 1] += (weight[vessel] - staying) * lost[area]
    return fates

"""Where closed-out effort goes, from the same vessel in two regimes that run side by side."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import pandas as pd

from abm.fleets.fleet import Fleet
from abm.management.restrictions import Closure
from abm.model import Fishery
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Clock
from spatial.seasons import Span, stretches


class Displacement:
    """Days that the reference regime's vessels spend where another regime's closures bar them.

    `days[fleet]` is by (year, area closed, fate). The fates are the areas, then staying in port, then not
    being in the fleet. A vessel's barred days go where its twin gives more of its days in the same stretch of
    time; as far as the twin fishes fewer days, they stay in port. Given effort moves only where it grows.
    """

    def __init__(self, reference: Fishery, other: Fishery) -> None:
        self._reference, self._other = reference, other
        areas = len(reference.sea.areas)
        self.days = {name: np.zeros((reference.clock.years, areas, areas + 2)) for name in reference.fleets}
        self._twins: dict[str, tuple[tuple[int, int], Ints]] = {}

    def observe(self) -> None:
        """Compare the period that both models have just finished."""
        clock = self._reference.clock.previous()
        for fleet in self._reference.fleets.values():
            twin = self._other.fleets[fleet.name]
            assert fleet.plan and twin.plan
            for span, barred in self._closed_stretches(fleet, clock):
                days = fleet.plan.days_during(span)
                self.days[fleet.name][clock.year_index] += _trace(
                    days,
                    days * barred,
                    fleet.vessels.weight,
                    self._twin_rows(fleet, twin),
                    twin.plan.days_during(span),
                    twin.vessels.weight,
                    fleet.parameters.chooses,
                )

    def _closed_stretches(self, fleet: Fleet, clock: Clock) -> Iterator[tuple[Span, Bools]]:
        closures = [r for r in self._other.rules if isinstance(r, Closure) and fleet.name in r.scope.cells]
        points = [point for closure in closures for point in closure.season.turning_points(clock.year)]
        for span in stretches(clock.span, points):
            if masks := [
                c.scope.covers(fleet) for c in closures if c.season.covers(clock.year, sum(span) / 2)
            ]:
                yield span, reduce(np.logical_or, masks)

    def _twin_rows(self, fleet: Fleet, twin: Fleet) -> Ints:
        """For each of the fleet's rows, the twin's row with the same vessel, or -1."""
        sizes = len(fleet.vessels), len(twin.vessels)
        if self._twins.get(fleet.name, (None,))[0] != sizes:
            self._twins[fleet.name] = sizes, pd.Index(twin.vessels.key).get_indexer(fleet.vessels.key)
        return self._twins[fleet.name][1]


@kernel
def _trace(
    days: Floats,
    barred: Floats,
    weight: Floats,
    twin: Ints,
    twin_days: Floats,
    twin_weight: Floats,
    chooses: bool,
) -> Floats:
    vessels, areas, riggings = days.shape
    fates, lost, gained = np.zeros((areas, areas + 2)), np.empty(areas), np.empty(areas)
    for vessel in range(vessels):
        lost[:] = gained[:] = 0.0
        for area in range(areas):
            for rigging in range(riggings):
                lost[area] += barred[vessel, area, rigging]
        if lost.sum() == 0:
            continue
        row, moving = twin[vessel], 0.0
        staying = min(weight[vessel], twin_weight[row]) if row >= 0 else 0.0
        activity = twin_days[row].sum() / days[vessel].sum() if staying > 0 else 0.0
        if activity > 0:
            for area in range(areas):
                for rigging in range(riggings):
                    unbarred = days[vessel, area, rigging] - barred[vessel, area, rigging]
                    gained[area] += max(
                        twin_days[row, area, rigging] / (activity if chooses else 1) - unbarred, 0.0
                    )
            moving = min(activity if chooses else gained.sum() / lost.sum(), 1.0) if gained.sum() > 0 else 0.0
        for area in range(areas):
            if lost[area] > 0 and moving > 0:
                fates[area, :areas] += gained * (staying * lost[area] * moving / gained.sum())
            fates[area, areas] += staying * lost[area] * (1 - moving)
            fates[area, areas + 1] += (weight[vessel] - staying) * lost[area]
    return fates

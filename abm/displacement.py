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

    `days[fleet]` is by (year, area closed, fate). The fates are the areas, then staying in port, not being in
    the fleet, and trespassing. A vessel's barred days go where its twin gives more of its days in the same
    stretch of time; as far as the twin fishes fewer days, they stay in port. Given effort moves only where it
    grows.
    """

    def __init__(self, reference: Fishery, other: Fishery) -> None:
        self._reference, self._other = reference, other
        areas = len(reference.sea.areas)
        self.days = {name: np.zeros((reference.clock.years, areas, areas + 3)) for name in reference.fleets}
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
                    np.array(np.broadcast_to(barred, days.shape)),
                    fleet.vessels.weight,
                    self._twin_rows(fleet, twin),
                    twin.plan.days_during(span),
                    twin.vessels.weight,
                    fleet.parameters.chooses,
                    twin.parameters.may_trespass,
                )

    def _closed_stretches(self, fleet: Fleet, clock: Clock) -> Iterator[tuple[Span, Bools]]:
        """What the other regime closes, and the reference does not."""
        closures, shared = (
            [rule for rule in model.rules if isinstance(rule, Closure) and fleet.name in rule.scope.cells]
            for model in (self._other, self._reference)
        )
        shared = shared if fleet.parameters.may_trespass else []  # or else it has no days there
        points = [point for each in (*closures, *shared) for point in each.season.turning_points(clock.year)]
        for span in stretches(clock.span, points):
            masks, already = (
                [each.scope.covers(fleet) for each in own if each.season.covers(clock.year, sum(span) / 2)]
                for own in (closures, shared)
            )
            if masks:
                yield span, reduce(np.logical_or, masks) & ~reduce(np.logical_or, already, np.zeros(1, bool))

    def _twin_rows(self, fleet: Fleet, twin: Fleet) -> Ints:
        """For each of the fleet's rows, the twin's row with the same vessel, or -1."""
        sizes = len(fleet.vessels), len(twin.vessels)
        if self._twins.get(fleet.name, (None,))[0] != sizes:
            self._twins[fleet.name] = sizes, pd.Index(twin.vessels.key).get_indexer(fleet.vessels.key)
        return self._twins[fleet.name][1]


@kernel
def _trace(
    days: Floats,
    barred: Bools,
    weight: Floats,
    twin: Ints,
    twin_days: Floats,
    twin_weight: Floats,
    chooses: bool,
    may_trespass: bool,
) -> Floats:
    vessels, areas, riggings = days.shape
    fates, lost, gained = np.zeros((areas, areas + 3)), np.empty(areas), np.empty(areas + 3)
    for vessel in range(vessels):
        lost[:] = gained[:] = 0.0
        for area in range(areas):
            for rigging in range(riggings):
                lost[area] += days[vessel, area, rigging] * barred[vessel, area, rigging]
        if lost.sum() == 0:
            continue
        row, moving = twin[vessel], 0.0
        staying = min(weight[vessel], twin_weight[row]) if row >= 0 else 0.0
        activity = twin_days[row].sum() / days[vessel].sum() if staying > 0 else 0.0
        if activity > 0:
            for area in range(areas):
                for rigging in range(riggings):
                    closed = barred[vessel, area, rigging]
                    unbarred = 0.0 if closed else days[vessel, area, rigging]
                    gained[areas + 2 if closed and may_trespass else area] += max(
                        twin_days[row, area, rigging] / (activity if chooses else 1) - unbarred, 0.0
                    )
            moving = min(activity if chooses else gained.sum() / lost.sum(), 1.0) if gained.sum() > 0 else 0.0
        for area in range(areas):
            if lost[area] > 0 and moving > 0:
                fates[area] += gained * (staying * lost[area] * moving / gained.sum())
            fates[area, areas] += staying * lost[area] * (1 - moving)
            fates[area, areas + 1] += (weight[vessel] - staying) * lost[area]
    return fates

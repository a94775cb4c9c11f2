"""What was done last time: by each vessel (habit), and by its size class (tradition, Sparre 2008, C.7.4)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from abm.choice.drawing import draw
from abm.choice.history import History
from abm.fleets.plans import Visits
from spatial.arrays import Floats, Ints, all_at_least, in_place, index, kernel, ratio
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


class Habits:
    """Each record is started when a term first asks for it."""

    def __init__(
        self, fleet: Fleet, start_shares: Mapping[str, Varying], seasonal: bool, history: History | None
    ) -> None:
        self._fleet, self._start_shares, self._seasonal = fleet, start_shares, seasonal
        self._history = history
        self._traditions: dict[tuple[str, int], Floats] = {}
        self._area_of_cell = np.indices(fleet.cells)[0].ravel()

    def tradition(self, decision: str) -> Floats:
        """Shares of days by (vessel, alternative); for `go`, the share of its days that the class used."""
        key = decision, self._season
        if key not in self._traditions:
            self._traditions[key] = self._start_shares[decision].at(self._fleet.clock).copy()
        return self._traditions[key].take(self._fleet.vessels.group, axis=0)

    def last_area(self) -> Floats:
        """Where each vessel last fished, by (vessel, area)."""
        return self._fleet.vessels.column(("last area", self._season), self._first_area)

    def last_rigging(self) -> Floats:
        """What each vessel last fished with, by (vessel, rigging); nothing before its first trip."""
        vessels = self._fleet.vessels
        return vessels.column("last rigging", lambda: np.zeros(vessels.owns.shape))

    @property
    def follows_rigging(self) -> bool:
        return "last rigging" in self._fleet.vessels.memory

    def learn(self, visits: Visits) -> None:
        """A vessel remembers one area. Of several in a period, each is as likely as its visit was long."""
        fleet, presence = self._fleet, visits.presence
        if (last := fleet.vessels.memory.get(("last area", self._season))) is not None:
            if fleet.draws.random and not all_at_least(presence, 1.0):
                luck = uniforms(fleet.draws.stream("habit", fleet.clock.tick), fleet.vessels.key)
                presence = _one_visit_each(visits.vessel, presence, luck)
            _remember(last, visits.vessel, visits.cell, presence, self._area_of_cell)
        if self._traditions:
            self._hand_down(self._fleet.days_by_group(visits)[0])

    def _hand_down(self, group_days: Floats) -> None:
        """Replace each tradition by this period's shares; one with no days behind it stays."""
        fleet = self._fleet
        days = fleet.parameters.groups.sum_over_class(group_days)
        by_area = days.sum(axis=2)
        total = by_area.sum(axis=1, keepdims=True)
        if (shares := self._traditions.get(("area", self._season))) is not None:
            np.divide(by_area, total, out=shares, where=total > 0)
        if (shares := self._traditions.get(("rigging", self._season))) is not None:
            in_area = by_area[..., None]
            np.divide(days, in_area, out=shares.reshape(days.shape), where=in_area > 0)
        if (shares := self._traditions.get(("go", self._season))) is not None:
            available = fleet.vessels.weight * fleet.available_days()
            possible = np.bincount(fleet.vessels.group, available, len(days)).astype(float)
            shares[:] = ratio(total, fleet.parameters.groups.sum_over_class(possible)[:, None])

    @property
    def _season(self) -> int:
        return self._fleet.clock.season * self._seasonal

    def _first_area(self) -> Floats:
        """By the vessel's own history if it has one, and else by the start shares."""
        fleet = self._fleet
        shares = self._start_shares["area"].at(fleet.clock).take(fleet.vessels.group, axis=0)
        if history := self._history:
            area = history.last_area[self._season if self._seasonal else -1, history.record]
            area = area[fleet.vessels.founder]
            shares[area >= 0] = area[area >= 0, None] == np.arange(shares.shape[1])
        if not fleet.draws.random:
            return shares
        with np.errstate(divide="ignore"):
            area = draw(np.log(shares), fleet.draws.stream("first area", self._season), fleet.vessels.key)
        return np.asarray(area[:, None] == np.arange(shares.shape[1]), dtype=float)


@kernel
def _one_visit_each(vessel: Ints, presence: Floats, luck: Floats) -> Floats:
    chosen = np.zeros(len(vessel))
    for visit in range(len(vessel)):
        chosen[visit] = 0 <= luck[vessel[visit]] < presence[visit]
        luck[vessel[visit]] -= presence[visit]
    return chosen


@in_place
def _remember(last: Floats, vessel: Ints, cell: Ints, presence: Floats, area_of_cell: Ints) -> None:
    """Visits are listed by vessel. The chance of each takes the place of what the vessel remembered."""
    at_sea, first = 0.0, 0
    for visit in range(len(vessel)):
        row = index(vessel[visit])
        at_sea += presence[visit]
        if visit + 1 == len(vessel) or vessel[visit + 1] != vessel[visit]:
            kept, newest = max(1 - at_sea, 0.0), area_of_cell[index(cell[visit])]
            for area in range(last.shape[1]):
                last[row, area] = last[row, area] * kept + (presence[visit] if area == newest else 0.0)
            for earlier in range(first, visit):
                last[row, index(area_of_cell[index(cell[earlier])])] += presence[earlier]
            at_sea, first = 0.0, visit + 1

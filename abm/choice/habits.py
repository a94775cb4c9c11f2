"""What was done last time: by each vessel (habit), and by its size class (tradition, Sparre 2008, C.7.4)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abm.choice.drawing import draw
from abm.choice.history import History
from abm.fleets.plans import Visits
from abm.fleets.vessels import sum_over_peers
from spatial.arrays import Floats, Ints, all_at_least, in_place, index, kernel, ratio
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class Tradition:
    """The shares that a decision's alternatives had in the past. Sparre 2008, B.2.11."""

    start_shares: Varying
    """Before the run, by (1, period, group, alternative)."""
    weights: Floats
    """Of the last time, the time before that, and so on."""
    peers: Ints
    """A number for each group. Those with the same one share a tradition."""


class Habits:
    """Each record is started when a term first asks for it."""

    def __init__(
        self, fleet: Fleet, traditions: Mapping[str, Tradition], seasonal: bool, history: History | None
    ) -> None:
        self._fleet, self._traditions, self._seasonal = fleet, traditions, seasonal
        self._history = history
        self._past_shares: dict[tuple[str, int], Floats] = {}
        """For a decision and season, by (times ago, group, alternative)."""
        self._area_of_cell = np.indices(fleet.cells)[0].ravel()

    def tradition(self, decision: str) -> Floats:
        """Shares of days by (vessel, alternative); for `go`, the share of its days that the class used."""
        key, tradition = (decision, self._season), self._traditions[decision]
        if (past := self._past_shares.get(key)) is None:
            first = tradition.start_shares.at(self._fleet.clock)
            past = self._past_shares[key] = np.repeat(first[None], len(tradition.weights), axis=0)
        shares: Floats = past[0] if len(past) == 1 else np.tensordot(tradition.weights, past, 1)
        return shares.take(self._fleet.vessels.group, axis=0)

    def last_area(self) -> Floats:
        """Where each vessel last fished, by (vessel, area)."""
        return self._fleet.vessels.column(("last area", self._season), self._first_area)

    @property
    def knows_last_area(self) -> bool:
        return ("last area", self._season) in self._fleet.vessels.memory

    def start_last_area(self, chances: Floats) -> None:
        """Give a last area by these chances, by (vessel, area), to each vessel that has none."""
        last = self.last_area()
        without = ~last.any(axis=1)
        last[without] = self._drawn(chances)[without]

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
        if self._past_shares:
            self._hand_down(visits)

    def _hand_down(self, visits: Visits) -> None:
        """Add this period's shares to each tradition. With no days behind them, the last are repeated."""
        fleet = self._fleet
        if (usable := fleet.usable_share()) is not None:  # an area with fewer days was not chosen less often
            there = usable[visits.vessel, visits.cell // fleet.cells[1]]
            visits = visits._replace(days=ratio(visits.days, there))
        group_days = fleet.days_by_group(visits)[0]
        for decision, tradition in self._traditions.items():
            if (past := self._past_shares.get((decision, self._season))) is None:
                continue
            if len(past) > 1:
                past[1:] = past[:-1]
            days = sum_over_peers(group_days, tradition.peers)
            by_area = days.sum(axis=2)
            if decision == "rigging":
                in_area = by_area[..., None]
                np.divide(days, in_area, out=past[0].reshape(days.shape), where=in_area > 0)
                continue
            total = by_area.sum(axis=1, keepdims=True)
            if decision == "area":
                np.divide(by_area, total, out=past[0], where=total > 0)
            else:
                available = fleet.vessels.weight * fleet.available_days()
                possible = np.bincount(fleet.vessels.group, available, len(days)).astype(float)
                past[0] = ratio(total, sum_over_peers(possible, tradition.peers)[:, None])

    @property
    def _season(self) -> int:
        return self._fleet.clock.season * self._seasonal

    def _first_area(self) -> Floats:
        """By the vessel's own history if it has one, and else by the start shares."""
        fleet = self._fleet
        shares = self._traditions["area"].start_shares.at(fleet.clock).take(fleet.vessels.group, axis=0)
        if history := self._history:
            area = history.last_area[self._season if self._seasonal else -1, history.record]
            area = area[fleet.vessels.founder]
            shares[area >= 0] = area[area >= 0, None] == np.arange(shares.shape[1])
        return self._drawn(shares)

    def _drawn(self, shares: Floats) -> Floats:
        fleet = self._fleet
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

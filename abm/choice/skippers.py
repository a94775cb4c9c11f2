"""Turns a fleet's choices into days at sea."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abm.choice import logit
from abm.choice.expectations import Expectations, Learning
from abm.choice.habits import Habits
from abm.choice.trips import AreaChoice, GoChoice, RiggingChoice
from abm.choice.utility import Utility
from abm.fleets.plans import Outing
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class Behaviour:
    go: Utility | None
    """None: every available day is used."""
    area: Utility
    rigging: Utility
    start_shares: Mapping[str, Varying]
    """Each decision's shares before the run, by (1, period, group, alternative)."""
    learning: Learning
    trip_days: Floats
    """By group."""

    def planner(self, fleet: Fleet) -> Skippers:
        return Skippers(fleet, self)


class Skippers:
    """The minds of a fleet: what they know, and what they decide."""

    def __init__(self, fleet: Fleet, behaviour: Behaviour) -> None:
        self.fleet, self._behaviour = fleet, behaviour
        self.expectations = Expectations(fleet, behaviour.learning)
        self.habits = Habits(fleet, behaviour.start_shares, behaviour.learning.seasonal)
        self.crowding = np.zeros(fleet.cells[0])
        """Vessels of all fleets at sea on an average day of the last period, by area."""
        self._pays_to_change = bool(fleet.parameters.costs.change.values.any())

    def plan(self, open: Bools) -> Outing:
        """What the vessels would do in a whole period with these (vessel, area, rigging) open."""
        fleet, behaviour = self.fleet, self._behaviour
        rigging = RiggingChoice(self, behaviour.rigging, open)
        area = AreaChoice(self, behaviour.area, rigging)
        days, chance_of_any = self._days(area)
        if fleet.draws.random:
            planned, presence = _place(*self._draw_cells(area), days, chance_of_any, *fleet.cells)
        else:
            shares = area.probabilities[:, :, None] * rigging.probabilities
            planned, presence = shares * days[:, None, None], shares * chance_of_any[:, None, None]
        refits = np.zeros(len(days))
        if self._pays_to_change:
            refits = np.einsum("var,var->v", presence, rigging.bill_for_changing())
        return Outing(planned, presence, refits)

    def learn(self, presence: Floats, group_days: Floats, rates: Floats, crowding: Floats) -> None:
        presence = presence.reshape(len(presence), rates.shape[2])
        self.expectations.learn(presence, rates)
        self.habits.learn(presence, group_days)
        self.crowding = crowding

    def _days(self, area: AreaChoice) -> tuple[Floats, Floats]:
        """Each vessel's days, and the chance that it leaves port at all.

        The available days are cut into trips, and each trip is a choice between going and staying.
        """
        fleet, behaviour, vessels = self.fleet, self._behaviour, self.fleet.vessels
        by_group = fleet.parameters.max_days.at(fleet.clock)
        days = by_group[vessels.group]
        if behaviour.go is None:
            return days, np.sign(days)
        chance = GoChoice(self, behaviour.go, area).probabilities
        trips = np.maximum(np.rint(by_group / behaviour.trip_days), 1).astype(np.int64)[vessels.group]
        if not fleet.draws.random:
            return days * chance, np.sign(days) * (1 - (1 - chance) ** trips)
        days *= logit.share_taken(chance, trips, uniforms(self._stream("go"), vessels.key))
        return days, np.sign(days)

    def _draw_cells(self, area: AreaChoice) -> tuple[Ints, Ints]:
        keys = self.fleet.vessels.key
        areas = logit.draw(area.open_utility, self._stream("area"), keys)
        if self.fleet.cells[1] == 1:
            return areas, np.zeros_like(areas)
        in_that_area = area.below.open_utility[np.arange(len(keys)), areas]
        return areas, logit.draw(in_that_area, self._stream("rigging"), keys)

    def _stream(self, decision: str) -> np.uint64:
        return self.fleet.draws.stream(decision, self.fleet.clock.year, self.fleet.clock.period)


@kernel
def _place(
    area: Ints, rigging: Ints, days: Floats, at_sea: Floats, areas: int, riggings: int
) -> tuple[Floats, Floats]:
    planned, presence = np.zeros((len(days), areas, riggings)), np.zeros((len(days), areas, riggings))
    for vessel in range(len(days)):
        if area[vessel] >= 0:
            planned[vessel, area[vessel], rigging[vessel]] = days[vessel]
            presence[vessel, area[vessel], rigging[vessel]] = at_sea[vessel]
    return planned, presence

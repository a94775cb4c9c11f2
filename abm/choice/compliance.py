"""Whether to fish where it is closed.

Skippers first find where they would go if nothing were closed. If that is closed ground, they weigh the gain
against the fine, by a binary logit. All who do not trespass choose among what is open.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from abm.choice.trips import AreaChoice
from abm.choice.utility import CHARACTERISTICS, Choice, Utility
from abm.fleets.plans import Plan, Visits
from spatial.arrays import Floats, ratio
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class Enforcement:
    detection: Varying
    """The chance of being caught on a day in closed ground, by (year, period, area)."""
    fine: Varying
    """By (year, 1, group)."""


class TrespassChoice(Choice):
    """The utility is that of trespassing less that of obeying. Arrays are by (vessel, area, rigging)."""

    name = "trespass"
    TERMS = ("gain", "expected_fine", "detection", *CHARACTERISTICS)

    def __init__(self, utility: Utility, lawful: AreaChoice) -> None:
        super().__init__(lawful.fleet, utility, lawful.fleet.cells)
        self._lawful, self._enforcement = lawful, lawful.fleet.parameters.enforcement

    @property
    def gain(self) -> Floats:
        obeying = np.maximum(self._lawful.mean(self._lawful.profit_per_day), 0.0)
        gain: Floats = self._lawful.below.profit_per_day - obeying[:, None, None]
        return gain

    @property
    def detection(self) -> Floats:
        detection = np.zeros(self.shape)
        if self._enforcement:
            detection[:] = self._enforcement.detection.at(self.clock)[:, None]
        return detection

    @property
    def expected_fine(self) -> Floats:
        if not self._enforcement:
            return np.zeros(self.shape)
        fines = np.outer(self._enforcement.fine.at(self.clock), self._enforcement.detection.at(self.clock))
        return np.repeat(fines, self.shape[2], axis=1).take(self.vessels.group, axis=0).reshape(self.shape)

    def visits(self, obeying: Visits, tempted: Visits) -> Visits:
        """The visits that are made, from those with the closures and those without."""
        fleet, count = self.fleet, len(self.vessels)
        cells = fleet.cells[0] * fleet.cells[1]
        place = tempted.vessel * cells + tempted.cell
        share = ratio(tempted.days, np.bincount(tempted.vessel, tempted.days, count).take(tempted.vessel))
        closed = np.flatnonzero(~self._lawful.below.open.take(place))
        vessel, cell, days, presence = tempted.only(closed)
        chance = expit(self.utility().take(place.take(closed)))
        if fleet.draws.random:
            chance = (uniforms(fleet.stream("trespass"), self.vessels.key.take(vessel)) < chance) * 1.0
        honest = np.maximum(1 - np.bincount(vessel, chance * share.take(closed), count), 0).take(
            obeying.vessel
        )
        both = zip(
            (vessel, cell, days * chance, presence * chance),
            (obeying.vessel, obeying.cell, obeying.days * honest, obeying.presence * honest),
            strict=True,
        )
        made = Visits._make(np.concatenate(pair) for pair in both)
        kept = np.flatnonzero(made.days)
        order = kept.take(np.argsort((made.vessel * cells + made.cell).take(kept), kind="stable"))
        return made.only(order)


def fines(fleet: Fleet, plan: Plan) -> Floats | None:
    """Note the days in closed ground, and return what each vessel is fined."""
    spells, vessels = [spell for spell in plan.spells if spell.closed is not None], fleet.vessels
    if not spells:
        return None
    enforcement, caught = fleet.parameters.enforcement, np.zeros(len(vessels))
    for spell in spells:
        assert spell.closed is not None
        vessel, cell = spell.visits.vessel, spell.visits.cell
        days = plan.days_in(spell) * spell.closed.take(vessel * spell.closed[0:1].size + cell)
        fleet.note("trespass_days", days @ vessels.weight.take(vessel))
        if enforcement:
            chance = np.repeat(enforcement.detection.at(fleet.clock), fleet.cells[1]).take(cell)
            caught += np.bincount(vessel, days * chance, len(vessels))
    if not enforcement:
        return None
    if fleet.draws.random:  # a whole number of times, which is right on average
        caught = np.floor(caught + uniforms(fleet.stream("inspection"), vessels.key))
    due: Floats = caught * enforcement.fine.at(fleet.clock).take(vessels.group)
    return due

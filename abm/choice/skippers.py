"""Turns a fleet's choices into days at sea."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from abm.choice import logit
from abm.choice.coefficients import Coefficient, Doubt, shifted
from abm.choice.compliance import TrespassChoice
from abm.choice.expectations import Expectations, Learning
from abm.choice.habits import Habits
from abm.choice.outlook import Outlook
from abm.choice.reasons import Reasons
from abm.choice.recollection import Recollection
from abm.choice.response import EffortResponse
from abm.choice.thumb import Caution
from abm.choice.trips import AreaChoice, GoChoice, RiggingChoice
from abm.choice.utility import Utility
from abm.fleets.plans import Plan, Visits
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class Behaviour:
    go: Utility | None
    """None: every available day is used."""
    caution: Caution | EffortResponse | None
    trespass: Utility | None
    """None: closures are obeyed."""
    area: Utility
    rigging: Utility
    start_shares: Mapping[str, Varying]
    """Each decision's shares before the run, by (1, period, group, alternative)."""
    learning: Learning
    trips: Varying
    """How many trips the available days make, by (year, period, group); at least 1."""
    doubt: Doubt | None = None

    def planner(self, fleet: Fleet) -> Skippers:
        errors = self.doubt.draw(fleet.draws, fleet.name) if self.doubt and fleet.draws.random else []
        return Skippers(fleet, self.shifted(errors, fleet) if errors else self)

    def shifted(self, shifts: Sequence[tuple[Coefficient, float]], fleet: Fleet) -> Behaviour:
        def moved(decision: str, alternatives: Sequence[str]) -> Utility:
            own = [shift for shift in shifts if shift[0].decision == decision]
            return shifted(getattr(self, decision), own, alternatives, fleet.clock.periods)

        return replace(self, area=moved("area", fleet.areas), rigging=moved("rigging", fleet.riggings))


class Skippers:
    """The minds of a fleet: what they know, and what they decide."""

    def __init__(self, fleet: Fleet, behaviour: Behaviour) -> None:
        self.fleet, self._behaviour = fleet, behaviour
        self.expectations = Expectations(fleet, behaviour.learning)
        self.habits = Habits(fleet, behaviour.start_shares, behaviour.learning.seasonal)
        self.recollection = Recollection(fleet)
        self._cautious = behaviour.caution.start(fleet) if behaviour.caution else None
        self._pays_to_change = bool(fleet.parameters.costs.change.values.any())
        self.outlook: Outlook | None = None
        """That of the last lawful plan."""
        self._first_bill: Floats | None = None
        """Without randomness: the mean cost of taking each cell at the start of the period."""

    def plan(self, open: Bools, lawless: Bools | None = None) -> Visits:
        """What the vessels would do in a whole period with these (vessel, area, rigging) open.

        `lawless` is what would be open but for the closures, if they may be broken.
        """
        lawful = self.choice(open)
        if lawless is None or self._behaviour.trespass is None:
            return self._visits(lawful)
        obeying, outlook = self._visits(lawful), self.outlook
        tempted = self._visits(self.choice(lawless, lawful.below))
        trespass = TrespassChoice(self._behaviour.trespass, lawful)
        if outlook and outlook.reasons and self.outlook:
            outlook.reasons = replace(
                outlook.reasons, tempted=self.outlook.reasons, trespass=trespass.utility()
            )
        self.outlook = outlook
        return trespass.visits(obeying, tempted)

    def choice(self, open: Bools, like: RiggingChoice | None = None) -> AreaChoice:
        """The choice of area as the vessels now see it, with that of rigging `below`."""
        rigging = RiggingChoice(self, self._behaviour.rigging, open)
        if like:
            rigging.share_prospects(like)
        return AreaChoice(self, self._behaviour.area, rigging)

    def _visits(self, area: AreaChoice) -> Visits:
        fleet, rigging = self.fleet, area.below
        going = None if self._behaviour.go is None else GoChoice(self, self._behaviour.go, area)
        go = None if going is None else going.probabilities
        days, chance_of_any = self._days(go)
        utilities = []
        if fleet.draws.random:
            utilities = [area.open_utility, *([rigging.open_utility] if fleet.cells[1] > 1 else [])]
        self.outlook = Outlook(1.0 if go is None else go, *utilities)
        if fleet.keeps_reasons:
            self.outlook.reasons = Reasons.of(area, going)
        if not fleet.draws.random:
            shares = area.probabilities[:, :, None] * rigging.probabilities
            if self._pays_to_change and self._first_bill is None:
                self._first_bill = rigging.bill_for_changing()
            return Visits.listed(shares * days[:, None, None], shares * chance_of_any[:, None, None])
        vessel, cell, days = _sailing(*self._draw_cells(area), days, fleet.cells[1])
        return Visits(vessel, cell, days, np.ones(len(days)))

    def refit(self, plan: Plan) -> Floats | None:
        """Follow each vessel's rigging through the period, and return what the changes cost it."""
        if not (self._pays_to_change or self.habits.follows_rigging):
            return None
        fleet, last = self.fleet, self.habits.last_rigging()
        cost = fleet.parameters.costs.change.at(fleet.clock)[fleet.vessels.group]
        fitted, bill = last, np.zeros(len(last))
        for spell in plan.spells:
            if spell.follows_limit and not fleet.draws.random:
                continue  # it stands for a fraction of each vessel
            presence = plan.presence_in(spell)
            used = np.einsum("var->vr", presence)
            at_sea = np.einsum("vr->v", used)[:, None]
            before, fitted = fitted, np.where(at_sea > 0, last * (1 - at_sea) + used, fitted)
            if self._first_bill is not None:  # chances can stay the same while vessels swap
                bill += np.einsum("var,var->v", presence, self._first_bill)
                self._first_bill = None
            else:
                bill += np.einsum("vr,vr->v", np.maximum(fitted - before, 0), cost) * np.einsum(
                    "vr->v", before
                )
        last[:] = fitted
        return bill

    def learn(self, visits: Visits, rates: Floats) -> None:
        self.expectations.learn(visits, rates)
        self.habits.learn(visits)
        self.recollection.learn(visits, rates)
        if self._cautious:
            self._cautious.learn()

    def _days(self, chance: Floats | None) -> tuple[Floats, Floats]:
        """Each vessel's days, and the chance that it leaves port at all.

        The available days are cut into trips, and each trip is a choice between going and staying.
        """
        fleet, behaviour, vessels = self.fleet, self._behaviour, self.fleet.vessels
        days = fleet.parameters.max_days.at(fleet.clock).take(vessels.group)
        if self._cautious:
            days *= self._cautious.share()
        if chance is None:
            return days, np.sign(days)
        trips = behaviour.trips.at(fleet.clock).take(vessels.group)
        if not fleet.draws.random:
            never = trips * np.log1p(-np.minimum(chance, 1 - 1e-16))
            return days * chance, np.sign(days) * -np.expm1(never)
        days *= logit.share_taken(chance, trips, uniforms(self.fleet.stream("go"), vessels.key))
        return days, np.sign(days)

    def _draw_cells(self, area: AreaChoice) -> tuple[Ints, Ints]:
        keys = self.fleet.vessels.key
        areas = logit.draw(area.open_utility, self.fleet.stream("area"), keys)
        if self.fleet.cells[1] == 1:
            return areas, np.zeros(len(areas), np.int64)
        in_that_area = area.below.open_utility[np.arange(len(keys)), areas]
        return areas, logit.draw(in_that_area, self.fleet.stream("rigging"), keys)


@kernel
def _sailing(area: Ints, rigging: Ints, days: Floats, riggings: int) -> tuple[Ints, Ints, Floats]:
    """The vessel, cell and days of those that leave port."""
    vessels, cells, spent = np.empty(len(days), np.int64), np.empty(len(days), np.int64), np.empty(len(days))
    count = 0
    for vessel in range(len(days)):
        vessels[count], cells[count], spent[count] = (
            vessel,
            area[vessel] * riggings + rigging[vessel],
            days[vessel],
        )
        count += (area[vessel] >= 0) & (days[vessel] > 0)
    return vessels[:count], cells[:count], spent[:count]

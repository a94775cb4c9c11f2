"""Turns a fleet's choices into days at sea."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from abm.choice import drawing
from abm.choice.coefficients import Coefficient, Doubt, shifted
from abm.choice.compliance import TrespassChoice
from abm.choice.expectations import Expectations, Learning
from abm.choice.habits import Habits, Tradition
from abm.choice.history import History, PastShares
from abm.choice.outlook import Outlook
from abm.choice.reasons import Reasons
from abm.choice.recollection import Recollection
from abm.choice.response import EffortResponse
from abm.choice.substitution import Similarity
from abm.choice.thumb import Caution
from abm.choice.trips import AreaChoice, GoChoice, RiggingChoice
from abm.choice.utility import Utility
from abm.fleets.plans import Plan, Visits
from spatial.arrays import Bools, Floats, Ints, Keys, in_place, index, kernel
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
    traditions: Mapping[str, Tradition]
    """For each decision."""
    learning: Learning
    trips: Varying
    """How many trips the available days make, by (year, period, group); at least 1."""
    doubt: Doubt | None = None
    history: History | None = None
    similarity: Similarity | None = None
    """Of the areas, for the term `substitution`."""
    stop_share: float = 0.0
    """The share of displaced effort that stays in port."""
    start_habit: bool = False
    """Whether a vessel with no last area gets one that it would choose in an open sea."""

    @property
    def heeds_risk(self) -> bool:
        """Whether a term is the risk, or is a user's and so may read it."""
        utilities = filter(None, (self.go, self.trespass, self.area, self.rigging))
        return any(name == "risk" or term.measure for each in utilities for name, term in each.terms.items())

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
        self.expectations = Expectations(fleet, behaviour.learning, behaviour.heeds_risk)
        self.habits = Habits(fleet, behaviour.traditions, behaviour.learning.seasonal, behaviour.history)
        parameters, self.similarity = fleet.parameters, behaviour.similarity
        self.stop_share, self.past = behaviour.stop_share, None
        if behaviour.history and behaviour.area.terms.keys() & set(AreaChoice.OF_HISTORY):
            self.past = PastShares(
                behaviour.history, fleet.vessels, parameters.groups, parameters.sea, fleet.clock
            )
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
        if self._behaviour.start_habit and not self.habits.knows_last_area:
            self.habits.start_last_area(self.choice(self.fleet.within_reach()).probabilities)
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
        several = fleet.cells[1] > 1
        self.outlook = Outlook(1.0 if go is None else go, area.stakes, rigging.stakes if several else None)
        if fleet.keeps_reasons:
            self.outlook.reasons = Reasons.of(area, going)
        usable = fleet.usable_share()
        if not fleet.draws.random:
            days, chance_of_any = self._mean_days(go)
            if self.stop_share:
                sailing = 1 - self._stopping(area)
                days, chance_of_any = days * sailing, chance_of_any * sailing
            shares = area.probabilities[:, :, None] * rigging.probabilities
            if self._pays_to_change and self._first_bill is None:
                self._first_bill = rigging.bill_for_changing()
            by_area = days[:, None] if usable is None else days[:, None] * usable
            return Visits.listed(shares * by_area[:, :, None], shares * chance_of_any[:, None, None])
        keys, days = fleet.vessels.key, self._available_days()
        if go is not None:
            trips = self._behaviour.trips.at(fleet.clock)
            _draw_days(days, go, trips, fleet.vessels.group, fleet.stream("go"), keys)
        if self.stop_share:
            days *= 1 - self._stopping(area)
        cell = self._drawn_cells(area)
        if usable is not None:
            days *= usable[fleet.vessels.rows, cell // fleet.cells[1]]
        vessel, presence = np.empty_like(cell), np.empty_like(days)
        count = _keep_sailing(vessel, cell, days, presence)
        return Visits(vessel[:count], cell[:count], days[:count], presence[:count])

    def _drawn_cells(self, area: AreaChoice) -> Ints:
        """Each vessel's area and rigging; -1 where all are barred."""
        fleet, keys = self.fleet, self.fleet.vessels.key
        cell = drawing.draw(area.open_utility, fleet.stream("area"), keys)
        if fleet.cells[1] > 1:
            _draw_riggings(cell, area.below.open_utility, fleet.stream("rigging"), keys)
        return cell

    def _stopping(self, area: AreaChoice) -> Floats:
        """The chance that a vessel stays in port because its first choice is barred. Drawn, it is 0 or 1."""
        fleet, reach = self.fleet, self.fleet.fishable()
        if not (barred := reach & ~area.below.open).any():
            return np.zeros(len(reach))
        free = self.choice(reach, area.below)
        if not fleet.draws.random:
            wanted = free.probabilities[:, :, None] * free.below.probabilities
            displaced: Floats = np.minimum((wanted * barred).sum(axis=(1, 2)), 1.0)
            return self.stop_share * displaced
        is_barred = barred.reshape(len(barred), -1)[fleet.vessels.rows, self._drawn_cells(free)]
        stays = uniforms(fleet.stream("stop"), fleet.vessels.key) < self.stop_share
        return np.where(is_barred & stays, 1.0, 0.0)

    def refit(self, plan: Plan) -> Floats | None:
        """Follow each vessel's rigging through the period, and return what the changes cost it."""
        if not (self._pays_to_change or self.habits.follows_rigging):
            return None
        fleet, last = self.fleet, self.habits.last_rigging()
        cost = fleet.parameters.costs.change.at(fleet.clock)
        fitted, bill = last.copy(), np.zeros(len(last))
        for spell in plan.spells:
            if spell.follows_limit and not fleet.draws.random:
                continue  # it stands for a fraction of each vessel
            visits = spell.visits
            presence, billed = visits.presence * (plan.days_in(spell) > 0), self._first_bill is not None
            if self._first_bill is not None:  # chances can stay the same while vessels swap
                owed = presence * visits.pick(self._first_bill, self._first_bill.shape)
                bill += np.bincount(visits.vessel, owed, len(bill))
                self._first_bill = None
            _refit(
                fitted,
                bill,
                last,
                cost * (not billed),
                fleet.vessels.group,
                visits.vessel,
                visits.cell,
                presence,
            )
        last[:] = fitted
        return bill

    def learn(self, visits: Visits, rates: Floats) -> None:
        self.expectations.learn(visits, rates)
        self.habits.learn(visits)
        self.recollection.learn(visits, rates)
        if self.past:
            self.past.learn(visits, self.fleet.cells[1])
        if self._cautious:
            self._cautious.learn()

    def _available_days(self) -> Floats:
        """They are cut into trips, and each trip is a choice between going and staying."""
        days = self.fleet.available_days()
        if self._cautious:
            days *= self._cautious.share()
        return days

    def _mean_days(self, chance: Floats | None) -> tuple[Floats, Floats]:
        """Each vessel's days, and the chance that it leaves port at all."""
        days = self._available_days()
        if chance is None:
            return days, np.sign(days)
        trips = self._behaviour.trips.at(self.fleet.clock).take(self.fleet.vessels.group)
        never = trips * np.log1p(-np.minimum(chance, 1 - 1e-16))
        return days * chance, np.sign(days) * -np.expm1(never)


@kernel
def _draw_days(
    days: Floats, chance: Floats, trips: Floats, group: Ints, stream: np.uint64, keys: Keys
) -> None:
    """Keep the days of the trips that are made. `trips` is by group."""
    occasions = np.empty(len(days))
    for vessel in range(len(days)):
        occasions[vessel] = trips[index(group[vessel])]
    taken = drawing.share_taken(chance, occasions, uniforms(stream, keys))
    for vessel in range(len(days)):
        days[vessel] *= taken[vessel]


@kernel
def _draw_riggings(area: Ints, utility: Floats, stream: np.uint64, keys: Keys) -> None:
    """Turn each vessel's area into its cell."""
    riggings = utility.shape[2]
    there = np.empty((len(area), riggings))
    for vessel in range(len(area)):
        for rigging in range(riggings):
            there[vessel, rigging] = utility[vessel, area[vessel], rigging]
    chosen = drawing.draw(there, stream, keys)
    for vessel in range(len(area)):
        area[vessel] = area[vessel] * riggings + chosen[vessel] if area[vessel] >= 0 else -1


@kernel
def _refit(
    fitted: Floats,
    bill: Floats,
    last: Floats,
    cost: Floats,
    group: Ints,
    vessel: Ints,
    cell: Ints,
    presence: Floats,
) -> None:
    """Bring `fitted` up to a spell's visits. It and `last` are chances, by (vessel, rigging)."""
    riggings = last.shape[1]
    used = np.zeros(last.shape)
    for visit in range(len(vessel)):
        used[index(vessel[visit]), index(cell[visit]) % index(riggings)] += presence[visit]
    for row in range(len(last)):
        at_sea = had_any = 0.0
        for rigging in range(riggings):
            at_sea += used[row, rigging]
            had_any += fitted[row, rigging]
        for rigging in range(riggings if at_sea > 0 else 0):
            now = last[row, rigging] * (1 - at_sea) + used[row, rigging]
            bill[row] += max(now - fitted[row, rigging], 0.0) * cost[index(group[row]), rigging] * had_any
            fitted[row, rigging] = now


@in_place
def _keep_sailing(vessel: Ints, cell: Ints, days: Floats, presence: Floats) -> int:
    """Bring those that leave port to the front, as the fields of `Visits`, and count them."""
    count = 0
    for row in range(len(days)):
        own_cell, own_days, place = cell[row], days[row], index(count)
        vessel[place], cell[place], days[place] = row, own_cell, own_days
        count += (own_cell >= 0) & (own_days > 0)
    for row in range(count):
        presence[row] = 1.0
    return count

"""The random-utility strategy, for trips."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import expit

from abm.choice import drawing
from abm.choice.conditions import Conditions
from abm.choice.explanation import Explanation
from abm.choice.history import SparsePastShares, SparseShares
from abm.choice.substitution import SparseSubstitution
from abm.choice.utility import taste
from abm.economics.accounts import PROFIT, REVENUE
from abm.strategies.allocation import Allocation
from abm.strategies.outcome import Outcome
from abm.strategies.random_utility import RandomUtility
from abm.strategies.situation import Situation
from abm.trips.access import Access
from abm.trips.beliefs import Beliefs, Rates
from abm.trips.choices import PERSONAL, AreaChoice, GoChoice, Knowledge, TrespassChoice
from abm.trips.explanation import ExplainedTrips, explanation_of
from abm.trips.group_terms import GroupTerms
from abm.trips.known_grounds import KnownGrounds
from abm.trips.situation import Candidates, TripOutcome, TripSituation
from abm.vessels.accounts import Accounts, FleetCatch
from abm.vessels.effort import EffortRecords
from abm.vessels.rigging_changes import last_rigging
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints
from spatial.randomness import uniforms


class TripUtilities(NamedTuple):
    """The utilities behind one day's lawful choices, kept to compute welfare losses."""

    candidates: Candidates
    go: Floats | float
    area: Floats
    rigging: Floats | None
    """None for a fleet with one rigging."""
    explained: ExplainedTrips | None = None


@dataclass(eq=False)
class RandomUtilityByDay(RandomUtility):
    """Draws whether to sail, the area and the rigging of each trip, among its candidates."""

    explains = False

    def join(self, fleet: FleetView, known: KnownGrounds, conditions: Conditions, rates: Rates) -> None:
        """Connect to the sea, after `start`. Of the `conditions`, only those of the whole period are used."""
        model, groups, sea, clock = self.model, fleet.parameters.groups, fleet.parameters.sea, fleet.clock
        self._fleet, self._known, self._conditions = fleet, known, conditions
        quantities = self._experience.expectations.quantities
        self.beliefs = Beliefs(model.learning, quantities, fleet, known, conditions.true_rates, rates)
        history, similarity = model.history if self._experience.past else None, model.similarity
        self._past = SparsePastShares(history, fleet.vessels, groups, sea, clock) if history else None
        self._substitution = SparseSubstitution(similarity, model.stop_share) if similarity else None
        self._streams: dict[tuple[str, int], np.uint64] = {}

    def start_period(self) -> None:
        terms = GroupTerms(
            self._fleet, self._experience.habits, self._experience.last_year, self._conditions.traffic
        )
        habits = self._last_area().copy(), last_rigging(self._fleet.vessels).copy()
        self._knowledge = Knowledge(terms, self.beliefs, *habits, self._past, self._substitution)
        self.beliefs.start_period()
        rule = self._days_rule
        self._days_used = (
            np.broadcast_to(rule.share(self._conditions), len(self._fleet.vessels)) if rule else None
        )

    def follow_closures(self, access: Access) -> None:
        if self._substitution and self._past:
            group, reach = self._fleet.vessels.group, np.asarray(access.reachable.any(axis=2))
            beyond = [(~own, group == each) for each, own in enumerate(reach) if not own.all()]
            barred = [(np.asarray(cells.all(axis=1)), bound) for cells, bound in access.closures]
            self._substitution.update(self._past.shares(), barred, beyond)

    def past_shares(self) -> SparseShares | None:
        return self._past.shares() if self._past else None

    def typical_probabilities(self, candidates: Candidates) -> Floats:
        """Those of each area for these vessels, as if they were typical of their kinds."""
        knowledge = self._knowledge._replace(typical=True)
        return AreaChoice(self._fleet, self.model, candidates, knowledge, candidates.open).probabilities

    def tastes(self) -> list[Floats]:
        """Those that bear on the choice of an area, each by vessel."""
        return [
            taste(self._fleet.vessels, decision, name)
            for decision, utility in (("area", self.model.area), ("rigging", self.model.rigging))
            for name, term in utility.terms.items()
            if term.spread and name not in PERSONAL
        ]

    def known_areas(self, vessel: Ints) -> Ints:
        """The area of a vessel's `habit`, which must be among its candidates, by (vessel, 1 or 0)."""
        return self._knowledge.last_area.take(vessel)[:, None][:, : int("habit" in self.model.area.terms)]

    def choose(self, situation: Situation) -> Allocation:
        assert isinstance(situation, TripSituation)
        own, model = situation.candidates, self.model
        if model.start_habit and (first := self._knowledge.last_area[own.vessel] < 0).any():
            area = self._drawn(self._choice(own, own.within_reach), "first habit")[first] // own.open.shape[2]
            self._last_area()[own.vessel[first]] = self._knowledge.last_area[own.vessel[first]] = area
        lawful = self._choice(own, own.open)
        go = 1.0 if model.go is None else GoChoice(model.go, lawful).probabilities
        cell, chance = self._drawn(lawful), go
        if model.stop_share and (own.within_reach & ~own.open).any():
            free = self._drawn(self._choice(own, own.within_reach))
            is_barred = ~(own.open.reshape(len(free), -1) & (own.cell == free[:, None])).any(axis=1)
            chance = chance * ~(is_barred & (self._uniforms("stop", own) < model.stop_share))
        if model.trespass and own.without_closures is not None:
            cell, chance = self._with_trespass(lawful, own.without_closures, cell, chance)
        if self._days_used is not None:
            chance = chance * self._days_used[own.vessel]
        sails = np.flatnonzero((cell >= 0) & (self._uniforms("go", own) < chance))
        rigging = lawful.below.open_utility if own.open.shape[2] > 1 else None
        records = EffortRecords(own.vessel[sails], cell[sails], own.days[sails], np.ones(len(sails)))
        explained = ExplainedTrips(own, self._explanation(lawful), records) if self.explains else None
        return Allocation(records, TripUtilities(own, go, lawful.open_utility, rigging, explained))

    def note_trips(self, records: EffortRecords) -> None:
        """Take in the choices that go ahead. Others were only tried, or found no quota."""
        self._last_area()[records.vessel] = records.cell // len(self._fleet.riggings)

    def learn(self, outcome: Outcome) -> None:
        assert isinstance(outcome, TripOutcome)
        self.beliefs.learn(outcome)

    def end_period(self, records: EffortRecords, catch: FleetCatch, accounts: Accounts) -> None:
        """Learn what goes by period: the traditions, last year's totals, and the history."""
        habits, last_year = self._experience.habits, self._experience.last_year
        habits.learn(records)
        self.beliefs.end_period()
        if last_year.is_kept:
            last_year.learn(records, *accounts.per_day(records, catch).T[[REVENUE, PROFIT]])
        if self._past:
            self._past.learn(records, len(self._fleet.riggings))
        if self._days_rule:
            self._days_rule.learn(accounts.last)

    def _choice(self, candidates: Candidates, open: Bools) -> AreaChoice:  # type: ignore[override]
        return AreaChoice(self._fleet, self.model, candidates, self._knowledge, open)

    def _drawn(self, choice: AreaChoice, purpose: str = "area") -> Ints:  # type: ignore[override]
        """Each vessel's cell; -1 where none is open."""
        own, riggings = choice.candidates, choice.below.shape[2]
        place, rows = (
            drawing.draw(choice.open_utility, self._stream(purpose), own.keys),
            np.arange(len(own.keys)),
        )
        cell = own.area[rows, place] * riggings
        if riggings > 1:
            cell += drawing.draw(choice.below.open_utility[rows, place], self._stream("rigging"), own.keys)
        return np.where(place >= 0, cell, -1)

    def _with_trespass(
        self, lawful: AreaChoice, without_closures: Bools, cell: Ints, chance: Floats | float
    ) -> tuple[Ints, Floats]:
        """A vessel that most wants closed ground weighs the gain against the fine.

        See `abm.choice.compliance`.
        """
        own, model = lawful.candidates, self.model
        assert model.trespass
        unrestricted = self._choice(own, without_closures)
        wanted, rows = self._drawn(unrestricted), np.arange(len(cell))
        place = ((own.cell == wanted[:, None]) & without_closures.reshape(own.cell.shape)).argmax(axis=1)
        utility = TrespassChoice(model.trespass, lawful).utility().reshape(own.cell.shape)[rows, place]
        is_closed = (wanted >= 0) & ~own.open.reshape(own.cell.shape)[rows, place]
        trespasses = is_closed & (self._uniforms("trespass", own) < expit(utility))
        go = 1.0 if model.go is None else GoChoice(model.go, unrestricted).probabilities
        return np.where(trespasses, wanted, cell), np.where(trespasses, go, chance)

    def _explanation(self, lawful: AreaChoice) -> Explanation:
        own, model = lawful.candidates, self.model
        streams = {name: self._stream(name) for name in ("area", "rigging")}

        def of(choice: AreaChoice) -> Explanation:
            return explanation_of(choice, GoChoice(model.go, choice) if model.go else None, streams)

        if not model.trespass or own.without_closures is None:
            return of(lawful)
        trespass = TrespassChoice(model.trespass, lawful).utility().reshape(own.cell.shape)
        return replace(
            of(lawful), unrestricted=of(self._choice(own, own.without_closures)), trespass=trespass
        )

    def _last_area(self) -> Ints:
        """That which each vessel chose last. It becomes its `habit` when a period begins."""
        season = self._fleet.clock.season * self.model.learning.seasonal
        first: Any = self._experience.habits.first_areas
        last: Any = self._fleet.vessels.column(("last area of a trip", season), first)
        return cast(Ints, last)

    def _uniforms(self, purpose: str, candidates: Candidates) -> Floats:
        return uniforms(self._stream(purpose), candidates.keys)

    def _stream(self, purpose: str) -> np.uint64:
        if (key := (purpose, self._fleet.clock.year)) not in self._streams:
            self._streams[key] = self._fleet.draws.stream("trip", *key)
        return self._streams[key]

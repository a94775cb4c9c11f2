"""Which of a fleet's trips its limits on days and the lease market let through."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from abm.quotas.bids import shares_won
from abm.quotas.valuation import Valuation
from abm.regulations.effort_limits import EffortLimits
from abm.strategies.allocation import Allocation
from abm.trips.budget import DayBudget
from abm.trips.deciding import Deciding
from abm.trips.effort_limits import FleetLimit
from abm.trips.outlook import Outlook, PlannedDays
from abm.trips.random_utility import TripUtilities
from abm.trips.situation import Candidates
from abm.trips.trials import Choose, no_trips
from abm.vessels.effort import EffortRecords
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.calendar import Day
from spatial.seasons import Span


class Rationing:
    """Stands between a fleet's candidates and its trips, for one period. It is the fleet's `Bidder`.

    `preferred` is what the fleet plans with no limit and free quota, and `plans` what its `limits` leave.
    """

    def __init__(
        self,
        fleet: FleetView,
        deciding: Deciding,
        budget: DayBudget,
        outlook: Outlook,
        limits: Sequence[EffortLimits],
        spans: Sequence[Span],
        trial: Callable[[Choose], list[Plan]],
    ) -> None:
        self._fleet, self._deciding, self._budget, self._trial = fleet, deciding, budget, trial
        self._lease: tuple[Valuation, Floats, Floats] | None = None
        self.limits: list[FleetLimit] = []
        self.plans = trial(self._tried)
        self.preferred = PlannedDays(fleet, Plan.joined(self.plans), spans)
        self.limits = [FleetLimit(rule, fleet, outlook, self.preferred) for rule in limits]
        if any(limit.share < 1 for limit in self.limits):
            self.plans = trial(self._tried)

    def plan_again(self, valuation: Valuation, price: Floats) -> list[Plan]:
        if not price[valuation.pool].any():
            return self.plans
        return self._trial(
            lambda candidates, later: self._tried(_with_lease_cost(candidates, valuation, price), later)
        )

    def lease(self, valuation: Valuation, opening_price: Floats, price: Floats) -> None:
        """From now on, each trip bids for its quota as the plans did. Prices are by (pool, stock)."""
        self._lease = valuation, opening_price, price

    def start_day(self, day: Day) -> None:
        for limit in self.limits:
            limit.start_day(day)

    def choose(self, candidates: Candidates, day: Day) -> tuple[EffortRecords, list[object]]:
        """Today's trips, and the utilities behind them."""
        candidates = self._within_limits(candidates, 0)
        first = self._ask(candidates)
        chosen = self._bid(candidates, first, *self._lease) if self._lease else [first]
        records = EffortRecords.joined([each.records for each in chosen])
        for limit in self.limits:
            records = records._replace(days=limit.within_room(records.cell, records.days, day.number))
        utilities = [each.utilities for each in chosen if each.utilities is not None]
        return records.only(np.flatnonzero(records.days)), utilities

    def may_move(self, origin: Ints, cell: Ints, days: Floats, time: float) -> Bools:
        """Whether vessels may take their `days` to another cell. None enters a ground that is rationed."""
        may = np.ones(len(cell), dtype=bool)
        for limit in self.limits:
            further = days * (limit.cells.take(cell) & ~limit.cells.take(origin))
            may &= further == (limit.within_room(cell, further, time) if limit.share >= 1 else 0)
        return may

    def _bid(
        self, candidates: Candidates, first: Allocation, valuation: Valuation, opening: Floats, price: Floats
    ) -> list[Allocation]:
        """Each vessel makes its first choice, its cheaper one, or no trip."""
        second = self._ask(_with_lease_cost(candidates, valuation, opening))
        won, either = shares_won(
            valuation.of(first.records), valuation.of(second.records), price[valuation.pool]
        )
        lot = self._budget.lots("quota", self._fleet.vessels.rows)
        return [_only(first, lot < won), _only(second, (won <= lot) & (lot < either))]

    def _tried(self, candidates: Candidates, later: int) -> EffortRecords:
        return self._ask(self._within_limits(candidates, later)).records

    def _within_limits(self, candidates: Candidates, later: int) -> Candidates:
        for limit in self.limits:
            if limit.share < 1:
                loses = self._budget.lots("days", candidates.vessel, later) >= limit.share
                candidates = _barring(candidates, limit.cells[candidates.area] & loses[:, None, None])
        return candidates

    def _ask(self, candidates: Candidates) -> Allocation:
        """The strategy's answer, for those that have any ground left."""
        can = candidates.open if candidates.without_closures is None else candidates.without_closures
        if not (has_ground := np.asarray(can.any(axis=(1, 2)))).any():
            return Allocation(no_trips())
        return self._deciding.choose(candidates.only(has_ground))


def _barring(candidates: Candidates, barred: Bools) -> Candidates:
    others = candidates.without_closures
    return replace(
        candidates,
        open=candidates.open & ~barred,
        without_closures=None if others is None else others & ~barred,
    )


def _with_lease_cost(candidates: Candidates, valuation: Valuation, price: Floats) -> Candidates:
    cost, too_dear = valuation.lease_cost(price, candidates.vessel, candidates.cell)
    shape = candidates.open.shape
    return replace(_barring(candidates, too_dear.reshape(shape)), lease_cost=cost.reshape(shape))


def _only(choice: Allocation, follows: Bools) -> Allocation:
    """The trips of the vessels that follow a choice. Only those are explained, or add to a welfare loss."""
    records, utilities = choice.records.only(np.flatnonzero(follows[choice.records.vessel])), choice.utilities
    if isinstance(utilities, TripUtilities):
        own = utilities.candidates
        days = ratio(own.days * np.isin(own.vessel, records.vessel), utilities.go)
        explained = utilities.explained and utilities.explained._replace(trips=records)
        utilities = utilities._replace(candidates=replace(own, days=days), explained=explained)
    return Allocation(records, utilities)

"""A fleet with given effort, among fleets that make trips."""

from collections.abc import Sequence

import numpy as np

from abm.economics.accounts import VALUE
from abm.fleets.fleet import Fleet
from abm.quotas.bidders import PeriodBidder
from abm.quotas.bids import shares_won
from abm.quotas.valuation import Valuation
from abm.regulations.rule import Rule
from abm.trips.harvest import DailyHarvest, Fishing
from abm.vessels.accounts import FleetCatch
from abm.vessels.effort import EffortRecords
from abm.vessels.plans import Plan
from spatial.arrays import Bools, Floats, ratio
from spatial.calendar import Day


class GivenDays:
    """Spreads the period's plan evenly over its days. It is a `Lessee`, with the methods of `TripFleet`."""

    def __init__(self, fleet: Fleet, harvest: DailyHarvest) -> None:
        self._fleet, self._harvest = fleet, harvest

    def start_period(self, rules: Sequence[Rule]) -> None:
        view, cells = self._fleet.view, self._fleet.cells[0] * self._fleet.cells[1]
        self._rules, self._plans, self._shares = rules, [self._fleet.choose(rules)], [1.0]
        """Its plan, and any cheaper one from the lease market, and the share that it follows of each."""
        self._harvest.period.allow_for_crowding(view, view.days_by_group(self._plans[0])[0])
        self._days, self._catch = np.zeros(cells), np.zeros((cells, VALUE + 1))
        self._planned = self._days.copy()

    def sail(self, day: Day) -> None:
        """It is always at sea."""

    def fishing(self, day: Day) -> Fishing:
        parts = []
        for plan, share in zip(self._plans, self._shares, strict=True):
            records = plan.during(day.span)
            np.add.at(self._planned, records.cell, records.days)
            parts.append(
                records._replace(days=records.days * share).only(np.flatnonzero(records.days * share))
            )
        vessel, cell, days, _ = EffortRecords.joined(parts)
        return Fishing(self._fleet.view, vessel, *np.divmod(cell, len(self._fleet.riggings)), days)

    def cut(self, fishing: Fishing, share: Floats, day: Day) -> Fishing:
        return fishing._replace(days=fishing.days * share)

    def land(self, fishing: Fishing, catch: Floats, day: Day) -> None:
        cell = fishing.area * len(self._fleet.riggings) + fishing.rigging
        np.add.at(self._days, cell, fishing.days)
        np.add.at(self._catch, cell, self._harvest.keep(fishing, catch))

    def end_period(self, lease_bill: Floats | None) -> Plan:
        plan = Plan.joined(self._plans)
        plan.cut(ratio(self._days, self._planned).reshape(1, *self._fleet.cells))
        rates = ratio(self._catch.T, self._days)[None]
        self._fleet.land(plan, FleetCatch(np.ascontiguousarray(rates), lease_bill=lease_bill))
        return plan

    def bidder(self) -> PeriodBidder:
        return PeriodBidder(self._plans, self._rules)

    def expect(self, won: Plan, cheaper: list[Plan]) -> None:
        self._plans = self._plans + cheaper

    def lease(self, valuation: Valuation, opening_price: Floats, price: Floats) -> None:
        preferred, cheaper = (valuation.of(plan.records) for plan in self._plans)
        first, either = shares_won(preferred, cheaper, price[valuation.pool])
        self._shares = [first.item(), max((either - first).item(), 0.0)]

    def share_to_come(self, day: Day) -> float:
        plan = self._plans[0]
        return float(ratio(plan.during((day.span[0], 1.0)).days.sum(), plan.records.days.sum()))

    def begun(self, time: float) -> Fishing:
        """Nothing, since it makes no trips."""
        nobody = np.zeros(0, np.int64)
        return Fishing(self._fleet.view, nobody, nobody, nobody, np.zeros(0))

    def in_port(self) -> Bools:
        return np.ones(1, dtype=bool)

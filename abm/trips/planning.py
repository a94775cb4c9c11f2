"""A plan for a whole period of trips, which limits on days, leased quota and crowding need."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from abm.harvest.harvest import Harvest
from abm.quotas.valuation import Valuation
from abm.regulations.effort_limits import EffortLimits
from abm.regulations.rule import Rule
from abm.trips.access import Access
from abm.trips.at_sea import AtSea
from abm.trips.budget import DayBudget
from abm.trips.crowding import Crowding
from abm.trips.deciding import Deciding
from abm.trips.harvest import Fishing
from abm.trips.outlook import Outlook, PlannedDays
from abm.trips.rationing import Rationing
from abm.trips.trials import Trials
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, ratio
from spatial.calendar import Day
from spatial.seasons import Span


class Planning:
    """Plans a period of a fleet's trips, if anything needs that. It is the fleet's `Lessee`.

    `rationing` and `crowding` are None in a period that has no use for them.
    """

    def __init__(
        self,
        fleet: FleetView,
        harvest: Harvest,
        access: Access,
        deciding: Deciding,
        budget: DayBudget,
        stays: AtSea,
    ) -> None:
        self._fleet, self._harvest, self._access = fleet, harvest, access
        self._deciding, self._budget, self._at_sea = deciding, budget, stays
        self._trials = Trials(fleet, access, deciding, budget, stays)

    def start_period(self, rules: Sequence[Rule], spans: Sequence[Span], leases: bool) -> None:
        """The rules hold still in each of the `spans`. `leases` says whether a lease market opens."""
        fleet, crowds = self._fleet, self._fleet.parameters.gear.crowds
        self._limits = [rule for rule in rules if isinstance(rule, EffortLimits) and fleet.name in rule.left]
        in_force = [rule for rule in self._limits if rule.left[fleet.name] < np.inf]
        self.rationing: Rationing | None = None
        self.crowding: Crowding | None = None
        self._access.outlook, self._spans = None, spans
        if not (in_force or leases or crowds):
            return
        self._access.outlook = self._outlook = outlook = Outlook(fleet, self._at_sea, self._budget)
        trial = partial(self._trials.plans, rules, spans, outlook.days)
        rationing = Rationing(fleet, self._deciding, self._budget, outlook, in_force, spans, trial)
        if in_force or leases:
            self.rationing = rationing
        if crowds:
            planned = PlannedDays(fleet, Plan.joined(rationing.plans), spans)
            self.crowding = Crowding(fleet, self._harvest, outlook, planned)

    def end_period(self) -> None:
        """A limit that is not yet in force learns the season from the days that were fished."""
        fleet, clock = self._fleet, self._fleet.clock
        for rule in self._limits:
            if rule.left[fleet.name] == np.inf:
                rule.part_for_period(
                    fleet, rule.counted(fleet, fleet.effort[clock.year_index, clock.season]), np.inf
                )

    def bidder(self) -> Rationing:
        assert self.rationing
        return self.rationing

    def expect(self, won: Plan, cheaper: list[Plan]) -> None:
        if self.crowding:
            self.crowding.planned = PlannedDays(self._fleet, won, self._spans)

    def lease(self, valuation: Valuation, opening_price: Floats, price: Floats) -> None:
        self.bidder().lease(valuation, opening_price, price)

    def share_to_come(self, day: Day) -> float:
        preferred = self.bidder().preferred
        return float(ratio(preferred.after(self._outlook.moment(day)).sum(), preferred.total.sum()))

    def begun(self, time: float) -> Fishing:
        return self._outlook.begun(time)

    def in_port(self) -> Bools:
        return self._outlook.in_port()

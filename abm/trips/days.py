"""A period, day by day."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from abm.choice.conditions import Conditions
from abm.fleets.fleets import Fleets
from abm.harvest.catch import Catch
from abm.harvest.harvest import Harvest
from abm.regulations.rule import Rule
from abm.trips.fleet import TripFleet
from abm.trips.given_effort import GivenDays
from abm.trips.harvest import DailyHarvest
from abm.trips.leasing import Leasing
from abm.trips.quotas import QuotasByDay
from spatial.calendar import Day, weeks
from spatial.clock import Clock
from spatial.stocks.by_day import StockByDay


class Days:
    """Runs the fishing of each period as trips. `logs` has the record of each fleet with vessels."""

    def __init__(self, fleets: Fleets, harvest: Harvest, quotas: QuotasByDay, clock: Clock) -> None:
        self._fleets, self._quotas, self._clock = fleets, quotas, clock
        stocks = [stock for stock in harvest.stocks if isinstance(stock, StockByDay)]
        self._harvest = daily = DailyHarvest(harvest, stocks, clock)
        self._by_day = [
            TripFleet(
                fleet,
                daily,
                quotas,
                Conditions(np.ones(0, bool), partial(harvest.true_rates, fleet.view), harvest.traffic),
            )
            if fleet.parameters.trips
            else GivenDays(fleet, daily)
            for fleet in fleets.values()
        ]
        lessees = [own.planning if isinstance(own, TripFleet) else own for own in self._by_day]
        self._leasing = Leasing(quotas.market, quotas, daily, lessees) if quotas.market and fleets else None
        self.logs = {
            name: own.log
            for name, own in zip(fleets, self._by_day, strict=True)
            if isinstance(own, TripFleet)
        }

    def fish(self, rules: Sequence[Rule]) -> Catch:
        """All the days of this period, and then the fleets' accounts."""
        runs, leasing = weeks(self._clock), self._leasing
        self._harvest.start_period(len(runs))
        for name, fleet in zip(self._fleets, self._by_day, strict=True):
            fleet.start_period(self._fleets.recorded(name, rules))
        if leasing:
            leasing.start_period(runs[0][0])
        for days in runs:
            if leasing and days is not runs[0]:
                leasing.clear_again(days[0])
            for stock in self._harvest.stocks:
                stock.start_step()
            for day in days if self._by_day else ():
                self._one_day(day)
            for stock in self._harvest.stocks:
                stock.end_step()
        bills = leasing.end_period() if leasing else {}
        plans = [
            fleet.end_period(bills.get(name)) for name, fleet in zip(self._fleets, self._by_day, strict=True)
        ]
        self._fleets.record(plans, rules)
        return self._harvest.end_period(plans)

    def _one_day(self, day: Day) -> None:
        fleets, harvest, quotas = self._by_day, self._harvest, self._quotas
        if self._leasing:
            self._leasing.start_day()
        for fleet in fleets:
            fleet.sail(day)
        fishing = [fleet.fishing(day) for fleet in fleets]
        if shares := quotas.counts and quotas.allowed(fishing, harvest):
            fishing = [
                fleet.cut(own, share, day) for fleet, own, share in zip(fleets, fishing, shares, strict=True)
            ]
        catches = harvest.take(fishing)
        if quotas.counts:
            declared = quotas.count(fishing, catches, harvest)
            if self._leasing:
                self._leasing.count(fishing, declared)
        for fleet, own, catch in zip(fleets, fishing, catches, strict=True):
            fleet.land(own, catch, day)

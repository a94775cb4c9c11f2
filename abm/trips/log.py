"""A fleet's record of its trips, from which come its accounts and its tables."""

import numpy as np

from abm.economics.accounts import DAYS, LITRES, REVENUE
from abm.fleets.fleet import Fleet
from abm.trips import at_sea
from abm.trips.random_utility import RandomUtilityByDay
from abm.trips.records import as_catch, as_interval, unbooked
from abm.vessels.fines import fines_for
from abm.vessels.plans import Interval, Plan
from spatial.arrays import Floats, ratio
from spatial.calendar import Day
from spatial.seasons import Span

LANDINGS = ("trips", "landings_t", "revenue", "jobs")


class TripLog:
    """`stays` has those that ended in each period, if they are `kept`: their year, rows, litres and revenue.

    `ports` is by (year, item of `LANDINGS`, port). Jobs go by the home port.
    """

    kept = False

    def __init__(self, fleet: Fleet) -> None:
        assert fleet.parameters.trips
        self._fleet, self._ports = fleet, len(fleet.parameters.trips.km)
        self.stays: list[tuple[int, Floats, Floats, Floats]] = []
        self.ports = np.zeros((fleet.clock.years, len(LANDINGS), self._ports))
        self.going_on = np.zeros((0, 0))
        """The stays that were still at sea when the last period ended."""
        self._ended: list[Floats] = []
        self._so_far = np.zeros((2, len(fleet.vessels)))
        """By vessel, the litres and the revenue that are booked of the stay that goes on."""
        self._choices: list[tuple[float, object]] = []
        self._parts: list[Floats] = []
        self._intervals: list[Interval] = []

    def note_choice(self, day: Day, utilities: object) -> None:
        self._choices.append((day.moment, utilities))

    def note_stays(self, ended: Floats) -> None:
        self._ended.append(ended)

    def close_span(self, span: Span, going_on: Floats) -> None:
        """End a part of the period in which the rules were the same.

        `going_on` are the stays still at sea.
        """
        fleet, stays = self._fleet, np.vstack([*self._ended, going_on])
        ended = stays[: len(stays) - len(going_on)]
        self._parts.append(part := unbooked(stays))
        records, catch = self._booked = as_catch(fleet.view, part)
        self._intervals.append(
            as_interval(records, fleet.cells[0] * fleet.cells[1], span, fleet.clock.span, self._choices)
        )
        self._ended, self._choices, self.going_on = [], [], going_on
        litres, revenue = fleet.accounts.per_day(records, catch).T[[LITRES, REVENUE]] * records.days
        self._add_to_ports(ended, part, revenue)
        if self.kept:
            self._keep(stays, len(ended), litres, revenue)

    def book(
        self, change_costs: Floats, logit: RandomUtilityByDay | None, lease_bill: Floats | None = None
    ) -> Plan:
        """Enter the period in the accounts, and give its effort."""
        fleet, parameters, vessels, clock = (
            self._fleet,
            self._fleet.parameters,
            self._fleet.vessels,
            self._fleet.clock,
        )
        plan = Plan((len(vessels), *fleet.cells), clock.span, self._intervals)
        stays, (records, catch) = self._parts[0], self._booked
        if len(self._parts) > 1:
            records, catch = as_catch(fleet.view, stays := np.vstack(self._parts))
        self._parts, self._intervals = [], []
        area, unlawful = records.cell // len(fleet.riggings), stays[:, at_sea.TRESPASSES] > 0
        trespasses = (
            [(records.vessel[unlawful], area[unlawful], records.days[unlawful])] if unlawful.any() else []
        )
        fines = fines_for(
            trespasses, parameters.enforcement, vessels, fleet.accounts.events, clock, fleet.draws
        )
        fleet.accounts.settle(records, catch._replace(lease_bill=lease_bill), change_costs, fines)
        fishing = records._replace(days=stays[:, at_sea.FISHING_DAYS].copy()).by_group(
            vessels, parameters.reachable.shape
        )[0]
        group, weight = vessels.group[records.vessel], vessels.weight[records.vessel]
        fleet.note_trips(
            plan,
            fishing,
            np.bincount(group, stays[:, at_sea.KM] * weight, len(parameters.groups)).astype(float),
        )
        if logit:
            logit.end_period(records, catch, fleet.accounts)
        self._add_jobs()
        return plan

    def _keep(self, stays: Floats, ended: int, litres: Floats, revenue: Floats) -> None:
        """Add the first of these to `stays`. Each part of a stay has the litres and revenue of its period."""
        vessel, booked = stays[:, at_sea.VESSEL].astype(np.int64), stays[:, at_sea.BOOKED.start]
        sums = np.zeros((2, len(stays)))
        sums[:, stays[:, at_sea.SEA_DAYS] > booked] = litres, revenue
        sums[:, booked > 0] += self._so_far[:, vessel[booked > 0]]
        by_column = np.asfortranarray(stays[:ended, : at_sea.BOOKED.start])
        self.stays.append((self._fleet.clock.year, by_column, sums[0, :ended], sums[1, :ended]))
        self._so_far = np.zeros((2, len(self._fleet.vessels)))
        self._so_far[:, vessel[ended:]] = sums[:, ended:]

    def _add_to_ports(self, ended: Floats, part: Floats, revenue: Floats) -> None:
        year, port = self.ports[self._fleet.clock.year_index], part[:, at_sea.TO_PORT].astype(np.int64)
        year[0] += np.bincount(
            ended[:, at_sea.TO_PORT].astype(np.int64), 1 - ended[:, at_sea.IS_AT_SEA], self._ports
        )
        year[1] += np.bincount(port, part[:, at_sea.LANDED_KG] / 1000, self._ports)
        year[2] += np.bincount(port, revenue, self._ports)

    def _add_jobs(self) -> None:
        fleet, vessels = self._fleet, self._fleet.vessels
        full_time = fleet.parameters.full_time_days.at(fleet.clock)[vessels.group]
        jobs = vessels.weight * vessels.crew * ratio(vessels.last[:, DAYS], full_time)
        home = fleet.parameters.groups.port_index[vessels.group] % self._ports
        self.ports[fleet.clock.year_index, 3] += np.bincount(home, jobs, self._ports)

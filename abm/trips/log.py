"""A fleet's record of its trips, from which come its accounts and its tables."""

import numpy as np

from abm.economics.accounts import DAYS, LITRES, REVENUE
from abm.fleets.fleet import Fleet
from abm.trips import at_sea
from abm.trips.random_utility import RandomUtilityByDay
from abm.trips.records import as_catch, as_interval, as_records, unbooked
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
        fleet = self._fleet
        ended = np.vstack([going_on[:0], *self._ended])
        self._parts.append(part := unbooked(np.vstack([ended, going_on])))
        records = as_records(part, len(fleet.riggings))
        self._intervals.append(
            as_interval(records, fleet.cells[0] * fleet.cells[1], span, fleet.clock.span, self._choices)
        )
        self._ended, self._choices = [], []
        if self.kept:
            self._keep(ended, going_on, part)
        port = ended[ended[:, at_sea.IS_AT_SEA] == 0, at_sea.TO_PORT].astype(np.int64)
        self.ports[fleet.clock.year_index, 0] += np.bincount(port, minlength=self._ports)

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
        stays, plan = np.vstack(self._parts), Plan((len(vessels), *fleet.cells), clock.span, self._intervals)
        self._parts, self._intervals = [], []
        records, catch = as_catch(fleet.view, stays)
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
        self._add_to_ports(stays, fleet.accounts.per_day(records, catch)[:, REVENUE] * records.days)
        return plan

    def _keep(self, ended: Floats, going_on: Floats, part: Floats) -> None:
        """Add to `stays`. Each `part` of a stay has the litres and the revenue of its own period."""
        fleet, columns = self._fleet, [at_sea.VESSEL, at_sea.SEA_DAYS, at_sea.BOOKED.start]
        vessel, days, booked = np.vstack([ended[:, columns], going_on[:, columns]]).T
        vessel, sums = vessel.astype(np.int64), np.zeros((2, len(days)))
        per_day = fleet.accounts.per_day(*as_catch(fleet.view, part))
        sums[:, days > booked] = per_day.T[[LITRES, REVENUE]] * part[:, at_sea.SEA_DAYS]
        sums[:, booked > 0] += self._so_far[:, vessel[booked > 0]]
        self.stays.append((fleet.clock.year, ended, sums[0, : len(ended)], sums[1, : len(ended)]))
        self._so_far = np.zeros((2, len(fleet.vessels)))
        self._so_far[:, vessel[len(ended) :]] = sums[:, len(ended) :]

    def _add_to_ports(self, stays: Floats, revenue: Floats) -> None:
        fleet, vessels, year = self._fleet, self._fleet.vessels, self.ports[self._fleet.clock.year_index]
        port = stays[:, at_sea.TO_PORT].astype(np.int64)
        year[1] += np.bincount(port, stays[:, at_sea.LANDED_KG] / 1000, self._ports)
        year[2] += np.bincount(port, revenue, self._ports)
        full_time = fleet.parameters.full_time_days.at(fleet.clock)[vessels.group]
        jobs = vessels.weight * vessels.crew * ratio(vessels.last[:, DAYS], full_time)
        year[3] += np.bincount(
            fleet.parameters.groups.port_index[vessels.group] % self._ports, jobs, self._ports
        )

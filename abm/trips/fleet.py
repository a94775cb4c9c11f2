"""A fleet of vessels that make trips."""

from collections.abc import Sequence

import numpy as np

from abm.choice.conditions import Conditions
from abm.economics.accounts import LANDED, VALUE
from abm.fleets.fleet import Fleet
from abm.harvest.sorting import SUPPORT
from abm.regulations.rule import Rule
from abm.trips import at_sea
from abm.trips.access import Access
from abm.trips.at_sea import AtSea
from abm.trips.budget import DayBudget
from abm.trips.deciding import Deciding
from abm.trips.departing import Departing
from abm.trips.harvest import DailyHarvest, Fishing
from abm.trips.log import TripLog
from abm.trips.moving import move_on
from abm.trips.planning import Planning
from abm.trips.quotas import QuotasByDay
from abm.vessels.plans import Plan
from spatial.arrays import Floats, Ints
from spatial.calendar import Day, first_dates
from spatial.seasons import Span, split_period


class TripFleet:
    """Each day, its vessels `sail`, then `fish`, and then `land`.

    The accounts are made at the end of the period.
    """

    def __init__(
        self, fleet: Fleet, harvest: DailyHarvest, quotas: QuotasByDay, conditions: Conditions
    ) -> None:
        assert fleet.parameters.trips
        self._fleet, self._view, self._trips = fleet, fleet.view, fleet.parameters.trips
        self._vessels, self._clock, self._harvest, self._quotas = fleet.vessels, fleet.clock, harvest, quotas
        self._access, self._at_sea = Access(fleet.view), AtSea(self._trips.km)
        self._budget = DayBudget(
            self._trips, fleet.vessels, fleet.view.availability, fleet.clock, fleet.draws
        )
        self._deciding = Deciding(fleet, self._trips, self._access, conditions, self._true_rates)
        self._departing = Departing(fleet.view, self._access, self._budget, self._at_sea)
        self.planning = Planning(
            fleet.view, harvest.period, self._access, self._deciding, self._budget, self._at_sea
        )
        self._holds_fill = bool(np.isfinite(self._trips.hold).any())
        self.log = TripLog(fleet)

    def start_period(self, rules: Sequence[Rule]) -> None:
        view, clock, trips, group = self._view, self._clock, self._trips, self._vessels.group
        firsts, before = first_dates(clock.year), first_dates(clock.year - 1)[0]
        self._year_ends = firsts[-1] - firsts[0]
        home = view.parameters.groups.port_index[group] % len(trips.km)
        self._at_sea.start_period(
            home,
            trips.km_a_day[group],
            trips.rest_days[group],
            (firsts[0] - before) * clock.starts_year,
        )
        self._budget.start_period()
        self._access.start_period(rules)
        self._rules, self._quota_changes = rules, -1
        self._spans = split_period(
            clock.span, [point for rule in rules for point in rule.turning_points(view)]
        )
        self._span: Span | None = None
        self._departing.start_period(home)
        if self._deciding.logit:
            self._deciding.logit.start_period()
        self._access.spent = self._quotas.spent(view)
        self.planning.start_period(rules, self._spans, self._quotas.leases)

    def sail(self, day: Day) -> None:
        """Bring home those that a rule now stops, and send out those that choose a trip."""
        self._follow_rules(day)
        if rationing := self.planning.rationing:
            rationing.start_day(day)
        trips, time_left = self._trips, self._year_ends - day.number
        if trips.weekend:
            time_left = min(time_left, *((weekday - day.weekday) % 7 for weekday in trips.weekend))
        ready = self._at_sea.ready(day.number)
        if (rough := trips.rough_days.get(day.date)) is not None:
            ready &= ~rough[self._vessels.group]
        vessel, days, keys = self._budget.due(ready, float(time_left))
        if not len(vessel):
            return
        candidates = self._deciding.candidates(vessel, days, keys, self._at_sea.rows, float(time_left))
        can = candidates.open if candidates.without_closures is None else candidates.without_closures
        if not (has_ground := np.asarray(can.any(axis=(1, 2)))).all():
            self._budget.postpone(vessel[~has_ground])
            if not len((candidates := candidates.only(has_ground)).vessel):
                return
        if rationing:
            records, utilities = rationing.choose(candidates, day)
        else:
            records, *utilities = self._deciding.choose(candidates)[:2]
        self._budget.use(candidates.vessel, candidates.days)
        for each in utilities:
            self.log.note_choice(day, each)
        if self._deciding.logit:
            self._deciding.logit.note_trips(records)
        self._departing.depart(records, candidates, day)

    def fishing(self, day: Day) -> Fishing:
        """Today's, as far as the weather, the limits on days and the holds allow it."""
        if self.planning.crowding:
            self.planning.crowding.start_fishing(day)
        vessel, area, rigging, self._on_ground = self._at_sea.fishing(day.number)
        if (left := self._access.days_left(vessel, area, rigging)) is not None:
            self._stop(vessel, np.minimum(left / self._on_ground, 1.0), day)
        fishing = Fishing(self._view, vessel, area, rigging, self._on_ground.copy())
        if (rough := self._trips.rough_days.get(day.date)) is not None:
            fishing.days[rough[self._vessels.group[vessel]]] = 0.0
        if self._holds_fill:
            room = self._trips.hold[self._vessels.group[vessel]] - self._at_sea.rows[vessel, at_sea.ON_BOARD]
            kg = self._harvest.expected(fishing)[:, :, LANDED].sum(axis=0)
            fishing = self.cut(fishing, np.divide(room, kg, out=np.ones(len(kg)), where=kg > room), day)
        return fishing

    def cut(self, fishing: Fishing, share: Floats, day: Day) -> Fishing:
        """Keep a share of each vessel's day. One that loses any of it turns home."""
        self._stop(fishing.vessel, share, day)
        return fishing._replace(days=fishing.days * share)

    def land(self, fishing: Fishing, catch: Floats, day: Day) -> None:
        """Take the day's catch on board. Some vessels then move on, and some reach port."""
        vessel, rows = fishing.vessel, self._at_sea.rows
        if self._trips.harbours:
            at_market = catch[:, :, VALUE] - catch[:, :, SUPPORT]
            catch[:, :, VALUE] += at_market * (rows[vessel, at_sea.PRICE_FACTOR] - 1)
        caught = self._harvest.keep(fishing, catch)
        self._access.count_days(vessel, fishing.area, fishing.rigging, self._on_ground)
        disappointed = self._at_sea.add_catch(
            vessel, self._on_ground, fishing.days, caught, self._trips.move_below
        )
        if len(disappointed):
            move_on(self._view, self._access, self._at_sea, self.planning.rationing, disappointed, day)
        self._at_sea.land(day.number + 1.0)
        self.log.note_stays(ended := self._at_sea.take_ended())
        self._deciding.learn(ended, day)

    def end_period(self, lease_bill: Floats | None) -> Plan:
        """Make the period's accounts, and give its effort."""
        self._close_span()
        plan = self.log.book(self._departing.change_costs, self._deciding.logit, lease_bill)
        self.planning.end_period()
        return plan

    def _follow_rules(self, day: Day) -> None:
        changed = self._span is None or day.moment >= self._span[1]
        if changed:
            self._close_span()
            self._span = next(span for span in self._spans if day.moment < span[1])
            self._access.follow(self._rules, sum(self._span) / 2)
        self._deciding.start_day(day, changed)
        if changed or self._quota_changes != self._quotas.changes:
            self._quota_changes, self._access.spent = self._quotas.changes, self._quotas.spent(self._view)
            rows = self._at_sea.rows
            vessel = np.flatnonzero(rows[:, at_sea.IS_AT_SEA])
            area, rigging = (
                rows[vessel, at_sea.AREA, None].astype(np.int64),
                rows[vessel, at_sea.RIGGING].astype(np.int64),
            )
            closed, barred = (
                np.zeros(len(vessel), bool) if mask is None else mask[np.arange(len(vessel)), 0, rigging]
                for mask in (self._access.closed(vessel, area), self._access.barred(vessel, area, 0.0))
            )
            rows[vessel, at_sea.TRESPASSES] *= closed
            stopped = (
                barred
                | (closed & (rows[vessel, at_sea.TRESPASSES] == 0))
                | (self._vessels.weight[vessel] == 0)
            )
            self._budget.give_back(
                vessel[stopped], self._at_sea.turn_home(vessel[stopped], float(day.number))
            )

    def _close_span(self) -> None:
        if self._span:
            self.log.close_span(self._span, self._at_sea.take_unbooked())

    def _stop(self, vessel: Ints, share: Floats, day: Day) -> None:
        cut, self._on_ground = np.flatnonzero(share < 1), self._on_ground * share
        begins = np.maximum(self._at_sea.rows[vessel[cut], at_sea.ARRIVES], day.number)
        self._budget.give_back(
            vessel[cut], self._at_sea.turn_home(vessel[cut], begins + self._on_ground[cut])
        )

    def _true_rates(self, group: Ints, cell: Ints) -> Floats:
        """Those who know the truth do not foresee the crowding of their own fleet, as by period."""
        crowding, logit = self.planning.crowding, self._deciding.logit
        uncrowded = (
            crowding.uncrowded if crowding and logit and logit.model.learning.source == "truth" else None
        )
        rates = self._harvest.rates(self._view, group, cell, uncrowded)
        if (landable := self._quotas.landable(self._view)) is not None:
            rates *= landable[:, group, cell % landable.shape[2], None]
        total: Floats = rates.sum(axis=0)
        return total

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
from abm.trips.at_sea import AtSea, Departures
from abm.trips.budget import DayBudget
from abm.trips.deciding import Deciding
from abm.trips.harbours import chosen_harbours
from abm.trips.harvest import DailyHarvest, Fishing
from abm.trips.log import TripLog
from abm.trips.quotas import QuotasByDay
from abm.trips.situation import Candidates
from abm.vessels.effort import EffortRecords
from abm.vessels.plans import Plan
from abm.vessels.rigging_changes import last_rigging
from spatial.arrays import Floats, Ints
from spatial.calendar import Day, first_dates
from spatial.randomness import uniforms_by_option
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
        self._holds_fill = bool(np.isfinite(self._trips.hold).any())
        self.log = TripLog(fleet)

    def start_period(self, rules: Sequence[Rule]) -> None:
        view, clock, trips, group = self._view, self._clock, self._trips, self._vessels.group
        firsts, before = first_dates(clock.year), first_dates(clock.year - 1)[0]
        self._year_ends = firsts[-1] - firsts[0]
        self._home = view.parameters.groups.port_index[group] % len(trips.km)
        self._at_sea.start_period(
            self._home,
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
        self._change_costs = np.zeros(len(group))
        if self._deciding.logit:
            self._deciding.logit.start_period()

    def sail(self, day: Day) -> None:
        """Bring home those that a rule now stops, and send out those that choose a trip."""
        self._follow_rules(day)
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
        records, utilities, _ = self._deciding.choose(candidates)
        self._budget.use(candidates.vessel, candidates.days)
        self.log.note_choice(day, utilities)
        self._depart(records, candidates, day)

    def fishing(self, day: Day) -> Fishing:
        """Today's, as far as the weather, the limits on days and the holds allow it."""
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
            self._move(disappointed, day)
        self._at_sea.land(day.number + 1.0)
        self.log.note_stays(ended := self._at_sea.take_ended())
        self._deciding.learn(ended, day)

    def end_period(self) -> Plan:
        """Make the period's accounts, and give its effort."""
        self._close_span()
        return self.log.book(self._change_costs, self._deciding.logit)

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

    def _depart(self, records: EffortRecords, candidates: Candidates, day: Day) -> None:
        trips, view, access = self._trips, self._view, self._access
        vessel, days, (area, rigging) = (
            records.vessel,
            records.days,
            np.divmod(records.cell, len(view.riggings)),
        )
        group, port = self._vessels.group[vessel], self._at_sea.rows[vessel, at_sea.TO_PORT].astype(np.int64)
        if (area_days := view.parameters.area_days) is not None:
            usable = np.minimum(
                area_days.at(self._clock)[group, area] / view.availability.days()[vessel], 1.0
            )
            self._budget.give_back(vessel, days - days / usable)  # a day there uses more of the budget
        km_out, price = trips.km[port, area], np.ones(len(vessel))
        if not (
            reaches := 2 * km_out < days * trips.km_a_day[group]
        ).all():  # it chose too few days to get there
            vessel, days, area, rigging, group, port, km_out, price = (
                each[reaches] for each in (vessel, days, area, rigging, group, port, km_out, price)
            )
        if trips.harbours:
            keys, stream = (
                candidates.keys[candidates.vessel.searchsorted(vessel)],
                view.draws.stream("harbour", self._clock.year),
            )
            left = access.days_left(vessel, area, rigging)
            most_km = (days if left is None else np.minimum(days, left)) * trips.km_a_day[group] - km_out
            port = chosen_harbours(
                trips.harbours, trips.km[:-1, area].T, most_km, self._home[vessel], port, stream, keys
            )
            price = np.nan_to_num(trips.harbours.price_factor, nan=1.0)[port]
        closed = access.closed(vessel, area[:, None]) if view.parameters.may_trespass else None
        trespasses = (
            np.zeros(len(vessel), bool) if closed is None else closed[np.arange(len(vessel)), 0, rigging]
        )
        steaming = self._at_sea.depart(
            Departures(vessel, area, rigging, days, port, price, trespasses), float(day.number)
        )
        access.count_days(vessel, area, rigging, steaming)
        if len(view.riggings) > 1:
            fitted, cost = (
                last_rigging(self._vessels),
                view.parameters.costs.change.at(self._clock)[group, rigging],
            )
            self._change_costs[vessel] += cost * (fitted[vessel].sum(axis=1) - fitted[vessel, rigging])
            fitted[vessel] = rigging[:, None] == np.arange(fitted.shape[1])
        else:
            last_rigging(self._vessels)[vessel] = 1.0

    def _stop(self, vessel: Ints, share: Floats, day: Day) -> None:
        cut, self._on_ground = np.flatnonzero(share < 1), self._on_ground * share
        begins = np.maximum(self._at_sea.rows[vessel[cut], at_sea.ARRIVES], day.number)
        self._budget.give_back(
            vessel[cut], self._at_sea.turn_home(vessel[cut], begins + self._on_ground[cut])
        )

    def _move(self, vessel: Ints, day: Day) -> None:
        """Each goes to a random open neighbour of its area, if that leaves it half a day or more to fish."""
        trips, access, time = self._trips, self._access, day.number + 1.0
        if not len(vessel := vessel[self._at_sea.rows[vessel, at_sea.LEAVES] > time + 0.5]):
            return
        rows, places = self._at_sea.rows[vessel], np.arange(len(vessel))
        here, rigging, port = rows[:, [at_sea.AREA, at_sea.RIGGING, at_sea.TO_PORT]].T.astype(np.int64)
        area, km, speed = (
            trips.neighbours[here],
            trips.neighbour_km[here],
            trips.km_a_day[self._vessels.group[vessel], None],
        )
        is_there, area = area >= 0, np.maximum(area, 0)
        onward = np.where(is_there, km, 0.0) + trips.km[port[:, None], area]
        further = (onward - rows[:, at_sea.KM_HOME, None]) / speed
        possible = is_there & (further >= 0) & (time + onward / speed + 0.5 <= rows[:, at_sea.ENDS, None])
        open = access.within_reach(vessel, area, possible)
        for mask in (access.closed(vessel, area), access.barred(vessel, area, further)):
            open = open if mask is None else open & ~mask
        draws = uniforms_by_option(self._view.draws.stream("move", day.date), self._vessels.key[vessel], area)
        best = (scores := draws * open[places, :, rigging]).argmax(axis=1)
        moves = scores[places, best] > 0
        vessel, area, rigging = vessel[moves], area[places, best][moves], rigging[moves]
        access.count_days(
            vessel, area, rigging, self._at_sea.move(vessel, area, km[places, best][moves], time)
        )

    def _true_rates(self, group: Ints, cell: Ints) -> Floats:
        rates = self._harvest.rates(self._view, group, cell)
        if (landable := self._quotas.landable(self._view)) is not None:
            rates *= landable[:, group, cell % landable.shape[2], None]
        total: Floats = rates.sum(axis=0)
        return total

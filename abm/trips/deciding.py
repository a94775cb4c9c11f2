"""One fleet's decisions on trips: the candidates of each vessel, and what its strategy answers."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from abm.choice.conditions import Conditions
from abm.fleets.fleet import Fleet
from abm.strategies.allocation import Allocation, as_allocation
from abm.trips import at_sea
from abm.trips.access import Access
from abm.trips.beliefs import Rates
from abm.trips.known_grounds import KnownGrounds
from abm.trips.random_utility import RandomUtilityByDay
from abm.trips.records import as_catch
from abm.trips.sampling import Sampler
from abm.trips.situation import Candidates, TripOutcome, TripSituation
from abm.trips.typical import Typical
from abm.vessels.trip_parameters import TripParameters
from spatial.arrays import Floats, Ints, Keys, index, kernel
from spatial.calendar import Day

_NEIGHBOURS = 4
"""Of its last area, which a vessel without utilities also weighs."""


class Deciding:
    """Finds each vessel's candidates, asks the fleet's strategy, and tells it the outcome.

    A strategy with utilities also says which areas are likely, so that the candidates can be drawn from
    those.
    """

    def __init__(
        self, fleet: Fleet, trips: TripParameters, access: Access, conditions: Conditions, rates: Rates
    ) -> None:
        self._fleet, self._view, self._strategy = fleet, fleet.view, fleet.strategy
        self._trips, self._access = trips, access
        self.logit = fleet.strategy if isinstance(fleet.strategy, RandomUtilityByDay) else None
        seasonal = bool(self.logit and self.logit.model.learning.seasonal)
        self._known = KnownGrounds(fleet.vessels, *fleet.cells, fleet.clock, seasonal)
        self._samplers: Callable[[float], Sampler] | None = None
        """On a large map: the way to draw candidates, for each time that is left for a trip."""
        self._longest_trip = float(trips.trip_days.max())
        if self.logit:
            self.logit.join(fleet.view, self._known, conditions, rates)

    def start_day(self, day: Day, rules_changed: bool) -> None:
        """The chances of the areas are renewed each month, or each week if shared beliefs change."""
        if self.logit and rules_changed:
            self.logit.explains = self._fleet.explains
            self.logit.follow_closures(self._access)
        weekly = day.weekday == 0 and self.logit and self.logit.beliefs.change_for_all
        if (rules_changed or day.starts_month or weekly) and not self._known.is_whole_map:
            self._renew_samplers(day)

    def _renew_samplers(self, day: Day) -> None:
        view, access, logit = self._view, self._access, self.logit
        vessels, trips = view.vessels, self._trips
        typical = Typical.of(vessels, logit.tastes() if logit else ())
        group, areas = vessels.group[typical.vessel], np.arange(len(view.areas))
        reach, trip_days, likely = access.reachable[group], trips.trip_days[group], None
        if logit:
            keys, every = vessels.key[typical.vessel], np.tile(areas, (len(group), 1))
            likely = logit.typical_probabilities(
                Candidates(typical.vessel, group, keys, trip_days, every, None, reach, reach, None)
            )
        water = np.where(reach.any(axis=2), np.nan_to_num(view.parameters.sea.sizes, nan=1.0), 0.0)
        # A vessel that chooses its harbour may sail from any port.
        km = (
            trips.km[:-1].min(axis=0)
            if trips.harbours
            else trips.km[view.parameters.groups.port_index[group]]
        )
        steaming = 2 * km / trips.km_a_day[group, None]
        offset = view.draws.uniform("candidates", view.name, view.clock.year, day.number)
        open, past = access.open_to(typical.vessel), logit.past_shares() if logit else None

        def sampler(time_left: float) -> Sampler:
            near = steaming < np.minimum(trip_days, time_left)[:, None]
            return Sampler(
                typical.kind, likely if likely is None else likely * near, water * near, open, offset, past
            )

        self._samplers, self._stream = (
            lru_cache(7 if trips.weekend else 1)(sampler),  # without weekends, no time left comes twice
            view.draws.stream("trip", "candidates", view.clock.year),
        )

    def candidates(
        self, vessel: Ints, days: Floats, keys: Keys, rows: Floats, time_left: float
    ) -> Candidates:
        """For the vessels that are due to decide, and must be home within `time_left` days.

        `rows` are those of `AtSea`.
        """
        access, trips = self._access, self._trips
        sampler = self._samplers(min(time_left, self._longest_trip)) if self._samplers else None
        group = self._view.vessels.group.take(vessel)
        slots = self.logit.beliefs.known_areas() if self.logit else self._known.areas()
        area, correction = slots.take(vessel, axis=0), None
        if sampler:
            known = np.concatenate([area, self._favourites(vessel, rows)], axis=1)
            area, correction = sampler.draw(known, vessel, self._stream, keys)
        steaming = _steaming(trips.km, trips.km_a_day, rows, vessel, group, area)
        possible = steaming < days[:, None]
        if correction is not None:
            possible &= correction > -np.inf
        open = reach = access.within_reach(vessel, area, possible)
        if (barred := access.barred(vessel, area, steaming)) is not None:
            open = open & ~barred
        without_closures = None
        if (closed := access.closed(vessel, area)) is not None:
            open, without_closures = open & ~closed, open if self._view.parameters.may_trespass else None
        return Candidates(
            vessel,
            group,
            keys,
            days,
            area,
            correction,
            reach,
            open,
            without_closures,
            np.False_ if closed is None else closed,
            sampler,
        )

    def choose(self, candidates: Candidates) -> Allocation:
        situation = TripSituation(self._view, candidates, self._known)
        return as_allocation(self._strategy.choose(situation), situation, type(self._strategy).__name__)

    def learn(self, stays: Floats, day: Day) -> None:
        """Tell the strategy of the stays that ended today, and in which any fishing was done."""
        if not (fished := stays[:, at_sea.FISHING_DAYS] > 0).all():
            stays = stays[fished]
        if len(stays):
            view, clock = self._view, self._view.clock
            time = (clock.year_index + day.span[1]) * clock.periods
            self._strategy.learn(
                TripOutcome(view, stays, time, self._known, self._fleet.accounts, partial(as_catch, view))
            )

    def _favourites(self, vessel: Ints, rows: Floats) -> Ints:
        if self.logit:
            return self.logit.known_areas(vessel)
        last = rows[vessel, at_sea.AREA].astype(np.int64)
        nearby = np.where(last[:, None] >= 0, self._trips.neighbours[last, :_NEIGHBOURS], -1)
        if (given := self._strategy.favourite_areas(self._view)) is None:
            return nearby
        areas, count = np.asarray(given), len(self._view.vessels)
        fits = areas.ndim == 1 or (areas.ndim == 2 and len(areas) == count)
        if not (
            fits and areas.dtype.kind in "iuf" and ((areas >= -1) & (areas < len(self._view.areas))).all()
        ):
            raise ValueError(
                f"{type(self._strategy).__name__}.favourite_areas for {self._view.name!r} should return "
                f"numbers of areas from -1 to {len(self._view.areas) - 1}: one list for all, or a row for "
                f"each of its {count} vessels"
            )
        return np.hstack([np.broadcast_to(areas, (count, areas.shape[-1]))[vessel].astype(np.int64), nearby])


@kernel
def _steaming(km: Floats, km_a_day: Floats, rows: Floats, vessel: Ints, group: Ints, area: Ints) -> Floats:
    """The days to each candidate and back, from the port where the vessel lies."""
    days = np.empty(area.shape)
    for row in range(len(vessel)):
        port, per_km = index(rows[vessel[row], at_sea.TO_PORT]), 2 / km_a_day[group[row]]
        for option in range(area.shape[1]):
            days[row, option] = km[port, index(area[row, option])] * per_km
    return days

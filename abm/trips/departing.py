"""Sending vessels out on the trips that they have chosen."""

import numpy as np

from abm.trips import at_sea
from abm.trips.access import Access
from abm.trips.at_sea import AtSea, Departures
from abm.trips.budget import DayBudget
from abm.trips.harbours import chosen_harbours
from abm.trips.situation import Candidates
from abm.vessels.effort import EffortRecords
from abm.vessels.rigging_changes import last_rigging
from abm.vessels.view import FleetView
from spatial.arrays import Ints
from spatial.calendar import Day


class Departing:
    """Picks each trip's harbour, counts its steaming, and fits its rigging.

    `change_costs` is what each vessel has paid for riggings in this period.
    """

    def __init__(self, fleet: FleetView, access: Access, budget: DayBudget, stays: AtSea) -> None:
        assert fleet.parameters.trips
        self._view, self._trips, self._vessels, self._clock = (
            fleet,
            fleet.parameters.trips,
            fleet.vessels,
            fleet.clock,
        )
        self._access, self._budget, self._at_sea = access, budget, stays

    def start_period(self, home: Ints) -> None:
        """`home` is each vessel's port."""
        self._home, self.change_costs = home, np.zeros(len(home))

    def depart(self, records: EffortRecords, candidates: Candidates, day: Day) -> None:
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
            self.change_costs[vessel] += cost * (fitted[vessel].sum(axis=1) - fitted[vessel, rigging])
            fitted[vessel] = rigging[:, None] == np.arange(fitted.shape[1])
        else:
            last_rigging(self._vessels)[vessel] = 1.0

"""Where a fleet's vessels can fish, and for how many days, before any regulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.vessels.parameters import FleetParameters
from abm.vessels.vessels import Vessels
from spatial.arrays import Bools, Floats, Ints, index, kernel, ratio
from spatial.clock import Clock


class Availability:
    """The grounds and days that are available to each vessel, at the time that the clock shows."""

    def __init__(self, parameters: FleetParameters, vessels: Vessels, clock: Clock) -> None:
        self._vessels, self._clock = vessels, clock
        self._reachable, self._area_share = parameters.reachable, parameters.sea.share
        self._max_days, self._vessel_days = parameters.max_days, parameters.vessel_days
        self._area_days, self._given_days = parameters.area_days, parameters.given_days

    def within_reach(self, barred: Sequence[NDArray[Any]] = ()) -> Bools:
        """Where each vessel can fish, by (vessel, area, rigging), but for what is `barred`."""
        vessels, by_group = self._vessels, self._reachable
        for mask in barred:
            if mask.ndim == 0 or len(mask) == 1:
                by_group = by_group & (mask == 0)
        open = by_group.take(vessels.group, axis=0)
        if np.count_nonzero(vessels.owns) < vessels.owns.size:
            open &= vessels.owns[:, None]
        if np.count_nonzero(vessels.weight) < len(open):
            open[vessels.weight == 0] = False
        for mask in barred:
            if mask.ndim and len(mask) != 1:
                open &= mask == 0
        return open

    def distinct_reach(self, barred: Sequence[tuple[Bools, Bools]] = ()) -> tuple[Bools, Ints]:
        """As `within_reach`, but with one map for all the vessels that are alike, and each vessel's map.

        Each of `barred` is some cells, by (area, rigging), and the vessels that they are closed to.
        """
        vessels, count = self._vessels, len(self._vessels)
        bound = [np.broadcast_to(own, count) for _, own in barred]
        usable = vessels.owns & (vessels.weight > 0)[:, None]
        map_of = vessels.group
        for trait in (*usable.T, *bound):
            _, first, map_of = np.unique(2 * map_of + trait, return_index=True, return_inverse=True)
        maps = self._reachable[vessels.group[first]] & usable[first, None]
        for (cells, _), own in zip(barred, bound, strict=True):
            maps &= ~(cells & own[first, None, None])
        return maps, map_of

    def without_days(self) -> list[Bools]:
        """A mask of the areas in which vessels have no days in this period, if days differ by area."""
        if self._area_days is None:
            return []
        return [self._area_days.at(self._clock)[self._vessels.group, :, None] == 0]

    def fishable(self) -> Bools:
        """Where each vessel could fish in this period if there were no rules."""
        return self.within_reach(self.without_days())

    def days(self, clock: Clock | None = None) -> Floats:
        """The days that each vessel can fish, in this period or in that of another clock."""
        clock, own = clock or self._clock, self._vessel_days
        days = self._max_days.at(clock).take(self._vessels.group)
        return days if own is None else np.minimum(days, own[clock.season, self._vessels.founder])

    def usable_share(self) -> Floats | None:
        """The share of its `days` that a vessel can fish, by (vessel, area); None if it is all."""
        if self._area_days is None:
            return None
        days = self.days()[:, None]
        return ratio(np.minimum(self._area_days.at(self._clock)[self._vessels.group], days), days)

    def days_through_year(self) -> Floats:
        """The `days` of each period of this year, by (period or 1, vessel)."""
        days, own = self._max_days.in_year(self._clock.year_index)[:, self._vessels.group], self._vessel_days
        return days if own is None else np.minimum(days, own[:, self._vessels.founder])

    def fleet_days(self) -> Floats:
        """The days that the whole fleet has in each period of this year."""
        if self._given_days is None:
            days = self.days_through_year() @ self._vessels.weight
        else:
            days = self._given_days.in_year(self._clock.year_index).sum(axis=(1, 2))
        return np.broadcast_to(days, self._clock.periods)

    def even_year(self) -> tuple[Floats, Floats]:
        """All the year's days spread evenly, and the same at unit skill, by (group, area, rigging)."""
        year, periods = self._clock.year_index, self._clock.periods
        if self._given_days is not None:
            given = self._given_days.in_year(year).mean(axis=0, keepdims=True) * periods
            return given, given
        vessels, (maps, map_of) = self._vessels, self.distinct_reach()
        reach = maps * self._area_share[:, None]
        days = self.days_through_year().mean(axis=0) * periods
        usable = np.ones(self._reachable.shape[:2])
        if self._area_days is not None:
            there, most = (each.in_year(year).mean(axis=0) for each in (self._area_days, self._max_days))
            usable *= ratio(there, most[:, None])
        density = ratio(days, reach.sum(axis=(1, 2))[map_of])
        plain, skilled = _spread(reach, map_of, density, usable, vessels.group, vessels.weight, vessels.skill)
        return plain, skilled


@kernel
def _spread(
    reach: Floats, map_of: Ints, density: Floats, usable: Floats, group: Ints, weight: Floats, skill: Floats
) -> Floats:
    """Each vessel's map times its `density` of days, summed as by `EffortRecords.by_group`."""
    sums = np.zeros((2, len(usable), reach.shape[1], reach.shape[2]))
    for vessel in range(len(group)):
        own = index(group[vessel])
        for area in range(reach.shape[1]):
            for rigging in range(reach.shape[2]):
                days = reach[map_of[vessel], area, rigging] * density[vessel] * usable[own, area]
                sums[0, own, area, rigging] += weight[vessel] * days
                sums[1, own, area, rigging] += weight[vessel] * skill[vessel] * days
    return sums

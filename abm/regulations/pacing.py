"""Spreads a year's quota or days over its periods, so that they last."""

from collections.abc import Sequence

import numpy as np

from abm.regulations.restrictions import Closure
from abm.regulations.rule import Rule
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, ratio
from spatial.seasons import split_period

_MOST_SAVED = 0.8
"""An allowance expires, so no more is saved than this share of what the rest of the year should want."""


class DemandForecast:
    """Forecasts a fleet's demand for quotas or days in the rest of the year.

    The season is last year's, or at first that of its available days, less the time in which closures
    leave it no ground. The level is what it has wanted so far this year.
    """

    def __init__(self, fleet: FleetView, cells: Bools, holders: int) -> None:
        """`cells` is where each allowance is used, by (allowance, area, rigging)."""
        self._fleet, self._cells = fleet, cells
        self._wanted = np.zeros((fleet.clock.periods, holders, len(cells)))
        self._open = np.zeros((fleet.clock.periods, 1, len(cells)))

    def open_year(self, rules: Sequence[Rule]) -> None:
        fleet = self._fleet
        days = fleet.availability.fleet_days()[:, None, None]
        if_open = ratio(self._wanted, self._open)
        typical = ratio(self._wanted.sum(axis=0), (self._open * days).sum(axis=0)) * days
        season = np.where(self._wanted.any(axis=0), np.where(self._open > 0, if_open, typical), days)
        self._open = self._open_time([rule for rule in rules if isinstance(rule, Closure)])[:, None]
        self._season, self._wanted = season * self._open, np.zeros_like(self._wanted)
        self._so_far = self._season.cumsum(axis=0)
        self._to_come = self._so_far[-1] - self._so_far

    def remaining_demand(self, wanted: Floats) -> Floats:
        """Record this period's demand, by (holder, allowance), and forecast that of the rest of the year.

        By (likely or low, holder, allowance). The low figure allows for a fall that only this period shows.
        """
        now = self._fleet.clock.season
        self._wanted[now] = wanted
        growth = ratio(self._wanted.sum(axis=0), self._so_far[now])
        latest = np.where(self._season[now] > 0, ratio(wanted, self._season[now]), growth)
        later: Floats = self._to_come[now] * np.array([growth, np.minimum(growth, latest)])
        return later

    def _open_time(self, closures: Sequence[Closure]) -> Floats:
        """The share of each period in which any vessel has ground open, by (period, allowance)."""
        fleet, periods = self._fleet, self._fleet.clock.periods
        edges = np.arange(periods + 1) / periods
        open = np.zeros((periods, len(self._cells)))
        for start, end in split_period(
            (0.0, 1.0), [p for each in closures for p in each.turning_points(fleet)]
        ):
            barred = [
                (each.scope.cells[fleet.name], each.scope.vessels(fleet.name, fleet.vessels))
                for each in closures
                if each.is_in_force(fleet, (start + end) / 2)
            ]
            reached = fleet.availability.distinct_reach(barred)[0].any(axis=0)
            inside = np.maximum(np.minimum(edges[1:], end) - np.maximum(edges[:-1], start), 0) * periods
            open += np.outer(np.round(inside, 9), (self._cells & reached).any(axis=(1, 2)))
        return open


def period_allowance(left: Floats, wanted: Floats, likely: Floats, low: Floats) -> Floats:
    """How much of what is left may be used in this period, given what should be wanted later."""
    return np.maximum(left * ratio(wanted, wanted + likely), left - _MOST_SAVED * low)


def catching_up(left: Floats | float, left_by_plan: Floats | float) -> Floats:
    """The factor on the pace of an allowance, when so much is left instead of what the plan would leave."""
    return np.where(left_by_plan > 0, ratio(np.asarray(left), np.asarray(left_by_plan)), 1e9 * (left > 0))

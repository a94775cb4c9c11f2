"""A table of effort, summed by year and period into the vessels and the areas of a forecast."""

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from calibration.effort_maps.past import PastEffort
from fleetwake.errors import InputError
from fleetwake.files.effort.table import EffortTable
from fleetwake.files.effort.times import unpacked
from fleetwake.files.effort.vessel_list import TRIP_LIMITS
from fleetwake.files.notes import Notes
from fleetwake.workflows.impact.assumed_ports import assume_ports
from fleetwake.workflows.impact.closure import ClosurePlan, ShapeInput
from fleetwake.workflows.impact.coverage import covered_periods, note_gaps
from fleetwake.workflows.impact.grid import Grid, GridInputs, choose_grid
from fleetwake.workflows.impact.places import Places, in_cells, in_zones
from fleetwake.workflows.impact.sea_map import build_map
from fleetwake.workflows.impact.vessels import list_ports, list_vessels
from spatial.arrays import Bools, Floats, Ints
from spatial.geography.shapes import within_frame
from spatial.geography.smoothing import smoothing_matrix


class EffortData:
    """A table of effort on the forecast's map. All but `observed` comes from the years before the closure."""

    def __init__(
        self,
        table: EffortTable,
        closure: ClosurePlan,
        cell: tuple[float, float] | None,
        zones: ShapeInput | None,
        listed: pd.DataFrame,
        notes: Notes,
        by_day: bool = False,
    ) -> None:
        """`by_day`, each vessel gets a `home` port with a position. Otherwise that is its `port`."""
        self.table, self.unit = table, table.unit
        self._time, times = pd.factorize(table.time)
        self._time = self._time.astype(np.int32)
        self._year, self._first_month, self._months = unpacked(times.astype(np.int64))
        early = self._year < closure.first_year
        if not early.any():
            raise InputError(
                f"{table.name}: has no effort before the closure starts in {closure.first_year}; its first "
                f"year is {self._year.min()}"
            )
        self.periods = 12 // int(np.gcd.reduce([12, *self._months[early], *self._first_month[early] - 1]))
        self._before = early[self._time]
        self._last_year, self._rows = int(self._year[early].max()), self._by_year_and_period(None)
        note_gaps(
            self._early(self._rows), self._early(self._by_year_and_period(table.amounts["effort"])), notes
        )
        effort = table.amounts["effort"] * self._before
        by_source = np.bincount(table.place, effort, len(table.places)).astype(float)
        zones = _simulated_areas(table, cell, notes) if zones is None else zones
        if zones is None:
            rows = np.bincount(table.place, self._before, len(by_source))
            fished = table.places.assign(effort=by_source, rows=rows)[by_source > 0]
            active = table.vessels[np.bincount(table.who, effort, len(table.vessels)) > 0].drop_duplicates()
            inputs = GridInputs(fished, closure.shape, len(active), partial(self._records, by_source > 0))
            places = in_cells(table.places, choose_grid(cell, inputs, notes, _simulated_grid(table)))
        else:
            places = in_zones(table.places, by_source, zones, table.name, notes)
            effort *= np.isin(table.place, places.overlaps.source)
        by_vessel = np.bincount(table.who, effort, len(table.vessels)).astype(float)
        self.vessels, self._vessel = list_vessels(table, by_vessel, listed, closure, notes)
        self.vessels["home"], ports = self.vessels.port, list_ports(self.vessels, listed)
        self._known_ports = ports.dropna().index
        if by_day:
            used = effort > 0
            at = self._vessel[table.who[used]], table.place[used]
            own = sparse.csr_array((effort[used], at), (len(self.vessels), len(table.places)))
            own = own @ _to_places(places, len(table.places))
            departures = table.steaming.departures if table.steaming else None
            self.vessels[["home", "port_source"]], ports = assume_ports(
                self.vessels, ports, departures, places, own
            )
            self.vessels[list(TRIP_LIMITS)] = (
                listed[list(TRIP_LIMITS)].reindex(self.vessels.vessel).to_numpy(float)
            )
        self.map = build_map(places, table.places, by_source > 0, closure.shape, ports)

    def past(self, covariates: dict[str, Floats]) -> PastEffort:
        """The effort as the backtest takes it, with a term for each covariate and for distance if known."""
        sea, days = self.map.sea, self.amount("effort")
        pool = self.vessels.groupby(["fleet", "port", "flag"]).ngroup().to_numpy()
        pools = self.vessels.iloc[np.unique(pool, return_index=True)[1]]
        terms = {name: values[None] for name, values in covariates.items()}
        if len(self._known_ports) and np.isfinite(sea.distance).all():
            km = sea.distance[pd.Index([port.name for port in sea.ports]).get_indexer(pools.home)]
            terms["distance"] = km * pools.port.isin(self._known_ports).to_numpy()[:, None]
        return PastEffort(
            days,
            {year: self.covered(year) for year in days},
            pool,
            pd.factorize(pools.fleet)[0],
            sea.site,
            terms,
            cache(lambda km: smoothing_matrix(sea, km).tocsc()),
        )

    def amount(self, name: str) -> dict[int, sparse.csr_array]:
        """The effort, catch or value of each year that has effort, by (vessel and period, area)."""
        table, found = self.table, {}
        for year in np.unique(self._year[np.unique(self._time[self._before])]).tolist():
            rows = np.flatnonzero((self._year == year)[self._time] & (self._vessel >= 0)[table.who])
            rows, period, share = self._by_period(rows)
            vessel = self._vessel[table.who[rows]] * self.periods + period
            shape = len(self.vessels) * self.periods, len(table.places)
            amounts = np.nan_to_num(table.amounts[name][rows]) * share
            own = sparse.csr_array((amounts, (vessel, table.place[rows])), shape)
            if (own := own @ self.map.to_areas).nnz or name != "effort":
                found[year] = own
        return found

    def covered(self, year: int) -> Bools:
        """The periods that the table has. For a year before the closure, later years do not count."""
        return covered_periods(self._rows if year > self._last_year else self._early(self._rows), year)

    def share_with(self, name: str) -> dict[int, float]:
        """Of each year's effort before the closure, the share whose catch or value is given."""
        effort, given = self.table.amounts["effort"], self.table.amounts[name]
        known, total, amount = (
            self._early(self._by_year_and_period(each))
            for each in (effort * ~np.isnan(given), effort, np.nan_to_num(given))
        )
        return {year: float(known[year].sum() / total[year].sum() * amount[year].any()) for year in total}

    def observed(self, closure: ClosurePlan) -> tuple[int, Floats] | None:
        """The first year of the closure that the table has, and its effort by (period, place)."""
        years = [year for year in np.unique(self._year).tolist() if closure.holds_in(year)]
        if not years:
            return None
        table, places = self.table, self.map.places
        rows, period, share = self._by_period(np.flatnonzero((self._year == years[0])[self._time]))
        shape = self.periods, len(table.places)
        by_source = sparse.csr_array(
            (table.amounts["effort"][rows] * share, (period, table.place[rows])), shape
        )
        return years[0], (by_source @ _to_places(places, len(table.places))).toarray()

    def closed_share(self, closure: ClosurePlan) -> Floats:
        """The share of each area that lies in another closure than the one that cut the map."""
        waters = np.array([area.water for area in self.map.sea.areas], dtype=object)
        shape = within_frame(closure.shape, self.map.sea.west)
        share: Floats = shapely.area(shapely.intersection(waters, shape)) / shapely.area(waters)
        return share.round(6)

    def _by_year_and_period(self, amounts: Floats | None) -> dict[int, Floats]:
        """Their sums, or else the number of rows."""
        found = {year: np.zeros(self.periods) for year in np.unique(self._year).tolist()}
        sums = np.bincount(self._time, amounts, len(self._year))
        for year, first, months, amount in zip(
            self._year, self._first_month - 1, self._months, sums, strict=True
        ):
            periods = np.unique(np.arange(first, first + months) * self.periods // 12)
            found[year][periods] += amount / len(periods)
        return found

    def _early(self, by_year: dict[int, Floats]) -> dict[int, Floats]:
        return {year: own for year, own in by_year.items() if year <= self._last_year}

    def _by_period(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """A row that lasts several periods is spread evenly over them. Returns rows, periods and shares."""
        first, months = self._first_month[self._time[rows]] - 1, self._months[self._time[rows]]
        count = np.maximum(months * self.periods // 12, 1)
        own = np.repeat(np.arange(len(rows)), count)
        step = np.arange(len(own)) - np.repeat(np.cumsum(count) - count, count)
        return rows[own], first[own] * self.periods // 12 + step, 1 / count[own]

    def _records(self, fished: Bools, cell: Ints) -> int:
        cell_of = np.zeros(len(fished), np.int64)
        cell_of[fished] = cell
        table, rows = self.table, self._before
        keys = (table.who[rows].astype(np.int64) * len(self._year) + self._time[rows]) * len(cell)
        keys += cell_of[table.place[rows]]
        keys.sort()
        return int(np.count_nonzero(np.diff(keys))) + 1


def _simulated_grid(table: EffortTable) -> Grid | None:
    frame = table.simulated.grid if table.simulated else None
    return Grid(frame[0], frame[1], frame[2:]) if frame else None


def _simulated_areas(table: EffortTable, cell: tuple[float, float] | None, notes: Notes) -> Any:
    """The areas of the run that made these tracks, if it had no grid and the user asks for none."""
    if not (table.simulated and table.simulated.areas):
        return None
    if cell:
        notes.add(
            "The tracks were simulated by area, and show each vessel near the middle of its area. So a map "
            "of cells has a false pattern. Leave out --cell, to use the scenario's areas."
        )
        return None
    return {name: shapely.from_wkt(outline) for name, outline in table.simulated.areas.items()}


def _to_places(places: Places, sources: int) -> sparse.csr_array:
    source, place, share = places.overlaps
    return sparse.csr_array((share, (source, place)), (sources, len(places.labels)))

"""The tables of a forecast: by vessel and place, by place, by distance from the closure, and by vessel."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibration.effort_maps.past import SHORTCUT_YEARS, ClosureScope
from calibration.effort_maps.ranges import coverage, range_by_place, range_of_a_total
from calibration.effort_maps.verification import backtest_table, verify
from fleetwake.files.effort.covariates import read_covariates
from fleetwake.files.notes import Notes
from fleetwake.files.shapes.coastline import land_within
from fleetwake.files.tables.sources import TableInput
from fleetwake.results.effects import distance_bands
from fleetwake.scenario.assembly.choices import BUILT_IN_TERMS
from fleetwake.scenario.draft import rounded
from fleetwake.workflows.impact.by_day import ByDay
from fleetwake.workflows.impact.closure import ClosurePlan
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.first_year import first_years
from fleetwake.workflows.impact.model import ForecastModel, estimate_model
from fleetwake.workflows.impact.scenario_keys import OPEN, ForecastScenario, write_scenario
from fleetwake.workflows.impact.seabed import SeabedForecast
from fleetwake.workflows.impact.seabed_keys import SeabedInputs
from fleetwake.workflows.impact.trip_options import TripOptions
from fleetwake.workflows.impact.vessel_rows import NEGLIGIBLE, VesselRows
from spatial.arrays import Floats, ratio


class Exposure(NamedTuple):
    """The mean catch or value of some years: inside the closure, and in total."""

    unit: str
    years: list[int]
    inside: float
    total: float

    @property
    def per_year(self) -> str:
        """The words after its amount."""
        return f"{self.unit} a year".strip()


class Forecast:
    """The forecast for the closure's first year, in the unit of the effort table.

    `open`, `closed`, `none_stops` and `all_stops` are by area. The last two are the bounds on `closed`.
    """

    def __init__(
        self,
        data: EffortData,
        closure: ClosurePlan,
        model: ForecastModel,
        write: Callable[..., ForecastScenario],
        trips: TripOptions | None,
        notes: Notes,
    ) -> None:
        """`write` makes the scenario of a model. With `trips`, the forecast is by day."""
        self.closure, self.model, self.map, self.unit = closure, model, data.map, data.unit
        self.vessels = data.vessels
        self.has_vessels = bool(data.table.vessels.vessel.astype(bool).any())
        self.description, closed = data.table.description, self.map.closed
        self._scope = scope = ClosureScope(
            closure.first_year, closed, closure.closed_part(data.periods), self.vessels.bound.to_numpy()
        )
        rows = VesselRows(self.vessels.vessel, self.map, model, closure.first_year)
        self.by_day = trips and ByDay(data, model, scope, write, trips, notes)
        written = self.by_day.written if self.by_day else write(model)
        self.scenario = written.scenario
        if self.by_day:
            before, after, *others = self.by_day.first_years(rows.wanted)
        else:
            stop_shares = [rounded(model.stop_share), 0.0] if model.stop_share else [0.0]
            before, after, *others = first_years(written, scope, stop_shares, rows.wanted)
        self.open, self.closed = before.by_period.sum(axis=0), after.by_period.sum(axis=0)
        self.none_stops = others[0].by_period.sum(axis=0) if others else self.closed
        self.all_stops = np.where(closed, self.closed, self.open)
        displaced = before.inside @ scope.periods * scope.vessels
        total = before.by_vessel
        past = model.backtest.past
        self.recent_years = sorted(past.latest(closure.first_year, SHORTCUT_YEARS))
        """The years from which the dependence is taken."""
        inside, recorded = past.dependence(scope)
        self.has_season = bool(scope.periods @ np.any([past.covered[y] for y in past.days], axis=0))
        """Whether the table covers any of the closed months."""
        self.vessels = self.vessels.assign(
            displaced=displaced * (displaced > 1e-12 * total), effort=recorded, inside=inside
        )
        self.displaced = float(self.vessels.displaced.sum())
        self.by_vessel_and_place = rows.table(before, after, notes)
        self.backtest, pairs = backtest_table(model.backtest, model.selection, scope, self.map.by_place)
        totals = self.backtest.inside_forecast.to_numpy(), self.backtest.inside_observed.to_numpy()
        self.displaced_range = range_of_a_total(*totals, self.displaced)
        self.verification = None
        if later := data.observed(closure):
            covered = data.covered(later[0])
            self.verification = verify(past, scope, self.map.by_place, after.by_period, *later, covered)
        by_place = {name: self.map.by_place(getattr(self, name)) for name in ("open", "closed")}
        low, high = range_by_place(pairs, by_place["closed"])
        by_place |= {"change": by_place["closed"] - by_place["open"], "low": low, "high": high}
        if self.by_day:
            by_place["change_standard_error"] = self.by_day.noise.by_place
        self.coverage_after = np.nan
        if self.verification and self.verification.whole_year is not None:
            by_place["observed"] = self.verification.whole_year
            self.coverage_after = coverage(low, high, self.verification.whole_year)
        self.seabed = None
        if (setup := self.scenario._setup(OPEN)).seabed:
            self.seabed = SeabedForecast(setup, closure, self.map, before.swept, after.swept)
            by_place |= self.seabed.by_place()
        places = self.map.places.labels.assign(**by_place)
        self.places = places[
            places.filter(["open", "closed", "observed"]).max(axis=1) > NEGLIGIBLE * total.sum()
        ]
        self.exposure = {name: self._exposure(data, name, notes) for name in data.table.amount_units}
        self.exposure = {name: own for name, own in self.exposure.items() if own.years}
        self._note_warnings(notes)

    def dependence(self, by: str) -> pd.DataFrame:
        """For each vessel, port, flag or fleet: its recorded `effort`, and the part `inside` the closure.

        This is no forecast, in which a vessel with a thin record borrows the dependence of others.
        """
        sums = self.vessels.groupby(by)[["effort", "inside"]].sum().query("effort > 0")
        sums["share"] = sums.inside / sums.effort
        return sums.sort_values(["share", "inside"], ascending=False, kind="stable").reset_index()

    def by_distance(self) -> pd.DataFrame:
        """The effort in bands of km from the closure. The band from 0 to 0 is the closed water."""
        rows = pd.DataFrame(self._bands, columns=["from_km", "to_km"])
        rows = rows.assign(
            **{name: getattr(self, name) for name in ("open", "closed", "none_stops", "all_stops")}
        )
        return rows.groupby(["from_km", "to_km"]).sum().reset_index()

    @cached_property
    def _bands(self) -> Floats:
        waters = np.array([area.water for area in self.map.sea.areas], dtype=object)
        return distance_bands(waters, self.map.closed)

    def _exposure(self, data: EffortData, name: str, notes: Notes) -> Exposure:
        """The catch or value at stake, from the last years in which most of the effort has one."""
        given, unit = data.share_with(name), data.table.amount_units[name]
        past = self.model.backtest.past.only([year for year, share in given.items() if share >= 0.5])
        if not past.days:
            notes.add(f"The {name} is not used, because most of the effort before the closure has none.")
            return Exposure(unit, [], 0.0, 0.0)
        years = sorted(past.latest(self.closure.first_year, SHORTCUT_YEARS))
        if lacking := [str(year) for year in self.recent_years if year not in past.days]:
            notes.add(f"Most of the effort of {', '.join(lacking)} has no {name}, so other years give it.")
        if (gaps := 1 - np.mean([given[year] for year in years])) >= 0.01:
            notes.add(
                f"The {name} is empty for {gaps:.0%} of the effort. That counts as 0, so more may be at "
                "stake."
            )
        inside, total = past.dependence(self._scope, data.amount(name))
        return Exposure(unit, years, float(inside.sum()), float(total.sum()))

    def _note_warnings(self, notes: Notes) -> None:
        past, closure = self.model.backtest.past, self.closure
        part = self._scope.periods
        if not self.displaced and self.has_season:
            west, south, east, north = closure.shape.bounds
            notes.add(
                "The closure covers no water that was fished in its season, so it changes nothing. If that "
                f"is a surprise, check its position: longitude {west:.4g} to {east:.4g}, latitude "
                f"{south:.4g} to {north:.4g}."
            )
        if not self.by_day and (lost := self.open.sum() - self.none_stops.sum()) > 1e-6 * self.open.sum():
            notes.add(
                f"The closure covers all the water that was fished, so {ratio(lost, self.open.sum()):.0%} of "
                "the effort has nowhere to go, and stops. Give a table that covers a wider sea."
            )
        if land_within(*closure.shape.bounds).intersection(closure.shape).area > 0.9 * closure.shape.area:
            notes.add("By the bundled coastline, the closure lies on land. Check its position.")
        if past.periods < 12 and ((part > 0) & (part < 1)).any():
            span = "year" if past.periods == 1 else f"period of {12 // past.periods} months"
            notes.add(
                f"The table does not give months, so the effort is assumed to be even through each {span}."
            )
        if not (covered := np.any([past.covered[year] for year in past.days], axis=0)).all():
            notes.add(
                f"The table covers only {covered.sum() * 12 // past.periods} of the 12 months. The forecast "
                "has no effort in the others."
            )


def forecast_closure(
    data: EffortData,
    closure: ClosurePlan,
    earlier: ClosurePlan | None,
    covariates: TableInput | None,
    substitution: float | None,
    stop_share: float,
    name: str | None,
    notes: Notes,
    seabed: SeabedInputs | None = None,
    trips: TripOptions | None = None,
) -> Forecast:
    """Estimate the model, write it as a scenario, and work out that scenario's first year."""
    by_area = {}
    if covariates is not None:
        at, values = read_covariates(covariates, data.map.places.grid is None, notes)
        values = values.rename(columns={term: f"{term}_covariate" for term in BUILT_IN_TERMS})
        by_area = data.map.covariates(at, values)
    towed = seabed.for_effort(data, notes) if seabed else None
    model = estimate_model(data, closure, earlier, by_area, substitution, stop_share, notes)
    write = partial(write_scenario, data, closure, name or closure.title, towed)
    return Forecast(data, closure, model, write, trips, notes)

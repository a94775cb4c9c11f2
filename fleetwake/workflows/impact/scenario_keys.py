"""A forecast as an ordinary scenario, with each value marked as estimated or assumed."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from fleetwake.examples import MAIN_FILE
from fleetwake.files.effort.vessel_list import SIZES
from fleetwake.files.folders import slug
from fleetwake.files.tables.writing import scenario_table
from fleetwake.scenario.draft import rounded
from fleetwake.scenario.key_paths import put
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.rewriting import rewritten
from fleetwake.scenario.schema.document import FORMAT
from fleetwake.scenario.schema.section import KeyPath
from fleetwake.scenario.source import Source
from fleetwake.workflows.impact.assumed_ports import COAST
from fleetwake.workflows.impact.closure import ClosurePlan
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.estimated_ports import FROM_PINGS
from fleetwake.workflows.impact.grid import MOST_VESSEL_CELLS
from fleetwake.workflows.impact.model import ForecastModel
from fleetwake.workflows.impact.seabed_keys import SeabedKeys
from fleetwake.workflows.impact.trip_plan import TripPlan
from fleetwake.workflows.impact.trip_sources import describe_sources
from fleetwake.workflows.impact.vessels import NO_FLAG
from spatial.arrays import Floats, Ints
from spatial.geography.sea import Sea

OPEN, CLOSED = "open", "closed"
_DAYS_IN_A_YEAR = 366
_PER_DAY = {"hours": 24, "kW-days": 500, "kW-hours": 12_000, "hooks": 2500, "hundreds of hooks": 25}
"""The effort that is assumed to make a sea day, if not 1. It sets how many vessels stand for a flag."""
_DIGITS = 10


class ForecastScenario(NamedTuple):
    """The scenario behind a forecast, and how its days and vessels relate to the effort table."""

    scenario: Scenario
    effort_per_day: float
    """The table's effort that one sea day of the scenario stands for."""
    counts: Ints
    """How many of the scenario's vessels stand for each vessel of the forecast."""


def write_scenario(
    data: EffortData,
    closure: ClosurePlan,
    name: str,
    seabed: SeabedKeys | None,
    model: ForecastModel,
    trips: TripPlan | None = None,
) -> ForecastScenario:
    """With `trips`, it runs by day."""
    past, sea_map = model.backtest.past, data.map
    amounts = past.amounts(closure.first_year, model.selection.weights.mean_years)
    if trips:
        effort_per_day, counts, days = trips.effort_per_day, trips.counts, trips.days
    else:
        effort_per_day, counts = _sea_days(amounts, data.unit, len(past.place))
        days = amounts / effort_per_day
    day = "day of fishing" if trips and not trips.includes_steaming else "sea day"
    years = 1 if closure.last_year is None else closure.last_year - closure.first_year + 2
    keys = _Keys(
        {
            "format": FORMAT,
            "name": name,
            "description": f"One {day} stands for {effort_per_day:,g} of the effort table's {data.unit}.",
            "time": {"start": closure.first_year, "years": years, "periods": past.periods},
            **sea_map.keys,
        },
        dict(sea_map.files),
    )
    for port, own in sea_map.keys.get("ports", {}).items():
        if "distances" in own:
            keys.remarks["ports", port, "distances"] = "assumed: its position is not known"
    for covariate, values in model.covariates.items():
        rows = pd.DataFrame({"area": sea_map.sea.area_names, "value": values})
        keys.table(
            ("covariates", covariate), f"covariate-{slug(covariate)}", rows, "from the covariate table"
        )
    vessels = data.vessels.assign(count=counts, port=data.vessels.home)
    if trips:
        vessels["size_class"] = trips.vessels.trip_days.map(_trip_class)
    for fleet, own in vessels.groupby("fleet", sort=True):
        prefix = f"{slug(str(fleet))}-" * (vessels.fleet.nunique() > 1)
        _write_vessels(keys, ("fleets", str(fleet)), prefix, own, days, "ports" in sea_map.keys)
        _write_history(keys, ("fleets", str(fleet)), prefix, own, data, closure, model, effort_per_day)
        _write_choice(keys, ("fleets", str(fleet)), model)
        if trips:
            _write_trips(
                keys, ("fleets", str(fleet)), prefix, trips.vessels.loc[own.index], trips, sea_map.sea
            )
    if seabed:
        _write_seabed(keys, seabed, effort_per_day)
    keys.document["regimes"] = {
        OPEN: {"label": "No closure"},
        CLOSED: {"label": "The closure", "closures": [_closure_keys(closure, vessels, sea_map.closure_name)]},
    }
    text = rewritten("", keys.document, keys.remarks)
    source = Source(Path(MAIN_FILE), keys.document, None, text, keys.tables)
    return ForecastScenario(Scenario(source, sea=sea_map.sea), effort_per_day, counts)


class _Keys:
    """A scenario's keys and tables as they are written, with a remark on the origin of each."""

    def __init__(self, document: dict[str, Any], tables: dict[str, str]) -> None:
        self.document, self.tables = document, tables
        self.remarks: dict[KeyPath, str] = {}

    def set(self, path: KeyPath, value: Any, remark: str) -> None:
        put(self.document, path, rounded(value))
        self.remarks[path] = remark

    def table(self, path: KeyPath, stem: str, rows: pd.DataFrame, remark: str) -> None:
        while f"{stem}.csv" in self.tables:
            stem += "-2"
        self.tables[f"{stem}.csv"] = scenario_table(rows)
        self.set(path, f"{stem}.csv", remark)


def _sea_days(amounts: Floats, unit: str, areas: int) -> tuple[float, Ints]:
    """The effort in a sea day, and the vessels that each row needs to fish its effort in the time.

    If those are too many for the memory, a day stands for more effort.
    """
    effort_per_day, busiest = float(_PER_DAY.get(unit, 1)), amounts.max(axis=1) * amounts.shape[1]
    while True:
        counts = np.maximum(np.ceil(busiest / effort_per_day / _DAYS_IN_A_YEAR * (1 + 1e-6)), 1)
        if (counts - 1).sum() <= min(MOST_VESSEL_CELLS / 4 / areas, 5000):
            return effort_per_day, counts.astype(np.int64)
        effort_per_day *= 10


def _significant(values: Floats) -> Floats:
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.where(values > 1e-12, values, 1e-12))))
    return np.array(np.rint(values * scale) / scale)


def _write_vessels(
    keys: _Keys, path: KeyPath, prefix: str, own: pd.DataFrame, days: Floats, has_ports: bool
) -> None:
    rows = own.filter(["count", "vessel", *["port"] * has_ports, "flag", "size_class", *SIZES])
    rows = rows.dropna(axis=1, how="all")
    rows = rows.drop(columns=["flag"] * bool((own.flag == NO_FLAG).all())).rename(columns={"flag": "country"})
    keys.table((*path, "vessels"), f"{prefix}vessels", rows, "from the effort table")
    keys.set((*path, "max_days"), _DAYS_IN_A_YEAR, "assumed: no limit on the vessels' own days")
    periods = days.shape[1]
    rows = pd.DataFrame(
        {
            "period": np.tile(np.arange(1, periods + 1), len(own)),
            "vessel": own.vessel.repeat(periods).to_numpy(),
            "days": _significant(days[own.index].ravel()),
        }
    )
    keys.table((*path, "vessel_days"), f"{prefix}days", rows, "estimated: the mean of the last years")
    put(keys.document, (*path, "riggings"), {"gear": {}})


def _write_history(
    keys: _Keys,
    path: KeyPath,
    prefix: str,
    own: pd.DataFrame,
    data: EffortData,
    closure: ClosurePlan,
    model: ForecastModel,
    effort_per_day: float,
) -> None:
    past, weights, parts = model.backtest.past, model.selection.weights, []
    years = past.latest(closure.first_year, weights.window or len(past.days))
    for year in sorted(years):
        days = sparse.coo_array(
            past.days[year][own.index[0] * past.periods : (own.index[-1] + 1) * past.periods]
        )
        vessel, period = np.divmod(days.row, past.periods)
        rows = {
            "year": np.int16(year),
            "period": (period + 1).astype(np.int8),
            "vessel": pd.Categorical.from_codes(vessel, own.vessel),
            "area": pd.Categorical.from_codes(days.col, data.map.sea.area_names),
            "days": _significant(days.data / effort_per_day),
        }
        parts.append(pd.DataFrame(rows)[years[year][period]])
    rows, path = pd.concat(parts), (*path, "history")
    keys.table((*path, "file"), f"{prefix}history", rows, "from the effort table")
    how = "estimated: by backtests" if model.backtest.years else "assumed: too few years for a backtest"
    if model.selection.fleet_falls_back or model.selection.vessels_fall_back:
        how = "estimated: by backtests, in which the shortcut did better"
    # A fleet's history fades from its own last year, and the backtest's from the last year of all.
    idle = max(years) - int(rows.year.max()) if len(rows) else 0
    prior_days = min(weights.prior_days / effort_per_day / max(weights.fading**idle, 1e-100), 1e15)
    keys.set((*path, "fading"), weights.fading, how)
    if past.periods > 1:
        keys.set((*path, "other_seasons"), weights.other_seasons, how)
    keys.set((*path, "prior_days"), prior_days, how)
    if weights.smoothing:
        keys.set((*path, "smoothing"), weights.smoothing, how)
    keys.set((*path, "unfished_days"), 0, "assumed: nobody goes where nobody has been")
    keys.set((*path, "updates"), False, "assumed: the vessels keep their grounds")


def _write_choice(keys: _Keys, path: KeyPath, model: ForecastModel) -> None:
    terms, found = (*path, "choice", "area", "terms"), model.substitution
    keys.set(
        (*terms, "log_past_share"), 1, "assumed: without a closure, the vessels repeat their past shares"
    )
    for name, value in zip(model.backtest.past.terms, model.selection.weights.coefficients, strict=True):
        if value:
            keys.set((*terms, name), value, "estimated: by backtests")
    how = "estimated: from the earlier closure" if model.substitution_is_estimated else "assumed"
    keys.set((*terms, "substitution"), found.coefficient, how)
    keys.set((*path, "displacement", "range"), found.range, how)
    if model.scales:
        keys.set((*path, "displacement", "similarity"), dict(model.scales), "assumed: one standard deviation")
    keys.set((*path, "displacement", "stop_share"), model.stop_share, "assumed")


def _trip_class(days: float) -> str:
    return f"{days:g}-day trips"


def _write_trips(
    keys: _Keys, path: KeyPath, prefix: str, own: pd.DataFrame, trips: TripPlan, sea: Sea
) -> None:
    """`own` has the fleet's rows of `trips.vessels`. A vessel's size class is the length of its trips."""
    keys.set(("time", "step"), "day", "vessels make trips")
    keys.remarks[*path, "vessels"] = f"from the effort table. Home ports: {describe_sources(own, 'port')}"
    for source in (COAST, FROM_PINGS):
        for port in own.port[own.port_source == source].unique():
            keys.remarks["ports", port, "longitude"] = keys.remarks["ports", port, "latitude"] = source
    if own.speed.nunique() == 1:
        keys.set((*path, "speed"), float(own.speed.iloc[0]), describe_sources(own, "speed"))
    else:
        rows = own.drop_duplicates("port")[["port", "speed"]].rename(columns={"speed": "value"})
        keys.table((*path, "speed"), f"{prefix}speeds", rows, describe_sources(own, "speed"))
    for days, alike in own.groupby("trip_days"):
        keys.set((*path, "trip_days", _trip_class(days)), float(days), describe_sources(alike, "trip_days"))
    if (sea.tracks.neighbours >= 0).any():
        keys.set((*path, "trips", "move_below"), 0, "assumed: the past shares already include any moves")
    if not trips.includes_steaming:
        keys.remarks[*path, "vessel_days"] += ", plus the steaming that it needs"
        keys.set(
            (*path, "choice", "area", "terms", "log_fishing_share"),
            -1,
            "the past shares are of the time fished, so a far ground needs more trips",
        )


def _write_seabed(keys: _Keys, seabed: SeabedKeys, effort_per_day: float) -> None:
    keys.tables |= seabed.files
    for key, value in seabed.seabed.items():
        keys.set(("seabed", key), value, "as given")
    if (days := effort_per_day / seabed.effort_per_day) != 1:
        keys.set(("seabed", "raising_factor"), days, "from the effort table")
    for fleet, towing in seabed.towing.items():
        put(keys.document, ("fleets", fleet, "riggings", "gear", "seabed"), towing)


def _closure_keys(closure: ClosurePlan, vessels: pd.DataFrame, name: str) -> dict[str, Any]:
    keys, bound = {"areas": [name], **closure.season}, vessels[vessels.bound]
    keys |= {} if closure.last_year is None else {"last_year": closure.last_year}
    keys |= {"fleets": sorted(set(bound.fleet))} if closure.gears else {}
    return keys | ({"countries": sorted(set(bound.flag))} if closure.flags else {})

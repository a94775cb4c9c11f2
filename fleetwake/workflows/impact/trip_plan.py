"""The trips of a forecast by day: each vessel's speed, the length of its trips, and its days at sea."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.setup import Setup
from calibration.effort_maps.expected import ExpectedEffort
from calibration.effort_maps.steaming import bands_of, sea_days, steaming_to_reach, trips_needed
from fleetwake.errors import InputError
from fleetwake.files.notes import Notes
from fleetwake.scenario.assembly.trips import KM_A_DAY_AT_ONE_KNOT
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.trip_options import TripOptions
from spatial.arrays import Floats, Ints, ratio
from spatial.clock import Clock

USUAL_SPEED = 9.0
"""Knots. It is assumed."""
_REACHED, _MOST_STEAMING = 0.99, 2 / 3
"""A trip is long enough if the grounds of this share of the effort take at most that share of it to reach."""
_LENGTHS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 14, 21, 30, 45, 60, 90, 120, 180])
"""Vessels share these lengths of trips, because the engine keeps a map for each length and port."""
_FULL_YEAR = 330
"""The days that one vessel of the scenario can fill with trips."""
_MOST_FURTHER_VESSELS = 5000


@dataclass(frozen=True)
class TripPlan:
    """How the vessels of a forecast make trips."""

    vessels: pd.DataFrame
    """The `fleet` and `vessel`, and the `port`, `speed` and `trip_days`, each with its `_source`."""
    counts: Ints
    """How many of the scenario's vessels stand for each."""
    days: Floats
    """At sea, by (vessel, period)."""
    effort_per_day: float
    includes_steaming: bool
    """Whether the table's effort does."""


def plan_trips(
    data: EffortData, by_period: Setup, effort_in_its_day: float, options: TripOptions, notes: Notes
) -> TripPlan:
    """The trips that give back the effort which the scenario `by_period` has without the closure."""
    per_day, at_sea = 24.0 if data.unit == "hours" else 1.0, data.table.includes_steaming
    days, km = _by_distance(by_period)
    days *= effort_in_its_day / per_day
    vessels = data.vessels[["fleet", "vessel", "home", "port_source"]].rename(columns={"home": "port"})
    vessels = vessels.join(_speeds(data, options.speed, days.sum(axis=(1, 2))))
    steaming = 2 * km / (vessels.speed.to_numpy()[:, None] * KM_A_DAY_AT_ONE_KNOT)
    vessels = vessels.join(_lengths(data, options.trip_days, days, steaming, per_day))
    length = vessels.trip_days.to_numpy()
    _check_reach(data, ratio(days.sum(axis=1), days.sum()) * (steaming >= length[:, None]), notes)
    trips = days.sum(axis=2) / length[:, None] if at_sea else trips_needed(days, steaming, length)
    busiest = trips.max(axis=1) * data.periods * np.ceil(length)  # a trip takes whole days
    counts = np.maximum(np.ceil(busiest / _FULL_YEAR), 1)
    if (counts - 1).sum() > max(_MOST_FURTHER_VESSELS, 2 * len(counts)):
        raise InputError(
            f"{data.table.name}: has far more effort than its vessels can have in trips, most of all for "
            f"{data.vessels.vessel[counts.argmax()]!r}; check that its unit is {data.unit}"
        )
    days /= counts[:, None, None]
    each = days.sum(axis=2) if at_sea else sea_days(days, steaming, length)
    return TripPlan(vessels, counts.astype(np.int64), each * counts[:, None], per_day, at_sea)


def _by_distance(setup: Setup) -> tuple[Floats, Floats]:
    """The first year's days by (vessel, period, band of distance from port), and the km by (vessel, band)."""
    (bands, km), parts, ports = bands_of(np.nan_to_num(setup.sea.tracks.km, posinf=0.0)), [], []
    for fleet in setup.fleets:
        clock, periods = Clock(setup.start, setup.years, setup.periods), []
        expected = ExpectedEffort(fleet, clock, np.zeros(bands.shape[1], bool), np.zeros((0, 0)))
        for _ in range(setup.periods):
            periods.append(expected.days_by(bands[fleet.groups.port_index], km.shape[1]))
            clock.advance()
        parts.append(np.stack(periods, axis=1))
        ports.append(fleet.groups.port_index[expected.group])
    return np.concatenate(parts), km[np.concatenate(ports)]


def _speeds(data: EffortData, given: float | None, days: Floats) -> pd.DataFrame:
    """The vessels of one fleet and port share a speed."""
    vessels = data.vessels
    if given is not None:
        return pd.DataFrame({"speed": given, "speed_source": "given"}, vessels.index)
    by = [vessels.fleet, vessels.home]
    speed, source = pd.Series(USUAL_SPEED, vessels.index), pd.Series("assumed", vessels.index)
    for where, known in (("pings", _speeds_in_pings(data)), ("vessel table", vessels.speed)):
        weight = (days + 1e-9) * known.notna()
        mean = (known * weight).groupby(by).transform("sum") / weight.groupby(by).transform("sum")
        speed = mean.fillna(speed)
        source = source.mask(mean.notna(), f"estimated: the mean of its port in the {where}")
    return pd.DataFrame({"speed": speed.round(2), "speed_source": source})


def _speeds_in_pings(data: EffortData) -> pd.Series:
    """Each vessel's steaming speed; NaN where no pings tell it."""
    if data.table.steaming is None:
        return pd.Series(np.nan, data.vessels.index)
    rows = data.table.steaming.speeds
    knots = (rows.speed * rows.pings).groupby(rows.vessel).sum() / rows.groupby("vessel").pings.sum()
    return data.vessels.vessel.map(knots).astype(float)


def _lengths(
    data: EffortData, given: float | None, days: Floats, steaming: Floats, per_day: float
) -> pd.DataFrame:
    vessels, table = data.vessels, data.table
    if given is not None:
        return pd.DataFrame({"trip_days": given, "trip_days_source": "given"}, vessels.index)
    needed = steaming_to_reach(days, steaming, _REACHED) / _MOST_STEAMING
    least = _LENGTHS[np.minimum(_LENGTHS.searchsorted(needed), len(_LENGTHS) - 1)]
    dated = table.effort_per_trip.reindex(vessels.vessel).to_numpy() / per_day
    if not table.includes_steaming:
        dated = dated + ratio((days.sum(axis=1) * steaming).sum(axis=1), days.sum(axis=(1, 2)))
    dated, listed, listed_source = _nearest_length(dated), vessels.trip_days.to_numpy(), "given"
    if vessels.trip_days.nunique() > len(_LENGTHS):
        listed, listed_source = _nearest_length(listed), "given, and rounded"
    cases = {
        listed_source: (~np.isnan(listed), listed),
        "estimated: the mean trip, rounded": (dated >= least, dated),
        "estimated: the mean trip, lengthened to reach its grounds": (dated < least, least),
        "assumed: long enough to reach its grounds": (np.isnan(dated), np.maximum(least, 1)),
    }
    applies, lengths = zip(*cases.values(), strict=True)
    return pd.DataFrame(
        {"trip_days": np.select(applies, lengths), "trip_days_source": np.select(applies, list(cases), "")}
    )


def _nearest_length(days: Floats) -> Floats:
    nearest = np.sqrt(_LENGTHS[:-1] * _LENGTHS[1:]).searchsorted(days)
    return np.where(np.isnan(days), np.nan, _LENGTHS[nearest])


def _check_reach(data: EffortData, beyond: Floats, notes: Notes) -> None:
    """`beyond` has the shares of all effort that a trip cannot reach, by (vessel, band)."""
    problem = (
        f"{beyond.sum():.0%} of the effort lies too far from its vessel's port for a trip, most of all that "
        f"of {data.vessels.vessel[beyond.sum(axis=1).argmax()]!r}"
    )
    remedy = "longer --trip-days or a higher --speed, or check the ports' positions"
    if beyond.sum() > 0.5:
        raise InputError(f"step: {problem}; give {remedy}")
    if beyond.sum() > 1 - _REACHED:
        notes.add(f"By day, {problem}. It moves to nearer grounds even without the closure. Give {remedy}.")

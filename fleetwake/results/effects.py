"""The effects of a closure: where the days go, what that costs, and what happens near its edge."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from fleetwake.results.about import About
from fleetwake.results.comparison import closed_years, focus_fleets
from fleetwake.results.tables import ResultTables
from spatial.arrays import Floats
from spatial.geography.routes import kilometres

CO2_PER_LITRE = 2.68
"""Kg per litre of diesel: 74.1 kg per GJ and 43 MJ per kg (IPCC 2006, volume 2), at 0.84 kg a litre."""
_SEGMENT = ["fleet", "port", "size_class"]
_CHANGED = ["days", "steaming_km", "fuel_litres", "revenue", "profit"]
_EDGE_COLUMNS = [
    "regime",
    "from_km",
    "to_km",
    "size_km2",
    "days",
    "days_before",
    "kg_per_day",
    "kg_per_day_before",
]


def moves(results: ResultTables) -> pd.DataFrame:
    """The displaced days a year from each area and rigging to each other, as a mean over the whole run."""
    keys = ["regime", "fleet", "from_area", "from_rigging", "fate", "to_area", "to_rigging"]
    rows = results._sum("moves", keys, ["days"])
    return rows.assign(days=rows.days / results._about.simulated_years)


def losses(results: ResultTables) -> pd.DataFrame:
    """Each regime's yearly change from the reference, by fleet, port and size class."""
    about = results._about
    sums = results._sum("segments", ["regime", *_SEGMENT], ["vessels", *_CHANGED, "welfare_loss"])
    by_regime = {
        name: own.drop(columns="regime").set_index(_SEGMENT)
        for name, own in sums.groupby("regime", sort=False)
    }
    before, parts = by_regime.pop(about.reference, None), []
    for regime, after in by_regime.items() if before is not None else ():
        change = after[_CHANGED].sub(before[_CHANGED], fill_value=0.0)
        change = change.assign(
            co2_t=change.fuel_litres * CO2_PER_LITRE / 1000, welfare_loss=after.welfare_loss
        )
        vessels = before.vessels.reindex(change.index, fill_value=0) / about.replicates
        parts.append((change / about.simulated_years).assign(regime=regime, vessels=vessels).reset_index())
    columns = ["regime", *_SEGMENT, "vessels", *_CHANGED[:3], "co2_t", *_CHANGED[3:], "welfare_loss"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def shortcuts(results: ResultTables) -> pd.DataFrame:
    """A closure's effect by the model and by the two shortcuts, as means over years and replicates.

    Days and money are those of the focus fleets.
    """
    rows = results.shortcuts
    of_stock = rows.indicator.isin(["ssb_t", "landings_t"])
    rows = rows.assign(stock=rows.subject.where(of_stock, ""))[
        of_stock | rows.subject.isin(focus_fleets(results))
    ]
    keys = ["regime", "indicator", "stock", "method"]
    runs = rows.groupby(keys).replicate.transform("nunique")
    rows = rows[runs == rows.groupby("regime").replicate.transform("nunique")]  # a part would be a biased one
    sums = rows.groupby([*keys, "replicate", "year"], sort=False)[["reference", "change"]].sum()
    means = sums.groupby(keys, sort=False).mean()
    return means.assign(percent=100 * means.change / means.reference.where(means.reference > 0)).reset_index()


def area_sizes(results: ResultTables) -> pd.Series:
    """The size in km² of each area that has a geometry."""
    return pd.Series(
        {name: area.km2 for name, area in results._about.areas.items() if area.outline}, dtype=float
    )


def by_area(results: ResultTables, column: str, years: Sequence[int] | None = None) -> pd.DataFrame:
    """The focus fleets' `days` or `landings_t`, summed over replicates and years, as all areas by regimes."""
    about, table = results._about, "effort" if column == "days" else "catches"
    keys = ["regime", "fleet", "year", "area"]
    rows = results._cached(("by_area", column), lambda: results._sum(table, keys, [column]))
    rows = rows[rows.fleet.isin(focus_fleets(results)) & rows.year.isin(years or about.years)]
    sums = rows.groupby(["area", "regime"])[column].sum().astype(float).unstack(fill_value=0.0)
    return sums.reindex(index=list(about.areas), columns=list(about.regimes), fill_value=0.0)


def edges(results: ResultTables) -> pd.DataFrame:
    """Days and catch rates by distance from each closure, as yearly means while it is in force.

    They are those of the focus fleets. The band from 0 to 0 km is the newly closed water. Another area lies
    as far off as its centre does. It is left out if it is closed in both regimes, and unfished.
    """
    return results._cached(("edges",), lambda: _edges(results)).copy()


def _edges(results: ResultTables) -> pd.DataFrame:
    about, sizes, parts = results._about, area_sizes(results), []
    if len(sizes) and (years := closed_years(results)):
        waters = shapely.from_wkt([about.areas[name].outline for name in sizes.index])
        displaced = results._sum("displacement", ["regime", "from_area"], ["days"])
        for regime, (first, last) in years.items():
            if not (closed := sizes.index.isin(newly_closed(about, regime, displaced))).any():
                continue
            bands = pd.DataFrame(distance_bands(waters, closed), sizes.index, ["from_km", "to_km"])
            table = bands.assign(size_km2=sizes)
            for name, suffix in ((regime, ""), (about.reference, "_before")):
                table[f"days{suffix}"] = by_area(results, "days", range(first, last + 1))[name]
                table[f"kg{suffix}"] = by_area(results, "landings_t", range(first, last + 1))[name] * 1000
            still_closed = table.index.isin(about.regimes[regime].closed_areas) & ~closed
            table = table[~(still_closed & (table[["days", "days_before"]].sum(axis=1) == 0))]
            table = table.groupby(["from_km", "to_km"]).sum().reset_index()
            for suffix in ("", "_before"):
                days = table[f"days{suffix}"].replace(0, np.nan)
                table[f"kg_per_day{suffix}"] = table[f"kg{suffix}"] / days
                table[f"days{suffix}"] /= about.replicates * (last - first + 1)
            parts.append(table.assign(regime=regime))
    return (
        pd.concat(parts, ignore_index=True)[_EDGE_COLUMNS] if parts else pd.DataFrame(columns=_EDGE_COLUMNS)
    )


def newly_closed(about: About, regime: str, displaced: pd.DataFrame) -> set[str]:
    """A regime's closed areas. One that the reference closes too counts if it displaces more days."""
    as_before = set(about.regimes[about.reference].closed_areas) - set(
        displaced.from_area[displaced.regime == regime]
    )
    return set(about.regimes[regime].closed_areas) - as_before


def _distances(waters: np.ndarray, closed: np.ndarray) -> Floats:
    """Km in a straight line from the centre of each area to the closed areas."""
    closure = shapely.union_all(shapely.make_valid(waters[closed]))
    centres = shapely.centroid(waters)
    centres = np.where(shapely.intersects(waters, centres), centres, shapely.point_on_surface(waters))
    places = shapely.get_coordinates(centres)
    nearest, latitudes = np.empty(places.shape), np.clip(places[:, 1].round(), -89, 89)
    for latitude in np.unique(latitudes):  # on a map that is true to shape there
        there, scale = latitudes == latitude, np.array([np.cos(np.radians(latitude)), 1.0])
        lines = shapely.shortest_line(
            shapely.points(places[there] * scale), shapely.transform(closure, scale.__mul__)
        )
        nearest[there] = shapely.get_coordinates(lines)[1::2] / scale
    return kilometres(tuple(places.T), tuple(nearest.T))


def distance_bands(waters: np.ndarray, closed: np.ndarray) -> Floats:
    """For each area, the km from the closed areas at which its band of distance begins and ends.

    Each band is twice as wide as the last, and the first holds the nearest tenth of the open areas.
    """
    km = _distances(waters, closed)
    nearest = np.quantile(km[~closed], 0.1) if not closed.all() else 1.0
    return np.where(closed[:, None], 0.0, doubling_bands(km, nearest))


def doubling_bands(km: Floats, least: float) -> Floats:
    """The start and end of each distance's band. The first has a round width of at least `least` km."""
    width = 25 * 2.0 ** np.ceil(np.log2(max(least, 0.1) / 25))
    upper = width * 2.0 ** np.ceil(np.log2(np.maximum(km / width, 1)))
    return np.column_stack([np.where(upper > width, upper / 2, 0.0), upper])

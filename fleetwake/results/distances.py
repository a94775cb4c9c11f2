"""How far displaced days move, in bands of distance."""

import re

import numpy as np
import pandas as pd
import shapely

from fleetwake.results.about import About
from fleetwake.results.comparison import closed_years, focus_fleets
from fleetwake.results.effects import area_sizes, doubling_bands
from fleetwake.results.tables import ResultTables
from spatial.geography.routes import kilometres

_COLUMNS = ["regime", "from_km", "to_km", "days", "percent"]
_SQUARE = re.compile(r"the ([\d.]+)° square at ([\d.]+)([NS]) ([\d.]+)([EW])")
"""The stored name of a place on a fine map, which is all that results keep of it."""
_MOST_BANDS, _KM_PER_DEGREE = 5, 111.2


def distances(results: ResultTables) -> pd.DataFrame:
    """The focus fleets' moved `days` a year, and their `percent` of the displaced days, by band, on a grid.

    A move is a straight line between the middles of two cells, or on a fine map to the middle of a square.
    The first band is at least as wide as those are. A move from or to an area off the map has an empty band.
    """
    return results._cached(("distances",), lambda: _distances(results)).copy()


def square_degrees(results: ResultTables) -> float:
    """The side of the squares to which days move on a fine map; 0 on any other."""
    if not results._about.is_fine:
        return 0.0
    names = results._sum("displacement", ["to_area"], ["days"]).to_area
    return max((float(found[1]) for found in map(_SQUARE.fullmatch, names) if found), default=0.0)


def _distances(results: ResultTables) -> pd.DataFrame:
    about, sizes, years = results._about, area_sizes(results), closed_years(results)
    rows = results._sum("displacement", ["regime", "fleet", "fate", "from_area", "to_area"], ["days"])
    rows = rows[rows.fleet.isin(focus_fleets(results))]
    moved = rows[rows.fate == "moved"]
    if not about.is_grid or sizes.empty or moved.empty:
        return pd.DataFrame(columns=_COLUMNS)
    middles = _middles(about, {*moved.from_area, *moved.to_area})
    km = kilometres(*(tuple(middles.reindex(moved[end]).to_numpy().T) for end in ("from_area", "to_area")))
    cell = max(float(sizes.median()) ** 0.5, _KM_PER_DEGREE * square_degrees(results))
    bands = doubling_bands(km, max(cell, np.nan_to_num(km).max() / 2 ** (_MOST_BANDS - 1)))
    bands[np.isnan(km)] = np.nan
    moved = moved.assign(from_km=bands[:, 0], to_km=bands[:, 1])
    parts = []
    for regime in filter(years.__contains__, about.regimes):
        days = moved[moved.regime == regime].groupby(["from_km", "to_km"], dropna=False).days.sum()
        first, last = years[regime]
        table = (days / about.replicates / (last - first + 1)).reset_index().assign(regime=regime)
        parts.append(table.assign(percent=100 * days.to_numpy() / rows.days[rows.regime == regime].sum()))
    return pd.concat([each for each in parts if len(each)], ignore_index=True)[_COLUMNS]


def _middles(about: About, places: set[str]) -> pd.DataFrame:
    """The longitude and latitude of those areas and squares that are on the map."""
    outlines = {name: area.outline for name, area in about.areas.items() if name in places and area.outline}
    centres = shapely.get_coordinates(shapely.centroid(shapely.from_wkt(list(outlines.values()))))
    found = dict(zip(outlines, centres.tolist(), strict=True))
    for square in filter(None, map(_SQUARE.fullmatch, places - about.areas.keys())):
        _, latitude, north, longitude, east = square.groups()
        found[square[0]] = [
            float(longitude) * (1 if east == "E" else -1),
            float(latitude) * (1 if north == "N" else -1),
        ]
    return pd.DataFrame(list(found.values()), list(found), ["longitude", "latitude"], dtype=float)

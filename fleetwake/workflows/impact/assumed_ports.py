"""A home port for each vessel that has none with a position, so that it can make trips."""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from abm.choice.history import summing_matrix
from fleetwake.files.shapes.coastline import land_within
from fleetwake.workflows.impact.estimated_ports import FROM_PINGS, estimate_ports
from fleetwake.workflows.impact.places import Places
from fleetwake.workflows.impact.sea_map import NO_PORT
from spatial.arrays import Floats, Ints
from spatial.geography.shapes import in_space

GIVEN, KNOWN_PORT, COAST = "given", "assumed: the nearest known port", "assumed: on the nearest coast"
_FARTHER = 2
"""A known port is taken if it is at most so many times as far as the coast."""
_STRETCH, _MOST_PORTS = 0.25, 50
"""Vessels share a port within so many degrees, or within more if that would make too many ports."""


def assume_ports(
    vessels: pd.DataFrame,
    ports: pd.DataFrame,
    departures: pd.DataFrame | None,
    places: Places,
    effort: sparse.csr_array,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each vessel's `home` port and its `port_source`, and those ports with their positions.

    `ports` is as `list_ports` gives it, and `effort` is by (vessel, place). The `departures` in pings come
    before any assumption. The vessels of a port that has only a name share an assumed port, on the coast that
    is nearest to their grounds. It does not get that name, because the real port may lie far away.
    """
    known = ports.dropna()
    homes = pd.DataFrame({"home": vessels.port.astype(object), "port_source": GIVEN})
    if departures is not None and len(departures):
        homes["home"], estimated = estimate_ports(vessels, ports, departures)
        homes.loc[homes.home.isin(estimated.index), "port_source"] = FROM_PINGS
        vessels, known = vessels.assign(port=homes.home), estimated.combine_first(known)
    if not len(lacking := np.flatnonzero(~vessels.port.isin(known.index))):
        return homes, known
    rows = vessels.iloc[lacking]
    owner, owners = pd.MultiIndex.from_arrays(
        [rows.port, rows.vessel.where(rows.port == NO_PORT, "")]
    ).factorize()
    name = np.array([port for port, _ in owners], dtype=object)
    grounds = _middles(summing_matrix(owner, len(name)) @ effort[lacking], places)
    coast, source = np.array([_nearest_coast(*each) for each in grounds]), np.full(len(name), COAST, object)
    if len(known):
        at = in_space(*grounds.T)
        km, nearest = KDTree(in_space(known.longitude.to_numpy(), known.latitude.to_numpy())).query(at)
        joins = (name == NO_PORT) & (km <= _FARTHER * np.linalg.norm(in_space(*coast.T) - at, axis=1))
        name[joins], source[joins] = known.index[nearest[joins]], KNOWN_PORT
    new = name == NO_PORT
    coast[new] = coast[new][_shared(coast[new])]
    name[source == COAST] = [f"assumed port at {x:.2f}, {y:.2f}" for x, y in coast[source == COAST]]
    homes.iloc[lacking] = np.column_stack([name, source])[owner]
    placed = pd.DataFrame(coast, name, ["longitude", "latitude"])[source == COAST]
    every = pd.concat([known, placed]) if len(known) else placed
    return homes, every[~every.index.duplicated()].sort_index()


def _middles(effort: sparse.csr_array, places: Places) -> Floats:
    """For each row, the position of the fished place that is nearest to the mean of its effort."""
    used = np.unique(effort.indices)
    positions = np.zeros((effort.shape[1], 2))
    positions[used] = shapely.get_coordinates(shapely.point_on_surface(places.waters[used]))
    points = in_space(*positions.T)
    means = effort @ points / effort.sum(axis=1)[:, None]
    nearest = [
        own[np.linalg.norm(points[own] - mean, axis=1).argmin()]
        for own, mean in zip(np.split(effort.indices, effort.indptr[1:-1]), means, strict=True)
    ]
    return positions[nearest]


def _nearest_coast(east: float, north: float) -> tuple[float, float]:
    """It is looked for in ever larger windows, in which a degree is about as long each way."""
    squeeze, reach = np.array([max(np.cos(np.radians(north)), 0.1), 1.0]), 1.0
    while True:
        wide = min(reach / squeeze[0], 180)
        land = land_within(east - wide, max(north - reach, -90), east + wide, min(north + reach, 90))
        line = shapely.shortest_line(
            shapely.Point(squeeze * (east, north)), shapely.transform(land, lambda points: points * squeeze)
        )
        if line is not None and line.length <= reach:
            longitude, latitude = shapely.get_coordinates(line)[1] / squeeze
            return round((longitude + 180) % 360 - 180, 4), round(latitude, 4)
        reach *= 2


def _shared(positions: Floats) -> Ints:
    """For each position, the first one on its stretch of coast."""
    stretch = _STRETCH
    while True:
        _, first, own = np.unique(positions // stretch, axis=0, return_index=True, return_inverse=True)
        if len(first) <= _MOST_PORTS:
            return first[own.ravel()]
        stretch *= 1.5

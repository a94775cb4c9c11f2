"""Shortest routes around land."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra
from shapely.geometry.base import BaseGeometry

from spatial.arrays import Floats, Ints

Position = tuple[float, float]
"""Longitude and latitude, in degrees."""

KM_PER_NAUTICAL_MILE = 1.852
_EARTH = pyproj.Geod(ellps="WGS84")
_CELLS, _CELLS_PER_AREA = 80_000, 6
"""The least number of the grid's cells, in all and for each shape."""
_MARGIN = 0.15  # of the extent, so that a route can round a headland outside it
# Sixteen headings, by symmetry, keep a route on the grid within 3% of the straight line.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))


def kilometres(start: Sequence[Floats | float], end: Sequence[Floats | float]) -> Floats:
    """Distance over the globe between (longitude, latitude) pairs."""
    metres: Floats = np.asarray(_EARTH.inv(*np.broadcast_arrays(*start, *end))[2])
    return metres / 1000


def window(around: Sequence[BaseGeometry]) -> tuple[float, float, float, float]:
    """The west, south, east and north limits of the routes among some shapes."""
    west, south, east, north = shapely.total_bounds(np.array(around))
    margin = _MARGIN * max(east - west, north - south)
    return west - margin, max(south - margin, -89.0), east + margin, min(north + margin, 89.0)


@lru_cache(maxsize=8)
def km_by_sea(origins: tuple[Position, ...], waters: tuple[BaseGeometry, ...], land: BaseGeometry) -> Floats:
    """As `Routes.distances`. It is cached, because a study loads one sea many times."""
    table = Routes([*waters, shapely.MultiPoint(origins)], land).distances(origins, waters)
    table.flags.writeable = False
    return table


class Routes:
    """A grid over the water around some shapes, on which routes are found by Dijkstra's method."""

    def __init__(self, around: Sequence[BaseGeometry], land: BaseGeometry) -> None:
        west, south, east, north = window(around)
        aspect = np.cos(np.radians((south + north) / 2))
        step = np.sqrt((east - west) * aspect * (north - south) / max(_CELLS, _CELLS_PER_AREA * len(around)))
        self._axes = np.arange(west, east, step / aspect), np.arange(south, north, step)
        self._step = step
        lon, lat = np.meshgrid(*self._axes)
        shapely.prepare(land)
        water = ~shapely.contains_xy(land, lon, lat)
        self._lon, self._lat = lon[water], lat[water]

        node = np.full(water.shape, -1)
        node[water] = np.arange(water.sum())
        self._node = node
        node = np.pad(node, 2, constant_values=-1)
        rows, columns = (index + 2 for index in np.nonzero(water))
        starts, ends, lengths = [], [], []
        for up, right in _MOVES:
            end = node[rows + up, columns + right]
            passes = node[rows + up // 2, columns + int(right / 2)] >= 0
            if max(up, abs(right)) == 2:
                passes &= node[rows + up - up // 2, columns + right - int(right / 2)] >= 0
            starts.append(np.flatnonzero(passes & (end >= 0)))
            ends.append(end[starts[-1]])
            by_row = kilometres(
                (0.0, lat[:, 0]), (right * step / aspect, np.minimum(lat[:, 0] + up * step, 90))
            )
            lengths.append(by_row[rows[starts[-1]] - 2])
        edges = np.concatenate(lengths), (np.concatenate(starts), np.concatenate(ends))
        self._graph = coo_array(edges, shape=(len(self._lon),) * 2).tocsr()

    def distances(self, origins: Sequence[Position], waters: Sequence[BaseGeometry]) -> Floats:
        """Km from each origin to the nearest part of each water, by (origin, water); inf without a route.

        An origin joins the grid at the nearest cell from which most of the waters can be reached, so that a
        harbour up a creek too narrow for the grid still gets to sea.
        """
        shapes = np.array(waters, dtype=object)
        owner, cells = self._cells_of(shapes)
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        basins, basin = connected_components(self._graph, directed=False)
        reach = np.bincount(np.unique(owner * basins + basin[cells]) % basins, minlength=basins)
        joined = np.flatnonzero(reach[basin] == reach.max())
        table = np.empty((len(origins), len(waters)))
        for row, origin in enumerate(origins):
            cell = joined[self._offsets(origin, joined).argmin()]
            onward = dijkstra(self._graph, directed=False, indices=cell)
            table[row] = np.minimum.reduceat(onward[cells], firsts)
            table[row] += kilometres(origin, (self._lon[cell], self._lat[cell]))
            table[row, shapely.intersects_xy(shapes, *origin)] = 0.0
        return table

    def _offsets(self, position: Position, cells: Ints) -> Floats:
        """A measure that ranks some cells by nearness to a position."""
        east = (self._lon[cells] - position[0]) * np.cos(np.radians(position[1]))
        offsets: Floats = np.hypot(east, self._lat[cells] - position[1])
        return offsets

    def _nearest(self, position: Position) -> int:
        """The nearest cell, from a band of latitude that widens until it holds it."""
        reach = self._step
        while True:
            band = np.arange(*np.searchsorted(self._lat, [position[1] - 2 * reach, position[1] + 2 * reach]))
            offsets = self._offsets(position, band)
            if offsets.min(initial=np.inf) < 2 * reach or len(band) == len(self._lat):
                return int(band[offsets.argmin()])
            reach *= 2

    def _cells_of(self, waters: NDArray[np.object_]) -> tuple[Ints, Ints]:
        """Pairs of a water and a cell in it, in order of water. One that holds no cell gets the nearest."""
        bounds = shapely.bounds(waters)
        (west, east), (south, north) = (
            axis.searchsorted(bounds[:, place::2].T) for place, axis in enumerate(self._axes)
        )
        counts = (east - west) * (north - south)
        owner = np.repeat(np.arange(len(waters)), counts)
        up, right = np.divmod(np.arange(len(owner)) - (counts.cumsum() - counts)[owner], (east - west)[owner])
        cells = self._node[south[owner] + up, west[owner] + right]
        owner, cells = owner[cells >= 0], cells[cells >= 0]
        shapely.prepare(waters[counts > 100])
        inside = shapely.contains_xy(waters[owner], self._lon[cells], self._lat[cells])
        empty = np.setdiff1d(np.arange(len(waters)), owner[inside])
        points = shapely.get_coordinates(shapely.point_on_surface(waters[empty]))
        nearest = np.array([self._nearest(point) for point in points], dtype=np.int64)
        owner, cells = np.append(owner[inside], empty), np.append(cells[inside], nearest)
        order = owner.argsort(kind="stable")
        return owner[order], cells[order]

"""Where vessels fish in each area, and the tracks on which they steam there round the land.

A track is the shortest line of straight legs, in longitude and latitude, that turns only at headlands. It
rests on no grid, so it serves cells of any size. Across the date line, longitudes run on past 180.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from spatial.arrays import Floats, Ints
from spatial.geography.routes import Position, kilometres, window
from spatial.geography.shapes import in_space
from spatial.geography.visibility import Coast

NEIGHBOURS = 8
_LONGEST_STEP = 0.1
"""Degrees between the points of a route."""
_RADIUS, _ECCENTRICITY_SQUARED = 6378.137, 0.00669438
"""Of the WGS 84 ellipsoid."""


@dataclass(frozen=True)
class Tracks:
    """The fishing position of each area, and the way to it from each port and from the areas nearby."""

    positions: Floats
    """Longitude and latitude in the area's water, by (area, 2). NaN if it is off the map."""
    km: Floats
    """From the port to the position, by (port, area). Where there is no track, it is `Sea.distance`."""
    entrances: Floats
    """Where each port's tracks start, by (port, 2): at the port, or in the sea nearest to it. NaN if none."""
    inland_km: Floats
    """From each port to its entrance, by a river or harbour that the coastline lacks. It is part of `km`."""
    neighbours: Ints
    """Areas in a straight line over water, nearest first, by (area, `NEIGHBOURS`). The rest of a row is -1.

    An area that is off the map has none.
    """
    neighbour_km: Floats
    """To each of those. The rest of a row is inf."""
    turns: Floats
    """The entrances and then the headlands, by (turn, 2)."""
    last_turn: NDArray[np.int32]
    """By (port, area). Negative where there is no track."""
    turn_before: NDArray[np.int32]
    """By (port, turn). Negative at the entrance."""

    def route(self, port: int, area: int) -> Floats | None:
        """The track from a port's entrance to an area's position, as longitude and latitude by (point, 2).

        It crosses no land, and its length is `km` less the port's `inland_km`. There is none if the distance
        was given by hand, if either end is off the map, or if the coastline leaves no way between them.
        """
        turns = self.turns_on_route(port, area)
        return None if turns is None else with_steps(turns)

    def turns_on_route(self, port: int, area: int) -> Floats | None:
        """The same, with only its ends and the headlands that it rounds."""
        if (turn := self.last_turn[port, area]) < 0:
            return None
        points = [self.positions[area]]
        while turn >= 0:
            points.append(self.turns[turn])
            turn = self.turn_before[port, turn]
        return np.array(points[::-1])


def with_steps(points: Floats) -> Floats:
    """A line with more points on its legs, so that a degree is about as long all along each step."""
    line = shapely.LineString(points)
    return shapely.get_coordinates(shapely.segmentize(line, _LONGEST_STEP) if line.length else line)


@lru_cache(maxsize=4)
def tracks_on_map(
    ports: tuple[Position | None, ...], waters: tuple[BaseGeometry | None, ...], land: BaseGeometry
) -> Tracks:
    """The tracks that the map gives, with inf km where it gives none. None stands for off the map.

    As in `Routes.distances`, all ports lie on the body of water that has most of the areas. It is cached,
    because a study loads one sea many times.
    """
    shapes = np.array(waters, dtype=object)
    harbours = np.array([port or (np.nan, np.nan) for port in ports], dtype=float).reshape(-1, 2)
    placed = np.flatnonzero(np.isfinite(harbours[:, 0]))
    positions, entrances = _inside(shapes), np.full_like(harbours, np.nan)
    km, last_turn = np.full((len(ports), len(waters)), np.inf), np.full((len(ports), len(waters)), -1, "i4")
    inland_km, turns, before = np.zeros(len(ports)), entrances, np.full((len(ports),) * 2, -1, "i4")
    if len(placed) and np.isfinite(positions).any():
        frame = shapely.box(*window([*shapes, shapely.MultiPoint(harbours[placed])]))
        basins = shapely.get_parts(frame - land)
        shapely.prepare(basins)
        basin = max(basins, key=lambda each: shapely.contains_xy(each, *positions.T).sum())
        astray = ~shapely.contains_xy(basin, *positions.T)
        better = _inside(shapely.intersection(shapes[astray], basin))
        positions[astray] = np.where(np.isfinite(better), better, positions[astray])
        coast = Coast(basin)
        channels = shapely.shortest_line(shapely.points(harbours[placed]), coast.offing)
        entrances[placed] = shapely.get_coordinates(channels)[1::2]
        inland_km[placed] = kilometres(tuple(harbours[placed].T), tuple(entrances[placed].T))
        turns = np.vstack([entrances, coast.headlands])
        to_turn, before = _among_turns(coast, turns, placed)
        reached = np.flatnonzero(shapely.contains_xy(basin, *positions.T))
        km[:, reached], last_turn[:, reached] = _last_legs(coast, turns, to_turn, positions[reached])
        km += inland_km[:, None]
    return Tracks(positions, km, entrances, inland_km, *_nearby(positions, land), turns, last_turn, before)


def _inside(shapes: NDArray[np.object_]) -> Floats:
    """Each shape's middle, or another point within it if that lies outside. NaN if it has no area."""
    points = np.full((len(shapes), 2), np.nan)
    some = shapely.area(shapes) > 0
    middles = shapely.centroid(shapes[some])
    outside = ~shapely.contains(shapes[some], middles)
    middles[outside] = shapely.point_on_surface(shapes[some][outside])
    points[some] = shapely.get_coordinates(middles)
    return points


def leg_km(start: Floats, end: Floats) -> Floats:
    """The length of lines that are straight in longitude and latitude, by Simpson's rule in four steps."""
    east, north = np.radians(end - start).T
    latitude = np.radians(start[..., 1]) + np.linspace(0, 1, 5)[:, None] * north
    sine_squared = np.sin(latitude) ** 2
    squeeze = 1 - _ECCENTRICITY_SQUARED * sine_squared
    squares = east**2 * (1 - sine_squared) + (north * (1 - _ECCENTRICITY_SQUARED) / squeeze) ** 2
    km: Floats = _RADIUS / 12 * (np.array([[1], [4], [2], [4], [1]]) * np.sqrt(squares / squeeze)).sum(axis=0)
    return km


def _onward(coast: Coast, turns: Floats, turn: int, targets: Floats) -> Ints:
    """The targets that are one leg on from an entrance or a headland."""
    if (headland := turn - len(turns) + len(coast.headlands)) >= 0:
        return coast.beyond(headland, targets)
    return np.flatnonzero(coast.in_sight(turns[turn], targets))


def _among_turns(coast: Coast, turns: Floats, placed: Ints) -> tuple[Floats, NDArray[np.int32]]:
    """Km from each entrance to each turn, and the turn before it, by (port, turn)."""
    ports = len(turns) - len(coast.headlands)
    origins = [*placed, *range(ports, len(turns))]
    reached = [ports + _onward(coast, turns, turn, coast.headlands) for turn in origins]
    start, end = np.repeat(origins, [len(each) for each in reached]), np.concatenate(reached)
    legs = coo_array((leg_km(turns[start], turns[end]), (start, end)), shape=(len(turns),) * 2).tocsr()
    km, before = np.full((ports, len(turns)), np.inf), np.full((ports, len(turns)), -1, "i4")
    km[placed], before[placed] = dijkstra(legs, indices=placed, return_predecessors=True)
    return km, before


def _last_legs(coast: Coast, turns: Floats, to_turn: Floats, targets: Floats) -> tuple[Floats, Ints]:
    """Km from each entrance to each target, and the last turn on the way, by (port, target)."""
    km, last = np.full((len(targets), len(to_turn)), np.inf), np.full((len(targets), len(to_turn)), -1)
    for turn in np.flatnonzero(np.isfinite(to_turn).any(axis=0)).tolist():
        seen = _onward(coast, turns, turn, targets)
        by_turn = leg_km(turns[turn], targets[seen])[:, None] + to_turn[:, turn]
        row, port = np.nonzero(by_turn < km[seen])
        km[seen[row], port], last[seen[row], port] = by_turn[row, port], turn
    return km.T, last.T


def _nearby(positions: Floats, land: BaseGeometry) -> tuple[Ints, Floats]:
    """Those of each position's nearest others that no land hides, and the km to them."""
    areas, km = np.full((len(positions), NEIGHBOURS), -1), np.full((len(positions), NEIGHBOURS), np.inf)
    mapped = np.flatnonzero(np.isfinite(positions[:, 0]))
    if (count := min(NEIGHBOURS, len(mapped) - 1)) < 1:
        return areas, km
    points = in_space(*positions[mapped].T)
    near = mapped[KDTree(points).query(points, k=range(2, count + 2))[1]]
    lines = np.stack(np.broadcast_arrays(positions[mapped, None], positions[near]), axis=2)
    lengths = leg_km(*lines.reshape(-1, 2, 2).swapaxes(0, 1)).reshape(near.shape)
    shapely.prepare(land)
    coastal = shapely.intersects(land, shapely.box(*lines.min(axis=(1, 2)).T, *lines.max(axis=(1, 2)).T))
    lengths[coastal] = np.where(
        shapely.intersects(land, shapely.linestrings(lines[coastal])), np.inf, lengths[coastal]
    )
    order = lengths.argsort(axis=1, kind="stable")
    km[mapped, :count] = np.take_along_axis(lengths, order, axis=1)
    areas[mapped, :count] = np.take_along_axis(near, order, axis=1)
    return np.where(np.isfinite(km), areas, -1), km

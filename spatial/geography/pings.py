"""Where vessels are, hour by hour, on trips whose ports, areas and times are known.

A *stay* is a trip's time on one ground, with the steaming to it. A vessel steams at an even speed along the
`Tracks`. On its ground it tows out and back from the area's position, each time on a new heading. The model
knows only the area, so the tows are for display. Times are whole seconds since 1970.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.geography.routes import KM_PER_NAUTICAL_MILE
from spatial.geography.tracks import Tracks, leg_km, with_steps

IN_HARBOUR, STEAMING, FISHING, WAITING = range(4)
"""What a vessel does from one ping until the next."""
HOUR, DAY = 3600, 86_400
TOWING_KNOTS = 3.0
_LONGEST_TOW = 20.0
"""Km."""
_KM_IN_A_DEGREE = 111.7
"""Of latitude, at its longest, so that a tow is never longer than it is meant to be."""
_LEGS = np.array([IN_HARBOUR, STEAMING, FISHING, STEAMING, IN_HARBOUR, IN_HARBOUR])
"""Of a stay: to the sea, out, on the ground, home, to the quay, and its last second."""
_GOLDEN = (np.sqrt(5) - 1) / 2


class Stays(NamedTuple):
    """Whole trips, with the stays of each in order. A port is -1 where the vessel moves between areas."""

    from_port: Ints
    to_port: Ints
    area: Ints
    times: Ints
    """Of the departure, the start and end of fishing, and the arrival, by (stay, 4)."""
    seed: Ints
    """Any number of the stay's own, which sets the headings of its tows."""


class Pings(NamedTuple):
    """One on each hour at sea, and one wherever a vessel rounds a headland or starts to do something else."""

    stay: Ints
    time: Ints
    seconds: Ints
    """Until the next ping of the trip."""
    activity: Ints
    longitude: Floats
    latitude: Floats
    knots: Floats
    heading: Floats
    """Degrees clockwise from north."""


def pings(
    stays: Stays, tracks: Tracks, waters: NDArray[np.object_], is_rough: Callable[[Ints, Ints], Bools]
) -> Pings:
    """`is_rough` takes stays and dates, and says where the weather keeps the vessel from fishing."""
    routes = _Routes(tracks, stays)
    starts, ends, km_from, km_to = routes.legs()
    leg, time = _times(starts, ends, *routes.turns(starts, ends, km_from, km_to))
    stay, activity = leg // len(_LEGS), _LEGS[leg % len(_LEGS)]
    activity[(activity == FISHING) & is_rough(stay, time // DAY)] = WAITING
    seconds = np.where(leg == np.append(leg[1:], -1), np.roll(time, -1), ends[leg]) - time

    km_a_second = ratio(km_to - km_from, ends - starts)
    km = km_from[leg] + km_a_second[leg] * (time - starts[leg])
    position, ahead = routes.at(km), routes.at(km + km_a_second[leg] * seconds)
    east, north = (ahead - position).T
    heading = np.arctan2(east * np.cos(np.radians(position[:, 1])), north)
    knots = abs(km_a_second) * HOUR / KM_PER_NAUTICAL_MILE

    steams = knots.reshape(-1, len(_LEGS)).max(axis=1)
    towing = np.where(steams > 0, np.minimum(steams, TOWING_KNOTS), TOWING_KNOTS)
    knots = np.where(activity == FISHING, towing[stay], knots[leg])
    there = np.flatnonzero(activity >= FISHING)
    towed = (knots * seconds)[there] * KM_PER_NAUTICAL_MILE / HOUR
    away, heading[there] = _tows(stay[there], towed, _room(stays.area, tracks, waters), stays.seed)
    away[:, 0] /= np.cos(np.radians(position[there, 1]))
    position[there] += away / _KM_IN_A_DEGREE
    return Pings(
        stay, time, seconds, activity, position[:, 0], position[:, 1], knots, np.degrees(heading) % 360
    )


def lacks_route(stays: Stays, tracks: Tracks) -> Bools:
    """The stays to or from which the coastline leaves no way. Their vessels are shown only on the ground."""
    ports = np.array([stays.from_port, stays.to_port])
    return np.array(((ports >= 0) & (tracks.last_turn[ports, stays.area] < 0)).any(axis=0))


class _Routes:
    """The routes of some stays, laid end to end, so that one number of km gives a place on any of them."""

    def __init__(self, tracks: Tracks, stays: Stays) -> None:
        self._stays, self._inland_km = stays, np.append(tracks.inland_km, 0.0)
        last_area = -1 - np.roll(stays.area, 1)
        origins = [
            np.where(stays.from_port < 0, last_area, stays.from_port),
            np.where(stays.to_port < 0, -1 - stays.area, stays.to_port),
        ]
        pairs = np.column_stack([np.concatenate(origins), np.tile(stays.area, 2)])
        pairs, route = np.unique(pairs, axis=0, return_inverse=True)
        self._route = route.reshape(2, -1)
        """Out and home, by stay."""
        turns = [_turns_between(tracks, origin, area) for origin, area in pairs.tolist()]
        lines = list(map(with_steps, turns))
        self._points, last = np.vstack(lines), np.cumsum(list(map(len, lines))) - 1
        steps = leg_km(self._points[:-1], self._points[1:])
        steps[last[:-1]] = 1.0  # from one route to the next
        self._km = np.append(0.0, steps.cumsum())
        first = np.append(0, last[:-1] + 1)
        self._ends = self._km[first], self._km[last]
        self._turn_km = self._km[np.isin(_as_one(self._points), _as_one(np.vstack(turns)))]

    def at(self, km: Floats) -> Floats:
        return np.column_stack([np.interp(km, self._km, axis) for axis in self._points.T])

    def legs(self) -> tuple[Ints, Ints, Floats, Floats]:
        """When and at which km each leg starts and ends, by stay and then by `_LEGS`."""
        stays, (sails, starts, stops, lands) = self._stays, self._stays.times.T
        (leaving, entering), (ground, ground_again) = (each[self._route] for each in self._ends)
        out, home = self._inland_km[stays.from_port], self._inland_km[stays.to_port]
        last = np.maximum(lands - (stays.to_port >= 0), stops)
        times = [
            sails,
            sails + ((starts - sails) * ratio(out, out + ground - leaving)).astype(np.int64),
            starts,
            stops,
            np.minimum(
                lands - ((lands - stops) * ratio(home, home + ground_again - entering)).astype(np.int64), last
            ),
            last,
            lands,
        ]
        return (
            np.ravel(times[:-1], "F"),
            np.ravel(times[1:], "F"),
            np.ravel([leaving, leaving, ground, ground_again, entering, entering], "F"),
            np.ravel([leaving, ground, ground, entering, entering, entering], "F"),
        )

    def turns(self, starts: Ints, ends: Ints, km_from: Floats, km_to: Floats) -> tuple[Ints, Ints]:
        """The leg and the time of each turn round a headland."""
        first = self._turn_km.searchsorted(np.minimum(km_from, km_to), "right")
        leg, turn = _ranges(first, self._turn_km.searchsorted(np.maximum(km_from, km_to)))
        share = (self._turn_km[turn] - km_from[leg]) / (km_to - km_from)[leg]
        return leg, starts[leg] + np.rint(share * (ends - starts)[leg]).astype(np.int64)


def _turns_between(tracks: Tracks, origin: int, area: int) -> Floats:
    """From a port, or from the area -1 - `origin`."""
    if origin < 0:
        return tracks.positions[[-1 - origin, area]]
    turns = tracks.turns_on_route(origin, area)
    return tracks.positions[[area, area]] if turns is None else turns


def _as_one(points: Floats) -> NDArray[np.complex128]:
    return np.asarray(points[:, 0] + 1j * points[:, 1], dtype=complex)


def _ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every number from each `first` up to its `stop`, and the place of the range that it is in."""
    counts = np.maximum(stop - first, 0)
    own = np.repeat(np.arange(len(counts)), counts)
    return own, np.arange(len(own)) + (first - counts.cumsum() + counts)[own]


def _times(starts: Ints, ends: Ints, turning: Ints, turns: Ints) -> tuple[Ints, Ints]:
    """The leg and the time of each ping, in order. A leg that takes no time has none."""
    hourly, hours = _ranges(starts // HOUR + 1, -(-ends // HOUR))
    leg = np.concatenate([np.arange(len(starts)), hourly, turning])
    time = np.concatenate([starts, hours * HOUR, turns])
    span = int((ends - starts).max()) + 1
    keys = np.sort((leg * span + time - starts[leg])[time < ends[leg]])
    leg, since = np.divmod(keys[np.diff(keys, prepend=-1) > 0], span)
    return leg, starts[leg] + since


def _room(area: Ints, tracks: Tracks, waters: NDArray[np.object_]) -> Floats:
    """Km that a vessel can tow from the position of each of these areas, and stay well within it."""
    areas, place = np.unique(area, return_inverse=True)
    edges, middles = shapely.boundary(waters[areas]), tracks.positions[areas]
    points, own = shapely.get_coordinates(edges, return_index=True)
    points -= middles[own]
    points[:, 0] *= np.cos(np.radians(middles[own, 1]))
    degrees = shapely.distance(shapely.set_coordinates(edges, points), shapely.Point(0, 0))
    room: Floats = np.clip(0.9 * _KM_IN_A_DEGREE * degrees, 1e-6, _LONGEST_TOW)[place]
    return room


def _tows(stay: Ints, km: Floats, room: Floats, seed: Ints) -> tuple[Floats, Floats]:
    """Km east and north of the area's position, and the heading in radians. Each ping tows `km` more."""
    total = np.bincount(stay, km, len(room)).astype(float)
    length = ratio(total, 2 * np.ceil(total / (2 * room)))[stay]
    tow, part = np.divmod(
        ratio(np.maximum(km.cumsum() - km - (total.cumsum() - total)[stay], 0), 2 * length), 1
    )
    bearing = 2 * np.pi * ((seed[stay] % 1000 + tow) * _GOLDEN % 1)
    away = length * (1 - abs(2 * part - 1))
    return np.column_stack([away * np.sin(bearing), away * np.cos(bearing)]), bearing + np.pi * (part >= 0.5)

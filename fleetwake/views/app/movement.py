"""How the vessels move on the app's maps: along their tracks by day, and by period from ground to ground."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetwake.views.animation.encoding import MONTHS, packed, packed_points
from fleetwake.views.animation.projection import MapProjection
from fleetwake.views.app.playback import Playback, TripStays
from spatial.arrays import Bools, Floats, Ints
from spatial.geography.pings import DAY, HOUR, Pings, Stays, pings

WEEK = 7 * DAY
"""The end of a period that is played, in seconds."""


def origins(run: Playback, tick: int, fleet: str, rows: Ints, projection: MapProjection) -> Floats:
    """Where these vessels glide from: their place a period ago, if open water leads straight from it.

    The others start where they end, since a run by period does not say how they got there.
    """
    keys, area = run.fleets[fleet].vessels.key[rows], run.frames[tick].fleets[fleet].area[rows]
    earlier, known = area.copy(), run.frames[max(tick - 1, 0)].fleets[fleet].area
    earlier[rows < len(known)] = known[rows[rows < len(known)]]
    starts, ends = (projection.positions(each, keys) for each in (np.where(earlier < 0, area, earlier), area))
    moved = np.flatnonzero((starts != ends).any(axis=1))
    barred = moved[~_over_water(starts[moved], ends[moved], projection)]
    starts[barred] = ends[barred]
    return starts


def last_week(run: Playback, tick: int, dots: dict[str, Ints], projection: MapProjection) -> dict[str, Any]:
    """The tracks of the period's last week, as tracks.js plays them. `dots` has each fleet's rows."""
    end, first_dot = run.frames[tick].end, 0
    parts = [np.zeros((0, 5))]
    for fleet, rows in dots.items():
        if stays := _trips_since(run, tick, fleet, rows, end - WEEK):
            own = _pings(run, fleet, stays)
            vessel, trip = stays.vessel[own.stay], (stays.from_port >= 0).cumsum()[own.stay]
            dot = first_dot + rows.searchsorted(vessel)
            kept = _is_turn(own, trip) | (abs(own.time - end) < HOUR) | (abs(own.time - end + WEEK) < HOUR)
            kept &= (own.time > end - WEEK - HOUR) & (own.time < end + HOUR)
            parts.append(np.column_stack([dot, trip, own.time, own.longitude, own.latitude])[kept])
        first_dot += len(rows)
    found = np.vstack(parts)
    firsts = np.flatnonzero(np.diff(found[:, :2], axis=0, prepend=-1).any(axis=1))
    days = pd.DatetimeIndex(np.arange(end - WEEK, end, DAY).astype("datetime64[s]"))
    return {
        "dots": found[firsts, 0].astype(int).tolist(),
        "counts": np.diff(firsts, append=len(found)).tolist(),
        "minutes": packed((found[:, 2] - end + WEEK) / 60, "i2"),
        "places": packed_points(found[:, 3:], projection.extent),
        "dates": [f"{day.day} {MONTHS[day.month - 1]}" for day in days],
    }


def track_by_day(run: Playback, tick: int, fleet: str, row: int) -> list[Floats]:
    """A line of longitudes and latitudes for each of a vessel's trips in the period."""
    start, end = run.frames[tick - 1].end, run.frames[tick].end
    if not (stays := _trips_since(run, tick, fleet, np.array([row]), start)):
        return []
    own = _pings(run, fleet, stays)
    trip, during = (stays.from_port >= 0).cumsum()[own.stay], (own.time >= start) & (own.time <= end)
    places = np.column_stack([own.longitude, own.latitude])
    return [places[during & (trip == each)] for each in np.unique(trip[during])]


def way_from_port(run: Playback, tick: int, fleet: str, row: int, projection: MapProjection) -> list[Floats]:
    """The way round the land from a vessel's home port to its dot, if the map gives one."""
    own, area = run.fleets[fleet], run.frames[tick].fleets[fleet].area[row]
    port, sea = own.parameters.groups.port_index[own.vessels.group[row]], run.model.sea
    if area < 0 or not 0 <= port < len(sea.ports) or not projection.map_height:
        return []
    if (turns := sea.tracks.turns_on_route(port, area)) is None:
        return []
    dot = projection.positions(np.array([area]), own.vessels.key[[row]])
    in_sight = _over_water(projection.projected(turns), np.repeat(dot, len(turns), axis=0), projection)
    if not in_sight.any():
        return [turns]
    return [np.vstack([turns[: in_sight.argmax() + 1], projection.degrees(dot)])]


def _over_water(starts: Floats, ends: Floats, projection: MapProjection) -> Bools:
    """Whether each straight line in the picture keeps off the land, and off the boxes beneath the map."""
    if not projection.map_height:
        return np.ones(len(starts), bool)
    lines = np.stack([starts, ends], axis=1)
    clear: Bools = lines[..., 1].max(axis=1) <= projection.map_height
    if not projection.land.is_empty:
        clear &= ~shapely.intersects(projection.land, shapely.linestrings(lines))
    return clear


def _trips_since(run: Playback, tick: int, fleet: str, rows: Ints, start: int) -> TripStays | None:
    """The whole trips of these vessels that end after `start`, by vessel and in time. None without any."""
    now = run.frames[tick].fleets[fleet]
    parts = [frame.fleets[fleet].ended for frame in run.frames[max(tick - 1, 1) : tick + 1]] + [now.going_on]
    stays = TripStays(*map(np.concatenate, zip(*filter(None, parts), strict=True)))
    order = np.lexsort((stays.times[:, 0], stays.vessel))
    vessel, sails = stays.vessel[order], stays.from_port[order] >= 0
    firsts = np.flatnonzero(sails | (np.diff(vessel, prepend=-1) != 0))
    if not len(firsts):
        return None
    ends = np.maximum.reduceat(stays.times[order, 3], firsts)
    wanted = sails[firsts] & (ends > start) & np.isin(vessel[firsts], rows)
    order = order[np.repeat(wanted, np.diff(firsts, append=len(order)))]
    return TripStays(*(column[order] for column in stays)) if len(order) else None


def _pings(run: Playback, name: str, stays: TripStays) -> Pings:
    fleet, sea = run.fleets[name], run.model.sea
    assert fleet.parameters.trips
    rough_days, group = fleet.parameters.trips.rough_days, fleet.vessels.group[stays.vessel]

    def is_rough(stay: Ints, date: Ints) -> Bools:
        found = np.zeros(len(stay), bool)
        for day in rough_days.keys() & range(date.min(), date.max() + 1):
            found |= (date == day) & rough_days[day][group[stay]]
        return found

    from_port, to_port, area = (
        each.astype(np.int64) for each in (stays.from_port, stays.to_port, stays.area)
    )
    waters = np.array([each.water for each in sea.areas], dtype=object)
    seed = stays.vessel + stays.times[:, 0] // HOUR * 7
    return pings(Stays(from_port, to_port, area, stays.times, seed), sea.tracks, waters, is_rough)


def _is_turn(own: Pings, trip: Ints) -> Bools:
    """The pings that a track needs: all but those in the middle of a straight run at one speed."""
    changes = (abs(np.diff(own.heading)) > 1) | (np.diff(own.activity) != 0) | (np.diff(trip) != 0)
    needed: Bools = np.append(True, changes) | np.append(changes, True)
    return needed

"""Pings of one vessel that overlap in time, in one file or in several. No hour may count twice."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files.effort.vessel_list import TRIP_LIMITS, vessel_name
from fleetwake.files.notes import Notes
from spatial.arrays import Bools, Floats, Ints
from spatial.geography.routes import KM_PER_NAUTICAL_MILE
from spatial.geography.shapes import in_space

_SAME_PLACE = 5.0
"""Km by which two records of one position may differ, because times and positions are rounded."""
_FASTEST = TRIP_LIMITS["speed"][1] * KM_PER_NAUTICAL_MILE / 3600
"""Km a second."""
_STRAY_PINGS, _STRAY_SHARE = 2, 0.01
"""A vessel may have so many pings in a second place, or this share. They are taken as faults of position."""
_STRIDE = 2**40
"""More seconds than lie between any two dates, so that a vessel and a time make one number."""


class TwoPlacesError(InputError):
    """A vessel is in two places at the same times."""


def without_repeats(rows: pd.DataFrame, vessels: Sequence[str], file: str, notes: Notes) -> pd.DataFrame:
    """The pings of one file, which are by vessel and in time, with only the first of each time."""
    again = ((rows.vessel.diff() == 0) & (rows.time.diff() == 0)).to_numpy()
    later = np.flatnonzero(again)
    own, before = rows.iloc[later], rows.iloc[later - 1]
    apart = np.zeros(len(rows), bool)
    apart[later] = _km(own, before.longitude, before.latitude) > _SAME_PLACE
    if (row := _first_of_a_second_track(rows.vessel.to_numpy(), apart)) is not None:
        raise TwoPlacesError(
            f"{file}: {_in_two_places(rows, row, vessels)}, on lines {rows.line.iloc[row - 1]} and "
            f"{rows.line.iloc[row]}. If the file joins two versions of the same tracks, keep one. If two "
            "vessels share that name, rename one"
        )
    return rows[~_note_left_out(file, rows, again, apart, "another", notes)]


class _Track(NamedTuple):
    """What is kept of a file's pings, in the order of their `key`, which is a vessel and a time."""

    file: str
    vessels: set[int]
    first: int
    last: int
    """The times that it spans."""
    key: Ints
    seconds: Any
    longitude: Any
    latitude: Any


class EarlierPings:
    """The times and places of the pings in the files that have been read."""

    def __init__(self) -> None:
        self._vessels: dict[str, int] = {}
        self._tracks: list[_Track] = []

    def add(
        self, rows: pd.DataFrame, seconds: Floats, vessels: Sequence[str], file: str, notes: Notes
    ) -> tuple[Bools, Floats]:
        """Which of these pings are new, and how many of their `seconds` no earlier file has counted."""
        numbers = [self._vessels.setdefault(vessel_name(each), len(self._vessels)) for each in vessels]
        key = np.array(numbers)[rows.vessel] * _STRIDE + rows.time.to_numpy()
        order = key.argsort(kind="stable")
        kept = (
            np.asarray(each, np.float32)[order] for each in (np.ceil(seconds), rows.longitude, rows.latitude)
        )
        span = int(rows.time.min()), int((rows.time + seconds).max())
        own = _Track(file, set(numbers[1:]), *span, key[order], *kept)
        is_new, start, end = np.ones(len(rows), bool), np.zeros(len(rows)), seconds
        for other in self._tracks:
            if other.first > own.last or other.last < own.first or other.vessels.isdisjoint(own.vessels):
                continue
            covered, apart, counted, until_next = _compared(rows, key, other)
            if (row := _first_of_a_second_track(rows.vessel[covered].to_numpy(), apart[covered])) is not None:
                raise TwoPlacesError(
                    f"{other.file} and {file}: {_in_two_places(rows[covered], row, vessels)}. If they are "
                    "two versions of the same tracks, such as two regimes of a run, give only one file. If "
                    "two vessels share that name, rename one"
                )
            is_new &= ~_note_left_out(file, rows, covered & is_new, apart & is_new, other.file, notes)
            start, end = np.maximum(start, counted), np.minimum(end, until_next)
        self._tracks.append(own)
        return is_new, np.maximum(end - start, 0)


def _compared(rows: pd.DataFrame, key: Ints, other: _Track) -> tuple[Bools, Bools, Floats, Floats]:
    """For each ping: whether the `other` track covers its time, and whether that lies elsewhere then.

    Also the seconds for which the other's last ping still counts, and those until its next one.
    """
    following = other.key.searchsorted(key, "right")
    before, after = np.maximum(following - 1, 0), np.minimum(following, len(other.key) - 1)
    since = np.where(following > 0, key - other.key[before], np.inf)
    until = np.where(following < len(other.key), other.key[after] - key, np.inf)
    covered = (since == 0) | (since + until <= other.seconds[before])
    apart = np.zeros(len(key), bool)
    for near, seconds in ((before[covered], since[covered]), (after[covered], until[covered])):
        km = _km(rows[covered], other.longitude[near], other.latitude[near])
        apart[covered] |= km > _SAME_PLACE + _FASTEST * seconds
    return covered, apart, other.seconds[before] - since, until


def _km(rows: pd.DataFrame, longitude: Any, latitude: Any) -> Floats:
    there = in_space(np.asarray(longitude, float), np.asarray(latitude, float))
    return np.array(
        np.linalg.norm(in_space(rows.longitude.to_numpy(), rows.latitude.to_numpy()) - there, axis=1)
    )


def _first_of_a_second_track(vessel: Ints, apart: Bools) -> int | None:
    """The first ping that lies `apart`, of a vessel that has too many of them to be stray ones."""
    too_many = np.bincount(vessel, apart) > np.maximum(_STRAY_PINGS, _STRAY_SHARE * np.bincount(vessel))
    found = np.flatnonzero(apart & too_many[vessel])
    return int(found[0]) if len(found) else None


def _in_two_places(rows: pd.DataFrame, row: int, vessels: Sequence[str]) -> str:
    name, time = vessels[rows.vessel.iloc[row]], pd.Timestamp(int(rows.time.iloc[row]), unit="s")
    return f"the vessel {name!r} is in two places at the same times, first at {time:%Y-%m-%d %H:%M}"


def _note_left_out(
    file: str, rows: pd.DataFrame, again: Bools, apart: Bools, other: str, notes: Notes
) -> Bools:
    """Note the pings that come `again`, and return them."""
    lines = rows[["line"]]
    notes.leave_out(file, lines, again & ~apart, f"that repeat a vessel and a time of {other}")
    notes.leave_out(file, lines, apart, f"that put a vessel in a second place at a time of {other}")
    return again

"""Rows of effort that come twice, as when two downloads have some months in common."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetwake.files.effort.times import unpacked
from fleetwake.files.notes import Notes
from spatial.arrays import Bools, Ints

_KEYS = ("time", "day", "who", "place")
_ALIKE = 0.9
"""Files are copies where this share of the rows with the same `_KEYS` has the same effort too."""
_FEW = 10
"""Fewer rows than this may all come twice by chance."""
_SAMPLE = 500_000
"""A longer file is searched for its own repeats in only some of its places."""


class FileRows(NamedTuple):
    """The rows that one file gave."""

    name: str
    rows: slice
    is_logbook: bool
    """Its rows have lost their trips and dates, so several may be alike."""


def repeated_rows(rows: Mapping[str, Any], files: Sequence[FileRows], notes: Notes) -> Bools:
    """The rows that copy those of an earlier file. Other rows that may count twice get a note.

    `rows` has the `_KEYS` and the `effort`. Two rows with the same keys may well be different effort, because
    a table can have further columns, such as a class of length.
    """
    repeated, earlier = np.zeros(len(rows["time"]), bool), list[tuple[FileRows, set[int], set[int]]]()
    for file in files:
        dates = _dates(rows, file.rows)
        if not file.is_logbook:
            _note_doubled_dates(rows, file, notes)
        own_dates, vessels = (set(pd.unique(each).tolist()) for each in (dates, rows["who"][file.rows]))
        for other, their_dates, their_vessels in earlier:
            if not (own_dates.isdisjoint(their_dates) or vessels.isdisjoint(their_vessels)):
                repeated[_copies(rows, file, other, repeated, notes)] = True
        earlier.append((file, own_dates, vessels))
    return repeated


def _dates(rows: Mapping[str, Any], which: slice | Ints) -> Any:
    """A day's running number, or else minus the packed month, quarter or year."""
    return np.where(rows["day"][which] > 0, rows["day"][which], -rows["time"][which])


def _hashed(rows: Mapping[str, Any], which: slice | Ints, keys: Sequence[str]) -> pd.Series:
    return pd.util.hash_pandas_object(pd.DataFrame({key: rows[key][which] for key in keys}), index=False)


def _copies(rows: Mapping[str, Any], file: FileRows, other: FileRows, repeated: Bools, notes: Notes) -> Any:
    """The rows of `file` that copy those of the `other`, and are not yet known to be `repeated`."""
    own, theirs = file.rows.start + np.flatnonzero(~repeated[file.rows]), other.rows
    own = own[_hashed(rows, own, _KEYS).isin(_hashed(rows, theirs, _KEYS))]
    if not len(own):
        return own
    same = own[_hashed(rows, own, [*_KEYS, "effort"]).isin(_hashed(rows, theirs, [*_KEYS, "effort"]))]
    if len(same) < _ALIKE * len(own) or not np.ptp(rows["effort"][same]):
        same = same[:0]
    else:
        notes.add(
            f"{file.name}: left out {len(same):,} rows that repeat those of {other.name}, "
            f"{_years(rows['time'][same])}"
        )
    if len(rest := np.setdiff1d(own, same)):
        notes.add(
            f"{file.name}: {len(rest):,} rows have the time, the place and the vessel or fleet of a row of "
            f"{other.name}, {_years(rows['time'][rest])}. Their effort is added. If the files overlap, it "
            "counts twice; then remove those rows from one."
        )
    return same


def _note_doubled_dates(rows: Mapping[str, Any], file: FileRows, notes: Notes) -> None:
    """Where two downloads were joined, every row of some dates comes twice."""
    place = rows["place"][file.rows]
    sample = file.rows.start + np.flatnonzero(place % (len(place) // _SAMPLE + 1) == 0)
    twice = _hashed(rows, sample, [*_KEYS, "effort"]).duplicated(keep=False).groupby(_dates(rows, sample))
    doubled = sample[twice.transform("all") & (twice.transform("size") >= _FEW)]
    if len(np.unique(rows["effort"][doubled])) > 1:
        notes.add(
            f"{file.name}: has the same rows more than once, {_years(rows['time'][doubled])}. They are all "
            "used. If it joins downloads that overlap, their effort counts twice; then remove the repeats."
        )


def _years(times: Ints) -> str:
    years = unpacked(times)[0]
    return "in " + " to ".join(map(str, dict.fromkeys([years.min(), years.max()])))

"""Exports of the EU fleet register."""

import datetime
import os
from pathlib import Path

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files import columns
from fleetwake.files.dates import DateOrder, parse_date
from fleetwake.files.notes import Notes
from fleetwake.files.tables import Table
from fleetwake.files.workbooks import read_table
from fleetwake.options import date_order

_NAMES = {  # in today's exports, and in those from before 2018
    "vessel": ("cfr",),
    "country": ("country_of_registration", "country_code"),
    "port": ("place_of_registration", "port_code"),
    "gear": ("main_fishing_gear", "gear_main_code"),
    "second_gear": ("subsidiary_fishing_gear_1", "gear_sec_code"),
    "length": ("loa",),
    "tonnage": ("tonnage_gt", "ton_gt"),
    "power": ("power_of_main_engine", "power_main"),
    "built": ("year_of_construction", "construction_year"),
    "event": ("event", "event_code"),
    "start": ("event_start_date",),
    "end": ("event_end_date",),
}
_TEXTS, _SIZES = ("vessel", "country", "port", "gear", "second_gear"), ("length", "tonnage", "power")
_ENTRIES, _EXITS = ("CEN", "CHA", "CST", "IMP"), ("DES", "EXP", "RET")


def read_register(
    path: str | os.PathLike[str],
    date: datetime.date | str | None = None,
    *,
    dates: DateOrder | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The vessels of a snapshot, or those that a history of events has in the fleet on `date`.

    The columns are vessel, country, port, gear, second_gear, length, tonnage, power and the year built.
    `dates` settles a date such as 01/02/2019, and `encoding` a code page. Raises `InputError`.
    """
    try:
        day = None if date is None else parse_date(str(date), None)
    except ValueError as error:
        raise InputError(f"date: {error}") from None
    notes = Notes()
    vessels = vessels_on(Path(path), day, date_order(dates), encoding, notes)
    notes.warn()
    return vessels


def vessels_on(
    path: Path, day: datetime.date | None, order: DateOrder | None, encoding: str | None, notes: Notes
) -> pd.DataFrame:
    known = [name for names in _NAMES.values() for name in names]
    table = read_table(path, known, known.__contains__, encoding)
    found = {key: name for key, names in _NAMES.items() for name in names if name in table.columns}
    for key in ("vessel", *(["start", "end"] if day else [])):
        if key not in found:
            raise InputError(f"{path}: has no column {_NAMES[key][0]!r}; is it from the EU fleet register?")
    dated = [found[key] for key in ("built", "start", "end") if key in found]
    order = columns.date_order(table, dated, order)
    rows = pd.DataFrame({"line": table.lines})
    for key in (*_TEXTS, "event"):
        rows[key] = columns.texts(table, found[key]) if key in found else ""
    for key in _SIZES:
        rows[key] = columns.numbers(table, found[key]) if key in found else np.nan
    rows["built"] = _years(table, found["built"], order) if "built" in found else np.nan
    rows["event"] = rows.event.astype(str).str.upper()
    if day:
        rows["start"], rows["end"] = (columns.dates(table, found[key], order) for key in ("start", "end"))
        columns.refuse(table, rows.start.isna(), found["start"], "is not a date")
        gone = rows.event.isin(_EXITS)
        columns.refuse(table, (rows.end < rows.start) & ~gone, found["end"], "is before the event's start")
    rows = notes.leave_out(path, rows, rows.vessel == "", "that have no CFR number")
    if day:
        rows = _in_force(path, rows, pd.Timestamp(day).normalize(), notes)
    elif rows.vessel.duplicated().any():
        again = rows[rows.vessel.duplicated()].iloc[0]
        raise InputError(
            f"{path}, line {again.line}: has {again.vessel!r} again, so it is a history of events; "
            "give the date on which you want the fleet"
        )
    rows = notes.leave_out(path, rows, rows.event.isin(_EXITS), "of vessels that have left the fleet")
    if rows.empty:
        raise InputError(f"{path}: has no vessel" + (f" on {day:%Y-%m-%d}" if day else ""))
    return rows[[*_TEXTS, *_SIZES, "built"]].reset_index(drop=True)


def _years(table: Table, column: str, order: DateOrder | None) -> pd.Series:
    """The register writes a year as its 1 January, so the order of day and month does not matter."""

    def year(text: str) -> float:
        if text.removesuffix(".0").isdigit() and len(text.removesuffix(".0")) <= 4:
            return float(text) or np.nan
        found = parse_date(text, order or "day_first").year
        if str(found) not in text and not text.replace(".", "").isdigit():
            raise ValueError(f"{text!r} could be of either century; write the year in full")
        return found

    return pd.Series(columns.parsed(table, column, year, np.nan), dtype=float)


def _in_force(path: Path, rows: pd.DataFrame, day: pd.Timestamp, notes: Notes) -> pd.DataFrame:
    """Each vessel's latest event that has begun and not ended."""
    begun = rows.start.dt.normalize() <= day
    if not rows.vessel.duplicated().any() and (changed := ~begun & ~rows.event.isin(_ENTRIES)).any():
        raise InputError(
            f"{path}: is a snapshot from {rows.start.max():%Y-%m-%d} or later, and says nothing of "
            f"{changed.sum():,} of its vessels on {day:%Y-%m-%d}; give no date, or export the history"
        )
    now = rows[begun & ~(rows.end < day)].sort_values("start", kind="stable")
    now = notes.leave_out(path, now, now.vessel.duplicated(keep="last"), "that a later event overlaps")
    return now.sort_values("line")

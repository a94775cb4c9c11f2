"""Reads logbooks, which have a row for each trip or for each part of one."""

import os
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fleetwake.errors import InputError
from fleetwake.files.logbooks.fields import AMOUNTS, EFLALO, TableReader, table_and_fields
from fleetwake.files.logbooks.outliers import note_outliers
from fleetwake.files.notes import Notes
from fleetwake.files.tables import columns
from fleetwake.files.tables.bad_rows import BadRows
from fleetwake.files.tables.dates import DateOrder, checked_date_order
from fleetwake.files.tables.headers import column_name
from fleetwake.files.tables.sources import read_table
from fleetwake.files.tables.spellings import misspelling_note
from fleetwake.files.tables.table import Table
from spatial.arrays import Bools

_TEXTS, _SIZES = ("vessel", "port", "gear", "area", "country"), ("length", "power", "tonnage")


def read_logbook(
    path: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    dates: DateOrder | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a logbook of fishing trips into a table with standard column names.

    It knows the names that it returns, and those of EFLALO. It warns of the rows that it leaves out.

    Args:
        path: A CSV, Excel or Parquet file, which may be packed with zip or gzip.
        columns: The file's own name for a field, as in `{"vessel": "Permit"}`. In the names for `kg` and
            `value`, a `*` stands for the species.
        dates: "day_first" or "month_first", for a date such as 01/02/2019 if the file does not show which.
        encoding: The code page of a file that is not Unicode, such as "cp1250".

    Returns:
        A row for each usable row of the file, with its `line`. `trip` numbers the trips from 0, `date` and
        `end_date` are the trip's, and `days` is the row's part of its days at sea. The vessel has `vessel`,
        `country`, `port`, `gear`, `length` (m), `power` (kW) and `tonnage` (GT). The place is `area`,
        `rectangle`, or `longitude` and `latitude` (degrees). The catch is `kg` and `value`, in total and by
        species, as in `kg_cod`. What the file does not give is empty or NaN.

    Raises:
        InputError: If the file or a needed column is missing, or if more than 10 rows cannot be read and
            they hold more than 5% of the catch.

    Example:
        >>> import pathlib
        >>> text = "permit,date,end_date,rectangle,kg_cod\\nA1,2024-03-01,2024-03-03,39G5,900"
        >>> _ = pathlib.Path("trips.csv").write_text(text)
        >>> fleetwake.read_logbook("trips.csv", {"vessel": "permit"})[["vessel", "rectangle", "days", "kg"]]
          vessel rectangle  days     kg
        0     A1      39G5   3.0  900.0
    """
    notes = Notes()
    read = partial(read_table, Path(path), encoding=encoding)
    rows = read_trips(Path(path), read, columns or {}, checked_date_order(dates), notes)
    notes.warn()
    return rows.drop(columns="catch_date")


def read_trips(
    path: Path | str,
    read: TableReader,
    mapping: Mapping[str, str],
    order: DateOrder | None,
    notes: Notes,
    bad: BadRows | None = None,
    species: Collection[str] = (),
) -> pd.DataFrame:
    """The rows of a logbook, from the table that `read` gives.

    Bad rows are collected in `bad`, if given. The caller then checks that the years it uses have few.

    If only some `species` are used, a fault in the catch of another does not cost the row.
    """
    table, found = table_and_fields(path, read, mapping)
    rows = pd.DataFrame({"line": table.lines})
    for field in _TEXTS:
        rows[field] = columns.texts(table, found[field]) if field in found else ""
        if field in found and (note := misspelling_note(path, found[field], rows[field].unique())):
            notes.add(note)
    rows = rows.assign(
        **_trip_times(table, found, rows.vessel, order, notes), **_trip_places(table, found, notes)
    )
    for field in _SIZES:
        rows[field] = columns.numbers(table, found[field]) if field in found else np.nan
    rows = pd.concat([rows, _catch(table, found, rows.date, notes)], axis=1)
    if "trip" in found:
        notes.tally(path, rows.drop(columns="line").duplicated(), "repeat another row; they are all used")
    if "kg" in found and not any(field == "species" or field.startswith("kg_") for field in found):
        places = _without_catch(table, found)
        notes.tally(
            path,
            places.duplicated() & ~places.assign(kg=rows.kg).duplicated(),
            "differ from another only in their catch, and are added to it; if a column tells their species, "
            'name it, as in columns = { species = "its name" }',
        )
    counted = bad or BadRows(path)
    rows = rows[_usable(table, found, rows, counted, species)]
    if bad is None or rows.empty:
        counted.require_few()
    counted.note(notes)
    if rows.empty:
        raise InputError("; ".join([f"{path}: has no trip that can be used", *notes]))
    note_outliers(path, rows, notes)
    return rows.reset_index(drop=True).copy()  # the copy joins the columns, of which there may be hundreds


def _usable(
    table: Table, found: Mapping[str, str], rows: pd.DataFrame, bad: BadRows, species: Collection[str]
) -> Bools:
    """Which rows to keep. One may lack the vessel's size, and one of two ways to give its place or time."""
    nowhere = ((rows.area == "") & (rows.rectangle == "") & rows.longitude.isna()).to_numpy()
    amounts = [field for field in found if field.partition("_")[0] in AMOUNTS]
    used = [field for field in amounts if field.partition("_")[2] in species] or amounts
    spare = [*_SIZES, *(field for field in amounts if field not in used)]
    spare += ["time", "end_time", "end_date"] * ("days" in found)
    optional = dict.fromkeys(spare, np.ones(len(rows), bool))
    optional |= dict.fromkeys(("rectangle", "longitude", "latitude"), ~nowhere)
    kg = rows.kg.to_numpy(float, copy=True)
    weighed = [found[field] for field in used if field.startswith("kg")]
    for fault in table.faults or ():
        if fault.column is None or fault.column in weighed:
            kg[fault.rows] = np.nan
    has_catch = bool(np.nansum(kg) > 0)
    return bad.usable_rows(
        table,
        kg if has_catch else None,
        "catch" * has_catch,
        optional={found[field]: which for field, which in optional.items() if field in found},
        gaps={
            "that name no vessel": rows.vessel == "",
            "that have no date": rows.date.isna(),
            "that have no time at sea, or end before they start": ~(rows.days > 0),
            "that do not say where": nowhere,
        },
        years=rows.date.dt.year,
    )


def _trip_times(
    table: Table, found: Mapping[str, str], vessel: pd.Series, order: DateOrder | None, notes: Notes
) -> dict[str, pd.Series]:
    """Each row's trip, that trip's start and end, and the row's date and days at sea.

    A trip's days are split evenly between its catch dates, and a date's between its rows.
    """
    dated = [field for field in ("date", "end_date", "catch_date") if field in found]
    order = columns.date_order(table, [found[field] for field in dated], order)
    if order is None and all(found[field] == EFLALO[field].lower() for field in dated):
        order = "day_first"  # as EFLALO lays down
    given = {field: columns.dates(table, found[field], order) for field in dated}
    caught = given.get("catch_date", given.get("date", pd.NaT)).dt.normalize()
    start = given.get("date", caught).fillna(caught)
    end = given.get("end_date", start.where(start != start))
    timed = (start != start.dt.normalize()) | (end.notna() & (end != end.dt.normalize()))
    if "time" in found and "end_time" in found:
        leaves, lands = (columns.times(table, found[field]) for field in ("time", "end_time"))
        both = leaves.notna() & lands.notna()
        start = start.mask(both, start.dt.normalize() + leaves)
        end = end.mask(both, end.dt.normalize() + lands)
        timed |= both
    name = pd.Series(columns.texts(table, found["trip"]) if "trip" in found else "", vessel.index, dtype=str)
    name = name.mask(name == "", start.astype(str))
    trip = _trips(vessel, name, start, _longest_pause(table, found))
    part = _share_of_time(table, found)
    of_its_date = part / part.groupby([trip, caught.fillna(start)], dropna=False).transform("sum")
    dates_fished = of_its_date.groupby(trip).transform("sum")
    start, end = start.groupby(trip).transform("min"), end.groupby(trip).transform("max")
    length = (end - start) / pd.Timedelta(days=1) + ~timed.groupby(trip).transform("any")
    if "trip_days" in found:
        stated = pd.Series(columns.numbers(table, found["trip_days"], high=366))
        length = stated.groupby(trip).transform("max").fillna(length)
    if "days" in found:
        days = part * columns.numbers(table, found["days"], high=366)
        length = days.groupby(trip).transform("sum")
    else:
        notes.tally(
            table.file, length.isna() & start.notna(), "give no end of the trip, so each date is a day"
        )
        length = length.fillna(dates_fished)
        columns.refuse(table, length > 366, found.get("end_date"), "makes a trip of over a year")
        days = length / dates_fished * of_its_date
    seconds = (length.fillna(0) * 86400 - 1).clip(lower=0).to_numpy().astype("timedelta64[s]")
    end = end.fillna(start + seconds)
    return {"trip": trip, "date": start, "end_date": end, "catch_date": caught.fillna(start), "days": days}


def _longest_pause(table: Table, found: Mapping[str, str]) -> pd.Series:
    """The days between two rows' dates that one trip can have; none if they are dates of departure."""
    if "date" in found and found.keys() & {"catch_date", "end_date"}:
        return pd.Series(0.0, range(len(table)))
    stated = columns.numbers(table, found["trip_days"]) if "trip_days" in found else np.nan
    return pd.Series(stated, range(len(table))).fillna(60)


def _share_of_time(table: Table, found: Mapping[str, str]) -> pd.Series:
    """Each row's share of its time at sea. Rows that differ only in their species share it evenly."""
    if "species" not in found:
        return pd.Series(1.0, range(len(table)))
    rows = _without_catch(table, found)
    return 1 / rows.groupby(list(rows)).vessel.transform("size")


def _without_catch(table: Table, found: Mapping[str, str]) -> pd.DataFrame:
    same = [field for field in found if field.partition("_")[0] not in (*AMOUNTS, "species")]
    return pd.DataFrame({field: list(table.cells[found[field]]) for field in same})


def _trips(vessel: pd.Series, name: pd.Series, start: pd.Series, longest: pd.Series) -> pd.Series:
    """Each row's trip, numbered from 0. A vessel may use a trip's name again, as in a new year."""
    rows = pd.DataFrame({"vessel": vessel, "name": name.fillna(""), "start": start})
    rows = rows.sort_values(["vessel", "name", "start"], kind="stable")
    pause = rows.start.diff() / pd.Timedelta(days=1) > longest[rows.index]
    new = (rows.vessel != rows.vessel.shift()) | (rows.name != rows.name.shift()) | pause
    return pd.Series(pd.factorize(new.cumsum().sort_index())[0])


def _trip_places(table: Table, found: Mapping[str, str], notes: Notes) -> dict[str, object]:
    where: dict[str, object] = {"rectangle": "", "longitude": np.nan, "latitude": np.nan}
    if "rectangle" in found:
        where["rectangle"], restored = columns.rectangles(table, found["rectangle"])
        if restored:
            notes.add(
                f"{table.file}: restored {restored:,} rectangles that a spreadsheet had made numbers of"
            )
    if "longitude" in found:
        east = columns.numbers(table, found["longitude"], -180, 360)
        north = columns.numbers(table, found["latitude"], -90, 90)
        gap = np.where(np.isnan(east + north) | ((east == 0) & (north == 0)), np.nan, 0.0)
        where |= {"longitude": np.where(east > 180, east - 360, east) + gap, "latitude": north + gap}
    return where


def _catch(table: Table, found: Mapping[str, str], date: pd.Series, notes: Notes) -> pd.DataFrame:
    """The kg and value of each row, by species and in total.

    An empty weight is no catch. A catch with no value gets its month's price, or the last before that.
    """
    fields = [field for field in found if field.partition("_")[0] in AMOUNTS]
    catch = {field: pd.Series(columns.numbers(table, found[field])).fillna(0) for field in fields}
    if "species" in found:
        species = pd.Series(columns.texts(table, found["species"])).map(column_name)
        names = [name for name in species.unique() if name]
        amounts = [each for each in AMOUNTS if each in catch]
        nameless = (species == "") & (sum(catch[amount] for amount in amounts) > 0)
        columns.refuse(table, nameless, found["species"], "is no species")
        catch = {
            f"{amount}_{name}": catch[amount] * (species == name) for amount in amounts for name in names
        }
        fields = list(catch)
    unpriced, month = np.zeros(len(table), dtype=bool), date.dt.year * 12 + date.dt.month
    for field in fields:
        if field.startswith("value") and (kg := catch.get(field.replace("value", "kg", 1))) is not None:
            priced = (catch[field] > 0) & (kg > 0)
            price = (catch[field] * priced).groupby(month).sum() / (kg * priced).groupby(month).sum()
            gap = (kg > 0) & ~priced & priced.any()
            catch[field] = catch[field].mask(gap, kg * month.map(price.ffill().bfill())).fillna(0)
            unpriced |= gap.to_numpy()
    notes.tally(table.file, unpriced, "have a catch with no value, which is given the price of its month")
    for amount in AMOUNTS:
        parts = [own for field, own in catch.items() if field.startswith(f"{amount}_")]
        catch.setdefault(amount, sum(parts) if parts else pd.Series(np.nan, date.index))
    return pd.DataFrame(catch)

"""Trip logbooks, with a row for each trip or for each part of one."""

import os
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fleetwake.errors import InputError, unknown
from fleetwake.files import columns
from fleetwake.files.dates import DateOrder
from fleetwake.files.notes import Notes
from fleetwake.files.spellings import twin_note
from fleetwake.files.tables import Table, column_name
from fleetwake.files.workbooks import read_table
from fleetwake.options import date_order

Reader = Callable[[Collection[str], Callable[[str], bool]], Table]

EFLALO = {
    "vessel": "VE_REF",
    "trip": "FT_REF",
    "date": "FT_DDAT",
    "time": "FT_DTIME",
    "end_date": "FT_LDAT",
    "end_time": "FT_LTIME",
    "catch_date": "LE_CDAT",
    "port": "FT_DHAR",
    "gear": "LE_GEAR",
    "rectangle": "LE_RECT",
    "latitude": "LE_SLAT",
    "longitude": "LE_SLON",
    "country": "VE_COU",
    "length": "VE_LEN",
    "power": "VE_KW",
    "tonnage": "VE_TON",
    "kg": "LE_KG_*",
    "value": "LE_EURO_*",
}
FIELDS = (*EFLALO, "area", "days", "trip_days", "species")
_TEXTS, _SIZES = ("vessel", "port", "gear", "area", "country"), ("length", "power", "tonnage")
_AMOUNTS, _TOTALS = ("kg", "value"), ("tot", "total", "all", "sum")


def read_logbook(
    path: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    dates: DateOrder | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A logbook under plain names, with each row's `days` at sea. It warns of every row that it leaves out.

    It knows the plain names and those of EFLALO. `columns` gives others, as in `{"vessel": "Permit"}`; for
    `kg` and `value`, a `*` stands for the species. `dates` settles a date such as 01/02/2019, and `encoding`
    a code page such as `cp1250`. Raises `InputError`.
    """
    notes = Notes()
    rows = read_trips(Path(path), columns or {}, date_order(dates), encoding, notes)
    notes.warn()
    return rows


def read_trips(
    path: Path, mapping: Mapping[str, str], order: DateOrder | None, encoding: str | None, notes: Notes
) -> pd.DataFrame:
    return trips_in(path, partial(read_table, path, encoding=encoding), mapping, order, notes)


def trips_in(
    path: Path | str, read: Reader, mapping: Mapping[str, str], order: DateOrder | None, notes: Notes
) -> pd.DataFrame:
    """`read` gives the table, from the expected columns and a test of those to keep."""
    table, found = _table(path, read, mapping)
    rows = pd.DataFrame({"line": table.lines})
    for field in _TEXTS:
        rows[field] = columns.texts(table, found[field]) if field in found else ""
        if field in found and (note := twin_note(path, found[field], rows[field].unique())):
            notes.add(note)
    rows = rows.assign(**_when(table, found, rows.vessel, order, notes), **_where(table, found, notes))
    for field in _SIZES:
        rows[field] = columns.numbers(table, found[field]) if field in found else np.nan
    rows = pd.concat([rows, _catch(table, found, rows.date, notes)], axis=1)
    if "trip" in found:
        notes.tally(path, rows.drop(columns="line").duplicated(), "repeat another row; they are all used")
    if "kg" in found and not any(field == "species" or field.startswith("kg_") for field in found):
        places = _but_for_catch(table, found)
        notes.tally(
            path,
            places.duplicated() & ~places.assign(kg=rows.kg).duplicated(),
            "differ from another only in their catch, and are added to it; if a column tells their species, "
            'name it, as in columns = { species = "its name" }',
        )
    rows = notes.leave_out(path, rows, rows.vessel == "", "that name no vessel")
    rows = notes.leave_out(path, rows, rows.date.isna(), "that have no date")
    rows = notes.leave_out(path, rows, ~(rows.days > 0), "that have no time at sea, or end before they start")
    nowhere = (rows.area == "") & (rows.rectangle == "") & rows.longitude.isna()
    rows = notes.leave_out(path, rows, nowhere, "that do not say where")
    if rows.empty:
        raise InputError("; ".join([f"{path}: has no trip that can be used", *notes]))
    return rows.reset_index(drop=True)


def _table(path: Path | str, read: Reader, mapping: Mapping[str, str]) -> tuple[Table, dict[str, str]]:
    """The table, and the column of each field. Those of one species are the fields `kg_cod` and so on."""
    for field in mapping:
        if field not in FIELDS:
            raise InputError(f"{path}: columns: {unknown('field', field, FIELDS)}")
    taken = [column_name(name) for name in mapping.values()]
    names = {
        field: [column_name(mapping[field])] * bool(mapping[field])
        if field in mapping
        else [
            name
            for name in (field, *[f"{field}_*"] * (field in _AMOUNTS), column_name(EFLALO.get(field, "")))
            if name and name not in taken
        ]
        for field in FIELDS
    }
    known = [name for own in names.values() for name in own]
    table = read(known, lambda column: any(_species(column, name) is not None for name in known))
    found: dict[str, str] = {}
    for field, own in names.items():
        for name in own:
            for column in table.columns:
                if (species := _species(column, name)) is not None:
                    found.setdefault(field if species in ("", *_TOTALS) else f"{field}_{species}", column)
        if mapping.get(field) and not any(_species(column, own[0]) is not None for column in table.columns):
            raise InputError(f"{path}: has no column {mapping[field]!r}, which should hold the {field}")
    found = _species_with_weights(path, found)
    for needs in (["vessel"], ["date", "catch_date"], ["rectangle", "longitude", "area"]):
        if not found.keys() & needs:
            raise InputError(
                f"{path}: has no column for the {' or '.join(needs)}; say which it is, as in "
                f'columns = {{ {needs[0]} = "its name" }}'
            )
    if ("longitude" in found) != ("latitude" in found):
        raise InputError(f"{path}: a position needs a column for longitude and one for latitude")
    return table, found


def _species_with_weights(path: Path | str, found: dict[str, str]) -> dict[str, str]:
    """`kg_per_day` is no species, and neither is `value_eur`: without a weight, it can only be the total."""
    found = {
        field: column for field, column in found.items() if not field.startswith(("kg_per_", "value_per_"))
    }
    unweighed = [
        f
        for f, column in found.items()
        if f == column and f.startswith("value_") and f"kg{f[5:]}" not in found
    ]
    if unweighed and "value" not in found and not any(field.startswith("kg_") for field in found):
        if len(unweighed) > 1:
            raise InputError(f"{path}: has {' and '.join(unweighed)}; say in `columns` which is the value")
        found["value"] = found[unweighed[0]]
    return {field: column for field, column in found.items() if field not in unweighed}


def _species(column: str, name: str) -> str | None:
    """What the `*` in a name stands for. Empty if the column is just that name, and None if it is another."""
    before, star, after = name.partition("*")
    if not star:
        return "" if column == name else None
    fits = column.startswith(before) and column.endswith(after) and len(column) > len(before + after)
    return column[len(before) : len(column) - len(after)] if fits else None


def _when(
    table: Table, found: Mapping[str, str], vessel: pd.Series, order: DateOrder | None, notes: Notes
) -> dict[str, pd.Series]:
    """A trip's days are split evenly between its catch dates, and a date's between its rows."""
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
        start, end = (
            start.mask(both, start.dt.normalize() + leaves),
            end.mask(both, end.dt.normalize() + lands),
        )
        timed |= both
    name = pd.Series(columns.texts(table, found["trip"]) if "trip" in found else "", vessel.index, dtype=str)
    name = name.mask(name == "", start.astype(str))
    trip = _trips(vessel, name, start, _longest_pause(table, found))
    part = _part_of_its_haul(table, found)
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
    return {"trip": trip, "date": start, "end_date": end, "days": days}


def _longest_pause(table: Table, found: Mapping[str, str]) -> pd.Series:
    """The days between two rows' dates that one trip can have; none if they are dates of departure."""
    if "date" in found and found.keys() & {"catch_date", "end_date"}:
        return pd.Series(0.0, range(len(table)))
    stated = columns.numbers(table, found["trip_days"]) if "trip_days" in found else np.nan
    return pd.Series(stated, range(len(table))).fillna(60)


def _part_of_its_haul(table: Table, found: Mapping[str, str]) -> pd.Series:
    """With a row for each species, rows that are otherwise the same share their time."""
    if "species" not in found:
        return pd.Series(1.0, range(len(table)))
    rows = _but_for_catch(table, found)
    return 1 / rows.groupby(list(rows)).vessel.transform("size")


def _but_for_catch(table: Table, found: Mapping[str, str]) -> pd.DataFrame:
    same = [field for field in found if field.partition("_")[0] not in (*_AMOUNTS, "species")]
    return pd.DataFrame({field: list(table.cells[found[field]]) for field in same})


def _trips(vessel: pd.Series, name: pd.Series, start: pd.Series, longest: pd.Series) -> pd.Series:
    """Numbers from 0. A vessel may use a trip's name again, as when it counts anew each year."""
    rows = pd.DataFrame({"vessel": vessel, "name": name.fillna(""), "start": start})
    rows = rows.sort_values(["vessel", "name", "start"], kind="stable")
    pause = rows.start.diff() / pd.Timedelta(days=1) > longest[rows.index]
    new = (rows.vessel != rows.vessel.shift()) | (rows.name != rows.name.shift()) | pause
    return pd.Series(pd.factorize(new.cumsum().sort_index())[0])


def _where(table: Table, found: Mapping[str, str], notes: Notes) -> dict[str, object]:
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
    """An empty weight is no catch. A catch with no value gets its month's price, or the last before that."""
    fields = [field for field in found if field.partition("_")[0] in _AMOUNTS]
    catch = {field: pd.Series(columns.numbers(table, found[field])).fillna(0) for field in fields}
    if "species" in found:
        species = pd.Series(columns.texts(table, found["species"])).map(column_name)
        names, amounts = (
            [name for name in species.unique() if name],
            [each for each in _AMOUNTS if each in catch],
        )
        catch = {
            f"{amount}_{name}": catch[amount] * (species == name) for amount in amounts for name in names
        }
        columns.refuse(table, species == "", found["species"], "is no species")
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
    for amount in _AMOUNTS:
        parts = [own for field, own in catch.items() if field.startswith(f"{amount}_")]
        catch.setdefault(amount, sum(parts) if parts else pd.Series(np.nan, date.index))
    return pd.DataFrame(catch)

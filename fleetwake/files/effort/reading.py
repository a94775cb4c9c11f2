"""Reading a table of effort a part at a time, into a few long arrays."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetwake.errors import InputError, unknown
from fleetwake.files.effort import steaming, trip_effort
from fleetwake.files.effort.description import describe
from fleetwake.files.effort.layout import NAMES, KnownNames, Layout, find_layout, plain, unit_of
from fleetwake.files.effort.logbook import LOGBOOK_NAMES, is_logbook, logbook_rows
from fleetwake.files.effort.overlapping_pings import EarlierPings, TwoPlacesError
from fleetwake.files.effort.overlapping_rows import FileRows, repeated_rows
from fleetwake.files.effort.pings import ping_columns, read_pings
from fleetwake.files.effort.places import NO_PLACE, Places
from fleetwake.files.effort.spacing import CellGrid, find_cells
from fleetwake.files.effort.table import EffortOptions, EffortTable
from fleetwake.files.effort.times import NO_TIME, Times, packed, unpacked
from fleetwake.files.effort.units import amount_unit
from fleetwake.files.effort.vessel_list import vessel_name
from fleetwake.files.notes import Notes
from fleetwake.files.tables import columns
from fleetwake.files.tables.bad_rows import BadRows
from fleetwake.files.tables.sources import TableInput, TableSource, table_sources
from fleetwake.files.tables.spellings import misspelling_note
from fleetwake.files.tables.table import Table
from fleetwake.files.tracks import Simulated
from fleetwake.limits import MOST_EFFORT_ROWS
from spatial.arrays import Bools, Floats, Ints

IDENTITY = ("vessel", "flag", "gear", "port")
_MARGIN = 10.0
"""Degrees around a region within which rows are kept until the size of their cells is known."""


def read_effort(given: TableInput, options: EffortOptions, notes: Notes) -> EffortTable:
    """Read the effort in a file, a folder of files or a data frame. Raises `InputError`."""
    name = "the effort table" if isinstance(given, pd.DataFrame) else str(given)
    reader, seen = _EffortReader(name, options, notes), dict[tuple[str, int], str]()
    for source in table_sources(given, name, options.encoding):
        duplicate = seen.setdefault((PurePath(source.name).name, source.size), source.name)
        if (
            duplicate != source.name
            and PurePath(duplicate).parent.suffix != PurePath(source.name).parent.suffix
        ):
            raise InputError(f"{source.name}: is the same as {duplicate}, and would count twice; remove one")
        reader.add(source)
    return reader.finish()


class _EffortReader:
    """Collects the rows of one or more files, and joins them into an `EffortTable`."""

    def __init__(self, name: str, options: EffortOptions, notes: Notes) -> None:
        self._name, self._options, self._notes = name, options, notes
        self._times, self._places = Times(options.date_order), Places(options.file_cell)
        self._who: dict[tuple[str, ...], int] = {}
        """By the `IDENTITY` and the unit."""
        self._parts: dict[str, list[Any]] = {key: [] for key in ("time", "who", "place", "effort")}
        self._layout: Layout | None = None
        self._counts = Counter[str]()
        self._bad = BadRows(name)
        self._unread: list[InputError] = []
        self._without: set[str] = set()
        """The catch or the value, if any part lacks it."""
        self._trips: list[pd.DataFrame] = []
        """Of each logbook or file of pings, the `vessel` and `effort` of its trips before the start."""
        self._pings, self._steaming = EarlierPings(), list[steaming.Steaming]()
        self._simulated: Simulated | None = None
        self._files: list[FileRows] = []
        """Those that hold no pings."""

    def add(self, source: TableSource) -> None:
        """Add a file's rows. A file that is no effort table is left out, or refused if it is the only one."""
        first, with_trips = self._counts["kept"], len(self._trips)
        try:
            tables, layout = self._open(source)
        except TwoPlacesError:
            raise
        except InputError as error:
            self._unread.append(error)
            return
        if self._layout is None:
            self._layout = layout
        elif layout.columns.keys() & {"vessel", "area"} != self._layout.columns.keys() & {"vessel", "area"}:
            raise InputError(
                f"{source.name}: has other columns than the files before it; keep one kind of file"
            )
        self._drop_other_units(source.name, layout)
        self._counts["files"] += 1
        for table in tables:
            self._add_rows(table, layout)
        if not layout.fishing:
            has_trips = len(self._trips) > with_trips
            self._files.append(FileRows(source.name, slice(first, self._counts["kept"]), has_trips))

    def _drop_other_units(self, file: str, layout: Layout) -> None:
        assert self._layout
        for key in sorted({"catch", "value"} & layout.columns.keys() & self._layout.columns.keys()):
            if (own := layout.unit(key)) and (first := self._layout.unit(key)) and own != first:
                self._without.add(key)
                self._notes.add(
                    f"{file}: has its {key} in {own}, and the first file in {first}, so no {key} is used."
                )

    def _open(self, source: TableSource) -> tuple[Iterator[Table], Layout]:
        options = self._options
        if found := ping_columns(source, options.columns):
            return self._open_pings(source, found)
        if options.fishing_speeds:
            raise InputError(f"{source.name}: holds no pings, so fishing_speeds would have no effect")
        known = KnownNames({**NAMES, "logbook": LOGBOOK_NAMES}, options.columns)
        if (header := source.header(known)) is None:
            raise InputError(
                f"{source.name}: has no header with the usual names. It needs a year or a date, a place and "
                "an amount, such as year, lon, lat and hours; or name them, as in --column year=NAME"
            )
        if is_logbook(header, options.columns):
            source, trips = logbook_rows(source, options, self._notes)
            self._trips.append(trips)
            known = KnownNames(NAMES, {})
            layout = find_layout(source.name, source.header(known) or [], {}, options.has_zones, self._notes)
            money = [each for each in header if each.startswith(("le_euro", "value"))]
            money = [options.columns["value"]] if "value" in options.columns else money
            layout = replace(layout, units={"value": amount_unit("value", money)})
        else:
            layout = find_layout(source.name, header, options.columns, options.has_zones, self._notes)
        return source.parts(known, layout.uses, lenient=True), layout

    def _open_pings(self, source: TableSource, found: Mapping[str, str]) -> tuple[Iterator[Table], Layout]:
        """Each ping of fishing becomes a row of hours."""
        options = self._options
        if options.position or options.file_cell or options.unit:
            raise InputError(
                f"{source.name}: holds pings, so --position, --file-cell and --unit have no effect"
            )
        pings = read_pings(
            source, found, options.date_order, options.fishing_speeds, self._notes, self._pings
        )
        self._counts["pings"] += pings.count
        self._steaming.append(pings.steaming)
        simulated = Simulated.of(source.metadata)
        self._simulated = self._simulated or simulated
        rows = pings.rows.assign(date=pings.rows.time.dt.normalize(), effort=pings.rows.hours)
        trips = rows[(rows.time.dt.year < options.start) & rows.trip.isin(pings.trips.index)].groupby("trip")
        vessel = trips.vessel.first().astype(str).map(vessel_name)
        self._trips.append(pd.DataFrame({"vessel": vessel, "effort": trips.hours.sum()}))
        names = {field: column for field, column in found.items() if field in NAMES} | {"effort": "hours"}
        hours = next(table_sources(rows[list(names)].rename(columns=names), source.name))
        layout = Layout(names, [], pings.fishing, {"value": simulated.currency} if simulated else None)
        return hours.parts(KnownNames({}, names), layout.uses, lenient=True), layout

    def _add_rows(self, table: Table, layout: Layout) -> None:
        effort = columns.numbers(table, layout["effort"], high=1e15)
        time, place = self._times.read(table, layout), self._places.read(table, layout)
        who, is_wanted = self._read_identity(table, layout)
        catch = self._read_catch(table, layout)
        used = is_wanted & (effort != 0) & self._near_region(place)
        if layout.name("effort") == "fishinghours":  # Global Fishing Watch leaves it empty for steaming
            faults = [each.rows for each in table.faults or () if each.column == layout["effort"]]
            used &= ~np.isnan(effort) | np.any(faults, axis=0)
        if "record_type" in layout and "catch_unit" in layout:  # ICCAT repeats the effort of such a record
            kinds = (
                np.char.lower(columns.texts(table, layout[f]).astype(str))
                for f in ("record_type", "catch_unit")
            )
            used &= (next(kinds) != "nw") | (next(kinds) != "nr")
        self._counts["rows"] += len(table)
        keep = self._bad.usable_rows(
            table,
            effort,
            "effort",
            used=used,
            optional=dict.fromkeys([*layout.species, *(layout[key] for key in catch if key in layout)], True),
            gaps={
                "that have no amount of effort": np.isnan(effort),
                "that have no year or date": time == NO_TIME,
                "that have no place that is known": place == NO_PLACE,
            },
            years=np.where(time == NO_TIME, np.nan, unpacked(time)[0]),
        )
        found = {"time": time.astype(np.int32), "who": who, "place": place, "effort": effort}
        found["day"] = self._times.days(table, layout).astype(np.int32)
        for key, values in (found | catch).items():
            self._parts.setdefault(key, []).append(values[keep])
        self._counts["kept"] += int(keep.sum())
        if self._counts["kept"] > MOST_EFFORT_ROWS:
            raise InputError(
                f"{self._name}: has more than {MOST_EFFORT_ROWS:,} rows with effort; keep only a part, with "
                "--region, --keep-gear or --keep-flag"
            )

    def _read_identity(self, table: Table, layout: Layout) -> tuple[Any, Bools]:
        """Each row's number in `_who`, and whether the user wants that gear, flag and unit."""
        combined, coded = np.zeros(len(table), np.int64), []
        for name in (*IDENTITY, "unit"):
            codes = np.zeros(len(table), np.int8)
            texts = [unit_of(layout["effort"]) if name == "unit" else ""]
            if name in layout:
                codes, texts = columns.coded(
                    table, layout[name], vessel_name if name == "vessel" else str, ""
                )
                combined = pd.factorize(combined * len(texts) + codes)[0]
            coded.append((codes, texts))
        example = np.zeros(combined.max(initial=-1) + 1, np.int64)
        example[combined] = np.arange(len(combined))
        keys = [self._as_listed(*(texts[codes[row]] for codes, texts in coded)) for row in example]
        numbers = np.array([self._who.setdefault(key, len(self._who)) for key in keys], np.int32)
        unit = [self._options.unit] if self._options.unit and "unit" in layout else []
        filters = ((1, self._options.flags), (2, self._options.gears), (4, unit))
        wanted = [all(is_among(key[place], names) for place, names in filters if names) for key in keys]
        return numbers[combined], np.array(wanted, bool)[combined]

    def _as_listed(self, vessel: str, flag: str, gear: str, port: str, unit: str) -> tuple[str, ...]:
        """The list of vessels gives the home port, and a flag or gear that the table lacks."""
        own_flag, own_gear, home = self._options.vessels.get(vessel, ("", "", ""))
        return vessel, flag or own_flag, gear or own_gear, home or port, unit

    def _read_catch(self, table: Table, layout: Layout) -> dict[str, Any]:
        found = {}
        for key in {"catch", "value"} - self._without:
            names = [layout[key]] if key in layout else layout.species if key == "catch" else []
            if amounts := [columns.numbers(table, name, high=1e18) for name in names]:
                is_gap = np.isnan(amounts).all(axis=0)
                found[key] = np.where(is_gap, np.nan, np.nansum(amounts, axis=0)).astype(np.float32)
            else:
                self._without.add(key)
        return found

    def _near_region(self, place: Ints) -> Any:
        if self._options.region is None:
            return True
        west, south, east, north = self._options.region.bounds
        at = self._places.unpacked(place)
        outside = (at.longitude - west + _MARGIN) % 360 > east - west + 2 * _MARGIN
        return ~(outside | (at.latitude < south - _MARGIN) | (at.latitude > north + _MARGIN)).to_numpy()

    def finish(self) -> EffortTable:
        if self._layout is None:
            raise self._unread[0] if self._unread else InputError(f"{self._name}: holds no table")
        if self._unread:
            self._notes.add(
                f"Files that were left out: {len(self._unread):,}. The first is {self._unread[0]}."
            )
        who = pd.DataFrame(list(self._who), columns=[*IDENTITY, "unit"], dtype=object)
        self._check_filters(who)
        self._bad.require_few(range(self._options.start))
        self._bad.note(self._notes)
        rows = {key: np.concatenate(self._parts.pop(key)) for key in self._parts.keys() - self._without}
        rows["place"], distinct = pd.factorize(rows["place"])
        rows["place"] = rows["place"].astype(np.int32)
        places, cells = self._with_sizes(self._places.unpacked(distinct))
        keep = self._in_region(places)[rows["place"]] & self._in_whole_months(rows["time"])
        if self._files and (repeated := repeated_rows(rows, self._files, self._notes)).any():
            self._counts["kept"] -= int(repeated.sum())
            keep &= ~repeated
        if not keep.any():
            where = " in the region" if self._options.region else ""
            raise InputError(" ".join([f"{self._name}: has no row with effort{where}.", *self._notes]))
        for key in () if keep.all() else rows:
            rows[key] = rows[key][keep]
        if (months := self._times.months_per_date()) > 1:
            rows["time"] += months - 1
        units = who.unit.to_numpy()[np.unique(rows["who"])]
        unit = self._unit(units)
        for column in ("flag", "gear"):
            if note := misspelling_note(self._name, column, who[column]):
                self._notes.add(note)
        amounts: dict[str, Floats] = {
            key: rows[key] for key in ("effort", "catch", "value") if key in rows and (rows[key] > 0).any()
        }
        amount_units = {key: self._layout.unit(key) for key in amounts if key != "effort"}
        used = who.iloc[np.unique(rows["who"])]
        description = describe(
            self._layout, self._counts, np.unique(rows["time"]), cells, used, unit, amounts
        )
        return EffortTable(
            self._name,
            unit,
            rows["time"],
            rows["who"],
            rows["place"],
            amounts,
            who,
            places,
            amount_units,
            description,
            trip_effort.includes_steaming(unit, self._options.unit or "", units[0], self._layout["effort"]),
            self._effort_per_trip(rows, who),
            steaming.before(self._options.start, self._steaming),
            self._simulated,
        )

    def _effort_per_trip(self, rows: Mapping[str, Any], who: pd.DataFrame) -> pd.Series:
        if not self._options.by_day:
            return pd.Series(dtype=float)
        if self._trips:
            return pd.concat(self._trips).groupby("vessel").effort.mean()
        vessel, names = pd.factorize(who.vessel)
        before = unpacked(rows["time"])[0] < self._options.start
        return trip_effort.from_dates(
            vessel[rows["who"][before]], names, rows["day"][before], rows["effort"][before]
        )

    def _check_filters(self, who: pd.DataFrame) -> None:
        assert self._layout
        unit = [self._options.unit] if self._options.unit and "unit" in self._layout else []
        for column, names in (("gear", self._options.gears), ("flag", self._options.flags), ("unit", unit)):
            require_known(self._name, column, names, who[column])

    def _unit(self, given: Collection[str]) -> str:
        units = list(dict.fromkeys(given))
        if len(units) > 1:
            raise InputError(
                f"{self._name}: gives effort in several units, which cannot be added: "
                f"{', '.join(map(repr, units))}; choose one, as in --unit {units[0]}"
            )
        unit = unit_of(self._options.unit or units[0]) or "units"
        if any(word in unit.casefold() for word in ("landing", "catch")):
            self._notes.add(f"The amounts are {unit!r}, which is no measure of effort. They stand in for it.")
        return "units" if plain(unit) in ("effort", "fishingeffort", "amount", "value", "values") else unit

    def _with_sizes(self, places: pd.DataFrame) -> tuple[pd.DataFrame, list[CellGrid]]:
        options, found = self._options, []
        table = np.column_stack([places.longitude, places.latitude, np.zeros((len(places), 2))])
        for form, number in self._places.formats.items():
            if not (own := (places.form == number).to_numpy()).any():
                continue
            if not form.coded:
                form = form._replace(
                    position=options.position or form.position, size=options.file_cell or form.size
                )
            east, north = table[own, :2].T
            found.append(cells := find_cells(self._name, east, north, form, options.wanted_cell))
            table[own, 0], table[own, 1] = cells.middles(east, north)
            table[own, 2:] = cells.width, cells.height
            if cells.is_guess:
                self._notes.add(
                    f"The positions are multiples of {cells.width:g} degrees, so each could be the corner or "
                    "the middle of its cell. They are read as south-west corners. If they are middles, give "
                    "--position middle."
                )
        guessed = any(not form.coded for form in self._places.formats)
        if (options.position or options.file_cell) and not guessed:
            raise InputError(
                f"{self._name}: gives its places by code or by name, so --position and --file-cell have no "
                "effect"
            )
        sized = pd.DataFrame(table, columns=["longitude", "latitude", "width", "height"])
        return sized.assign(zone=places.zone), found

    def _in_region(self, places: pd.DataFrame) -> Bools:
        if (region := self._options.region) is None:
            return np.ones(len(places), dtype=bool)
        if len(places) and places.longitude.isna().all():
            raise InputError(
                f"{self._name}: gives its places by name, so a region cannot pick its rows; leave the other "
                "zones out of --areas"
            )
        shapely.prepare(region)
        inside = [
            shapely.intersects_xy(region, places.longitude + turn, places.latitude) for turn in (-360, 0, 360)
        ]
        return np.array(np.any(inside, axis=0))

    def _in_whole_months(self, time: Ints) -> Bools:
        keep = np.ones(len(time), dtype=bool)
        for year, month in self._times.part_months():
            self._notes.add(
                f"The table has only a part of the month {year}-{month:02}, so that month is left out."
            )
            keep &= time != packed(year, month, 1)
        return keep


def is_among(name: str, names: Collection[str]) -> bool:
    """Whether the name is one of these, in any letter case."""
    return name.casefold() in {each.casefold() for each in names}


def require_known(file: str, column: str, names: Collection[str], known: pd.Series) -> None:
    for name in names:
        if not known.astype(bool).any():
            raise InputError(
                f"{file}: has no column for the {column}, so {name!r} cannot be picked; name it, as in "
                f"--column {column}=NAME, or give each vessel's {column} with --vessels"
            )
        if not is_among(name, known.unique()):
            raise InputError(f"{file}: {unknown(column, name, filter(None, known.unique()))}")

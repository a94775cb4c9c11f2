"""A study: where a user's files are, and what to estimate from them."""

import os
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from fleetwake.errors import InputError, as_input_error
from fleetwake.files.documents import read_toml
from fleetwake.files.effort.pings import checked_speeds, ping_columns, read_pings
from fleetwake.files.logbooks.register import vessels_on
from fleetwake.files.logbooks.trips import read_trips
from fleetwake.files.notes import Notes
from fleetwake.files.paths import within
from fleetwake.files.tables.bad_rows import BadRows
from fleetwake.files.tables.dates import parse_date
from fleetwake.files.tables.headers import column_name, find_header
from fleetwake.files.tables.sources import TableSource, read_table, table_sources, table_text
from fleetwake.scenario.source import plain
from fleetwake.workflows.study.pings import as_logbook
from fleetwake.workflows.study.schema import StudyKeys

StudySource = str | os.PathLike[str] | Mapping[str, Any]


class Study:
    """A study's keys and data files. Any file but TOML stands for a logbook, pings or a table of effort."""

    def __init__(self, source: StudySource) -> None:
        self.notes = Notes()
        self.name = "the study" if isinstance(source, Mapping) else str(source)
        self._folder = Path() if isinstance(source, Mapping) else Path(source).parent
        with as_input_error(self.name):
            given = _with_plain_date(source) if isinstance(source, Mapping) else _keys_in(Path(source))
            self.keys = StudyKeys.parse(given)

    def path(self, name: str) -> Path:
        return within(self._folder, name)

    def species(self, stock: str) -> str:
        """A stock's code, as a logbook's columns have it."""
        given = self.keys.stocks.get(stock)
        return column_name((given and given.species) or stock)

    @cached_property
    def logbook(self) -> pd.DataFrame:
        if (given := self.keys.logbook) is None:
            raise InputError(f"{self.name}: logbook: is missing")
        if self._pings is not None:
            return self._pings
        if given.fishing_speeds:
            raise InputError(f"{self.name}: logbook.fishing_speeds: would have no effect without pings")
        species = [self.species(stock) for stock in self.keys.stocks]
        read = partial(read_table, self.logbook_file, encoding=given.encoding)
        return read_trips(
            self.logbook_file, read, given.columns, given.dates, self.notes, self._bad_trips, species
        )

    @property
    def has_pings(self) -> bool:
        """Whether the rows of the `logbook` are single pings."""
        return self._pings is not None

    @cached_property
    def _pings(self) -> pd.DataFrame | None:
        if (given := self.keys.logbook) is None:
            return None
        speeds, found = checked_speeds(given.fishing_speeds), None
        for source in _only_files(self.logbook_file, given.encoding):
            if found:
                raise InputError(f"{self.logbook_file}: should hold one table, but has several")
            if not (columns := ping_columns(source, given.columns)):
                break
            found = read_pings(source, columns, given.dates, speeds, self.notes)
        return found and as_logbook(found)

    @cached_property
    def _bad_trips(self) -> BadRows:
        return BadRows(self.logbook_file)

    def check_bad_rows(self, years: Collection[int] | None = None) -> None:
        """Refuse the `logbook` if too many of its rows are bad in the years that are used."""
        self._bad_trips.require_few(years)

    @property
    def logbook_file(self) -> Path:
        assert self.keys.logbook is not None
        return self.path(self.keys.logbook.file)

    def register(self) -> pd.DataFrame | None:
        if (given := self.keys.register_) is None:
            return None
        try:
            day = None if given.date is None else parse_date(str(given.date), None)
        except ValueError as error:
            raise InputError(f"{self.name}: register.date: {error}") from None
        vessels = vessels_on(self.path(given.file), day, given.dates, given.encoding, self.notes)
        when = f" on {day:%Y-%m-%d}" if day else ""
        self.notes.add(f"{self.path(given.file)}: has {len(vessels):,} vessels{when}")
        return vessels


def _with_plain_date(keys: Mapping[str, Any]) -> Any:
    register = keys.get("register")
    if isinstance(register, Mapping) and "date" in register:
        keys = {**keys, "register": {**register, "date": str(register["date"])}}
    return plain(keys, "")


def _only_files(path: Path, encoding: str | None) -> Iterable[TableSource]:
    """The tables in a file. Anything else is left for the reader of logbooks to refuse."""
    return table_sources(path, str(path), encoding) if path.is_file() and path.stat().st_size else ()


def _keys_in(path: Path) -> dict[str, Any]:
    if path.suffix.lower() == ".toml":
        return read_toml(path)[1]
    names = ("year", "area", "days", "vessel", "ve_ref")
    has_pings = any(ping_columns(source, {}) for source in _only_files(path, None))
    header = None if has_pings else find_header(table_text(path, names), names[:3], 3)
    if header and not set(names[3:]) & set(header[1]):
        return {"fit": {"effort": path.name}}
    return {"logbook": {"file": path.name}}

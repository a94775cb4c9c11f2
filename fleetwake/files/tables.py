"""The one reader of tables. Cells stay text until a number is asked for."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from fleetwake.errors import InputError, unknown

REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "source", "status")
"""Columns for the reader of the file, which any table may have."""

_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    file: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    delimiter: str

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def place(self, row: Row, column: str | None = None) -> str:
        return f"{self.file}, line {row.line}" + (f", column {column!r}" if column else "")

    def allow_only(self, columns: Collection[str]) -> None:
        for column in self.columns:
            if column not in columns:
                raise InputError(f"{self.file}: {unknown('column', column, columns)}")

    def number(self, row: Row, column: str) -> float:
        text, place = row.cells[column].replace("\N{MINUS SIGN}", "-"), self.place(row, column)
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            raise InputError(f"{place}: {f'{text!r} is not a plain number' if text else 'is empty'}")
        if _MAYBE_THOUSANDS.fullmatch(text) and self._decimal_mark != text[-4]:
            whole, fraction = text[:-4], text[-3:]
            raise InputError(
                f"{place}: {text!r} could be {whole}{fraction} or a little over {whole}; "
                f"write {whole}{fraction} or {text}0"
            )
        return value

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, or else the one that goes with its delimiter."""
        marks = {
            mark
            for row in self.rows
            for cell in row.cells.values()
            for mark in ".,"
            if mark in cell and _NUMBER.fullmatch(cell) and not _MAYBE_THOUSANDS.fullmatch(cell)
        }
        if not marks:
            return "," if self.delimiter == ";" else "."
        return marks.pop() if len(marks) == 1 else None


def parse_table(file: str, text: str, expected: Collection[str]) -> Table:
    """Read CSV with commas, semicolons or tabs. The header is the first line with an `expected` column.

    Only titles may stand above it. Headers lose case and outer spaces; empty rows and columns are dropped.
    """
    lines = text.split("\n")
    for start, line in enumerate(lines):
        delimiter = max(",;\t", key=lambda mark: sum(name in expected for name in _header(line, mark)))
        header = _header(line, delimiter)
        if any(name in expected for name in header) and not line.startswith("#"):
            if sum(map(bool, header)) == 1:
                delimiter = max(",;\t", key=line.count)
                header = _header(line, delimiter)
            return _body(file, header, "\n".join(lines[start + 1 :]), delimiter, start + 1)
        if re.search(r"(^|[,;\t])\s*[-+.\d]+\s*[,;\t]\s*[-+.\d]+\s*($|[,;\t])", line):
            break  # figures are no title
    raise InputError(f"{file}: has no header above its rows; the columns can be {', '.join(expected)}")


def _header(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [re.sub(r"[\s-]+", "_", _tidy(cell).lower()) for cell in cells]


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b")


def _body(file: str, header: list[str], text: str, delimiter: str, header_line: int) -> Table:
    named = [name for name in header if name]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{file}: has the column {twice[0]!r} twice")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            cells, line = [_tidy(cell) for cell in raw], header_line + reader.line_num
            if not any(cells):
                continue
            if any("\n" in cell for name, cell in zip(header, cells, strict=False) if name not in REMARKS):
                raise InputError(f"{file}, line {line}: a quotation mark is not closed")
            if any(cell for place, cell in enumerate(cells) if place >= len(header) or not header[place]):
                raise InputError(
                    f"{file}, line {line}: has a cell under no header (a decimal comma, perhaps?)"
                )
            if len(cells) == 1 < len(named) or _TOTAL.fullmatch(next(filter(None, cells))):
                raise InputError(
                    f"{file}, line {line}: looks like a total or a footnote, not a row; remove it"
                )
            cells += [""] * (len(header) - len(cells))
            pairs = zip(header, cells, strict=False)
            rows.append(Row(line, {name: cell for name, cell in pairs if name and name not in REMARKS}))
    except csv.Error as error:
        raise InputError(f"{file}, line {header_line + reader.line_num}: {error}") from None
    return Table(file, tuple(name for name in named if name not in REMARKS), tuple(rows), delimiter)

"""The one reader of tables. Cells stay text until a number is asked for."""

import csv
import io
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from fleetwake.errors import InputError, unknown
from fleetwake.files.cells import Column, different, tidy

REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "source", "status")
"""Columns for the reader of the file, which any table may have."""
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "-", ".")
"""What stands for a gap in a table of observations, in any letter case."""

_LONG_TEXT = 100_000
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPILT = re.compile(r"[+-]?\d+,\d{1,3}")
_AGE_OR_YEAR = re.compile(r"(?:age_?|x|a)?(\d{1,4})(?:[.,]0)?\+?", re.ASCII)


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]
    heading: str | None = None
    """In a wide table, the header over the row's value."""


@dataclass(frozen=True)
class Table:
    file: str
    lines: Sequence[int]
    cells: dict[str, Sequence[str]]
    """By column."""
    delimiter: str
    headings: Sequence[str] | None = None
    counts: str = "line"
    """What the `lines` are called."""
    _doubted: list[str] = field(default_factory=list, compare=False)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.cells)

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def row(self, index: int) -> Row:
        cells = {name: column[index] for name, column in self.cells.items()}
        return Row(self.lines[index], cells, self.headings[index] if self.headings else None)

    def place(self, row: Row, column: str | None = None) -> str:
        column = column and (row.heading if row.heading and column == "value" else column)
        return f"{self.file}, {self.counts} {row.line}" + (f", column {column!r}" if column else "")

    def allow_only(self, columns: Collection[str]) -> None:
        for column in self.columns:
            if column not in columns:
                raise InputError(f"{self.file}: {unknown('column', column, columns)}")

    def number(self, row: Row, column: str) -> float:
        try:
            return self.as_number(row.cells[column])
        except ValueError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None

    def as_number(self, text: str) -> float:
        text = text.replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            raise ValueError(f"{text!r} is not a plain number{_remedy(text)}" if text else "is empty")
        if _MAYBE_THOUSANDS.fullmatch(text):
            marks = self._marks or {"," if self.delimiter == ";" else "."}
            if marks != {text[-4]}:
                raise ValueError(_two_readings(text))
            if not (self._marks or self._doubted) and (self.delimiter != "," or text.endswith("000")):
                self._doubted.append(text)
                warnings.warn(f"{self.file}: {thousands_doubt(text)}", stacklevel=1)
        return value

    def long(self) -> "Table":
        """A table with years down and ages across, or the reverse, as one value to a row. Others stay."""
        wide = {name: found[1] for name in self.cells if (found := _AGE_OR_YEAR.fullmatch(name))}
        across = "year" if all(len(label) == 4 for label in wide.values()) else "age"
        if len(wide) < 2 or {across, "value"} & self.cells.keys() or not {"year", "age"} & self.cells.keys():
            return self
        cells = {name: list(column) * len(wide) for name, column in self.cells.items() if name not in wide}
        return replace(
            self,
            lines=list(self.lines) * len(wide),
            cells={
                **cells,
                across: [label for label in wide.values() for _ in self.lines],
                "value": [cell for name in wide for cell in self.cells[name]],
            },
            headings=[name for name in wide for _ in self.lines],
        )

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for column in self.cells.values() for cell in different(column))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those of the numbers in which a mark cannot be a thousands separator."""
    cells = list(cells)
    return {
        mark
        for mark in ".,"
        if any(
            mark in cell and _NUMBER.fullmatch(cell) and not _MAYBE_THOUSANDS.fullmatch(cell)
            for cell in cells
        )
    }


def _two_readings(text: str) -> str:
    whole, fraction = text[:-4], text[-3:]
    return f"{text!r} could be {whole}{fraction} or a little over {whole}; write {whole}{fraction} or {text}0"


def thousands_doubt(text: str) -> str:
    """Empty unless the number's mark could be a thousands separator."""
    return (
        f"{text[-4]!r} is read as a decimal mark, but {_two_readings(text)}"
        if _MAYBE_THOUSANDS.fullmatch(text)
        else ""
    )


def _remedy(text: str) -> str:
    if text.endswith("%"):
        return "; write a share as a fraction, as in 0.05"
    return "; write digits only, with no unit or thousands separator" * any(map(str.isdigit, text))


def label(cell: str, axis: str) -> str:
    """A cell as a name on an axis. Whole numbers may come as 03 or 3.0, and the plus group as 8+."""
    digits = cell.removesuffix(".0").removesuffix(",0").removesuffix("+" if axis == "age" else "")
    return (
        (digits.lstrip("0") or "0")
        if axis in ("year", "period", "month", "age") and digits.isdigit()
        else cell
    )


def column_name(header: str) -> str:
    return re.sub(r"[\s-]+", "_", tidy(header).lower())


def parse_table(
    file: str, text: str, expected: Collection[str], keep: Callable[[str], bool] | None = None
) -> Table:
    """Read CSV with commas, semicolons or tabs. The header is the first line with an `expected` column.

    Only titles may stand above it. Headers lose case and outer spaces; empty rows and columns are dropped.
    `keep` picks the columns of a file that was made for other uses too; its header needs two expected ones.
    """
    return next(parse_blocks(file, [text], expected, keep, 1 if keep is None else 2))


def parse_blocks(
    file: str,
    blocks: Iterable[str],
    expected: Collection[str],
    keep: Callable[[str], bool] | None = None,
    least: int = 1,
) -> Iterator[Table]:
    """As `parse_table`, with a table for each block of whole lines. `least` is as in `find_header`."""
    text = next(blocks := iter(blocks), "")
    if (found := find_header(text, expected, least)) is None:
        names = ", ".join(list(expected)[:40])
        raise InputError(f"{file}: has no header above its rows; the columns can be {names}")
    start, header, delimiter = found
    wanted = keep or (lambda name: name not in REMARKS)
    kept = {place: name for place, name in enumerate(header) if name and wanted(name)}
    if twice := [name for name in kept.values() if header.count(name) > 1]:
        raise InputError(f"{file}: has the column {twice[0]!r} twice")
    before = start + 1
    for body in chain(["".join(text.split("\n", before)[before:])], blocks):
        lines: Sequence[int]
        columns: Iterable[Sequence[str]] | None = _regular_columns(header, kept, body, delimiter)
        if columns is None:
            lines, rows = [], []
            for line, cells in _rows(file, header, kept, body, delimiter, before):
                lines.append(line)
                rows.append([cells[place] for place in kept])
            columns = zip(*rows, strict=True) if rows else [()] * len(kept)
        else:
            lines = range(before + 1, before + 1 + _count_lines(body))
        yield Table(file, lines, dict(zip(kept.values(), columns, strict=True)), delimiter)
        before += body.count("\n")


def _count_lines(text: str) -> int:
    return text.rstrip("\n").count("\n") + 1


def _regular_columns(
    header: list[str], kept: Collection[int], text: str, delimiter: str
) -> list[Column] | None:
    """A long text, read many times as fast by Arrow. None if any line needs the care of `_rows`."""
    irregular = not all(header[1:]) or f'{delimiter} "' in text or set(header) & set(REMARKS)
    if len(text) < _LONG_TEXT or irregular or not kept:
        return None
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv as arrow_csv

    names = [str(place) for place in range(len(header))]
    read = list(dict.fromkeys(names[place] for place in (0, *kept)))
    try:
        rows = arrow_csv.read_csv(
            io.BytesIO(text.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(read, pa.string()), include_columns=read),
        )
    except pa.ArrowInvalid:
        return None
    columns = {name: Column(rows[name]) for name in read}

    def has(column: Column, pattern: str) -> bool:
        return bool(
            pc.any(pc.match_substring_regex(column.values, rf"^\s*({pattern})\s*$", ignore_case=True)).as_py()
        )

    if rows.num_rows != _count_lines(text) or any(has(column, _TOTAL.pattern) for column in columns.values()):
        return None
    if all(has(column, "") for column in columns.values()):  # a row may be empty
        return None
    if not header[0] and has(columns["0"], r".*\D.*"):  # these are no row numbers
        return None
    return [columns[names[place]] for place in kept]


def find_header(text: str, expected: Collection[str], least: int = 1) -> tuple[int, list[str], str] | None:
    """The header's line from 0, its names and its delimiter."""
    for start, line in enumerate(each.rstrip("\n") for each in io.StringIO(text)):
        delimiter = max(",;\t", key=lambda mark: sum(name in expected for name in _header(line, mark)))
        header = _header(line, delimiter)
        if sum(name in expected for name in header) >= least and not line.startswith("#"):
            if sum(map(bool, header)) == 1:
                delimiter = max(",;\t", key=line.count)
                header = _header(line, delimiter)
            return start, header, delimiter
        if re.search(r"(^|[,;\t])\s*[-+.\d]+\s*[,;\t]\s*[-+.\d]+\s*($|[,;\t])", line):
            break  # figures are no title
    return None


def _header(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    names = [column_name(cell) for cell in cells]
    across = [_AGE_OR_YEAR.fullmatch(name) for name in names[1:] if name]
    if len(across) > 1 and all(across) and re.fullmatch(r"((year|age)s?[_/\\]*){0,2}", names[0]):
        labels = [int(found[1]) for found in across if found]
        if labels == list(range(labels[0], labels[0] + len(labels))):  # the corner of a wide table
            names[0] = "age" if labels[0] > 999 else "year"
    return names


class _Tidied(dict[str, str]):
    """Each spelling is tidied, and held in memory, once."""

    def __missing__(self, cell: str) -> str:
        self[cell] = tidied = tidy(cell)
        return tidied


def _rows(
    file: str, header: list[str], kept: Collection[int], text: str, delimiter: str, header_line: int
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    tidied, named, line = _Tidied(), sum(map(bool, header)), header_line
    unnamed = [place for place, name in enumerate(header) if not name]
    numbered = 0 in unnamed and len(header) > 2  # R and pandas write row numbers under no header
    remarks = [
        place + 1 for place in kept if delimiter == "," and set(header[place + 1 : place + 2]) & set(REMARKS)
    ]
    try:
        for raw in reader:
            cells, first, line = list(map(tidied.__getitem__, raw)), line + 1, header_line + reader.line_num
            if not any(cells):
                continue
            if line > first and any(
                "\n" in cell and (place in kept or cell.count(delimiter) >= max(named - 1, 1))
                for place, cell in enumerate(cells)
            ):
                raise InputError(
                    f"{file}, line {first}: a quotation mark is not closed, or a cell holds a line break"
                )
            lone = len(cells) == 1 < named
            cells += [""] * (len(header) - len(cells))
            if numbered and cells[0].isdigit():
                cells[0] = ""
            if any(cells[len(header) :]) or any(cells[place] for place in unnamed):
                raise InputError(
                    f"{file}, line {line}: has a cell under no header (a decimal comma, perhaps?)"
                )
            spilt = [place for place in remarks if _SPILT.fullmatch(",".join(cells[place - 1 : place + 1]))]
            if spilt:
                left, right = cells[spilt[0] - 1 : spilt[0] + 1]
                warnings.warn(
                    f"{file}, line {line}: is read as {left}, with {right} under {header[spilt[0]]!r} "
                    "(a decimal or thousands comma, perhaps?)",
                    stacklevel=1,
                )
                remarks = []
            if lone or _TOTAL.fullmatch(next(filter(None, cells), "")):
                raise InputError(
                    f"{file}, line {line}: looks like a total or a footnote, not a row; remove it"
                )
            yield line, cells
    except csv.Error as error:
        raise InputError(f"{file}, line {header_line + reader.line_num}: {error}") from None

"""Writes tables as an xlsx workbook, in which numbers are numbers and text stays the same text."""

import io
import math
import re
import textwrap
import zipfile
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from fleetwake.files.folders import zipped

MOST_CELLS = 150_000
"""More would be slow to write. This also keeps a sheet far below Excel's 1,048,576 rows."""
_MOST_COLUMNS, _LONGEST_NAME = 16_384, 31
"""Excel's limits."""
_FIRST_SHEET, _WIDEST = "About", 50
_BOLD, _LINKED = Font("Calibri", 11, bold=True), Font("Calibri", 11, color="0072B2", underline="single")
_SHADED = PatternFill("solid", fgColor="E8EBEE")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What ECMA-376, part 1, 22.9.2.19 writes as `_xHHHH_`."""
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Sheet(NamedTuple):
    """A table with its name, a sentence on what it holds, and where else it can be found."""

    name: str
    holds: str
    table: pd.DataFrame
    elsewhere: str


def workbook(facts: Sequence[tuple[str, str]], sheets: Sequence[Sheet]) -> bytes:
    """A workbook whose first sheet gives the `facts` and lists the others.

    If the tables have over `MOST_CELLS`, the largest are left out, and the list says so. None is cut short.
    """
    book = Workbook()
    sheets = [sheet for sheet in sheets if len(sheet.table)]
    names, fitting = sheet_names([_FIRST_SHEET, *(sheet.name for sheet in sheets)]), _fitting(sheets)
    listed = [
        (name, sheet, place in fitting)
        for place, (name, sheet) in enumerate(zip(names[1:], sheets, strict=True))
    ]
    book.worksheets[0].title = names[0]
    _write_contents(book.worksheets[0], facts, listed)
    for name, sheet, fits in listed:
        if fits:
            _write_table(book.create_sheet(name), sheet.table)
    book.properties.creator = "Fleetwake"
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    # Without dates, the same tables always give the same bytes.
    parts["docProps/core.xml"] = re.sub(rb"<dcterms:(\w+).*?</dcterms:\1>", b"", parts["docProps/core.xml"])
    return zipped(parts)


def sheet_names(wanted: Sequence[str]) -> list[str]:
    """The nearest names that Excel allows: short, without some signs, and distinct whatever the case."""
    names, taken = [], {"history"}  # Excel keeps this one for itself
    for name in wanted:
        plain = " ".join(_NOT_IN_A_NAME.sub(" ", name).split()).strip("' ") or "Sheet"
        endings = (f" ({number})" * (number > 1) for number in count(1))
        options = (_cut(plain, _LONGEST_NAME - len(ending)).rstrip("' ") + ending for ending in endings)
        names.append(next(each for each in options if each.casefold() not in taken))
        taken.add(names[-1].casefold())
    return names


def _cut(text: str, most: int) -> str:
    """Excel counts the length in UTF-16."""
    return text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore")


def _fitting(sheets: Sequence[Sheet]) -> set[int]:
    """The places of the smallest tables that fit together."""
    fitting, cells = set(), 0
    for place, sheet in sorted(enumerate(sheets), key=lambda each: each[1].table.size):
        if sheet.table.shape[1] <= _MOST_COLUMNS and (cells := cells + sheet.table.size) <= MOST_CELLS:
            fitting.add(place)
    return fitting


def _write_contents(
    page: Worksheet, facts: Sequence[tuple[str, str]], listed: Sequence[tuple[str, Sheet, bool]]
) -> None:
    rows: list[tuple[object, ...]] = [*facts, (), ("Sheet", "What it holds", "Rows")]
    for name, sheet, fits in listed:
        missing = f" It is too large for this workbook: see {sheet.elsewhere}."
        rows.append((name, sheet.holds + missing * (not fits), len(sheet.table)))
    _write_rows(page, rows)
    for cells in page.iter_rows():
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for row in range(1, len(facts) + 1):
        page.cell(row, 1).font = _BOLD
    for cell in page[len(facts) + 2]:
        cell.font, cell.fill = _BOLD, _SHADED
    for row, (name, _, fits) in enumerate(listed, len(facts) + 3):
        if fits:
            cell, quoted = page.cell(row, 1), name.replace("'", "''")
            cell.hyperlink, cell.font = Hyperlink(cell.coordinate, location=f"'{quoted}'!A1"), _LINKED
    for letter, width in zip("ABC", (34, 110, 10), strict=True):
        page.column_dimensions[letter].width = width


def _write_table(page: Worksheet, table: pd.DataFrame) -> None:
    cells = table.astype(object).where(table.notna(), None)
    _write_rows(page, [tuple(map(str, table.columns)), *cells.itertuples(index=False, name=None)])
    lines = 1
    for column, (name, values) in enumerate(cells.items(), 1):
        shown = {f"{each:,.2f}" if isinstance(each, float) else str(each) for each in values.dropna()}
        longest = max(map(len, [*shown, *str(name).split()]), default=0)
        width = min(max(longest + 3, len(str(name)) // 2, 9), _WIDEST)
        page.column_dimensions[get_column_letter(column)].width = width
        lines = max(lines, len(textwrap.wrap(str(name), width - 2)))
        header = page.cell(1, column)
        header.font, header.fill, header.alignment = _BOLD, _SHADED, Alignment(wrap_text=True, vertical="top")
    page.row_dimensions[1].height = 15 * min(lines + 1, 10)  # the last line is for the filter's button
    page.freeze_panes, page.auto_filter.ref = "A2", page.dimensions


def _write_rows(page: Worksheet, rows: Sequence[Sequence[Any]]) -> None:
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, float) and math.isfinite(value):
                page.cell(row, column, value).number_format = _number_format(value)
            elif isinstance(value, int):
                page.cell(row, column, value)
            elif value is not None and value != "":
                text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
                cell = page.cell(row, column, text)
                cell.data_type = "s"  # and neither a formula nor an error
                cell.quotePrefix = True  # nor a number or a date, once somebody edits the cell


def _number_format(value: float) -> str:
    """A format that shows at least three digits. A year has no separator."""
    size = abs(value)
    if value.is_integer() and size < 10_000:
        return "0"
    return "#,##0" if size >= 1000 else "0.00" if size >= 1 else "0.0000" if size >= 0.01 else "0.00E+00"

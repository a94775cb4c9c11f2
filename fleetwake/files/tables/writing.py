"""Writes tables as CSV, so that a spreadsheet never runs a name as a formula."""

from pathlib import Path

import pandas as pd


def as_text(cell: object, guard: str) -> object:
    """The cell, after the `guard` if it looks like a formula."""
    return guard + cell if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def _guarded(table: pd.DataFrame, guard: str) -> pd.DataFrame:
    guarded = table.rename(columns=lambda name: as_text(name, guard))
    for place, (_, cells) in enumerate(table.items()):  # by place, since headers may repeat
        if not pd.api.types.is_numeric_dtype(cells):
            guarded.isetitem(place, cells.map(lambda cell: as_text(cell, guard)))
    return guarded


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write CSV that is marked as UTF-8. A name that looks like a formula gets an apostrophe before it."""
    _guarded(table, "'").to_csv(path, index=False, encoding="utf-8-sig")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """The same as the content of a file, with the line ends of RFC 4180."""
    text = _guarded(table, "'").to_csv(index=False, float_format="%.15g", lineterminator="\r\n")
    return str(text).encode("utf-8-sig")


def scenario_table(table: pd.DataFrame) -> str:
    """CSV text for a scenario. A name that looks like a formula gets a space, which the reader removes."""
    return str(_guarded(table, " ").to_csv(index=False, lineterminator="\n"))

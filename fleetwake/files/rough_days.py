"""A table of the days that are too rough to fish."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from fleetwake.errors import InputError, unknown
from fleetwake.files.notes import unused_note
from fleetwake.files.tables import columns
from fleetwake.files.tables.dates import OR_SET_ORDER, order_shown
from fleetwake.files.tables.table import Table

COLUMNS = ("date", "size_class")
_OF_A_RANGE = re.compile(
    r"(date_?)?(end|last|to|until|till|through|stop|finish)(_?(date|day))?|(n_?)?days|duration.*"
)
_OF_VESSELS = re.compile(r"size|class|(vessel|length)_?(size|class)|vessel|port|fleet|country|area")


def rough_dates(table: Table, size_classes: Sequence[str]) -> list[tuple[int, str]]:
    """Each row's date, in days since 1970, and its size class, which is empty for all."""
    table = _without_other_columns(table)
    try:
        moments = columns.dates(table, "date", order_shown(table.cells["date"]))
    except InputError as error:  # no key sets the order of these dates
        raise InputError(str(error).removesuffix(OR_SET_ORDER)) from None
    dates = moments.to_numpy().astype("datetime64[D]")
    found = []
    for row, date in zip(table, dates, strict=True):
        if np.isnat(date):
            raise InputError(f"{table.place(row, 'date')}: is empty")
        if (size_class := row.cells.get("size_class", "")) and size_class not in size_classes:
            raise InputError(
                f"{table.place(row, 'size_class')}: {unknown('size class', size_class, size_classes)}"
            )
        found.append((int(date.astype(int)), size_class))
    return found


def _without_other_columns(table: Table) -> Table:
    """Other columns are left out, unless they would change the days or the vessels that a row is for."""
    for name in table.columns:
        if _OF_A_RANGE.fullmatch(name):
            raise InputError(
                f"{table.file}: the column {name!r} suggests a range of dates, but each row is one day. Give "
                "a row for each rough day, with its 'date', and remove that column"
            )
        if _OF_VESSELS.fullmatch(name) and "size_class" not in table.columns:
            raise InputError(
                f"{table.file}: has the column {name!r}, but rough days can differ only by 'size_class'; "
                "rename it or remove it"
            )
    table.require(["date"])
    if unused := table.unrelated(COLUMNS):
        warnings.warn(unused_note(table.file, unused), stacklevel=1)
    (table := table.without(unused)).allow_only(COLUMNS)
    return table

"""A table of the days that are too rough to fish."""

from collections.abc import Sequence

import numpy as np

from fleetwake.errors import InputError, unknown
from fleetwake.files.tables import columns
from fleetwake.files.tables.dates import OR_SET_ORDER, order_shown
from fleetwake.files.tables.table import Table

COLUMNS = ("date", "size_class")


def rough_dates(table: Table, size_classes: Sequence[str]) -> list[tuple[int, str]]:
    """Each row's date, in days since 1970, and its size class, which is empty for all."""
    table.require(["date"])
    table.allow_only(COLUMNS)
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

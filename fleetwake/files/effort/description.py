"""How a table of effort was understood, in words."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from fleetwake.files.effort.layout import PLACE_FIELDS, Layout
from fleetwake.files.effort.spacing import CellGrid
from fleetwake.files.effort.times import unpacked
from spatial.arrays import Ints

_STEPS = {1: "by month", 3: "by quarter", 6: "by half year", 12: "by year"}


def describe(
    layout: Layout,
    counts: Mapping[str, int],
    times: Ints,
    cells: Sequence[CellGrid],
    who: pd.DataFrame,
    unit: str,
    amounts: Collection[str],
) -> dict[str, str]:
    """One line for each part of the table: its rows, effort, time, place and so on."""

    def source(*fields: str) -> str:
        return "from " + ", ".join(repr(layout[field]) for field in fields if field in layout)

    year, _, months = unpacked(times)
    years = " to ".join(map(str, dict.fromkeys([year.min(), year.max()])))
    files = f" in {counts['files']:,} files" if counts["files"] > 1 else ""
    said = {
        "Rows": f"{counts['rows']:,}{files}, of which {counts['kept']:,} have effort to use",
        "Effort": f"{unit}, {source('effort')}",
        "Time": f"{years}, {_STEPS.get(int(np.min(months)), 'by season')}, "
        + source("date", "year", "month", "last_month", "quarter"),
        "Place": f"{'; '.join(dict.fromkeys(map(_cells, cells))) or 'named zones'}, {source(*PLACE_FIELDS)}",
    }
    if layout.fishing:
        said["Rows"] = f"{counts['pings']:,} pings{files}, of which {counts['kept']:,} have effort to use"
        said["Effort"] = f"{unit} until the vessel's next ping, for the pings {layout.fishing}"
    for field in ("vessel", "flag", "gear", "port"):
        if field in layout:
            said[f"{field.capitalize()}s"] = f"{who[field].nunique():,}, {source(field)}"
    for field in ("catch", "value"):
        if field in amounts:
            origin = source(field) if field in layout else "the sum of the columns by species"
            said[field.capitalize()] = f"{layout.unit(field) or 'in an unknown unit'}, {origin}"
    return said


def degrees(width: float, height: float) -> str:
    sides = " by ".join(dict.fromkeys(f"{side:.4g}" for side in (width, height)))
    return f"{sides} degree{'s' * (sides != '1')}"


def _cells(cells: CellGrid) -> str:
    if cells.position == "point":
        return "single positions"
    points = "middles" if cells.position == "middle" else "south-west corners"
    return f"{points} of cells of {degrees(cells.width, cells.height)}"

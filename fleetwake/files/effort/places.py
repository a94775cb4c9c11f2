"""Reads the places of an effort table: cells, points or named zones. Each is packed into one integer."""

import re
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from fleetwake.files.effort.layout import Layout
from fleetwake.files.tables import columns
from fleetwake.files.tables.table import MISSING, Table
from spatial.arrays import Floats, Ints
from spatial.geography.rectangles import c_square, rectangle

Position = Literal["middle", "corner", "point"]
"""What a longitude and latitude mark: the middle of a cell, its south-west corner, or the very place."""

NO_PLACE = -1
_STEPS = 100_000
"""To a degree."""
_SIGNS = {"1": (1, 1), "2": (1, -1), "3": (-1, -1), "4": (-1, 1)}
"""Of longitude and latitude, in the tuna commissions' quadrants."""


class PositionFormat(NamedTuple):
    """What a table's positions mean. A field that is None is found later, from their spacing."""

    position: Position | None = None
    size: tuple[float, float] | None = None
    """Degrees of longitude and latitude."""
    usual_size: float | None = None
    coded: bool = False
    """Whether a code gave the cell, so that nothing about it is a guess."""


_BY_NAME = {
    "celllllon": PositionFormat("corner", usual_size=0.1),
    "lonbin": PositionFormat("corner"),
    "lonc1": PositionFormat("middle", (1.0, 1.0)),
    "lonc5": PositionFormat("middle", (5.0, 5.0)),
    "lon1": PositionFormat("corner", (1.0, 1.0)),
    "lon5": PositionFormat("corner", (5.0, 5.0)),
    "lonshort": PositionFormat("corner"),
    **dict.fromkeys(("midlon", "xlon", "rectanglelon"), PositionFormat("middle")),
}

_Rows = tuple[Floats, Floats, Any]
"""Each row's longitude and latitude, NaN where it has none, and the number of its `PositionFormat`."""


class Places:
    """Reads the places of a table's parts. `file_cell` is the size of its cells, if the user gives it."""

    def __init__(self, file_cell: tuple[float, float] | None) -> None:
        self.formats: dict[PositionFormat, int] = {}
        self.zones: dict[str, int] = {}
        self._bin_size = file_cell and file_cell[0]

    def read(self, table: Table, layout: Layout) -> Ints:
        """Each row's place, packed. Where a row lacks one kind of place, the next kind is tried."""
        if "area" in layout:
            codes, names = columns.coded(table, layout["area"], self._zone, NO_PLACE)
            return np.array(names.astype(np.int64)[codes])
        places = np.full(len(table), NO_PLACE)
        for east, north, form in self._kinds(table, layout):
            known = (places == NO_PLACE) & ~np.isnan(east + north)
            x, y = (
                np.rint(np.nan_to_num(each) * _STEPS).astype(np.int64) for each in (east % 360, north + 90)
            )
            places[known] = (x << 37 | y << 12 | form)[known]
            if (places != NO_PLACE).all():
                break
        return places

    def unpacked(self, places: Ints) -> pd.DataFrame:
        """The places as `longitude` (-180 to 180), `latitude`, `form` (the format's number) and `zone`."""
        is_zone, names = places < 0, np.array(["", *self.zones], dtype=object)
        east, north = ((places >> 37) / _STEPS + 180) % 360 - 180, (places >> 12 & 2**25 - 1) / _STEPS - 90
        return pd.DataFrame(
            {
                "longitude": np.where(is_zone, np.nan, east),
                "latitude": np.where(is_zone, np.nan, north),
                "form": np.where(is_zone, -1, places & 2**12 - 1),
                "zone": pd.Categorical.from_codes(np.where(is_zone, -places - 1, 0), names),
            }
        )

    def _zone(self, name: str) -> int:
        return -2 - self.zones.setdefault(name, len(self.zones))

    def _number(self, form: PositionFormat) -> int:
        return self.formats.setdefault(form, len(self.formats))

    def _kinds(self, table: Table, layout: Layout) -> Iterator[_Rows]:
        if "c_square" in layout:
            yield self._cells(*columns.coded(table, layout["c_square"], _known(c_square)))
        if "grid_code" in layout:
            yield self._cells(*columns.coded(table, layout["grid_code"], _iotc_cell))
        if "longitude" in layout:
            yield self._positions(table, layout)
        if "rectangle" in layout:
            codes, names = pd.factorize(columns.rectangles(table, layout["rectangle"])[0])
            yield self._cells(codes, [rectangle(name).bounds if name else None for name in names])

    def _cells(self, codes: Ints, bounds: Any) -> _Rows:
        """From the west, south, east and north edge of each different cell, or None."""
        west, south, east, north = np.reshape([each or [np.nan] * 4 for each in bounds], (-1, 4)).T
        sizes = np.nan_to_num(np.column_stack([east - west, north - south])).round(6).tolist()
        form = np.array(
            [self._number(PositionFormat("middle", tuple(size), coded=True)) for size in sizes], np.int64
        )
        return ((west + east) / 2)[codes], ((south + north) / 2)[codes], form[codes]

    def _positions(self, table: Table, layout: Layout) -> _Rows:
        form, scale = _BY_NAME.get(layout.name("longitude"), PositionFormat()), 1.0
        if layout.fishing:
            form = PositionFormat("point")
        if layout.name("effort") == "apparentfishinghours" and form.position is None:
            form = PositionFormat("middle", usual_size=0.1)
        if layout.name("longitude") == "lonbin" and (size := self._size_of_bins(table, layout)):
            form, scale = PositionFormat("corner", (size, size)), size
        east = scale * _degrees(table, layout["longitude"], "EW", -180 / scale, 360 / scale)
        north = scale * _degrees(table, layout["latitude"], "NS", -90 / scale, 90 / scale)
        if "cell_size" not in layout:
            return east, north, self._number(form)
        is_iccat = "quadrant" in layout
        codes, sizes = columns.coded(table, layout["cell_size"], _cell_size, (np.nan, np.nan))
        width, height = np.reshape(sizes.tolist(), (-1, 2))[codes].T
        if is_iccat and layout.name("longitude") != "xlon":  # the corner nearest to 0, 0
            quadrant, signs = columns.coded(table, layout["quadrant"], _SIGNS.get)
            sign = np.reshape([each or (np.nan, np.nan) for each in signs], (-1, 2))[quadrant]
            east, north = sign[:, 0] * (east + width / 2), sign[:, 1] * (north + height / 2)
        numbers = [
            self._number(PositionFormat("middle", tuple(np.nan_to_num(each)), coded=True)) for each in sizes
        ]
        return east + 0 * width, north, np.array(numbers, np.int64)[codes]

    def _size_of_bins(self, table: Table, layout: Layout) -> float | None:
        """Global Fishing Watch counted tenths of a degree in files by vessel, and else hundredths."""
        east, north = (columns.numbers(table, layout[axis], -np.inf) for axis in ("longitude", "latitude"))
        if np.nansum(east % 1 + north % 1):
            return None
        if self._bin_size is None:
            can_be_tenths = not ((abs(north) > 900).any() or (abs(east) > 3600).any())
            self._bin_size = 0.1 if "vessel" in layout and can_be_tenths else 0.01
        return self._bin_size


def _known(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """The same parser, with None for NK or NONE, which STECF writes for what is not known."""
    return lambda text: None if text.upper() in ("NK", "NONE") else parse(text)


def _degrees(table: Table, column: str, letters: str, low: float, high: float) -> Floats:
    """Plain numbers, or with the letter of a hemisphere, as in 02S."""
    first = next((cell for cell in table.cells[column][:20] if cell.lower() not in MISSING), "")
    if not first.upper().endswith(tuple(letters)):
        return columns.numbers(table, column, low, high)

    def parse(text: str) -> float:
        found = re.fullmatch(rf"(\d+(?:[.,]\d+)?)[ °]*([{letters}])", text.upper())
        if not found or (degrees := float(found[1].replace(",", "."))) > high:
            raise ValueError(f"{text!r} is not degrees such as 12{letters[0]} or 12{letters[1]}")
        return degrees if found[2] == letters[0] else -degrees

    values: Floats = columns.parsed(table, column, parse, np.nan).astype(float)
    return values


def _cell_size(text: str) -> tuple[float, float]:
    """Width and height, from latitude by longitude: 5x10 for ICCAT, or 05*1 (a half by one) for STECF."""
    if text.casefold() == "latlon":
        return 0.0, 0.0
    if not (found := re.fullmatch(r"(\d\d?)[x*](\d\d?)", text.casefold())):
        return np.nan, np.nan
    height, width = (0.5 if side == "05" else float(side) for side in found.groups())
    return width, height


def _iotc_cell(text: str) -> tuple[float, float, float, float] | None:
    """The digits are the size, the quadrant, and the corner nearest to 0, 0. Other areas are not known."""
    if not (found := re.fullmatch(r"([56])([1-4])([0-8]\d)([01]\d\d)", text)):
        return None
    size, (east, north) = {"5": 1, "6": 5}[found[1]], _SIGNS[found[2]]
    x, y = east * (int(found[4]) + size / 2), north * (int(found[3]) + size / 2)
    return x - size / 2, y - size / 2, x + size / 2, y + size / 2

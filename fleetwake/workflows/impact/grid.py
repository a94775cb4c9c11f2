"""The grid of a forecast: its cell size, and the cells into which each place of a table falls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from fleetwake.errors import InputError
from fleetwake.files.effort.description import degrees
from fleetwake.files.notes import Notes
from fleetwake.limits import MOST_AREAS
from spatial.arrays import Floats, Ints
from spatial.geography.cutting import cell_boxes
from spatial.geography.sea import MOST_DENSE_AREAS

MOST_VESSEL_CELLS = 4_000_000
_MOST_RECORDS = 3_000_000
"""A record is a vessel in a cell and a period. A default grid keeps within both limits, to save memory."""
_MOST_IF_ASKED, _MOST_BY_DEFAULT = (MOST_AREAS, 2_000_000), (MOST_DENSE_AREAS, 1_000_000)
"""Areas, and cells in the rectangle around the fished ones."""
_FEW_CELLS = 200
"""A grid is not coarsened below so many cells to save memory."""
_SIZES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0)
_POSITIONS_IN_A_CELL = 10
_ROWS = 2**24
"""More than any grid has, so that a cell's column and row make one number."""


class Overlaps(NamedTuple):
    """How a table's places map to the forecast's: each `share` of a `source` lies in one `place`."""

    source: Ints
    place: Ints
    share: Floats


@dataclass(frozen=True)
class Grid:
    """A regular grid, with the width and height of its cells in degrees."""

    width: float
    height: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __str__(self) -> str:
        return degrees(self.width, self.height)

    @property
    def divides_360(self) -> bool:
        """Whether a whole number of cells goes round the world."""
        return abs(360 / self.width - round(360 / self.width)) < 1e-6

    def fits_into(self, other: "Grid") -> bool:
        """Whether each cell lies within one of the other grid."""
        lengths = np.array([(other.width, other.height), np.subtract(other.origin, self.origin)])
        cells = lengths / (self.width, self.height)
        return bool(np.allclose(cells, cells.round(), rtol=0, atol=1e-6))

    def cell_at(self, east: Floats, north: Floats) -> Ints:
        column, row = self._steps(east, north)
        return self._number(np.floor(column + 1e-7), np.floor(row + 1e-7))

    def overlaps(self, places: pd.DataFrame) -> Overlaps:
        """The cells that the table's places lie in. A place in several is shared by its overlap with them."""
        middles = self._steps(places.longitude.to_numpy(), places.latitude.to_numpy())
        halves = places.width.to_numpy() / self.width / 2, places.height.to_numpy() / self.height / 2
        source, share, steps = np.arange(len(places)), np.ones(len(places)), list[Any]()
        for middle, half in zip(middles, halves, strict=True):
            low, high = (middle - half)[source], (middle + half)[source]
            slack = np.where(high > low, 1e-3 * np.minimum(high - low, 1), 1e-7)
            first = np.floor(low + slack)
            count = np.maximum(np.ceil(high - slack) - first, 1).astype(np.int64)
            if count.sum() > 20_000_000:
                raise InputError(f"cell: {self} is far finer than the cells of the table; give a larger one")
            own = np.repeat(np.arange(len(count)), count)
            step = first[own] + np.arange(len(own)) - np.repeat(np.cumsum(count) - count, count)
            overlap = np.where(
                count[own] > 1, np.minimum(high[own], step + 1) - np.maximum(low[own], step), 1.0
            )
            share = share[own] * overlap / np.bincount(own, overlap)[own]
            source, steps = source[own], [*(each[own] for each in steps), step]
        return Overlaps(source, self._number(*steps), share)

    def middles(self, cells: Ints) -> tuple[Floats, Floats]:
        column, row = self._column_and_row(cells)
        east, north = self.origin[0] + (column + 0.5) * self.width, self.origin[1] + (row + 0.5) * self.height
        return east.round(6) + 0.0, north.round(6) + 0.0

    def boxes(self, cells: Ints) -> Any:
        return cell_boxes(*self._column_and_row(cells), self.width, self.height, self.origin)

    def _steps(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        return (east - self.origin[0]) / self.width, (north - self.origin[1]) / self.height

    def _number(self, column: Floats, row: Floats) -> Ints:
        """The same cell has the same number from either side of the date line."""
        if self.divides_360:
            west = np.ceil((-180 - self.origin[0]) / self.width - 0.5 - 1e-7)
            column = (column - west) % round(360 / self.width) + west
        return (row.astype(np.int64) + _ROWS // 2) * _ROWS + column.astype(np.int64) + _ROWS // 2

    @staticmethod
    def _column_and_row(cells: Ints) -> tuple[Ints, Ints]:
        return cells % _ROWS - _ROWS // 2, cells // _ROWS - _ROWS // 2


class GridInputs(NamedTuple):
    """The data that decide how fine a grid can be."""

    places: pd.DataFrame
    """The table's places that were fished before the closure, with their `effort` and their `rows`."""
    closure: BaseGeometry
    vessels: int
    records: Callable[[Ints], int]
    """Given the cell of each of these places, how many rows the history has."""


def choose_grid(
    cell: tuple[float, float] | None, inputs: GridInputs, notes: Notes, simulated: Grid | None = None
) -> Grid:
    """The grid that was asked for; else the table's own, or the first coarser one that fits.

    The own grid of a run's tracks is the one on which they were `simulated`.
    """
    own = simulated or _own_grid(inputs.places)
    if cell is not None:
        if problem := _too_many_cells(grid := Grid(*cell), inputs, *_MOST_IF_ASKED):
            raise InputError(f"cell: {grid} would make {problem}; give a larger cell, or a --region")
        if simulated and not simulated.fits_into(grid):
            notes.add(
                f"The tracks were simulated on cells of {simulated}, which do not fit whole into those of "
                "--cell. So the map has a false pattern. Leave out --cell, to use the scenario's cells."
            )
        elif own and (grid.width < own.width * 0.999 or grid.height < own.height * 0.999):
            notes.add(
                f"The table has cells of {own}, so its effort is spread evenly over the smaller ones of "
                f"{grid}."
            )
        return grid
    problems = []
    for grid in _coarser(own):
        if not (
            problem := _too_many_cells(grid, inputs, *_MOST_BY_DEFAULT)
            or _too_much_memory(grid, inputs)
            or _too_sparse(grid, inputs, own)
        ):
            break
        problems.append(problem)
    if own is None:
        notes.add(
            f"The table has single positions. They are summed in cells of {grid}; --cell sets another size."
        )
    elif problems:
        notes.add(
            f"The table's cells of {own} would make {problems[0]}, so the grid is coarsened to {grid}. For a "
            "finer one, give --cell, which takes more time and memory. Or keep less of the table, with "
            "--region, --keep-gear or --keep-flag."
        )
    return grid


def _own_grid(places: pd.DataFrame) -> Grid | None:
    """The grid of the table's cells that hold most of the effort; None if single positions do."""
    width, height = places.groupby(["width", "height"]).effort.sum().idxmax()
    if not width:
        return None
    first = places[(places.width == width) & (places.height == height)].nlargest(1, "effort").iloc[0]
    east, north = (
        round((middle / size - 0.5 + 1e-3) % 1 - 1e-3, 2) * size + 0.0
        for middle, size in ((first.longitude, width), (first.latitude, height))
    )
    return Grid(float(width), float(height), (round(float(east), 8), round(float(north), 8)))


def _coarser(own: Grid | None) -> Iterator[Grid]:
    """Ever coarser grids. The table's cells fit whole into each, if they lie on the grid through (0, 0)."""
    if own is None:
        yield from (Grid(size, size) for size in _SIZES)
        return
    yield own
    nested = [
        size
        for size in _SIZES
        if all(abs(size / side - round(size / side)) < 1e-6 for side in (own.width, own.height))
    ]
    yield from (Grid(size, size) for size in nested or _SIZES if size > min(own.width, own.height))


def _too_many_cells(grid: Grid, inputs: GridInputs, most: int, most_in_frame: int) -> str | None:
    cells = pd.unique(grid.overlaps(inputs.places).place)
    if (count := len(cells)) < most:
        shapely.prepare(inputs.closure)
        boxes = grid.boxes(cells)
        count += 1 + int(
            (shapely.intersects(inputs.closure, boxes) & ~shapely.covers(inputs.closure, boxes)).sum()
        )
    if count >= most:
        return f"{count:,} cells, where the most{' by default' * (most < MOST_AREAS)} is {most:,}"
    east, north = grid.middles(cells)
    breadth = min(np.ptp(east), np.ptp(east % 360))
    is_scattered = (breadth / grid.width + 1) * (np.ptp(north) / grid.height + 1) > most_in_frame
    return "cells that lie too far apart for their size" if is_scattered else None


def _too_much_memory(grid: Grid, inputs: GridInputs) -> str | None:
    cell, cells = pd.factorize(
        grid.cell_at(inputs.places.longitude.to_numpy(), inputs.places.latitude.to_numpy())
    )
    if len(cells) > _FEW_CELLS and (
        len(cells) * inputs.vessels > MOST_VESSEL_CELLS or inputs.records(cell) > _MOST_RECORDS
    ):
        return f"a job too large for the memory, with {len(cells):,} cells and {inputs.vessels:,} vessels"
    return None


def _too_sparse(grid: Grid, inputs: GridInputs, own: Grid | None) -> str | None:
    """The problem, if a cell would hold too few single positions to say much about it."""
    if own or grid.width >= 1:
        return None
    cells = pd.unique(grid.cell_at(inputs.places.longitude.to_numpy(), inputs.places.latitude.to_numpy()))
    is_sparse = inputs.places.rows.sum() < _POSITIONS_IN_A_CELL * len(cells)
    return "too few positions in a cell" if is_sparse else None

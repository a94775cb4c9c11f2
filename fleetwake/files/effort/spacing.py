"""The size of a table's cells, and whether its positions are their middles or corners, from their spacing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetwake.errors import InputError
from fleetwake.files.effort.places import Meaning, Position
from spatial.arrays import Floats

_SIZES = (20, 10, 5, 2, 1, 0.5, 0.25, 0.2, 1 / 6, 0.125, 0.1, 1 / 12, 0.05, 0.025, 0.02, 1 / 60, 0.01)
_ROUNDING = 6e-5
"""Degrees by which a written position may miss the grid."""
_MANY = 8
"""So many different values do not lie on a coarser grid by chance."""


class Cells(NamedTuple):
    position: Position
    width: float
    height: float
    is_guess: bool = False
    """Whether the positions could as well be middles as corners."""

    def middles(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """Without the error of rounding."""
        if self.position == "point":
            return east, north
        return self._middle(east, self.width), self._middle(north, self.height)

    def _middle(self, values: Floats, size: float) -> Floats:
        middles = values + size / 2 * (self.position == "corner")
        exact = np.round(middles / size * 2) * size / 2
        return np.where(abs(exact - middles) < _ROUNDING, exact, middles)


def find_cells(file: str, east: Floats, north: Floats, meaning: Meaning, wanted: float | None) -> Cells:
    """`wanted` is the cell size that the user asks for, which settles a doubt between sizes.

    The middles of a grid through (0, 0) lie half a cell off its lines, and its corners lie on them.
    """
    position, size = meaning.position, meaning.size
    if position == "point" or size == (0, 0):
        return Cells("point", 0.0, 0.0)
    if size:
        on_lines = _fits(east, size[0], 0.0) and _fits(north, size[1], 0.0)
        return Cells(position or ("corner" if on_lines else "middle"), *size, not position and on_lines)
    axes = np.unique(east), np.unique(north)
    if position != "corner":
        if found := _size(axes, 0.5, meaning.usual_size, wanted):
            return Cells("middle", found, found)
        width, height = (_size([axis], 0.5, None, None) for axis in axes)
        if width and height and (width, height) in ((1, 0.5), (10, 5), (20, 10)):
            return Cells("middle", width, height)
    if found := _size(axes, 0.0, meaning.usual_size, wanted):
        return Cells(position or "corner", found, found, position is None)
    if position:
        raise InputError(
            f"{file}: its positions lie on no regular grid, so the size of its cells is not known; give it, "
            "as in --file-cell 0.1, or give --position point"
        )
    return Cells("point", 0.0, 0.0)


def _fits(values: Floats, size: float, offset: float) -> bool:
    """One value in a hundred may be mistyped."""
    steps = values / size - offset
    return bool(np.mean(abs(steps - np.round(steps)) * size < _ROUNDING) >= 0.99)


def _size(axes: Sequence[Floats], offset: float, usual: float | None, wanted: float | None) -> float | None:
    """The largest that fits, unless the positions are too few to rule out a likelier one."""
    gaps, count = np.concatenate([np.diff(axis) for axis in axes]), sum(map(len, axes))
    common = [round(float(np.median(gaps)), 4)] if count >= 2 * _MANY and np.median(gaps) > 0.01 else []
    sizes = [float(size) for size in (*_SIZES, *common) if all(_fits(axis, size, offset) for axis in axes)]
    if not sizes:
        return None
    if usual in sizes and count < _MANY:
        return usual
    has_neighbours = (abs(gaps - max(sizes)) < 2 * _ROUNDING).any()
    return wanted if wanted in sizes and not has_neighbours else max(sizes)

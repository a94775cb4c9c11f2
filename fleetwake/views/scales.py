"""The range of a map's colours."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.colors import FuncNorm
from numpy.typing import ArrayLike

from spatial.geography.sea import MOST_DENSE_AREAS

_TINY, _CUT_CELL, _MANY_AREAS = 0.1, 0.5, 12
"""An area is tiny below the first share of the median size, or the second on a map of many areas."""


def top_of_scale(densities: ArrayLike, sizes: ArrayLike) -> float:
    """The highest density outside tiny areas, where one visit would make all other areas pale.

    On a fine map all areas are small, so the highest fiftieth of those with any density is left out instead.
    """
    values, km2 = np.nan_to_num(np.asarray(densities, float)), np.asarray(sizes, float)
    if len(values) > MOST_DENSE_AREAS and values.max() > 0:
        return float(np.quantile(values[values > 0], 0.98))
    least = _CUT_CELL if len(values) > _MANY_AREAS else _TINY
    return float(values[km2 >= least * np.nanmedian(km2)].max() or values.max())


def signed_scale(largest: float, power: float) -> FuncNorm:
    """A scale for changes either way from 0. A `power` under 1 shows small ones better."""
    return FuncNorm((_signed(power), _signed(1 / power)), -largest, largest)


def _signed(power: float) -> Callable[[Any], Any]:
    return lambda values: np.sign(values) * abs(values) ** power

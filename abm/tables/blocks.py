"""Rows of a table, as columns of equal length."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.model import Fishery
from spatial.arrays import Bools, Floats
from spatial.geography.sea import MOST_DENSE_AREAS

Block = dict[str, NDArray[Any]]


def block(axes: Mapping[str, Sequence[object]], **values: Floats) -> Block:
    """A row for each combination of the axes; `values` run over them in the same order."""
    places = np.indices([len(labels) for labels in axes.values()])
    return _labels(axes, places) | {name: array.ravel() for name, array in values.items()}


def filled_block(axes: Mapping[str, Sequence[object]], **values: Floats) -> Block:
    """The same, but only the rows in which some value is not 0."""
    filled = reduce(np.logical_or, (array != 0 for array in values.values()))
    places = np.nonzero(filled.reshape([len(labels) for labels in axes.values()]))
    return _labels(axes, places) | {name: array[filled] for name, array in values.items()}


def block_by_area(axes: Mapping[str, Sequence[object]], **values: Floats) -> Block:
    """All rows, or on a fine map only those that are filled."""
    return (filled_block if len(axes["area"]) > MOST_DENSE_AREAS else block)(axes, **values)


def _labels(axes: Mapping[str, Sequence[object]], places: Iterable[NDArray[Any]]) -> Block:
    return {
        name: np.array(labels, dtype=int if name in ("year", "period", "age") else object)[index.ravel()]
        for (name, labels), index in zip(axes.items(), places, strict=True)
    }


def text(labels: Iterable[str]) -> Any:
    """Labels as pandas holds them. A long column is quicker to `take` from these than to convert."""
    return pd.Series(np.array(list(labels), dtype=object)).array


def only(rows: Bools, columns: Block) -> Block:
    return {name: values[rows.ravel()] for name, values in columns.items()}


def years(model: Fishery) -> range:
    return range(model.clock.start, model.clock.start + model.clock.years)

"""Rows of a table, as columns of equal length."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.model import Fishery
from spatial.arrays import Bools, Floats

Block = dict[str, NDArray[Any]]


def block(axes: Mapping[str, Sequence[object]], **values: Floats) -> Block:
    """A row for each combination of the axes; `values` run over them in the same order."""
    shape = [len(labels) for labels in axes.values()]
    columns = {}
    for (name, labels), index in zip(axes.items(), np.indices(shape), strict=True):
        kind = int if name in ("year", "period", "age") else object
        columns[name] = np.array(labels, dtype=kind)[index.ravel()]
    return columns | {name: array.ravel() for name, array in values.items()}


def only(rows: Bools, columns: Block) -> Block:
    return {name: values[rows.ravel()] for name, values in columns.items()}


def years(model: Fishery) -> range:
    return range(model.clock.start, model.clock.start + model.clock.years)

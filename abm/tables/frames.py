"""Columns into pandas tables. A study makes thousands of small ones, so pandas is spared its guessing."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.tables.blocks import Block

_CAN_TAKE_BLOCKS = hasattr(pd.api, "internals")
"""From pandas 3 on."""


@cache
def _empty(columns: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(columns=["regime", "replicate", *columns], dtype=object)


def empty_table(columns: Sequence[str]) -> pd.DataFrame:
    return _empty(tuple(columns)).copy(deep=False)


def frame(columns: Sequence[str], parts: Sequence[tuple[str, Block]], replicate: int) -> pd.DataFrame:
    """From each regime's rows."""
    sizes = [len(block[columns[0]]) for _, block in parts]
    if not (rows := sum(sizes)):
        return empty_table(columns)
    values = [np.array([regime for regime, _ in parts], dtype=object).repeat(sizes), np.full(rows, replicate)]
    if len(parts) == 1:
        values += [parts[0][1][column] for column in columns]
    else:
        values += [np.concatenate([block[column] for _, block in parts]) for column in columns]
    names = _empty(tuple(columns)).columns.view()
    return _from_blocks(values, names) if _CAN_TAKE_BLOCKS else _by_pandas(values, names)


def _by_pandas(values: Sequence[NDArray[Any]], names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(names, values, strict=True)))


def _from_blocks(values: Sequence[NDArray[Any]], names: pd.Index) -> pd.DataFrame:
    """The same table, a third sooner. Text gets the type that pandas gave the `names`."""
    blocks, numbers = [], defaultdict(list)
    for place, column in enumerate(values):
        if column.dtype.kind in "fib":
            numbers[column.dtype].append(place)
        elif isinstance(names.dtype, pd.StringDtype) and pd.api.types.infer_dtype(column) == "string":
            blocks.append((pd.array(column, names.dtype), np.array([place])))
        else:
            return _by_pandas(values, names)
    blocks += [(np.array([values[place] for place in own]), np.array(own)) for own in numbers.values()]
    return pd.api.internals.create_dataframe_from_blocks(blocks, pd.RangeIndex(len(values[0])), names)

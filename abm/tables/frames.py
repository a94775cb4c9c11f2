"""Columns of numpy arrays, made into pandas tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from abm.tables.blocks import Block, text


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
    regimes = text(regime for regime, _ in parts).take(np.arange(len(parts)).repeat(sizes))
    values = {name: _joined([block[name] for _, block in parts]) for name in columns}
    return pd.DataFrame({"regime": regimes, "replicate": np.full(rows, replicate)} | values, copy=False)


def _joined(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    return pd.concat([pd.Series(part, copy=False) for part in parts], ignore_index=True)

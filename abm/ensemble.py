"""Replicates of paired regimes, on one core or several."""

import time
from collections.abc import Iterator, Sequence
from functools import cache

import joblib
import numpy as np
import pandas as pd

from abm import tables
from abm.displacement import Displacement
from abm.model import Fishery
from abm.setup import Setup
from abm.tables import fishery
from abm.tables.blocks import Block
from spatial.randomness import Draws

Tables = dict[str, pd.DataFrame]

_SECONDS_WORTH_SHARING = 8.0
"""Starting workers takes a few seconds, so by default a shorter job stays in this process."""


def run_replicate(setups: Sequence[Setup], draws: Draws, histories: bool) -> Tables:
    """Run all regimes in step on the same draws. The first is the reference."""
    models = [Fishery(setup, draws) for setup in setups]
    traces = {model: Displacement(models[0], model) for model in models[1:]}
    blocks: dict[str, list[tuple[str, Block]]] = {name: [] for name in tables.COLUMNS}

    def keep(name: str, model: Fishery, new: list[Block]) -> None:
        blocks[name] += [(model.setup.regime, block) for block in new]

    while models[0].running:
        for model in models:
            Fishery.step(model)  # without Mesa's event loop, which nothing here uses
            if histories:
                keep("histories", model, fishery.last_period(model))
        for trace in traces.values():
            trace.observe()
    for model in models:
        for table in tables.OF_A_RUN:
            keep(table.__name__, model, table(model))
    for model, trace in traces.items():
        keep("displacement", model, fishery.displacement(model, trace))
    return {name: frame(tables.COLUMNS[name], parts, draws.replicate) for name, parts in blocks.items()}


@cache
def _empty(columns: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(columns=["regime", "replicate", *columns], dtype=object)


def empty_table(columns: Sequence[str]) -> pd.DataFrame:
    return _empty(tuple(columns)).copy()


def frame(columns: Sequence[str], parts: Sequence[tuple[str, Block]], replicate: int) -> pd.DataFrame:
    sizes = [len(block[columns[0]]) for _, block in parts]
    if not sum(sizes):
        return empty_table(columns)
    regime = np.repeat(np.array([regime for regime, _ in parts], dtype=object), sizes)
    values = {column: np.concatenate([block[column] for _, block in parts]) for column in columns}
    return pd.DataFrame({"regime": regime, "replicate": replicate, **values}, copy=False)


def run_replicates(
    setups: Sequence[Setup], draws: Sequence[Draws], histories: bool, workers: int | None
) -> Iterator[Tables]:
    """Each replicate's tables, in order. With `workers` None, all cores once that is worth it."""
    waiting = list(draws)
    if workers is None:
        workers = joblib.cpu_count()
        for _ in waiting[:2]:  # the first may compile the kernels, so the second is the one that is timed
            started = time.perf_counter()
            finished = run_replicate(setups, waiting.pop(0), histories)
            seconds_left = (time.perf_counter() - started) * len(waiting)
            yield finished
        if seconds_left < _SECONDS_WORTH_SHARING:
            workers = 1
    if waiting:
        pool = joblib.Parallel(n_jobs=min(workers, len(waiting)), return_as="generator", max_nbytes=None)
        yield from pool(joblib.delayed(run_replicate)(setups, each, histories) for each in waiting)


def join(replicates: Sequence[Tables]) -> Tables:
    """One table of each kind."""
    joined = {}
    for name in tables.COLUMNS:
        parts = [replicate[name] for replicate in replicates if len(replicate[name])]
        joined[name] = pd.concat(parts, ignore_index=True) if parts else replicates[0][name]
    return joined

"""fit_choices against xlogit on the same table, each in fresh processes: python -m benchmarks.estimation"""

import multiprocessing
import resource
import statistics
import sys
import time
from typing import NamedTuple

import numpy as np
import pandas as pd

TRIPS, AREAS, ROUNDS = 100_000, 50, 3
TRUTH = {"value": 0.8, "distance": -1.2, "tradition": 0.5, "habit": 0.3, "risk": -0.2, "crowding": -0.4}


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the whole process, the table included."""
    coefficients: np.ndarray


def table() -> pd.DataFrame:
    random = np.random.default_rng(1)
    terms = {name: random.normal(size=TRIPS * AREAS) for name in TRUTH}
    utility = sum(TRUTH[name] * terms[name] for name in TRUTH) + random.gumbel(size=TRIPS * AREAS)
    utility = utility.reshape(TRIPS, AREAS)
    chosen = (utility == utility.max(axis=1, keepdims=True)).ravel()
    labels = {"trip": np.repeat(np.arange(TRIPS), AREAS), "area": np.tile(np.arange(AREAS), TRIPS)}
    return pd.DataFrame({**labels, "chosen": chosen, **terms})


def ours(rows: pd.DataFrame, constants: bool = False) -> np.ndarray:
    import fleetwake

    fit = fleetwake.fit_choices(rows, terms=list(TRUTH), constants=constants)
    return fit.coefficients.to_numpy()


def ours_with_constants(rows: pd.DataFrame) -> np.ndarray:
    return ours(rows, constants=True)


def xlogit(rows: pd.DataFrame) -> np.ndarray:
    from xlogit import MultinomialLogit

    model = MultinomialLogit()
    model.fit(rows[list(TRUTH)], rows.chosen, list(TRUTH), rows.area, rows.trip, verbose=0)
    return model.coeff_


def timed(fit) -> Timing:
    """A small fit comes first, so that neither side is timed while it imports."""
    rows = table()
    fit(rows.head(5000 * AREAS))
    started = time.perf_counter()
    found = fit(rows)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Timing(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), found)


def main() -> bool:
    fits = [ours, xlogit, ours_with_constants]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        timings = pool.map(timed, fits * ROUNDS, chunksize=1)
    found = {fit: timings[place :: len(fits)] for place, fit in enumerate(fits)}
    seconds = {fit: statistics.median(each.seconds for each in own) for fit, own in found.items()}
    peak = {fit: max(each.megabytes for each in own) for fit, own in found.items()}
    for fit in fits:
        print(f"{fit.__name__:20} {seconds[fit]:5.1f} s {peak[fit]:6,.0f} MB")
    gap = abs(found[ours][0].coefficients / found[xlogit][0].coefficients - 1).max()
    ratio = seconds[xlogit] / seconds[ours]
    print(f"{ratio:.1f} times as fast (target 1), with coefficients within {gap:.0e} (target 1e-4)")
    return ratio >= 1 and peak[ours] < 2000 and gap < 1e-4


if __name__ == "__main__":
    sys.exit(0 if main() else "A target was missed.")

"""The samples of a sweep, their runs, and the sensitivity indices."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from fleetwake.errors import InputError, missing_extra, unknown
from fleetwake.limits import MOST_SAMPLES
from fleetwake.options import Mode, check_mode, whole_number
from fleetwake.results.comparison import as_table, changes, indicators
from fleetwake.results.seabed import seabed_comparison
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.variation import Variable, variables, varied
from fleetwake.workflows.ensembles.workers import Workers
from fleetwake.workflows.run import Progress, regime_names, run_serially
from fleetwake.workflows.sweep.tables import KEY, SweepTables

Method = Literal["grid", "morris", "sobol"]
_SAMPLES = {"grid": 5, "morris": 10, "sobol": 64}
_INDICES = {
    "morris": {"mu_star": "mu_star", "mu_star_conf": "margin", "mu": "mu", "sigma": "sigma"},
    "sobol": {"ST": "total", "ST_conf": "margin", "S1": "first_order", "S1_conf": "first_order_margin"},
}


class _Task(NamedTuple):
    """What a worker needs to run one sample."""

    scenario: Scenario
    variables: Sequence[Variable]
    options: tuple[list[str], Mode, int, int]


def _compare(results: ResultTables) -> pd.DataFrame:
    """As `Results.compare`, with the seabed's indicators too."""
    seabed = seabed_comparison(results)
    return as_table(changes(results, indicators(results) | (seabed.indicators() if seabed else {})))


def _compared(task: _Task, values: Sequence[Any]) -> pd.DataFrame:
    results = run_serially(varied(task.scenario, task.variables, values), *task.options)
    return _compare(results)[[*KEY, "mean", "change"]]


class SweepPlan:
    """The parameter values that a sweep will run. `fleetwake.sweep` describes the arguments."""

    def __init__(
        self,
        scenario: Scenario,
        parameters: Mapping[str, Any],
        method: Method,
        samples: int | None,
        seed: int,
    ) -> None:
        if not isinstance(method, str) or method not in _SAMPLES:
            raise InputError(f"method: {unknown('method', method, _SAMPLES)}")
        count = whole_number("samples", _SAMPLES[method] if samples is None else samples, 2)
        self._scenario, self._method, self._seed = scenario, method, whole_number("seed", seed, 0)
        self._variables = variables(scenario, parameters)
        self._points, self._analyse = _design(self._variables, method, count, self._seed)

    def run(
        self, regimes: Iterable[str] | None, mode: Mode, replicates: int, pool: Workers, progress: Progress
    ) -> SweepTables:
        """Run the regimes at the scenario's own values, and at each sample."""
        scenario, points, found = self._scenario, self._points, {}
        count = whole_number("replicates", replicates, 1)
        options = regime_names(scenario, regimes), check_mode(mode), count, self._seed
        baseline = run_serially(scenario, *options)
        with pool:
            progress(0, len(points))
            for sample, rows in pool.map(_compared, _Task(scenario, self._variables, options), points):
                found[sample] = rows
                progress(len(found), len(points))
        table = pd.concat(dict(sorted(found.items())), names=["sample"])
        table = table.reset_index("sample").reset_index(drop=True)
        values = pd.DataFrame(points, columns=[each.name for each in self._variables]).rename_axis("sample")
        about, files = baseline._about, scenario._source.files()
        indices = self._indices(table, about.reference)
        return SweepTables(values, table, indices, _compare(baseline), self._method, about, files)

    def _indices(self, table: pd.DataFrame, reference: str) -> pd.DataFrame:
        """The Morris or Sobol indices of the reference's means, and of the other regimes' changes."""
        outputs = table.assign(value=table.change.where(table.regime != reference, table["mean"]))
        indices = [
            self._analyse(rows.value.to_numpy()).assign(**dict(zip(KEY, key, strict=True)))
            for key, rows in outputs.groupby(KEY, sort=False)
            if self._analyse
            and len(rows) == len(self._points)
            and np.ptp(rows.value) > 1e-9 * rows["mean"].abs().max()
        ]
        return pd.concat(indices).set_index(KEY).reset_index() if indices else pd.DataFrame()


def _design(
    varying: Sequence[Variable], method: str, count: int, seed: int
) -> tuple[list[Sequence[Any]], Callable[[Any], pd.DataFrame] | None]:
    """Each sample's values, and what turns their outcomes into indices."""
    if method == "grid":
        total = math.prod(count if each.is_range else len(each.values) for each in varying)
    else:
        total = count * (len(varying) + (1 if method == "morris" else 2))
    if total > MOST_SAMPLES:
        raise InputError(
            f"the sweep would have {total:,} samples, and the most is {MOST_SAMPLES:,}; try morris, or fewer"
        )
    if method == "grid":
        return list(product(*(each.levels(count) for each in varying))), None
    try:
        from SALib.analyze import morris, sobol
        from SALib.sample import morris as trajectories
        from SALib.sample import sobol as sequence
    except ImportError:
        raise missing_extra(f"The method {method}", "study") from None
    if method == "sobol" and count & (count - 1):
        raise InputError(f"samples should be a power of 2 for sobol, such as {2 ** count.bit_length()}")
    names = [each.name for each in varying]
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    # Morris needs an even number of levels, and each listed value needs as many of them as the next.
    levels = max(math.lcm(2, *(len(each.values) for each in varying)), 4)
    options = {"seed": seed + 1} | (
        {"calc_second_order": False} if method == "sobol" else {"num_levels": levels}
    )
    quantiles = (trajectories if method == "morris" else sequence).sample(problem, count, **options)

    def analyse(outcomes: Any) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):
            if method == "morris":
                found = morris.analyze(problem, quantiles, outcomes, **options)
            else:
                found = sobol.analyze(problem, outcomes, **options)
        return pd.DataFrame(
            {"parameter": names} | {new: np.array(found[old]) for old, new in _INDICES[method].items()}
        )

    return [[each.at(q) for each, q in zip(varying, row, strict=True)] for row in quantiles.tolist()], analyse

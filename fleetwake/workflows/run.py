"""Running a scenario."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from abm.aggregate.tables import tables_of
from abm.ensemble import Tables, join
from fleetwake.errors import InputError
from fleetwake.files.folders import new_folder
from fleetwake.options import Mode, check_mode, whole_number
from fleetwake.results.about import About
from fleetwake.results.describing import describe, describe_fleet_model
from fleetwake.results.storage import write_results
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.loading import FleetScenario, Scenario
from fleetwake.workflows.ensembles.expected_mode import expected_mode_warnings
from fleetwake.workflows.ensembles.folder import RunFolder
from fleetwake.workflows.ensembles.job import Job, packed_replicate, require_finite, tables_of_replicate
from fleetwake.workflows.ensembles.parameter_draws import DrawnScenario
from fleetwake.workflows.ensembles.sizing import check_size
from fleetwake.workflows.ensembles.workers import Workers

DEFAULT_REPLICATES = 20


Progress = Callable[[int, int], object]
"""Called with the number of tasks that are done, and their total."""


def no_progress(done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


class Ensemble:
    """The replicates of some regimes of a scenario, checked and ready to run."""

    def __init__(
        self,
        scenario: Scenario,
        regimes: Iterable[str] | None,
        mode: Mode,
        replicates: int | None,
        seed: int,
        histories: bool = False,
    ) -> None:
        self._scenario, self._mode, self._histories = scenario, check_mode(mode), histories
        self._count = DEFAULT_REPLICATES if replicates is None else whole_number("replicates", replicates, 1)
        if mode != "agents" or scenario.model != "agents":
            if replicates not in (None, 1):
                which = "expected mode" if scenario.model == "agents" else "a fleet-level model"
                warnings.warn(f"{which} has no randomness, so it runs one replicate", stacklevel=3)
            self._count = 1
        self._seed, self._regimes = whole_number("seed", seed, 0), regime_names(scenario, regimes)
        if isinstance(scenario, FleetScenario):
            if histories:
                warnings.warn("a fleet-level model has no vessels, and so no histories", stacklevel=3)
            return
        setups, random = tuple(map(scenario._setup, self._regimes)), mode == "agents"
        if not random:
            scenario._refuse_trips("expected mode")
        for message in () if random else expected_mode_warnings(setups):
            warnings.warn(message, stacklevel=3)
        drawn = DrawnScenario.of(scenario) if random else None
        self._job = Job(setups, self._seed, random, histories, str(scenario._source.path), drawn=drawn)

    def run(self, pool: Workers, progress: Progress = no_progress) -> ResultTables:
        """Run all replicates, and keep their tables in memory."""
        if isinstance(self._scenario, FleetScenario):
            return _run_fleet_model(self._scenario, self._regimes, self._seed)
        pool.max_count = check_size(self._job, self._count, None, local=pool.is_local)
        finished: dict[int, Tables] = {}
        progress(0, self._count)
        with pool:
            for replicate, tables in pool.map(tables_of_replicate, self._job, range(self._count)):
                finished[replicate] = tables
                progress(len(finished), self._count)
        joined = join([finished.pop(each) for each in range(self._count)])
        return ResultTables(joined, self._about(joined["decisions"]), self._scenario._source.files())

    def run_to_folder(self, out: Path, resume: bool, pool: Workers, progress: Progress) -> ResultTables:
        """Run the replicates that the folder lacks, and write each as it finishes. Writes no report."""
        if isinstance(self._scenario, FleetScenario):
            results = _run_fleet_model(self._scenario, self._regimes, self._seed)
            with new_folder(out) as draft:
                write_results(results, draft)
            if resume:
                warnings.warn(f"{out} held no run to resume, so this is a new run", stacklevel=3)
            return results
        count = self._count
        pool.max_count = check_size(self._job, count, out, local=pool.is_local)
        with RunFolder(out, self._about(None), self._scenario._source.files(), resume) as folder, pool:
            progress(count - len(missing := folder.missing()), count)
            for done, (place, packed) in enumerate(pool.map(packed_replicate, self._job, missing), 1):
                folder.keep(missing[place], packed)
                progress(count - len(missing) + done, count)
            return folder.finish(self._about)

    def _about(self, decisions: pd.DataFrame | None) -> About:
        job = self._job
        about = describe(self._scenario, job.setups, self._mode, self._count, self._seed, decisions)
        uncertainty = job.drawn.entries if job.drawn else {}
        return about.model_copy(update={"histories": self._histories, "uncertainty": uncertainty})


def regime_names(scenario: Scenario, regimes: Iterable[str] | None) -> list[str]:
    names = scenario.regimes if regimes is None else [regimes] if isinstance(regimes, str) else list(regimes)
    if not names:
        raise InputError("regimes should name at least one regime")
    return list(dict.fromkeys(map(scenario._known, names)))


def run_serially(
    scenario: Scenario, regimes: list[str], mode: Mode, replicates: int, seed: int
) -> ResultTables:
    """Run in this process, without following displacement and without drawing uncertain parameters."""
    if isinstance(scenario, FleetScenario):
        return _run_fleet_model(scenario, regimes, seed)
    if mode != "agents":
        scenario._refuse_trips("expected mode")
    setups, count = tuple(map(scenario._setup, regimes)), replicates if mode == "agents" else 1
    job = Job(setups, seed, mode == "agents", False, str(scenario._source.path), traced=False)
    check_size(job, count, None, local=True)
    tables = join([tables_of_replicate(job, each) for each in range(count)])
    return ResultTables(tables, describe(scenario, setups, mode, count, seed, None), {})


def _run_fleet_model(scenario: FleetScenario, regimes: Iterable[str], seed: int) -> ResultTables:
    finished, notes = [], {}
    for model in [scenario._models[name] for name in regimes]:
        with np.errstate(over="ignore", invalid="ignore"):
            record = model.run()
            finished.append(tables_of(model, record))
        require_finite(finished[-1], str(scenario._source.path))
        notes[model.regime] = record.note
        if record.converged is False:
            warnings.warn(f"{model.regime}: {record.note}", stacklevel=4)
    return ResultTables(join(finished), describe_fleet_model(scenario, notes, seed), scenario._source.files())

"""Running a scenario."""

import os
import warnings
from collections.abc import Callable, Iterable

import numpy as np

from abm.aggregate.tables import tables_of
from abm.ensemble import Tables, join, run_replicates
from abm.management.restrictions import SeaDayLimit
from abm.setup import Setup
from fleetwake.errors import InputError
from fleetwake.options import Mode, check_mode, whole_number
from fleetwake.results.about import describe, describe_fleet_model
from fleetwake.results.tables import Results
from fleetwake.scenario.loading import FleetScenario, Scenario, as_scenario
from spatial.randomness import Draws

DEFAULT_REPLICATES = 20


def run(
    scenario: Scenario | str | os.PathLike[str],
    mode: Mode = "agents",
    replicates: int | None = None,
    seed: int = 1,
    regimes: Iterable[str] | None = None,
    workers: int | None = None,
    *,
    histories: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Results:
    """Run regimes on paired random draws. The first of `regimes`, by default all, is the reference.

    `replicates` is 20 by default, and 1 in `expected` mode, which has no randomness. `workers` is by default
    all cores, once the job is long enough to gain; it changes no result. `histories` keeps each vessel's days
    in each period. `progress` is called with the replicates done and the total.
    A fleet-level model has no randomness, and runs once in either mode.
    """
    scenario = as_scenario(scenario)
    random = check_mode(mode) == "agents"
    count = DEFAULT_REPLICATES if replicates is None else whole_number("replicates", replicates, 1)
    if not random or scenario.model != "agents":
        if replicates not in (None, 1):
            which = "expected mode" if scenario.model == "agents" else "a fleet-level model"
            warnings.warn(f"{which} has no randomness, so it runs one replicate", stacklevel=2)
        count = 1
    seed = whole_number("seed", seed, 0)
    workers = None if workers is None else whole_number("workers", workers, 1)
    names = scenario.regimes if regimes is None else [regimes] if isinstance(regimes, str) else list(regimes)
    if not names:
        raise InputError("regimes should name at least one regime")
    if isinstance(scenario, FleetScenario):
        if histories:
            warnings.warn("a fleet-level model has no vessels, and so no histories", stacklevel=2)
        return _run_fleet_model(scenario, names, seed)
    setups = [scenario._setup(name) for name in dict.fromkeys(names)]
    if not random and any(map(_limits_chosen_days, setups)):
        warnings.warn(
            "expected mode limits each vessel's mean days, so with choice.go it understates what a sea-day "
            "limit cuts; check it in agents mode",
            stacklevel=2,
        )
    if not random and any(setup.regulations.sharing.system == "individual" for setup in setups):
        warnings.warn(
            "expected mode limits each vessel's mean landings, so it misses the individual quota that "
            "unlucky vessels leave unused; check it in agents mode",
            stacklevel=2,
        )

    finished: list[Tables] = []
    report = progress or (lambda done, total: None)
    report(0, count)
    for tables in run_replicates(
        setups, [Draws(seed, each, random) for each in range(count)], histories, workers
    ):
        _require_finite(tables, scenario)
        finished.append(tables)
        report(len(finished), count)
    joined = join(finished)
    about = describe(scenario, setups, mode, count, seed, joined["decisions"])
    return Results(joined, about, scenario._source.files())


def _run_fleet_model(scenario: FleetScenario, regimes: Iterable[str], seed: int) -> Results:
    finished, notes = [], {}
    for model in [scenario._models[scenario._known(name)] for name in dict.fromkeys(regimes)]:
        with np.errstate(over="ignore", invalid="ignore"):
            record = model.run()
            finished.append(tables_of(model, record))
        _require_finite(finished[-1], scenario)
        notes[model.regime] = record.note
        if record.converged is False:
            warnings.warn(f"{model.regime}: {record.note}", stacklevel=3)
    return Results(join(finished), describe_fleet_model(scenario, notes, seed), scenario._source.files())


def _limits_chosen_days(setup: Setup) -> bool:
    rules = [*setup.regulations.rules, *(each.limit for each in setup.regulations.policy.sea_days)]
    limited = {name for rule in rules if isinstance(rule, SeaDayLimit) for name in rule.scope.cells}
    return any(getattr(fleet.behaviour, "go", None) for fleet in setup.fleets if fleet.name in limited)


def _require_finite(tables: Tables, scenario: Scenario) -> None:
    for name, figure in (("stocks", "biomass_t"), ("fleets", "profit")):
        broken = ~np.isfinite(tables[name][figure].to_numpy(float))
        if broken.any():
            row = tables[name][broken].iloc[0]
            raise InputError(
                f"{scenario._source.path}: {name}.{row[name[:-1]]}: the numbers overflow in {row['year']} "
                f"under {row['regime']!r}; look for a parameter in the wrong unit, or for endless growth"
            )

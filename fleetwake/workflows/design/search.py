"""The search for the areas and months that are best to close."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.ensemble import join
from abm.setup import Setup
from calibration.pareto import Candidate, Search, on_front
from fleetwake.errors import InputError, as_input_error, unknown
from fleetwake.files.notes import Notes
from fleetwake.limits import MOST_SAMPLES
from fleetwake.options import Mode, check_mode, whole_number
from fleetwake.results.about import About
from fleetwake.results.describing import describe
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.assembly.restrictions import build_closure
from fleetwake.scenario.draft import with_regimes
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.parameters import Parameters
from fleetwake.scenario.schema.regimes import Closure
from fleetwake.workflows.design.displaced_days import checked_by_days, closed_months, days_by_month
from fleetwake.workflows.design.picks import checked_by_stock, owners_npv, spread_along_front
from fleetwake.workflows.design.tables import DesignTables
from fleetwake.workflows.ensembles.job import Job, tables_of_replicate
from fleetwake.workflows.ensembles.sizing import check_size
from fleetwake.workflows.ensembles.workers import Workers
from fleetwake.workflows.run import Progress
from spatial.arrays import Floats, ratio

_SEASONS = [
    *([(start + n) % 12 + 1 for n in range(length)] for length in (3, 6, 9) for start in (0, 3, 6, 9)),
    [*range(1, 13)],
]


class _Trial(NamedTuple):
    """What a worker needs to run one closure."""

    job: Job
    replicates: int
    parameters: Parameters
    about: About
    stock: str | None
    last_year: int


def _with_closure(setup: Setup, keys: dict[str, Any], parameters: Parameters) -> Setup:
    with as_input_error("design"):
        closure = build_closure(Closure.parse(keys), parameters, setup.fleets)
    return replace(setup, regulations=replace(setup.regulations, rules=(*setup.regulations.rules, closure)))


def _results(trial: _Trial, keys: dict[str, Any] | None) -> ResultTables:
    job = trial.job
    if keys:
        job = replace(job, setups=(_with_closure(job.setups[0], keys, trial.parameters),))
    tables = join([tables_of_replicate(job, each) for each in range(trial.replicates)])
    return ResultTables(tables, trial.about, {})


def _ssb_and_npv(trial: _Trial, keys: dict[str, Any] | None) -> Floats:
    """Mean SSB, and the owners' net present value."""
    results = _results(trial, keys)
    ssb = results.stocks.ssb_t[results.stocks.stock == trial.stock]
    return np.array([ssb.mean(), owners_npv(results, trial.last_year).mean()])


class ClosureSearch:
    """The closures that may be tried in a scenario, and the search among them.

    `fleetwake.design` describes the arguments.
    """

    def __init__(
        self,
        scenario: Scenario,
        regime: str | None,
        stock: str | None,
        areas: Iterable[str] | None,
        seasons: Iterable[Iterable[int]] | None,
        max_size: float,
        first_year: int | None,
        loss_years: int | None,
        seed: int,
    ) -> None:
        self._notes, self._seed, self._first_year = Notes(), whole_number("seed", seed, 0), first_year
        regime = scenario._known(scenario.regimes[0] if regime is None else regime)
        self._existing = scenario._source.document.get("regimes", {}).get(regime, {}).get("closures", [])
        if len(scenario.regimes) > 1:
            # Search the map that the picks will have, without the cuts of other regimes. Some closure must
            # stand in for the picks, or settings that need one would be dropped.
            stand_in = {"closures": [*self._existing, {"areas": list(scenario._document.areas)}]}
            regimes = {regime: {}, f"{regime} closed": stand_in}
            scenario = with_regimes(scenario, regime, regimes, "", self._notes)
        setup, years = scenario._setup(regime), scenario.years
        self._scenario, self._setup, self._stock = scenario, setup, _checked_stock(scenario, stock)
        self._parameters = parameters = Parameters(scenario._source, {}, sea=setup.sea).within(
            {}, year=years, area=scenario.areas
        )
        self._areas, self._seasons, self._search = _space(setup, parameters, areas, seasons, max_size, seed)
        _with_closure(setup, self._keys(Candidate((0,), 0)), parameters)
        start = first_year or years[0]
        span = len(years) if loss_years is None else whole_number("loss_years", loss_years, 1)
        self._loss_years = range(start, min(start + span, years.stop))

    def run(
        self, budget: int, mode: Mode, replicates: int, pool: Workers, progress: Progress
    ) -> pd.DataFrame:
        """Try up to `budget` closures, and return a row for each."""
        if whole_number("budget", budget, 2) > MOST_SAMPLES:
            raise InputError(f"budget should be at most {MOST_SAMPLES:,}, not {budget:,}")
        trial, search = self._trial(check_mode(mode), whole_number("replicates", replicates, 1)), self._search
        pool.max_count = check_size(trial.job, trial.replicates, None, local=pool.is_local)
        pool.later_tasks = budget
        if self._stock:
            reference = _ssb_and_npv(trial, None)
        else:
            reference = days_by_month(_results(trial, None), self._loss_years).mean(axis=0)

        def gain_and_loss(candidates: list[Candidate]) -> Floats:
            if self._stock is None:
                return np.array([self._closed_and_displaced(each, reference) for each in candidates])
            levels, closures = np.zeros((len(candidates), 2)), list(map(self._keys, candidates))
            for done, (place, found) in enumerate(pool.map(_ssb_and_npv, trial, closures), 1):
                levels[place] = found
                progress(len(search.scores) + done, budget)
            gains = 100 * ratio(levels[:, 0] - reference[0], reference[0])
            return np.column_stack([gains, reference[1] - levels[:, 1]])

        with pool:
            search.run(gain_and_loss, budget)
        progress(len(search.scores), len(search.scores))
        self._notes.add(
            f"All {len(search.scores):,} closures were tried, so this is the whole front."
            if search.is_exhaustive
            else f"{len(search.scores):,} closures were tried; a larger budget may find better ones."
        )
        scores = np.array(list(search.scores.values()))
        return pd.DataFrame(map(self._keys, search.scores))[["areas", "months"]].assign(
            size=[search.size(each.places) for each in search.scores],
            gain=scores[:, 0],
            loss=scores[:, 1],
            on_front=on_front(scores),
        )

    def pick(self, tried: pd.DataFrame, count: int) -> tuple[pd.DataFrame, Scenario]:
        """Pick closures along the front. Returns their rows, and a scenario with a regime for each."""
        picks, candidates = spread_along_front(tried, count, self._notes), list(self._search.scores)
        regimes = {
            f"design_{number}": {
                "label": f"Design {number}",
                "closures": [*self._existing, self._keys(candidates[place])],
            }
            for number, place in enumerate(picks.index, 1)
        }
        base = self._setup.regime
        reference = "reference" if base in regimes else base
        scenario = with_regimes(
            self._scenario, base, {reference: {}} | regimes, "estimated: by a search", self._notes
        )
        return picks.set_axis(list(regimes)), scenario

    def check(
        self, tried: pd.DataFrame, picks: pd.DataFrame, scenario: Scenario, results: ResultTables
    ) -> DesignTables:
        """Add the gain and the loss that each pick has in `results`, a run of `scenario` on new seeds."""
        last_year = self._loss_years.stop - 1
        if self._stock:
            picks = checked_by_stock(picks, results, self._stock, last_year)
        else:
            picks = checked_by_days(picks, results, self._setup.sea, self._loss_years)
        return DesignTables(tried, picks, scenario, results, list(self._notes), self._stock, last_year)

    def _keys(self, candidate: Candidate) -> dict[str, Any]:
        """The closure as a scenario file would give it."""
        when = {} if self._first_year is None else {"first_year": self._first_year}
        areas = [self._areas[each] for each in candidate.places]
        return {"areas": areas, "months": self._seasons[candidate.season]} | when

    def _trial(self, mode: Mode, replicates: int) -> _Trial:
        if mode == "agents" and self._stock is None:
            mode = "expected"  # a few drawn runs leave cells empty by chance, and the search would pick those
            self._notes.add(
                "Without a stock, the search goes by the mean map of effort, and draws no vessels."
            )
        job = Job((self._setup,), self._seed, mode == "agents", False, str(self._scenario._source.path))
        about = describe(self._scenario, job.setups, mode, 1, self._seed, None)
        count = replicates if job.random else 1
        return _Trial(job, count, self._parameters, about, self._stock, self._loss_years.stop - 1)

    def _closed_and_displaced(self, candidate: Candidate, days: Floats) -> tuple[float, float]:
        """The percent of the sea that is closed on an average day, and the `days` that fall in it."""
        keys = self._keys(candidate)
        closed = closed_months(self._setup.sea, keys["areas"], keys["months"])
        percent = 100 * self._search.size(candidate.places) * len(set(keys["months"])) / 12
        return percent, (days * closed).sum()


def _checked_stock(scenario: Scenario, stock: str | None) -> str | None:
    if not scenario.fleets:
        raise InputError(f"{scenario._source.path}: has no fleet, so a closure does nothing")
    if stock is None and len(scenario.stocks) > 1:
        raise InputError(
            f"{scenario._source.path}: has the stocks {', '.join(scenario.stocks)}; name the one that should "
            "gain"
        )
    if stock is not None and stock not in scenario.stocks:
        raise InputError(f"{scenario._source.path}: {unknown('stock', stock, scenario.stocks)}")
    return stock or next(iter(scenario.stocks), None)


def _space(
    setup: Setup,
    parameters: Parameters,
    areas: Iterable[str] | None,
    seasons: Any,
    max_size: object,
    seed: int,
) -> tuple[list[str], list[list[int]], Search]:
    """The areas and the seasons to choose from, and the search over them.

    The sea is the areas that have a size. If none has, each counts alike.
    """
    if isinstance(max_size, bool) or not isinstance(max_size, Real) or not 0 < float(max_size) <= 1:
        raise InputError(
            f"max_size should be a share of the sea above 0 and at most 1, such as 0.2, not {max_size!r}"
        )
    sea = setup.sea
    sizes = np.ones(len(sea.areas)) if np.isnan(sea.sizes).all() else np.nan_to_num(sea.sizes)
    places = [name for name, size in zip(sea.area_names, sizes, strict=True) if size]
    places = places if areas is None else list(dict.fromkeys([areas] if isinstance(areas, str) else areas))
    try:
        months = _SEASONS if seasons is None else [list(each) for each in dict.fromkeys(map(tuple, seasons))]
    except TypeError:
        raise InputError("seasons should be lists of months, as in [[4, 5, 6], [1, 2, 3]]") from None
    for each in months or [[]]:
        _with_closure(setup, {"areas": places, "months": each}, parameters)
    covers = np.array([np.isin(sea.area_names, sea.members(name)) for name in places])
    if not (shares := covers @ sizes / sizes.sum()).all():
        raise InputError(f"design: areas: {places[shares.argmin()]!r} has no size")
    if shares.min() > float(max_size) * (1 + 1e-9):
        raise InputError(
            f"max_size leaves nothing to close: it is {float(max_size):g}, and the smallest area is "
            f"{shares.min():.1%} of the sea; raise it, as in --max-size {min(shares.min() + 0.01, 1):.2f}"
        )
    by_month = np.array([np.isin(range(1, 13), each) for each in months])
    return places, months, Search(covers, sizes / sizes.sum(), float(max_size), by_month, seed)

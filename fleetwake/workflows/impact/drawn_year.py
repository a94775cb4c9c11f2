"""The scenario's first year by day: the mean of paired replicates of its trips, and their sampling noise."""

import gc
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from abm.model import Fishery
from abm.setup import Setup
from abm.trips import at_sea
from fleetwake.workflows.ensembles.job import Job
from fleetwake.workflows.ensembles.sizing import check_size
from fleetwake.workflows.ensembles.workers import Workers
from fleetwake.workflows.impact.first_year import FirstYear
from fleetwake.workflows.impact.sea_map import SeaMap
from fleetwake.workflows.impact.trip_plan import TripPlan
from spatial.arrays import Floats, Ints, ratio
from spatial.calendar import period_lengths
from spatial.clock import Clock
from spatial.geography.sea import MOST_DENSE_AREAS
from spatial.randomness import Draws

SEED = 1
"""The default of `run`, which therefore repeats these replicates."""
WANTED_NOISE = 0.02
_FIRST_REPLICATES, _MOST_REPLICATES = 10, 100


class _Stays(NamedTuple):
    """One regime's trips in one replicate. All but `swept` are by stay, and times are in days."""

    vessel: Ints
    """Counted through all fleets."""
    area: Ints
    period: Ints
    fishing: Floats
    steaming: Floats
    swept: Floats
    """As in `FirstYear`."""


class Noise(NamedTuple):
    """How far the mean of the replicates may lie from that of endless ones."""

    replicates: int
    map: float
    """The share of the effort that chance puts in the wrong place, in the regime where it is larger."""
    change: float
    """The same for the changes outside the closure, as a share of their summed sizes."""
    inside: float
    """The standard error of the effort in the closure's water, while that is open."""
    fishing: float
    """The standard error of the change in all the time that is fished."""
    by_place: Floats
    """The standard error of each place's change."""


class _Sums:
    """One regime's sums over the replicates, in the unit of the effort table."""

    def __init__(self, plan: TripPlan, sea_map: SeaMap, measures: int) -> None:
        (vessels, periods), areas = plan.days.shape, len(sea_map.closed)
        self._plan, self._closed = plan, sea_map.closed
        self._row = np.arange(vessels).repeat(plan.counts)
        self._listed = sparse.csr_array((vessels, areas))
        self._by_period, self._inside = np.zeros((periods, areas)), np.zeros((vessels, periods))
        self._swept = np.zeros((measures, areas))
        self.time = np.zeros((2, vessels))
        """Fishing and steaming."""

    def add(self, stays: _Stays) -> Floats:
        """Add a replicate, and give its effort by area."""
        row, plan = self._row[stays.vessel], self._plan
        time = plan.effort_per_day * np.array([stays.fishing, stays.steaming])
        effort = time.sum(axis=0) if plan.includes_steaming else time[0]
        self._listed += sparse.csr_array((effort, (row, stays.area)), self._listed.shape)
        np.add.at(self._by_period, (stays.period, stays.area), effort)
        np.add.at(self._inside, (row, stays.period), effort * self._closed[stays.area])
        np.add.at(self.time.T, row, time.T)
        self._swept += stays.swept
        return np.bincount(stays.area, effort, len(self._closed)).astype(float)

    def mean(self, count: int, wanted: sparse.csr_array) -> FirstYear:
        listed = sparse.csr_array(self._listed.multiply(wanted != 0))
        sums = listed, self._listed.sum(axis=1), self._by_period, self._inside, self._swept
        return FirstYear._make(each / count for each in sums)


class DrawnYear:
    """Runs the first year of some regimes. The first two are those without the closure and with it.

    Unless `replicates` are given, it runs enough to bring the map's noise down to `WANTED_NOISE`.
    """

    def __init__(
        self, setups: Sequence[Setup], plan: TripPlan, sea_map: SeaMap, replicates: int | None
    ) -> None:
        self.plan, self._map, self._count = plan, sea_map, 0
        self._job = Job(tuple(setups), SEED, True, False, "the forecast by day")
        self._sums = [_Sums(plan, sea_map, 2 if setups[0].seabed else 0) for _ in setups]
        self._halves = np.zeros((2, 2, len(sea_map.closed)))
        """Sums by (even or odd replicates, open or closed, area)."""
        self._squares = np.zeros(len(sea_map.places.labels))
        self._totals: list[tuple[float, float]] = []
        """Of each replicate, those whose errors are `Noise.inside` and `Noise.fishing`."""
        self._run_to(replicates or _FIRST_REPLICATES)
        if replicates is None:
            tens = np.ceil(self._count * (self.noise.map / WANTED_NOISE) ** 2 / 10)
            self._run_to(min(10 * int(tens), _MOST_REPLICATES))

    def first_years(self, wanted: sparse.csr_array) -> list[FirstYear]:
        """Of each regime. `wanted` marks the entries to list, by (vessel, area)."""
        return [sums.mean(self._count, wanted) for sums in self._sums]

    @property
    def time(self) -> pd.DataFrame:
        """Each vessel's `available` time, and its parts that are `fishing`, `steaming` and `unused`."""
        columns = {"available": self.plan.days.sum(axis=1) * self.plan.effort_per_day}
        for regime, sums in zip(("open", "closed"), self._sums, strict=False):
            fishing, steaming = sums.time / self._count
            unused = np.maximum(columns["available"] - fishing - steaming, 0)
            columns |= {f"fishing_{regime}": fishing, f"steaming_{regime}": steaming}
            columns[f"unused_{regime}"] = unused * (unused > 1e-6 * columns["available"])
        return pd.DataFrame(columns)

    @property
    def stranded(self) -> float:
        """The share of the time at sea that the last regime loses, against the first."""
        before, after = self._sums[0].time.sum(), self._sums[-1].time.sum()
        return float(ratio(before - after, before))

    @property
    def noise(self) -> Noise:
        """Half the gap between the even and the odd replicates is as large as the error of their mean."""
        count, by_place, is_open = self._count, self._map.by_place, ~self._map.closed
        before, after = self._halves.sum(axis=0) / count
        gap_before, gap_after = (self._halves[0] / ((count + 1) // 2) - self._halves[1] / (count // 2)) / 2
        change, gap = (
            np.abs(by_place(each * is_open)).sum() for each in (after - before, gap_after - gap_before)
        )
        variance = np.maximum(self._squares / count - by_place(after - before) ** 2, 0) / (count - 1)
        maps = (gap_before, before), (gap_after, after)
        inside, fishing = np.std(self._totals, axis=0, ddof=1) / np.sqrt(count)
        return Noise(
            count,
            max(float(ratio(np.abs(by_place(own)).sum() / 2, whole.sum())) for own, whole in maps),
            min(float(ratio(gap, change)), 1.0),
            float(inside),
            float(fishing),
            np.sqrt(variance),
        )

    def _run_to(self, count: int) -> None:
        pool = Workers(None)
        pool.max_count = check_size(self._job, 1, None, local=True)
        for regimes in _in_order(pool.map(_replicate, self._job, range(self._count, count))):
            before, after, *_ = (sums.add(own) for sums, own in zip(self._sums, regimes, strict=True))
            self._halves[self._count % 2] += before, after
            self._squares += self._map.by_place(after - before) ** 2
            gain = self.plan.effort_per_day * (regimes[1].fishing.sum() - regimes[0].fishing.sum())
            self._totals.append((before[self._map.closed].sum(), gain))
            self._count += 1


def _in_order(finished: Iterator[tuple[int, list[_Stays]]]) -> Iterator[list[_Stays]]:
    """So that the sums are the same with any number of workers."""
    waiting, turn = {}, 0
    for place, result in finished:
        waiting[place] = result
        while turn in waiting:
            yield waiting.pop(turn)
            turn += 1


def _replicate(job: Job, replicate: int) -> list[_Stays]:
    regimes = []
    for setup in job.setups:
        regimes.append(_first_year(setup, Draws(job.seed, replicate, True)))
        if len(setup.sea.areas) > MOST_DENSE_AREAS:
            gc.collect()  # a model's parts refer to each other, so its large maps would pile up
    return regimes


def _first_year(setup: Setup, draws: Draws) -> _Stays:
    model = Fishery(setup, draws)
    for log in model._trip_logs.values():
        log.kept = True
    for _ in range(setup.periods):
        Fishery.step(model)
    ends = np.cumsum(period_lengths(Clock(setup.start, setup.years, setup.periods)))
    parts = [np.vstack([rows for _, rows, *_ in model._trip_logs[each.name].stays]) for each in setup.fleets]
    firsts = np.cumsum([0, *(len(fleet.vessels) for fleet in setup.fleets[:-1])])
    stays, bed = np.vstack(parts), model.seabed
    return _Stays(
        stays[:, at_sea.VESSEL].astype(np.int64) + firsts.repeat([len(each) for each in parts]),
        stays[:, at_sea.AREA].astype(np.int64),
        ends[:-1].searchsorted(stays[:, [at_sea.ARRIVES, at_sea.LEAVES]].mean(axis=1), side="right"),
        stays[:, at_sea.FISHING_DAYS],
        stays[:, at_sea.SEA_DAYS] - stays[:, at_sea.FISHING_DAYS],
        np.array([bed.swept_area_ratio[0], bed.mortality[0]] if bed else np.zeros((0, 1))) * setup.sea.sizes,
    )

"""A study's logbook or table of effort, made ready to be replayed through a scenario's fleets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.choice.expectations import BELIEF_TERMS
from abm.choice.history import HISTORY_TERMS
from abm.choice.last_year import LAST_YEAR_TERMS
from abm.fleets.setup import FleetSetup
from abm.regulations.restrictions import Closure
from abm.setup import Setup
from calibration.replay import Records, Replay, clock_at
from fleetwake.errors import unknown
from fleetwake.scenario.assembly.restrictions import build_closure
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.parameters import Parameters
from fleetwake.workflows.fit.effort_table import read_effort
from fleetwake.workflows.fit.trip_choices import catching_days, chosen_parts, reach
from fleetwake.workflows.study import trips
from fleetwake.workflows.study.inputs import Study
from spatial.arrays import Floats
from spatial.clock import Clock

_LOOK_A_YEAR_BACK = {*LAST_YEAR_TERMS, *HISTORY_TERMS}
_LOOK_BACK = {*BELIEF_TERMS, *_LOOK_A_YEAR_BACK, "tradition", "habit", "crowding", "change_cost"}


class ChoiceData:
    """The observed choices of some fleets. Each of the `rows` has its `tick` and its `weight` as a choice."""

    def __init__(self, scenario: Scenario, regime: str, study: Study, fleets: Sequence[FleetSetup]) -> None:
        self._setup = scenario._setup(regime)
        self._scenario, self._study, self._keys = scenario, study, study.keys.fit
        keys, periods = self._keys, scenario.periods
        if keys.effort:
            keys.refuse(["rigging", "spread", "weight"], "with effort, which tells no trips")
            scenario._refuse_trips("fitting to a table of effort, which tells no trips,")
            self.file = study.path(keys.effort)
            rows = self._all_rows = read_effort(study, scenario, fleets)
            rows = rows.assign(weight=rows.days, landed=rows.year * periods + rows.period - 1)
        else:
            of_vessels = [each for each in scenario._setup(scenario.regimes[0]).fleets if each.has_vessels]
            others = [each for each in of_vessels if each.name not in [fleet.name for fleet in fleets]]
            self.file = study.logbook_file
            self._all_rows = trips.of_fleets(trips.placed(study, scenario), study, [*fleets, *others])
            study.check_bad_rows()
            rows = self._all_rows[self._all_rows.fleet.isin([fleet.name for fleet in fleets])]
            by_fleet = rows.groupby("fleet")
            trips_per_day = by_fleet.part.transform("sum") / by_fleet.days.transform("sum")
            weight = rows.part if keys.weight == "trips" else rows.days * trips_per_day
            if self._setup.by_day:
                by_days = keys.has("weight") and keys.weight == "days"
                weight = chosen_parts(rows, fleets) * (rows.trip_days * trips_per_day if by_days else 1.0)
                rows = _moves_by_their_dates(rows, weight == 0, periods)
            rows = rows.assign(
                weight=weight,
                landed=(rows.end_date.dt.year + trips.moments(rows.end_date)) * periods,
                pool=rows.row,
            )
        if rows.empty:
            keys.fail("", "; ".join([f"nothing of {self.file} is left", *study.notes]))
        self.rows = rows.assign(tick=rows.year * periods + rows.period - 1)
        self._years = range(int(rows.year.min()), int(rows.year.max()) + 1)
        if missing := sorted(set(self._years) - set(rows.year)):
            study.notes.add(
                f"{self.file}: runs from {self._years[0]} to {self._years[-1]}, but has nothing in "
                f"{len(missing)} of those years, such as {missing[0]}; is a date mistyped?"
            )
        for key in ("first_year", "last_year"):
            if keys.has(key) and getattr(keys, key) not in self._years:
                keys.fail(key, f"{unknown('year', getattr(keys, key), self._years)}, as {self.file} has them")
        self.last_year = keys.last_year or self._years[-1]
        self.last_tick = (self.last_year + 1) * periods - 1

    def of(self, fleet: FleetSetup) -> pd.DataFrame:
        return self.rows[self.rows.fleet == fleet.name]

    def ports(self, fleet: FleetSetup) -> int:
        """How many ports the data tell apart."""
        ports = self.of(fleet).groupby("pool").port.unique()
        return int(ports.map(frozenset).nunique())

    def has_closure(self, fleet: FleetSetup) -> bool:
        """Whether one binds the fleet in a year that is fitted, for which the first year is too early."""
        first = max(self._years[0] + 1, self._keys.first_year or 0)
        return any(
            fleet.name in each.scope.cells
            and max(first, each.season.first_year) <= min(self.last_year, each.season.last_year)
            for each in self._closures(self._setup)
        )

    def replay(self, setup: Setup, fleet: FleetSetup) -> Replay:
        """The fleet's replay. A utility that looks back needs a burn-in of a year, or else of a period."""
        rows, keys = self.of(fleet), self._keys
        clock = Clock(setup.start, setup.years, setup.periods)
        replay = Replay(
            fleet, clock, self._closures(setup), self._records(fleet), self._total_effort(setup, clock), 0
        )
        learning = replay.model.learning
        used = {*replay.model.area.terms, *replay.model.rigging.terms}
        if learning.source == "truth" and used & BELIEF_TERMS:
            keys.fail(
                "expectations",
                f"{fleet.name} know the true catch rates, which no logbook tells; set another source",
            )
        memory = setup.periods if learning.seasonal or used & _LOOK_A_YEAR_BACK else 1
        memory *= bool(used & {*_LOOK_BACK, *self._scenario._code.terms})
        days = rows.groupby("tick").days.sum()
        regular_days = days[days >= 0.2 * days.median()]
        begun = int((regular_days if memory else days).index[0])
        first = max(begun + memory, (keys.first_year or 0) * setup.periods)
        if not rows.tick.between(first, self.last_tick).any():
            advice = "; with little data, try expectations = { seasonal = false }" * (memory > 1)
            keys.fail("", f"no period is left to fit, once {fleet.name} have had time to learn{advice}")
        self._study.notes.leave_out(
            self.file, rows, rows.tick < first, f"of {fleet.name} that only give the vessels a memory"
        )
        return replace(replay, first_tick=first)

    def _records(self, fleet: FleetSetup) -> Records:
        rows = self.of(fleet)
        area = pd.Index(fleet.areas).get_indexer(rows.area)
        return Records(
            tick=rows.tick.to_numpy(np.int64),
            moment=rows.moment.to_numpy(float),
            landed=rows.landed.to_numpy(float),
            vessel=rows.row.to_numpy(np.int64),
            cell=area * len(fleet.riggings) + pd.Index(fleet.riggings).get_indexer(rows.rigging),
            days=rows.days.to_numpy(float),
            kg=self._kg(rows).fillna(0).to_numpy(float),
            value=rows.value.fillna(0).to_numpy(float),
            weight=rows.weight.to_numpy(float),
            pool=rows.pool.to_numpy(np.int64),
            reach=reach(rows, fleet),
            catching_days=catching_days(rows, fleet),
        )

    def _kg(self, rows: pd.DataFrame) -> pd.Series:
        """The catch of the scenario's stocks if the logbook tells it. Only that catch has costs per kg."""
        own = {f"kg_{self._study.species(name)}" for name in self._scenario.stocks}
        return rows[sorted(own)].sum(axis=1) if own <= set(rows) else rows.kg

    def _closures(self, setup: Setup) -> list[Closure]:
        parameters = Parameters(self._scenario._source, {}, sea=setup.sea).within(
            {}, year=self._years, area=setup.sea.area_names
        )
        inherited = [rule for rule in setup.regulations.rules if isinstance(rule, Closure)]
        standing = any(each.season.first_year == setup.start for each in inherited)
        if standing and self._years[0] < setup.start and not self._keys.has("closures"):
            self._study.notes.add(
                f"the scenario's closures hold from {setup.start}; if they held before, list them in "
                "fit.closures"
            )
        return [*inherited, *(build_closure(each, parameters, setup.fleets) for each in self._keys.closures)]

    def _total_effort(self, setup: Setup, clock: Clock) -> dict[int, Floats]:
        """The days of the scenario's vessels, and its given effort: what a run would count."""
        days = self._all_rows.pivot_table("days", ["year", "period"], "area", "sum")
        days = days.reindex(columns=list(self._scenario.areas)).fillna(0)
        given = [fleet.given_days for fleet in setup.fleets if fleet.given_days]
        traffic = {}
        for (year, period), own in zip(days.index, days.to_numpy(), strict=True):
            tick = year * setup.periods + period - 1
            traffic[tick] = own + sum(each.at(clock_at(clock, tick)).sum(axis=1) for each in given)
        return traffic


def _moves_by_their_dates(rows: pd.DataFrame, is_move: pd.Series, periods: int) -> pd.DataFrame:
    """A run counts a day in the period in which it was fished, and a choice in that of the departure."""
    date = rows.date.mask(is_move & (rows.catch_date.dt.year == rows.year), rows.catch_date)
    return rows.assign(period=(date.dt.month - 1) * periods // 12 + 1)

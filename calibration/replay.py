"""Replays a logbook through the simulator's own vessels, so that a term means the same as in a run.

In each period the terms are measured first, and the period's trips are learned from afterwards. So a choice
is explained by the past alone. Vessels that learn from each trip do so after each day.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, fields
from functools import partial
from itertools import pairwise
from typing import Any, Self

import numpy as np

from abm.choice.coefficients import Coefficient
from abm.choice.conditions import Conditions
from abm.choice.expectations import BELIEF_TERMS
from abm.choice.experience import Experience
from abm.choice.fishing_share import log_fishing_share
from abm.choice.model import ChoiceModel
from abm.choice.nested import AreaChoice
from abm.economics.accounts import LANDED, OTHER_REVENUE, VALUE
from abm.fleets.setup import FleetSetup
from abm.regulations.restrictions import Closure
from abm.user_code.copying import RunCopies
from abm.vessels.accounts import Accounts
from abm.vessels.effort import EffortRecords
from abm.vessels.rigging_changes import last_rigging
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.clock import DAYS_PER_YEAR, Clock
from spatial.randomness import Draws
from spatial.seasons import split_period

_ROUNDS = 50
_STEPS_IN_A_YEAR = 12 * 31
"""For vessels that learn from each trip. No step holds more than one date."""


class _Rows:
    """The base of a dataclass whose fields are arrays with the same rows."""

    def only(self, rows: Bools | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Records(_Rows):
    """A fleet's logbook records, each with the days of one vessel in one cell.

    A tick is the year times the periods, plus the season.
    """

    tick: Ints
    moment: Floats
    """The fraction of the year at which the trip left. NaN for effort that is spread over its period."""
    landed: Floats
    """When the catch became known, in ticks."""
    vessel: Ints
    cell: Ints
    days: Floats
    kg: Floats
    value: Floats
    weight: Floats
    """How much it counts as a choice. It is 0 for the ground to which a vessel moved."""
    pool: Ints
    """Vessels of which only the sum is known share a number."""
    reach: Floats
    """By the day, the km that the trip had time for, out and back. It is inf by period."""
    catching_days: Floats
    """The days on a trip of the usual length that would give the same time on the ground."""


@dataclass(frozen=True)
class Cases(_Rows):
    """The choices from which a model is estimated. Each row is a vessel in an interval, with one `reach`."""

    tick: Ints
    vessel: Ints
    pool: Ints
    share: Floats
    """The days that the vessel had in the interval."""
    terms: Floats
    """By (case, term, alternative)."""
    open: Bools
    chosen: Floats


@dataclass(frozen=True)
class Replay:
    """Replays one fleet's logbook with that fleet's parameters, to measure the terms of its choices.

    Outside the years of the `clock`, a parameter is that of the nearest year.
    """

    parameters: FleetSetup
    clock: Clock
    closures: Sequence[Closure]
    records: Records
    traffic: Mapping[int, Floats]
    """Days of all fleets by area, for each tick."""
    first_tick: int
    """The records before it only give the vessels something to remember."""

    @property
    def model(self) -> ChoiceModel:
        assert self.parameters.choice_model
        return self.parameters.choice_model

    @property
    def pooled(self) -> bool:
        return bool(np.isnan(self.records.moment).any())

    def cases(self, decision: str, shifts: Sequence[tuple[Coefficient, float]] = ()) -> tuple[Cases, Bools]:
        """The decision's cases, and which records were on ground that was barred to their vessel."""
        fleet, records = self._fleet(), self.records
        fleet.vessels.weight[:] = 1.0  # the logbook shows who was in the fleet
        clock = fleet.clock
        model = self.model.shifted(shifts, fleet.areas, fleet.riggings, self.clock.periods)
        experience = Experience.at_start(model, fleet)

        def choose(open: Bools) -> AreaChoice:
            traffic = partial(self._traffic, clock.year * clock.periods + clock.season - 1)
            return AreaChoice(fleet, model, open, experience, Conditions(open, _unknown_rates, traffic))

        parts, barred = [], np.zeros(len(records.tick), dtype=bool)
        for tick in range(records.tick.min(), records.tick.max() + 1):
            vars(clock).update(vars(clock_at(self.clock, tick)))  # the fleet holds this clock
            rows = np.flatnonzero(records.tick == tick)
            self._start_memories(fleet, experience)
            for start, end in pairwise(np.linspace(0, 1, self._steps + 1).tolist()):
                moment = records.moment[rows] * clock.periods - clock.season
                choices = rows[(records.weight[rows] > 0) & ~((moment < start) | (moment >= end))]
                if tick >= self.first_tick and len(choices):
                    barred[choices] = True
                    for part, allowed in self._cases_by_interval(fleet, choose, decision, choices, tick):
                        parts.append(part)
                        barred[allowed] = False
                self._learn_catches(fleet, experience, tick + start, tick + end)
            self._learn(fleet, experience, records.only(rows))
        columns = [np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Cases)]
        return Cases(*columns), barred

    def _fleet(self) -> FleetView:
        """With a clock of its own, to be set."""
        parameters, draws = self.parameters, Draws(0, 0, random=False)
        terms = RunCopies(parameters.user_terms).terms
        return FleetView(parameters, parameters.vessels.copy(), copy(self.clock), draws, terms)

    def _traffic(self, tick: int) -> Floats:
        days = self.traffic.get(tick, np.zeros(len(self.parameters.areas)))
        return days * self.clock.periods / DAYS_PER_YEAR

    @property
    def _steps(self) -> int:
        """How often in a period the vessels learn from catches."""
        model = self.model
        used = (model.area.terms.keys() | model.rigging.terms.keys()) & BELIEF_TERMS
        by_trip = self.parameters.trips and used and not model.learning.seasonal
        return _STEPS_IN_A_YEAR // self.clock.periods if by_trip else 1

    def _learn_catches(self, fleet: FleetView, experience: Experience, start: float, end: float) -> None:
        """Those that became known between two times, in ticks.

        A seasonal memory is not used until a year later, so it need not wait for the landing.
        """
        known = self.records.tick if self.model.learning.seasonal else self.records.landed
        learned = self.records.only((start <= known) & (known < end))
        effort, rates = _effort(learned, fleet), _rates(fleet, learned)[0]
        if self._steps > 1:
            experience.expectations.learn_from_trips(effort, rates, end)
        else:
            experience.expectations.learn(effort, rates)

    def _start_memories(self, fleet: FleetView, experience: Experience) -> None:
        """Start each memory. A belief starts at the rate met before `first_tick`, there or else anywhere."""
        for decision in ("area", "rigging"):
            experience.habits.tradition(decision)
        experience.habits.last_area()
        experience.last_year.total("last_days")
        if not experience.expectations.has_beliefs:
            early = self.records.only(self.records.landed < self.first_tick)
            guess = _rates(fleet, early, all_cells=True)[0]
            in_season = early.only(early.tick % fleet.clock.periods == fleet.clock.season)
            for sample in (early, in_season)[: 1 + self.model.learning.seasonal]:
                rates, seen = _rates(fleet, sample)
                guess = np.where(seen, rates, guess)
            experience.expectations.believe(guess)

    def _cases_by_interval(
        self, fleet: FleetView, choose: Callable[[Bools], AreaChoice], decision: str, rows: Ints, tick: int
    ) -> Iterator[tuple[Cases, Ints]]:
        records = self.records
        points = [point for closure in self.closures for point in closure.turning_points(fleet)]
        for start, end in split_period(fleet.clock.span, points):
            moment = records.moment[rows]
            inside = rows[~((moment < start) | (moment >= end))]
            masks = [closure.forbids(fleet, (start + end) / 2) for closure in self.closures]
            open = fleet.availability.within_reach(
                [mask for mask in masks if mask is not None] + fleet.availability.without_days()
            )
            area, (areas, riggings) = choose(open), fleet.cells
            own = records.only(inside)
            place = own.cell // riggings
            allowed = (
                area.open[own.vessel, place]
                if self.pooled
                else open.reshape(len(open), -1)[own.vessel, own.cell]
            )
            choice, row, option = (
                (area, own.vessel, place)
                if decision == "area"
                else (area.below, own.vessel * areas + place, own.cell % riggings)
            )
            width = choice.shape[-1]
            available = choice.open.reshape(-1, width)
            included = available[row].any(axis=1) if self.pooled else allowed
            reaches, reach = np.unique(own.reach, return_inverse=True)
            kinds = (row * len(reaches) + reach)[included]
            _, first, case = np.unique(kinds, return_index=True, return_inverse=True)
            cases, vessel = row[included][first], own.vessel[included][first]
            chosen = np.zeros((len(cases), width))
            np.add.at(chosen, (case, option[included]), (own.weight * allowed)[included])
            names, available = getattr(self.model, decision).terms, available[cases]
            terms = np.zeros((len(cases), len(names), width))
            for column, name in enumerate(names):
                terms[:, column] = choice.measure(name).reshape(-1, width)[cases]
            if decision == "area" and (trips := self.parameters.trips):
                port = self.parameters.groups.port_index[fleet.vessels.group[vessel]]
                on_ground = 1 - 2 * trips.km[port] / own.reach[included][first, None]
                available &= (on_ground > 0) | (chosen > 0)
                if "log_fishing_share" in names and not names["log_fishing_share"].measure:
                    terms[:, list(names).index("log_fishing_share")] = log_fishing_share(on_ground)
            terms = np.where(available[:, None], terms, 0.0)
            days = fleet.availability.days()[vessel] + 1e-9
            ticks, pools = np.full(len(cases), tick), own.pool[included][first]
            yield (
                Cases(ticks, vessel, pools, days * (end - start), terms, available, chosen),
                inside[allowed],
            )

    def _learn(self, fleet: FleetView, experience: Experience, trips: Records) -> None:
        """A vessel's habit is the main ground and rigging that it chose for its last trip."""
        effort = _effort(trips, fleet)
        earnings = Accounts(fleet.parameters, fleet.vessels, fleet.clock).earnings(
            effort, _rates(fleet, trips)[0]
        )
        experience.last_year.learn(effort, *earnings)
        if experience.past:
            experience.past.learn(effort, len(fleet.riggings))
        latest, chosen = np.full(len(fleet.vessels), -np.inf), trips.only(trips.weight > 0)
        np.fmax.at(latest, chosen.vessel, chosen.moment)
        last = _days(chosen.only(chosen.moment == latest[chosen.vessel]), fleet)
        sailed = last.any(axis=(1, 2))
        experience.habits.learn(effort._replace(probability=np.zeros(len(effort.days))))
        for memory, days in (
            (experience.habits.last_area(), last.sum(axis=2)),
            (last_rigging(fleet.vessels), last.sum(axis=1)),
        ):
            memory[sailed] = np.eye(days.shape[1])[days[sailed].argmax(axis=1)]

    def value_by_class(self, last_tick: int) -> dict[str, float]:
        """Each size class's revenue, over what the scenario's catchabilities make of its days."""
        fleet = self._fleet()
        clock, accounts = fleet.clock, Accounts(self.parameters, fleet.vessels, fleet.clock)
        classes, group = self.parameters.groups.size_class, self.parameters.vessels.group
        sums = np.zeros((3, len(classes)))
        for tick in np.unique(self.records.tick[self.records.tick <= last_tick]).tolist():
            vars(clock).update(vars(clock_at(self.clock, tick)))
            own = self.records.only(self.records.tick == tick)
            effort = EffortRecords(own.vessel, own.cell, own.days, own.days)
            implied = accounts.earnings(effort, _rates(fleet, own)[0])[0] * own.catching_days
            sums += [
                np.bincount(group[own.vessel], each, len(classes)) for each in (own.days, own.value, implied)
            ]
        days, seen, implied = (self.parameters.groups.sum_over_class(each) for each in sums)
        large = days > 0.05 * sums[0].sum()
        return dict(zip(classes[large], ratio(seen, implied)[large].tolist(), strict=True))


def _unknown_rates() -> Floats:
    raise ValueError("A logbook does not tell the true catch rates")


def clock_at(clock: Clock, tick: int) -> Clock:
    """A clock that shows the tick's year and period, and reads parameters in the run's nearest year."""
    year, season = divmod(tick, clock.periods)
    index = min(max(year - clock.start, 0), clock.years - 1)
    return Clock(year - index, clock.years, clock.periods, index, season)


def _days(records: Records, fleet: FleetView) -> Floats:
    days = np.zeros((len(fleet.vessels), *fleet.cells))
    np.add.at(days.reshape(len(days), -1), (records.vessel, records.cell), records.days)
    return days


def _effort(records: Records, fleet: FleetView) -> EffortRecords:
    days = _days(records, fleet)
    return EffortRecords.listed(days, np.sign(days))


def _rates(fleet: FleetView, records: Records, all_cells: bool = False) -> tuple[Floats, Bools]:
    """Catch per day at unit skill by (group, quantity, cell), and which cells have any days.

    One group's rate is told from another's by their catchabilities, and by the records themselves if their
    meshes or prices differ. `all_cells` pools the cells. A part of a cut area that nobody fished gets the
    rate of its other parts, because vessels learn of all parts at once.
    """
    parameters, vessels, clock = fleet.parameters, fleet.vessels, fleet.clock
    group, cell = vessels.group[records.vessel], records.cell
    gear = parameters.gear
    by_stock = gear.catchability.at(clock)
    if gear.creep.shape[1] > 1:
        by_stock = by_stock * gear.drift(clock.year_index, np.ones(len(by_stock)))
    by_stock = by_stock.reshape(-1, len(parameters.groups), np.prod(fleet.cells))
    power = ratio(by_stock, by_stock.max(axis=1, keepdims=True)).sum(axis=0)
    power = np.where(power.any(axis=0), ratio(power, power.max(axis=0)), 1.0)
    other = parameters.costs.table.at(clock)[group, OTHER_REVENUE, cell] * records.catching_days
    effort = records.catching_days * vessels.skill[records.vessel] * power[group, cell]
    is_fished = np.bincount(cell, effort, power.shape[1]) > 0

    def total(amounts: Floats) -> Any:
        if all_cells:
            return amounts.sum()
        sums = np.bincount(cell, amounts, power.shape[1]).astype(float)
        return np.where(is_fished, sums, parameters.sea.site_totals(sums.reshape(1, *fleet.cells)).ravel())

    rates = np.zeros((len(power), VALUE + 1, power.shape[1]))
    for quantity, amounts in ((LANDED, records.kg), (VALUE, records.value - other)):
        factor = np.ones(len(power))
        if gear.variant.any():
            factor = _variant_factors(gear.variant, group, cell, effort, amounts)
        rates[:, quantity] = factor[:, None] * power * ratio(total(amounts), total(effort * factor[group]))
    return rates, total(effort) > 0


def _variant_factors(variant: Ints, group: Ints, cell: Ints, effort: Floats, amounts: Floats) -> Floats:
    """By group: its variant's catch rate relative to the others' in the same cells; 1 without records.

    The records are fitted by a factor for each variant times a rate for each cell, by iterative scaling.
    """
    own, factor, amounts = variant[group], np.ones(variant.max() + 1), np.maximum(amounts, 0.0)
    caught, in_cell = np.bincount(own, amounts, len(factor)), np.bincount(cell, amounts)
    for _ in range(_ROUNDS if amounts.any() else 0):
        rate = ratio(in_cell, np.bincount(cell, effort * factor[own]))
        usual = np.bincount(own, effort * rate[cell], len(factor))
        np.divide(caught, usual, out=factor, where=usual > 0)
    return factor[variant]

"""A fleet: where its vessels can go, and their accounts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.assessment.reporting import Reporting
from abm.choice.compliance import Enforcement, fines
from abm.choice.prescribed import GivenEffort
from abm.choice.skippers import Behaviour
from abm.choice.turnover import EXITS, Turnover, TurnoverRules
from abm.economics import accounts
from abm.economics.census import Assets
from abm.economics.purse import FLOWS, Catch, Purse
from abm.economics.transfers import Levies
from abm.fleets.gear import Gear
from abm.fleets.plans import Plan, Visits
from abm.fleets.vessels import Groups, Vessels
from spatial.arrays import Bools, Floats, Ints, in_place, index, ratio
from spatial.clock import Clock, Varying
from spatial.geography.sea import Sea
from spatial.randomness import Draws

MOVES = ("entered", *EXITS.values())
"""Vessels counted each year."""


@dataclass(frozen=True)
class FleetParameters:
    name: str
    label: str
    areas: tuple[str, ...]
    riggings: tuple[str, ...]
    groups: Groups
    vessels: Vessels
    """At the start. A fleet with given effort has one row, which stands for all of it."""
    max_days: Varying
    """Per vessel and period, by (year, period, group); in the area that allows the most."""
    full_time_days: Varying
    """Sea days a year that make one job, by (year, 1, group)."""
    distance: Floats
    """Km from port, by (group, area); 0 where the fleet never fishes, and NaN where it is not known."""
    km_per_day: Floats
    """Steamed to and from the ground, by (group, area)."""
    sea: Sea
    reachable: Bools
    """By (group, area, rigging)."""
    gear: Gear
    costs: accounts.Costs
    levies: Levies
    assets: Assets
    reporting: Reporting | None
    behaviour: Behaviour | GivenEffort
    turnover: TurnoverRules | None
    enforcement: Enforcement | None = None
    vessel_days: Floats | None = None
    """Each first vessel's own days, by (period, vessel). `max_days` is then their limit."""
    area_days: Varying | None = None
    """The same as `max_days` by (year, period, group, area), if it differs by area. Sparre 2008, A.4.4."""
    in_fleet: Bools | None = None
    """By (year, vessel), if the number of vessels is given by year. Sparre 2008, A.4.1."""

    @cached_property
    def chooses(self) -> bool:
        return isinstance(self.behaviour, Behaviour)

    @cached_property
    def profit_lines(self) -> Varying:
        return accounts.profit_lines(self.costs, self.levies.net())

    @cached_property
    def may_trespass(self) -> bool:
        return isinstance(self.behaviour, Behaviour) and self.behaviour.trespass is not None


class Fleet:
    """`effort` is days by (year, period, area, rigging), and each of `events` is by year."""

    true_rates: Callable[[], Floats]
    """The catch rates that the stocks offer now, before any fishing."""
    traffic: Callable[[], Floats]
    """Vessels of all fleets at sea on an average day of the last period, by area. `Harvest` sets both."""
    keeps_reasons = False
    """Whether each plan holds the terms of its utilities, which an ensemble has no use for."""

    def __init__(self, parameters: FleetParameters, clock: Clock, draws: Draws) -> None:
        self.parameters, self.clock, self.draws = parameters, clock, draws
        self.name, self.areas, self.riggings = parameters.name, parameters.areas, parameters.riggings
        self.cells = len(self.areas), len(self.riggings)
        self.vessels = parameters.vessels.copy()
        self.purse = Purse(self)
        self.planner = parameters.behaviour.planner(self)
        self.turnover = Turnover(self, parameters.turnover) if parameters.turnover else None
        self.plan: Plan | None = None
        """The last period's plan, as carried out."""
        self.effort = np.zeros((clock.years, clock.periods, *self.cells))
        self.steaming = np.zeros(len(parameters.groups))
        """Km over the run, by group."""
        self.rates = np.zeros(0)
        """The last period's catch per day, by (group, quantity, cell)."""
        self.lease_cost: Floats | None = None
        """What a day's quota costs, by (vessel, cell), while the lease market has it plan again."""
        self.events = {name: np.zeros(clock.years) for name in (*MOVES, *FLOWS, "trespass_days")}

    def at(self, clock: Clock) -> Fleet:
        """The same vessels by another clock, with empty accounts."""
        other = copy(self)
        other.clock = clock
        other.purse = Purse(other)
        return other

    def note(self, event: str, amount: float | Floats) -> None:
        self.events[event][self.clock.year_index] += amount

    def stream(self, purpose: str) -> np.uint64:
        """This period's random stream for a decision."""
        return self.draws.stream_now(purpose, self.clock)

    def within_reach(self, barred: Sequence[NDArray[Any]] = ()) -> Bools:
        """Where each vessel can fish, by (vessel, area, rigging), but for what is `barred`."""
        vessels, by_group = self.vessels, self.parameters.reachable
        for mask in barred:
            if mask.ndim == 0 or len(mask) == 1:
                by_group = by_group & (mask == 0)
        open = by_group.take(vessels.group, axis=0)
        _bar_missing_riggings(open, vessels.owns, vessels.weight)
        for mask in barred:
            if mask.ndim and len(mask) != 1:
                open &= mask == 0
        return open

    def fishable(self) -> Bools:
        """Where each vessel could fish in this period if there were no rules."""
        return self.within_reach(self.without_days())

    def days_by_group(self, visits: Visits) -> Floats:
        """By (as they are or at unit skill, group, area, rigging)."""
        sums, vessels = np.zeros((2, *self.parameters.reachable.shape)), self.vessels
        _add_days(sums, visits.vessel, visits.cell, visits.days, vessels.weight, vessels.skill, vessels.group)
        return sums

    def sum_of(self, plan: Plan) -> Floats:
        """The same for a plan of this period, which keeps them."""
        if plan.sums is None:
            plan.sums = self.days_by_group(plan.visits)
        return plan.sums

    def available_days(self, clock: Clock | None = None) -> Floats:
        """The days that each vessel can fish, in this period or in that of another clock."""
        clock, own = clock or self.clock, self.parameters.vessel_days
        days = self.parameters.max_days.at(clock).take(self.vessels.group)
        return days if own is None else np.minimum(days, own[clock.season, self.vessels.founder])

    def usable_share(self) -> Floats | None:
        """The share of its available days that a vessel can fish, by (vessel, area); None if it is all."""
        if self.parameters.area_days is None:
            return None
        days = self.available_days()[:, None]
        return ratio(np.minimum(self.parameters.area_days.at(self.clock)[self.vessels.group], days), days)

    def without_days(self) -> list[Bools]:
        """A mask of the areas in which vessels have no days in this period, if days differ by area."""
        if self.parameters.area_days is None:
            return []
        return [self.parameters.area_days.at(self.clock)[self.vessels.group, :, None] == 0]

    def days_through_year(self) -> Floats:
        """The available days in each period of this year, by (period or 1, vessel)."""
        days = self.parameters.max_days.in_year(self.clock.year_index)[:, self.vessels.group]
        own = self.parameters.vessel_days
        return days if own is None else np.minimum(days, own[:, self.vessels.founder])

    def days_on_offer(self) -> Floats:
        """The days that the fleet has in each period of this year."""
        behaviour, year = self.parameters.behaviour, self.clock.year_index
        if isinstance(behaviour, GivenEffort):
            days = behaviour.days.in_year(year).sum(axis=(1, 2))
        else:
            days = self.days_through_year() @ self.vessels.weight
        return np.broadcast_to(days, self.clock.periods)

    def even_year(self) -> tuple[Floats, Floats]:
        """All the year's days spread evenly, and the same at unit skill, by (group, area, rigging)."""
        parameters, year = self.parameters, self.clock.year_index
        if isinstance(parameters.behaviour, GivenEffort):
            given = parameters.behaviour.days.in_year(year).mean(axis=0, keepdims=True) * self.clock.periods
            return given, given
        reach = self.within_reach() * parameters.sea.share[:, None]
        days = self.days_through_year().mean(axis=0) * self.clock.periods
        spread = reach * ratio(days, reach.sum(axis=(1, 2)))[:, None, None]
        if parameters.area_days is not None:
            there, most = (
                each.in_year(year).mean(axis=0) for each in (parameters.area_days, parameters.max_days)
            )
            spread *= ratio(there, most[:, None])[self.vessels.group, :, None]
        visits = Visits.listed(spread, np.sign(reach))
        plain, skilled = self.days_by_group(visits)
        return plain, skilled

    def settle(self, plan: Plan, catch: Catch) -> None:
        """Pay and be paid for the period, and learn from it."""
        clock, visits = self.clock, plan.visits
        self.purse.settle(visits, catch, self.planner.refit(plan), fines(self, plan))
        self.plan = plan
        days, self.rates = self.sum_of(plan)[0], catch.rates
        _tally(days, self.parameters.km_per_day, self.effort[clock.year_index, clock.season], self.steaming)
        self.planner.learn(visits, catch.rates)
        if self.turnover:
            self.turnover.keep_record()


@in_place
def _bar_missing_riggings(open: Bools, owns: Bools, weight: Floats) -> None:
    """A vessel that has left has none."""
    missing = 0
    for place in range(owns.size):
        missing += not owns.flat[place]
    for vessel in range(len(weight)):
        missing += weight[vessel] == 0
    if not missing:
        return
    for vessel in range(len(owns)):
        for rigging in range(owns.shape[1]):
            if weight[vessel] == 0 or not owns[vessel, rigging]:
                for area in range(open.shape[1]):
                    open[vessel, area, rigging] = False


@in_place
def _tally(days: Floats, km_per_day: Floats, effort: Floats, steaming: Floats) -> None:
    for group in range(len(days)):
        for area in range(days.shape[1]):
            for rigging in range(days.shape[2]):
                effort[area, rigging] += days[group, area, rigging]
                steaming[group] += days[group, area, rigging] * km_per_day[group, area]


@in_place
def _add_days(
    sums: Floats, vessel: Ints, cell: Ints, days: Floats, weight: Floats, skill: Floats, group: Ints
) -> None:
    cells, half = index(sums.shape[2] * sums.shape[3]), index(sums.size // 2)
    for visit in range(len(vessel)):
        row = index(vessel[visit])
        place = index(group[row]) * cells + index(cell[visit])
        sums.flat[place] += weight[row] * days[visit]
        sums.flat[half + place] += weight[row] * skill[row] * days[visit]

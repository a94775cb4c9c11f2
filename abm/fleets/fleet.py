"""A fleet: where its vessels can go, and their accounts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.choice.prescribed import GivenEffort
from abm.choice.skippers import Behaviour
from abm.choice.turnover import EXITS, Turnover, TurnoverRules
from abm.economics import accounts
from abm.fleets.gear import Gear
from abm.fleets.plans import Plan, Visits
from abm.fleets.vessels import Groups, Vessels
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Clock, Varying
from spatial.randomness import Draws

EVENTS = ("vessels", "jobs", "entered", *EXITS.values(), "investment", "premiums")
"""What is counted for a fleet each year, beside its accounts. `vessels` is summed over the periods."""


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
    """Per vessel and period, by (year, period, group)."""
    full_time_days: Varying
    """Sea days a year that make one job, by (year, 1, group)."""
    distance: Floats
    """Km from port, by (group, area); 0 where the fleet never fishes, and NaN where it is not known."""
    reachable: Bools
    """By (group, area, rigging)."""
    gear: Gear
    costs: accounts.Costs
    behaviour: Behaviour | GivenEffort
    turnover: TurnoverRules | None

    @property
    def chooses(self) -> bool:
        return isinstance(self.behaviour, Behaviour)


class Fleet:
    """`effort` is days by (year, period, area, rigging); `ledger` is by (year, item of the accounts)."""

    true_rates: Callable[[], Floats]
    """The catch rates that the stocks offer now, before any fishing."""
    traffic: Callable[[], Floats]
    """Vessels of all fleets at sea on an average day of the last period, by area. `Harvest` sets both."""

    def __init__(self, parameters: FleetParameters, clock: Clock, draws: Draws) -> None:
        self.parameters, self.clock, self.draws = parameters, clock, draws
        self.name, self.areas, self.riggings = parameters.name, parameters.areas, parameters.riggings
        self.cells = len(self.areas), len(self.riggings)
        self.vessels = parameters.vessels.copy()
        self.planner = parameters.behaviour.planner(self)
        self.turnover = Turnover(self, parameters.turnover) if parameters.turnover else None
        self.plan: Plan | None = None
        """The last period's plan, as carried out."""
        self.effort = np.zeros((clock.years, clock.periods, *self.cells))
        self.ledger = np.zeros((clock.years, len(accounts.ITEMS)))
        self.events = {name: np.zeros(clock.years) for name in EVENTS}

    def note(self, event: str, amount: float | Floats) -> None:
        self.events[event][self.clock.year_index] += amount

    def stream(self, purpose: str) -> np.uint64:
        """This period's random stream for a decision."""
        return self.draws.stream(purpose, self.clock.year, self.clock.period)

    def enter_and_exit(self) -> None:
        if self.clock.starts_year and self.clock.year_index:
            self.vessels.age += self.vessels.weight > 0
        if self.turnover:
            self.turnover.decide()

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

    def days_by_group(self, visits: Visits, weight: Floats) -> Floats:
        """Days by (group, area, rigging), each vessel's times its `weight`."""
        days = np.zeros((len(self.parameters.groups), *self.cells))
        _add_days(
            days.reshape(len(days), -1), visits.vessel, visits.cell, visits.days, weight, self.vessels.group
        )
        return days

    def settle(self, plan: Plan, rates: Floats) -> None:
        """Pay and be paid for the period, at catch rates by (group, quantity, cell), and learn from it."""
        clock, vessels, costs, visits = self.clock, self.vessels, self.parameters.costs, plan.visits
        vessels.last = np.zeros(vessels.last.shape)
        accounts.settle(
            vessels.last,
            visits.vessel,
            visits.cell,
            visits.days,
            rates,
            vessels.skill,
            vessels.group,
            costs.tariff.at(clock),
            costs.crew_share_after,
        )
        if (refits := self.planner.refit(plan)) is not None:
            vessels.last[:, accounts.OPERATING_COST] += refits
        ledger = self.ledger[clock.year_index]
        accounts.close(
            vessels.last, costs.fixed.at(clock), vessels.group, vessels.weight, vessels.totals, ledger
        )
        self.plan = plan
        self.days_by_group(visits, vessels.weight).sum(
            axis=0, out=self.effort[clock.year_index, clock.season]
        )
        if self.parameters.chooses:
            full_time = self.parameters.full_time_days.at(clock)
            count, jobs = _count(
                vessels.last[:, accounts.DAYS], vessels.crew, vessels.weight, vessels.group, full_time
            )
            self.note("vessels", count)
            self.note("jobs", jobs)
        self.planner.learn(visits, rates)
        if self.turnover:
            self.turnover.keep_record()


@kernel
def _bar_missing_riggings(open: Bools, owns: Bools, weight: Floats) -> None:
    """A vessel that has left has none."""
    for vessel in range(len(owns)):
        for rigging in range(owns.shape[1]):
            if weight[vessel] == 0 or not owns[vessel, rigging]:
                for area in range(open.shape[1]):
                    open[vessel, area, rigging] = False


@kernel
def _add_days(sums: Floats, vessel: Ints, cell: Ints, days: Floats, weight: Floats, group: Ints) -> None:
    for visit in range(len(vessel)):
        sums[group[vessel[visit]], cell[visit]] += weight[vessel[visit]] * days[visit]


@kernel
def _count(days: Floats, crew: Floats, weight: Floats, group: Ints, full_time: Floats) -> tuple[float, float]:
    """Vessels, and full-time jobs, to which an unknown crew adds none. Sparre 2008, eq. C.3.3-4."""
    vessels = jobs = 0.0
    for vessel in range(len(days)):
        vessels += weight[vessel]
        if crew[vessel] > 0 and full_time[group[vessel]] > 0:
            jobs += weight[vessel] * crew[vessel] * days[vessel] / full_time[group[vessel]]
    return vessels, jobs

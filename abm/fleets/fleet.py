"""A fleet through a period: it plans within the rules, and settles its accounts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from abm.choice.prescribed import GivenEffort
from abm.choice.skippers import Behaviour
from abm.choice.turnover import EXITS, Turnover, TurnoverRules
from abm.economics import accounts
from abm.fleets.gear import Gear
from abm.fleets.plans import Plan
from abm.fleets.vessels import Groups, Vessels
from abm.management.rule import Rule, checked
from spatial.arrays import Bools, Floats, Ints, kernel
from spatial.clock import Clock, Varying
from spatial.randomness import Draws
from spatial.seasons import stretches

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
    """Km from port, by (group, area); 0 where out of reach."""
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
    """The catch rates that the stocks offer now, before any fishing. The harvest provides it."""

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

    def enter_and_exit(self) -> None:
        if self.clock.starts_year and self.clock.year_index:
            self.vessels.age += self.vessels.weight > 0
        if self.turnover:
            self.turnover.decide()

    def within_reach(self) -> Bools:
        """Where each vessel could fish if there were no rules, by (vessel, area, rigging)."""
        vessels = self.vessels
        return _within_reach(self.parameters.reachable, vessels.group, vessels.owns, vessels.weight)

    def choose(self, rules: Sequence[Rule]) -> Plan:
        """Plan each stretch of the period with its own open areas, then apply the limits on days."""
        spans = stretches(self.clock.span, [point for rule in rules for point in rule.turning_points(self)])
        outings = []
        for start, end in spans:
            open = self.within_reach()
            for rule in rules:
                if (barred := rule.forbids(self, (start + end) / 2)) is not None:
                    open &= checked(barred, self, rule) == 0
            outings.append(self.planner.plan(open))
        plan = Plan(spans, outings)
        for rule in rules:
            if (share := rule.allows(self, plan.days)) is not None:
                plan.cut(checked(share, self, rule))
        return plan

    def days_by_group(self, plan: Plan, skilled: bool) -> Floats:
        """Days by (group, area, rigging), plain or weighted by skill."""
        vessels = self.vessels
        weight = vessels.weight * vessels.skill if skilled else vessels.weight
        days = _sum_by_group(self._by_cell(plan.days), weight, vessels.group, len(self.parameters.groups))
        return days.reshape(-1, *self.cells)

    def settle(self, plan: Plan, group_days: Floats, rates: Floats) -> None:
        """Pay and be paid for the period, at catch rates by (group, quantity, cell)."""
        clock, vessels, costs = self.clock, self.vessels, self.parameters.costs
        vessels.last = accounts.settle(
            self._by_cell(plan.days),
            plan.refits,
            rates,
            vessels.skill,
            vessels.group,
            costs.tariff.at(clock),
            costs.crew_share_after,
            costs.fixed.at(clock),
        )
        accounts.post(vessels.last, vessels.weight, vessels.totals, self.ledger[clock.year_index])
        self.plan = plan
        self.effort[clock.year_index, clock.season] = group_days.sum(axis=0)
        if self.parameters.chooses:
            self.note("vessels", vessels.weight.sum())
            full_time = self.parameters.full_time_days.at(clock)
            self.note(
                "jobs",
                _jobs(vessels.last, accounts.DAYS, vessels.crew, vessels.weight, vessels.group, full_time),
            )
        if self.turnover:
            self.turnover.keep_record()

    def _by_cell(self, days: Floats) -> Floats:
        return days.reshape(len(days), self.cells[0] * self.cells[1])


@kernel
def _within_reach(reachable: Bools, group: Ints, owns: Bools, weight: Floats) -> Bools:
    open = np.empty((len(group), reachable.shape[1], reachable.shape[2]), np.bool_)
    for vessel in range(len(group)):
        own_group = group[vessel]
        for rigging in range(reachable.shape[2]):
            usable = owns[vessel, rigging] and weight[vessel] > 0
            for area in range(reachable.shape[1]):
                open[vessel, area, rigging] = usable & reachable[own_group, area, rigging]
    return open


@kernel
def _sum_by_group(days: Floats, weight: Floats, group: Ints, groups: int) -> Floats:
    sums = np.zeros((groups, days.shape[1]))
    for vessel in range(len(days)):
        row, factor = sums[group[vessel]], weight[vessel]
        for cell in range(days.shape[1]):
            row[cell] += factor * days[vessel, cell]
    return sums


@kernel
def _jobs(last: Floats, days: int, crew: Floats, weight: Floats, group: Ints, full_time: Floats) -> float:
    """Full-time equivalents; a vessel whose crew is not known adds none. Sparre 2008, eq. C.3.3-4."""
    jobs = 0.0
    for vessel in range(len(last)):
        if crew[vessel] > 0 and full_time[group[vessel]] > 0:
            jobs += weight[vessel] * crew[vessel] * last[vessel, days] / full_time[group[vessel]]
    return jobs

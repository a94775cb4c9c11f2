"""Leaving the fleet and joining it. Sparre 2008, B.3.2 and C.7.2."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from abm.choice.response import Resizing
from abm.choice.thumb import Thumb, ThumbDecision
from abm.choice.utility import CHARACTERISTICS, Choice, Utility
from abm.economics.accounts import PROFIT, REVENUE
from abm.economics.investment import BreakEvenRule, CapacityRule
from abm.management.capacity import Cap, Register
from spatial.arrays import Floats, ratio
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

EXITS = {"decommission": "decommissioned", "withdrawal": "withdrawn", "attrition": "worn_out"}
"""The ways out in the order in which they are offered, each with its name in the results."""


@dataclass(frozen=True)
class TurnoverRules:
    decisions: Mapping[str, Utility | Thumb | BreakEvenRule | CapacityRule]
    """Any of `EXITS`, and `investment`. A rule for the whole fleet stands under that and `withdrawal`."""
    yearly: bool
    record_years: int
    fading: float
    """The weight of a year's accounts relative to those of the year after."""
    premium: Varying
    """Paid for decommissioning, by (year, period, group). Where it is 0 there is no offer."""
    vessel_price: Varying
    licences: Cap | None


class TurnoverChoice(Choice):
    """Whether to accept. The utility is that of accepting less that of carrying on. Arrays are by vessel."""

    TERMS = (
        "profit",
        "revenue",
        "profitability",
        "premium",
        "vessel_price",
        "vacant_licences",
        *CHARACTERISTICS,
    )

    def __init__(self, turnover: Turnover, decision: str, utility: Utility, register: Register) -> None:
        super().__init__(turnover.fleet, utility)
        self._turnover, self.name, self._register = turnover, decision, register

    @property
    def profit(self) -> Floats:
        return self._turnover.yearly_mean(PROFIT)

    @property
    def revenue(self) -> Floats:
        return self._turnover.yearly_mean(REVENUE)

    @property
    def profitability(self) -> Floats:
        return ratio(self.profit, self.vessel_price)

    @property
    def premium(self) -> Floats:
        return self._turnover.rules.premium.at(self.clock)[self.vessels.group]

    @property
    def vessel_price(self) -> Floats:
        """What the owner pays: for an investment, less its subsidy."""
        price = self._turnover.rules.vessel_price.at(self.clock)
        if self.name == "investment":
            price = price * np.maximum(
                1 - self.fleet.parameters.levies.investment_subsidy.at(self.clock), 1e-9
            )
        return price[self.vessels.group]

    @property
    def vacant_licences(self) -> Floats:
        """The free share of the tightest cap."""
        return self._register.vacancy(self.fleet)


class Turnover:
    def __init__(self, fleet: Fleet, rules: TurnoverRules) -> None:
        self.fleet, self.rules = fleet, rules
        self._thumbs = {
            name: ThumbDecision(fleet, rule)
            for name, rule in rules.decisions.items()
            if isinstance(rule, Thumb)
        }
        sizing = rules.decisions.get("investment")
        self._resizing = Resizing(fleet, sizing) if isinstance(sizing, BreakEvenRule | CapacityRule) else None
        self._length = min(rules.record_years, fleet.clock.years) * fleet.clock.periods

    def keep_record(self) -> None:
        """Note the period's accounts."""
        if self._resizing:
            self._resizing.note_period()
        for item in (PROFIT, REVENUE):
            self._record(item)[:, self.fleet.clock.tick % self._length] = self.fleet.vessels.last[:, item]

    def yearly_mean(self, item: int) -> Floats:
        """An item of the accounts per year, over the recent record with older years fading."""
        clock = self.fleet.clock
        periods_ago = (clock.tick - 1 - np.arange(self._length)) % self._length
        weights = self.rules.fading ** (periods_ago // clock.periods) * (periods_ago < clock.tick)
        mean: Floats = np.einsum("vt,t->v", self._record(item), weights) / weights.sum() * clock.periods
        return mean

    @property
    def is_due(self) -> bool:
        return self.fleet.clock.starts_year or not self.rules.yearly

    @property
    def invests(self) -> bool:
        return "investment" in self.rules.decisions

    def leave(self, register: Register) -> None:
        fleet = self.fleet
        for rule in (*self._thumbs.values(), self._resizing) if fleet.clock.starts_year else ():
            if rule:
                rule.review()
        for decision in EXITS:
            if decision not in self.rules.decisions:
                continue
            leaving = self._accepting(decision, register)
            if decision == "decommission":
                premium = self.rules.premium.at(fleet.clock)[fleet.vessels.group]
                register.decommission(fleet, leaving * (decision in self._thumbs or premium > 0), premium)
            else:
                fleet.vessels.weight -= leaving
                fleet.note(EXITS[decision], leaving.sum())

    def orders(self, register: Register) -> Floats:
        """Each vessel's owner may order a sister ship. Eq. C.7.1.5."""
        return self._accepting("investment", register)

    def build(self, orders: Floats) -> None:
        fleet, clock, group = self.fleet, self.fleet.clock, self.fleet.vessels.group
        spent = orders * self.rules.vessel_price.at(clock)[group]
        fleet.note("entered", orders.sum())
        fleet.note("investment", spent.sum())
        fleet.note(
            "investment_subsidies", spent @ fleet.parameters.levies.investment_subsidy.at(clock)[group]
        )
        if fleet.draws.random:
            date = str(clock.year) if self.rules.yearly else f"{clock.year}.{clock.period}"
            fleet.vessels.launch(np.flatnonzero(orders), clock.year, date)
        else:
            fleet.vessels.launch_fractions(orders, clock.year)

    def _accepting(self, decision: str, register: Register) -> Floats:
        """How much of each row accepts: all or nothing when drawn, else its expected fraction."""
        fleet, utility = self.fleet, self.rules.decisions[decision]
        if isinstance(utility, Thumb):
            return self._thumbs[decision].accepting()
        if not isinstance(utility, Utility):
            assert self._resizing
            return self._resizing.accepting(decision)
        chance = expit(TurnoverChoice(self, decision, utility, register).utility()[:, 0])
        share = uniforms(fleet.stream(decision), fleet.vessels.key) < chance if fleet.draws.random else chance
        accepting: Floats = fleet.vessels.weight * share
        return accepting

    def _record(self, item: int) -> Floats:
        vessels = self.fleet.vessels
        return vessels.column(("record", item), lambda: np.zeros((len(vessels), self._length)))

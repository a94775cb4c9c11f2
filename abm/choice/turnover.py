"""Leaving the fleet and joining it. Sparre 2008, B.3.2 and C.7.2."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from abm.choice.utility import CHARACTERISTICS, Choice, Utility
from abm.economics.accounts import PROFIT, REVENUE
from spatial.arrays import Bools, Floats, ratio
from spatial.clock import Varying
from spatial.randomness import uniforms

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

EXITS = {"decommission": "decommissioned", "withdrawal": "withdrawn", "attrition": "worn_out"}
"""The ways out in the order in which they are offered, each with its name in the results."""

CAPACITIES = ("vessels", "tonnage", "power")


@dataclass(frozen=True)
class TurnoverRules:
    decisions: Mapping[str, Utility]
    """Any of `EXITS`, and `investment`."""
    yearly: bool
    record_years: int
    fading: float
    """The weight of a year's accounts relative to those of the year after."""
    premium: Varying
    """Paid for decommissioning, by (year, 1, group). Where it is 0 there is no offer."""
    vessel_price: Varying
    caps: Mapping[str, Varying]
    """Any of `CAPACITIES`, by (year, 1)."""
    replace_decommissioned: bool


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

    def __init__(self, turnover: Turnover, decision: str) -> None:
        super().__init__(turnover.fleet, turnover.rules.decisions[decision])
        self._turnover, self.name = turnover, decision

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
        return self._turnover.rules.vessel_price.at(self.clock)[self.vessels.group]

    @property
    def vacant_licences(self) -> Floats:
        """The free share of the tightest cap."""
        caps = self._turnover.caps()
        capped = np.isfinite(caps)
        return np.full(self.shape, ratio(self._turnover.room()[capped], caps[capped]).min(initial=1.0))


class Turnover:
    def __init__(self, fleet: Fleet, rules: TurnoverRules) -> None:
        self.fleet, self.rules = fleet, rules
        self._retired = np.zeros(len(CAPACITIES))
        self._length = min(rules.record_years, fleet.clock.years) * fleet.clock.periods

    def keep_record(self) -> None:
        """Note the period's accounts."""
        for item in (PROFIT, REVENUE):
            self._record(item)[:, self.fleet.clock.tick % self._length] = self.fleet.vessels.last[:, item]

    def yearly_mean(self, item: int) -> Floats:
        """An item of the accounts per year, over the recent record with older years fading."""
        clock = self.fleet.clock
        periods_ago = (clock.tick - 1 - np.arange(self._length)) % self._length
        weights = self.rules.fading ** (periods_ago // clock.periods) * (periods_ago < clock.tick)
        mean: Floats = np.einsum("vt,t->v", self._record(item), weights) / weights.sum() * clock.periods
        return mean

    def decide(self) -> None:
        """Let vessels leave, then invest. The first decision waits for the first accounts."""
        clock = self.fleet.clock
        if clock.tick == 0 or (self.rules.yearly and not clock.starts_year):
            return
        for decision in EXITS:
            if decision in self.rules.decisions:
                self._leave(TurnoverChoice(self, decision))
        if "investment" in self.rules.decisions:
            self._invest(TurnoverChoice(self, "investment"))

    def caps(self) -> Floats:
        caps, clock = self.rules.caps, self.fleet.clock
        return np.array([float(caps[name].at(clock)) if name in caps else np.inf for name in CAPACITIES])

    def room(self) -> Floats:
        """What is left under each cap. Sparre 2008, A.4.6."""
        return np.maximum(self.caps() - self._retired - self.fleet.vessels.weight @ self._sizes(), 0.0)

    def _leave(self, choice: TurnoverChoice) -> None:
        leaving = self._accepting(choice)
        if choice.name == "decommission":
            leaving *= choice.premium > 0
            self.fleet.note("premiums", leaving @ choice.premium)
            if not self.rules.replace_decommissioned:
                self._retired += leaving @ self._sizes()
        self.fleet.vessels.weight -= leaving
        self.fleet.note(EXITS[choice.name], leaving.sum())

    def _invest(self, choice: TurnoverChoice) -> None:
        """Each vessel's owner may order a sister ship, as far as the licences go. Eq. C.7.1.5."""
        orders = self._accepting(choice)
        if self.fleet.draws.random:
            orders *= self._licensed(orders > 0)
        else:
            wanted = orders @ self._sizes()
            orders *= (self.room()[wanted > 0] / wanted[wanted > 0]).min(initial=1.0)
        self.fleet.note("entered", orders.sum())
        self.fleet.note("investment", orders @ choice.vessel_price)
        clock = self.fleet.clock
        if self.fleet.draws.random:
            date = str(clock.year) if self.rules.yearly else f"{clock.year}.{clock.period}"
            self.fleet.vessels.launch(np.flatnonzero(orders), clock.year, date)
        else:
            self.fleet.vessels.launch_fractions(orders, clock.year)

    def _licensed(self, applies: Bools) -> Bools:
        """Applicants are served in random order, each if it still fits."""
        queue, sizes, room = np.flatnonzero(applies), self._sizes(), self.room()
        granted = np.zeros(len(applies), dtype=bool)
        for row in queue[np.argsort(self._uniforms("licence")[queue])]:
            if (sizes[row] <= room + 1e-9).all():
                granted[row] = True
                room -= sizes[row]
        return granted

    def _accepting(self, choice: TurnoverChoice) -> Floats:
        """How much of each row accepts: all or nothing when drawn, else its expected fraction."""
        chance = expit(choice.utility()[:, 0])
        share = self._uniforms(choice.name) < chance if self.fleet.draws.random else chance
        accepting: Floats = self.fleet.vessels.weight * share
        return accepting

    def _uniforms(self, purpose: str) -> Floats:
        return uniforms(self.fleet.stream(purpose), self.fleet.vessels.key)

    def _sizes(self) -> Floats:
        """Each vessel's share of `CAPACITIES`; 0 where it is not known, and so not capped."""
        vessels = self.fleet.vessels
        sizes: Floats = np.nan_to_num(np.c_[np.ones(len(vessels)), vessels.tonnage, vessels.power])
        return sizes

    def _record(self, item: int) -> Floats:
        vessels = self.fleet.vessels
        return vessels.column(("record", item), lambda: np.zeros((len(vessels), self._length)))

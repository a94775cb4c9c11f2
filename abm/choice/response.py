"""Whole fleets that answer to their income, by the rules of Ecosim and FISHRENT."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit

from abm.choice.thumb import first_of
from abm.economics.accounts import DAYS, OTHER_REVENUE, REVENUE, VALUE
from abm.economics.investment import BreakEvenRule, CapacityRule, break_even_cover
from spatial.arrays import Floats, ratio

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class EffortResponse:
    """Ecosim's fast response. Each is a number, or by fleet."""

    half_saturation: Any
    """The income per day at which half the capacity is used."""
    heterogeneity: Any

    def share(self, income: Any) -> Floats:
        """I^p / (H^p + I^p), in a form that cannot overflow."""
        with np.errstate(divide="ignore"):
            share: Floats = expit(self.heterogeneity * np.log(ratio(income, self.half_saturation)))
        return share

    def start(self, fleet: Fleet) -> RespondingDays:
        return RespondingDays(fleet, self)


class RespondingDays:
    """The income is the fleet's revenue per day in the last period; if it lay idle, what is on offer."""

    def __init__(self, fleet: Fleet, rule: EffortResponse) -> None:
        self._fleet, self._rule = fleet, rule

    def share(self) -> Floats:
        fleet, last = self._fleet, self._fleet.purse.last
        if last[DAYS] > 0:
            return self._rule.share(last[REVENUE] / last[DAYS])
        days, at_unit_skill = (each.reshape(len(each), -1) for each in fleet.even_year())
        other = fleet.parameters.costs.tariff.at(fleet.clock)[:, OTHER_REVENUE]
        return self._rule.share(
            ratio((fleet.true_rates()[:, VALUE] * at_unit_skill + other * days).sum(), days.sum())
        )

    def learn(self) -> None:
        """The fleet's accounts are its memory."""


class Resizing:
    """Each New Year the fleet moves to the size that its rule wants.

    The least profitable vessels leave, and the most profitable order sister ships.
    """

    def __init__(self, fleet: Fleet, rule: BreakEvenRule | CapacityRule) -> None:
        fleet.purse.keep_years()
        self._fleet, self._rule = fleet, rule
        self._change = self._on_offer = 0.0

    def note_period(self) -> None:
        fleet = self._fleet
        self._on_offer += float(fleet.available_days() @ fleet.vessels.weight)

    def review(self) -> None:
        """Judge the year that is over. With drawn vessels, a fraction of one comes or goes by chance."""
        fleet, rule, year = self._fleet, self._rule, self._fleet.clock.year_index - 1
        books, vessels, days = (
            fleet.purse.accounts(),
            fleet.vessels.weight.sum(),
            fleet.purse.ledger[year, DAYS],
        )
        if isinstance(rule, BreakEvenRule):
            events = fleet.events
            paid = events["taxes"] + events["licence_fees"] - events["subsidies"]
            cover = break_even_cover(books, paid)
            change = vessels * rule.change(ratio(days, self._on_offer), cover[year], cover[max(year - 1, 0)])
        else:
            margin = books["income"] - books["variable_cost"] - books["crew_pay"]
            margin += fleet.events["subsidies"] - fleet.events["taxes"]
            change = rule.next(vessels, fleet.vessels.founders, ratio(margin[year], days)) - vessels
        if fleet.draws.random:
            change = np.floor(change + fleet.draws.uniform("resizing", fleet.name, fleet.clock.year))
        self._change, self._on_offer = float(change), 0.0

    def accepting(self, decision: str) -> Floats:
        fleet, sign = self._fleet, 1 if decision == "investment" else -1
        wanted = max(sign * self._change, 0.0) * fleet.clock.starts_year
        return first_of(wanted, sign * fleet.purse.last_year_profit, fleet.vessels.weight)

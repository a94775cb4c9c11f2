"""From TACs to each fleet's days. Sparre 2008, D.4.3.4 and D.5."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from abm.assessment.assessor import Estimate
from abm.management.harvest_rules import Band
from abm.management.pacing import Pace, for_now
from abm.management.rule import Rule
from spatial.arrays import Bools, Floats, ratio

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet
    from abm.fleets.plans import Plan

Combination = Literal["minimum", "maximum", "mean", "common"]


@dataclass(frozen=True)
class EffortRule:
    combination: Combination
    stocks: tuple[int, ...]
    cells: Mapping[str, Bools]
    """For each fleet that it binds, where days count, by (area, rigging): where those stocks are caught."""
    weights: Literal["landings", "value"] | Floats
    """By stock, if they are given."""
    by_rights: bool
    band: Band


class EffortQuotas(Rule):
    """Days for whole fleets. Each period gets its part; when that is used, vessels turn to other fish."""

    def __init__(self, rule: EffortRule, fleets: Sequence[Fleet], stocks: int) -> None:
        self.rule, self._fleets = rule, fleets
        self._bound = np.array([fleet.name in rule.cells for fleet in fleets])
        self._partial_f, self._days, self._weights = np.zeros((3, stocks, len(fleets)))
        self._seen = np.zeros((stocks, len(fleets)), dtype=bool)
        self._paces = {f.name: Pace(f, rule.cells[f.name][None], 1) for f in fleets if f.name in rule.cells}
        self.limits = dict.fromkeys(rule.cells, np.inf)
        self._left = dict(self.limits)
        self._allowed = np.inf
        self._closes: dict[str, float] = {}
        """The days and their end, for the fleet that is planning its period."""

    def learn(self, stock: int, estimate: Estimate, weights: Floats) -> None:
        """Take each fleet's part of the F from the last data in which it fished. `weights` is by fleet."""
        days = np.array([self._fished(fleet, estimate.year_index) for fleet in self._fleets])
        seen = (estimate.partial_f > 0) | ~self._bound
        self._seen[stock] |= seen
        for known, new in (
            (self._partial_f, estimate.partial_f),
            (self._days, days),
            (self._weights, weights),
        ):
            known[stock, seen] = new[seen]

    def presume(self, stock: int, f_of: Callable[[Fleet, Floats], float]) -> None:
        """A fleet not yet seen to catch the stock is taken to use all its days, evenly over its ground.

        `f_of` gives the F of days at unit skill, by (group, area, rigging).
        """
        for place, fleet in enumerate(self._fleets):
            if self._bound[place] and not self._seen[stock, place]:
                days, at_unit_skill = fleet.even_year()
                self._partial_f[stock, place] = f_of(fleet, at_unit_skill)
                self._days[stock, place] = self._counted(fleet, days)

    def decide(self, targets: Mapping[int, float], rights: Floats, rules: Sequence[Rule]) -> None:
        """Set the year's days from each stock's target F, and the fleets' rights by (stock, fleet)."""
        stocks = list(targets)
        partial_f, days = self._partial_f[stocks], self._days[stocks]
        room = np.maximum(np.array([*targets.values()]) - partial_f @ ~self._bound, 0.0)
        shares = (rights[stocks] if self.rule.by_rights else partial_f) * self._bound * (partial_f > 0)
        factors = ratio(room[:, None] * ratio(shares, shares.sum(axis=1, keepdims=True)), partial_f)
        catches = (partial_f > 0) & self._bound
        if self.rule.combination == "common":  # eq. D.5.2.3
            factors = np.full_like(factors, factors.min(where=catches, initial=np.inf))
        for place, fleet in enumerate(self._fleets):
            if fleet.name not in self.limits:
                continue
            own, last, limit = catches[:, place], self.limits[fleet.name], np.inf
            if own.any():
                wish = self._combined(
                    factors[own, place] * days[own, place], self._weights[stocks][own, place]
                )
                last = last if np.isfinite(last) else self._fished(fleet, fleet.clock.year_index - 1)
                limit = self.rule.band.clamp(wish, last)
            self.allow(fleet.name, limit, rules)

    @classmethod
    def on_all_days(cls, fleets: Sequence[Fleet]) -> EffortQuotas:
        """For limits that are set by `allow` alone."""
        cells = {fleet.name: np.ones(fleet.cells, dtype=bool) for fleet in fleets}
        return cls(EffortRule("minimum", (), cells, "landings", False, Band(np.inf, 1.0)), fleets, 0)

    def allow(self, fleet: str, days: float, rules: Sequence[Rule]) -> None:
        """Open a fleet's year."""
        self._left[fleet] = self.limits[fleet] = days
        self._paces[fleet].open_year(rules)

    def ration(self, fleet: Fleet, wished: Plan) -> bool:
        """Set the period's days. True if they run out while there is other fishing to turn to."""
        if fleet.name not in self._left:
            return False
        wanted, cells = np.array([[self._planned(fleet, wished)]]), self.rule.cells[fleet.name]
        later, left = self._paces[fleet.name].later(wanted), self._left[fleet.name]
        allowed = np.inf if left == np.inf else for_now(np.array(left), wanted, *later).item()
        if allowed >= wanted:
            return False
        self._allowed = allowed
        if fleet.parameters.chooses and (fleet.parameters.reachable & ~cells).any():
            self._closes[fleet.name] = wished.moment_after(allowed, cells, fleet.vessels.weight)
        return fleet.name in self._closes

    def turning_points(self, fleet: Fleet) -> list[float]:
        return [self._closes[fleet.name]] if fleet.name in self._closes else []

    def forbids(self, fleet: Fleet, moment: float) -> Bools | None:
        return self.rule.cells[fleet.name][None] if moment > self._closes.get(fleet.name, np.inf) else None

    def allows(self, fleet: Fleet, plan: Plan) -> Floats | None:
        allowed, self._allowed = self._allowed, np.inf
        self._closes.clear()
        if allowed == np.inf or (planned := self._planned(fleet, plan)) <= allowed * (1 + 1e-12):
            return None
        return np.where(self.rule.cells[fleet.name], allowed / planned, 1.0)[None]

    def record(self, fleet: Fleet, plan: Plan) -> None:
        if fleet.name in self._left:
            fished = self._counted(fleet, fleet.effort[fleet.clock.year_index, fleet.clock.season])
            self._left[fleet.name] = max(self._left[fleet.name] - fished, 0.0)

    def _planned(self, fleet: Fleet, plan: Plan) -> float:
        return self._counted(fleet, fleet.sum_of(plan)[0])

    def _combined(self, days: Floats, weights: Floats) -> float:
        """One effort from those that the stocks call for. Eq. D.4.3.4.3."""
        if self.rule.combination == "mean":
            return float(np.average(days, weights=weights if weights.any() else None))
        return float(days.max() if self.rule.combination == "maximum" else days.min())

    def _fished(self, fleet: Fleet, year_index: int) -> float:
        return self._counted(fleet, fleet.effort[year_index]) if fleet.name in self.rule.cells else 0.0

    def _counted(self, fleet: Fleet, days: Floats) -> float:
        return float((days * self.rule.cells[fleet.name]).sum())

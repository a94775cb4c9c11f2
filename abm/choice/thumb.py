"""Rules of thumb, in place of logit choices: TEMAS's ad hoc rules. Sparre 2008, C.7.3 and C.7.5.1.

Each looks at a segment, which is a fleet's vessels of one size class and country.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from abm.economics.accounts import DAYS, FIXED_COST, PROFIT
from spatial.arrays import Floats, Ints
from spatial.clock import Varying

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


@dataclass(frozen=True)
class Thumb:
    """On 1 January a share of a segment leaves, oldest first, or orders a sister ship, richest first."""

    share: Varying
    """By (year, 1, group), as is `threshold`."""
    min_age: Floats
    """By group, as is `years`."""
    when: Literal["always", "losing", "gaining"]
    years: Floats
    """For how long in a row the segment's profit per vessel must have been below or above the threshold."""
    threshold: Varying


class ThumbDecision:
    def __init__(self, fleet: Fleet, rule: Thumb) -> None:
        fleet.purse.keep_years()
        self._fleet, self._rule = fleet, rule
        self._streak = np.zeros(fleet.parameters.groups.segment.max() + 1)

    def review(self) -> None:
        """Judge the year that is over, before anyone leaves."""
        fleet, rule = self._fleet, self._rule
        margin = fleet.purse.last_year_profit - rule.threshold.at(fleet.clock)[fleet.vessels.group]
        total = _by_segment(fleet, margin)
        self._streak = (self._streak + 1) * (total > 0 if rule.when == "gaining" else total < 0)

    def accepting(self) -> Floats:
        """How much of each row. With drawn vessels, a segment's number is rounded. Eq. C.7.3.1.1."""
        fleet, rule, vessels = self._fleet, self._rule, self._fleet.vessels
        if not fleet.clock.starts_year:
            return np.zeros(len(vessels))
        segment, accepting = _segments(fleet), np.zeros(len(vessels))
        eligible = ~(vessels.age < rule.min_age[vessels.group])
        eligible &= self._streak[segment] >= rule.years[vessels.group]
        counts = _by_segment(fleet, rule.share.at(fleet.clock)[vessels.group] * eligible)
        counts = np.floor(counts.round(9) + 0.5) if fleet.draws.random else counts.round(9)
        rank = fleet.purse.last_year_profit if rule.when == "gaining" else vessels.age
        for each in np.flatnonzero(counts):
            rows = np.flatnonzero((segment == each) & eligible)
            accepting[rows] = first_of(counts[each], rank[rows], vessels.weight[rows])
        return accepting


def first_of(count: float, rank: Floats, weight: Floats) -> Floats:
    """How much of each row makes up that many vessels, from the highest rank down."""
    order, taken = np.argsort(-rank, kind="stable"), np.zeros(len(weight))
    taken[order] = np.clip(count - (weight[order].cumsum() - weight[order]), 0, weight[order])
    return taken


@dataclass(frozen=True)
class Caution:
    """All days are used, until fishing has failed to cover its variable costs for some periods in a row."""

    periods: Floats
    factor: Floats
    """Both are by group."""

    def start(self, fleet: Fleet) -> CautiousDays:
        return CautiousDays(fleet, self)


class CautiousDays:
    def __init__(self, fleet: Fleet, rule: Caution) -> None:
        self._fleet, self._rule = fleet, rule
        self._streak = np.zeros(fleet.parameters.groups.segment.max() + 1)

    def share(self) -> Floats:
        """Of each vessel's days. It shrinks by the factor with each further loss."""
        segment = self._fleet.parameters.groups.segment
        cuts = np.maximum(self._streak.take(segment) - self._rule.periods + 1, 0)
        share: Floats = np.maximum(self._rule.factor**cuts, 1e-6).take(self._fleet.vessels.group)
        return share

    def learn(self) -> None:
        fleet, last = self._fleet, self._fleet.vessels.last
        margin = last[:, PROFIT] + last[:, FIXED_COST]
        if (fee := fleet.parameters.levies.licence_fee) is not None:
            margin += fee.at(fleet.clock).take(fleet.vessels.group)
        fished = _by_segment(fleet, last[:, DAYS]) > 0  # an idle period is no news
        self._streak = np.where(
            fished, (self._streak + 1) * (_by_segment(fleet, margin) < -1e-8), self._streak
        )


def _segments(fleet: Fleet) -> Ints:
    return fleet.parameters.groups.segment.take(fleet.vessels.group)


def _by_segment(fleet: Fleet, per_vessel: Floats) -> Floats:
    count = fleet.parameters.groups.segment.max() + 1
    return np.bincount(_segments(fleet), per_vessel * fleet.vessels.weight, count).astype(float)

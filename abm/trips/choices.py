"""The choices of a trip.

They have the terms of `abm.choice.nested`, measured on the trip's candidates alone.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from abm.choice import logit
from abm.choice.covariates import Covariate
from abm.choice.expectations import BELIEVED_KG, BELIEVED_VALUE, VARIANCE
from abm.choice.fishing_share import log_fishing_share
from abm.choice.history import SparsePastShares
from abm.choice.model import ChoiceModel
from abm.choice.substitution import SparseSubstitution
from abm.choice.utility import Choice, Measure, TermValues, Utility
from abm.economics.accounts import OTHER_REVENUE, profit_of_a_day
from abm.trips.beliefs import Beliefs
from abm.trips.group_terms import OF_GROUPS, GroupTerms
from abm.trips.situation import Candidates
from abm.vessels.rigging_changes import last_rigging
from abm.vessels.vessels import Vessels
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, index, kernel, ratio
from spatial.caching import once

_FROM_BELOW = ("value_per_day", "profit_per_day", "risk", "fuel_cost")
PERSONAL = ("habit", "change_cost", "substitution")


class Knowledge(NamedTuple):
    """What the terms are measured from. The habits are by vessel, as they were when the period began."""

    terms: GroupTerms
    beliefs: Beliefs
    last_area: Ints
    """-1 for none."""
    last_rigging: Floats
    past: SparsePastShares | None
    substitution: SparseSubstitution | None
    typical: bool = False
    """Whether the vessels stand for their kinds, without habits, skill or a past of their own."""


class _Deciding:
    """The deciding vessels' part of each array of `Vessels`."""

    def __init__(self, vessels: Vessels, rows: Ints) -> None:
        self._vessels, self._rows = vessels, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._vessels, name)[self._rows]


class TripChoice(Choice):
    """A decision of the vessels that think of a trip today. `area` has their candidates' numbers."""

    def __init__(
        self,
        fleet: FleetView,
        utility: Utility,
        candidates: Candidates,
        knowledge: Knowledge,
        shape: tuple[int, ...],
    ) -> None:
        self.fleet, self.clock, self.shape, self.area = fleet, fleet.clock, shape, candidates.area
        self._utility, self.candidates, self._knowledge = utility, candidates, knowledge

    @once
    def vessels(self) -> Any:
        return _Deciding(self.fleet.vessels, self.candidates.vessel)

    def __getattr__(self, name: str) -> Floats:
        if name not in OF_GROUPS[self.name]:
            raise AttributeError(f"The {self.name} choice has no term {name!r}")
        return self._looked_up(self._knowledge.terms.values(self.name, name)).reshape(self.shape)

    def utility(self) -> Floats:
        """In the choice's shape."""
        shared, others = self._knowledge.terms.split(self.name, self._utility)
        total, typical = self._looked_up(shared), self._knowledge.typical
        for name, coefficient in others.items():
            term = self._utility.terms[name]
            if typical and (name in PERSONAL or name in self.fleet.user_terms):
                continue
            own = coefficient if coefficient.size == 1 else self._looked_up(coefficient)
            if term.spread:
                own = own + term.spread * self._taste(name)[self.candidates.vessel, None]
            total = total + own * self._values(name)
        return (
            total.reshape(self.shape)
            if total.size == np.prod(self.shape)
            else np.broadcast_to(total, self.shape)
        )

    def terms(self) -> dict[str, TermValues]:
        """The parts of `utility`. Each deciding vessel counts as a group."""
        rows = len(self.candidates.vessel)
        none, clock = np.zeros(rows), self.clock
        ones = np.ones(self.shape).reshape(rows, -1)
        parts = {"": TermValues(self._looked_up(self._utility.constants.at(clock)), none, ones)}
        for name, term in self._utility.terms.items():
            own = term.spread * self._taste(name)[self.candidates.vessel] if term.spread else none
            parts[name] = TermValues(self._looked_up(term.coefficient.at(clock)), own, self._values(name))
        return parts

    def _values(self, name: str) -> Floats:
        """Of a term, by (vessel, alternative)."""
        if isinstance(self._utility.terms[name].measure, Covariate):
            return self._looked_up(self._knowledge.terms.values(self.name, name))
        return self.measure(name).reshape(len(self.candidates.vessel), -1)

    def _looked_up(self, table: Floats) -> Floats:
        """From a table by (group or 1, alternative or 1), as (vessel, alternative or 1)."""
        if table.shape[1] == 1:
            return table.take(self.candidates.group, axis=0, mode="clip")
        return self.candidates.of_groups(table, by_cell=len(self.shape) == 3)

    def _users_values(self, measure: Measure) -> Floats:
        """A term may also give its values for all areas of the map."""
        values = np.asarray(measure(self), dtype=float)
        if 1 < values.ndim == len(self.shape) and 1 < values.shape[1] == len(self.fleet.areas):
            return values[np.arange(len(values))[:, None], self.area]
        return values


class _Selection(TripChoice):
    """A choice of one among several, along the last axis of `open`."""

    open: Bools

    @once
    def open_utility(self) -> Floats:
        return np.where(self.open, self.utility(), -np.inf)

    @once
    def _logit(self) -> tuple[Floats, Floats]:
        return logit.probabilities(self.open_utility.reshape(-1, self.shape[-1]))

    @property
    def probabilities(self) -> Floats:
        return self._logit[0].reshape(self.shape)

    @property
    def logsum(self) -> Floats:
        return self._logit[1].reshape(self.shape[:-1])

    def mean(self, values: Floats) -> Floats:
        """Average over the alternatives, by their probabilities."""
        return (
            values[..., 0] if self.shape[-1] == 1 else np.einsum("...a,...a->...", values, self.probabilities)
        )


class RiggingChoice(_Selection):
    """Which rigging, in each candidate area. Arrays are by (vessel, candidate, rigging)."""

    name = "rigging"

    @once
    def _beliefs(self) -> Floats:
        return self._knowledge.beliefs.of(self.candidates, self._knowledge.typical)

    @once
    def _skill(self) -> Floats:
        return (
            np.ones(self.shape[0])
            if self._knowledge.typical
            else self.fleet.vessels.skill[self.candidates.vessel]
        )

    @once
    def value_per_day(self) -> Floats:
        table = self.fleet.parameters.costs.table.at(self.clock)
        other = table[self.candidates.group[:, None], OTHER_REVENUE, self.candidates.cell]
        value: Floats = self._skill[:, None] * self._beliefs[BELIEVED_VALUE] + other
        return value.reshape(self.shape)

    @once
    def profit_per_day(self) -> Floats:
        lines, own = self.fleet.parameters.profit_lines.at(self.clock), self.candidates
        profit = _profit(self._beliefs, self._skill, own.group, own.cell, lines).reshape(self.shape)
        return profit if own.lease_cost is None else profit - own.lease_cost

    @property
    def risk(self) -> Floats:
        risk: Floats = np.sqrt(np.maximum(self._beliefs[VARIANCE], 0)) * self._skill[:, None]
        return risk.reshape(self.shape)

    @property
    def habit(self) -> Floats:
        return self._in_every_area(self._knowledge.last_rigging)

    @property
    def change_cost(self) -> Floats:
        cost, last = (
            self.fleet.parameters.costs.change.at(self.clock)[self.candidates.group, None],
            self._in_every_area(last_rigging(self.fleet.vessels)),
        )
        costs: Floats = cost * (last.sum(axis=2, keepdims=True) - last)
        return costs

    def _in_every_area(self, by_rigging: Floats) -> Floats:
        return by_rigging[self.candidates.vessel, None].repeat(self.shape[1], axis=1)


class AreaChoice(_Selection):
    """Which area. Arrays are by (vessel, candidate). The choice of rigging is `below`."""

    name = "area"

    def __init__(
        self, fleet: FleetView, model: ChoiceModel, candidates: Candidates, knowledge: Knowledge, open: Bools
    ) -> None:
        super().__init__(fleet, model.area, candidates, knowledge, open.shape[:2])
        self.below = RiggingChoice(fleet, model.rigging, candidates, knowledge, open.shape)
        self.below.open, self.open = (
            open,
            open[:, :, 0] if open.shape[2] == 1 else np.asarray(open.any(axis=2)),
        )

    def __getattr__(self, name: str) -> Floats:
        return (
            self.below.mean(getattr(self.below, name)) if name in _FROM_BELOW else super().__getattr__(name)
        )

    def utility(self) -> Floats:
        correction = self.candidates.correction
        return super().utility() if correction is None else super().utility() + correction

    @property
    def habit(self) -> Floats:
        return _is_last(
            self.fleet.parameters.sea.site, self._knowledge.last_area, self.candidates.vessel, self.area
        )

    @property
    def log_past_share(self) -> Floats:
        assert self._knowledge.past
        shares, vessel = self._knowledge.past.shares(), self.candidates.vessel
        if not self._knowledge.typical:
            return shares.log_past_share(vessel, self.area)
        values: Floats = np.log((shares.pool_maps[shares.pool[vessel]] + shares.least) / shares.sea.share)
        return values

    @property
    def log_fishing_share(self) -> Floats:
        """Of this trip, which may be shorter than the fleet's `trip_days`."""
        parameters, own = self.fleet.parameters, self.candidates
        assert parameters.trips
        km = parameters.trips.km[parameters.groups.port_index[own.group, None], self.area]
        return log_fishing_share(1 - 2 * km / (parameters.trips.km_a_day[own.group] * own.days)[:, None])

    @property
    def substitution(self) -> Floats:
        assert self._knowledge.substitution
        if self.below.open is not self.candidates.open:  # it is chosen as if nothing were closed
            return np.zeros(self.shape)
        return self._knowledge.substitution.at(self.candidates.vessel, self.area)

    @property
    def rigging_logsum(self) -> Floats:
        return self.below.logsum


class GoChoice(TripChoice):
    """Whether to sail. The utility is that of going less that of staying. Arrays are by vessel."""

    name = "go"

    def __init__(self, utility: Utility, area: AreaChoice) -> None:
        super().__init__(area.fleet, utility, area.candidates, area._knowledge, area.shape[:1])
        self.below = area

    def __getattr__(self, name: str) -> Floats:
        return (
            self.below.mean(getattr(self.below, name)) if name in _FROM_BELOW else super().__getattr__(name)
        )

    @property
    def profit_per_day(self) -> Floats:
        """Before the cost of quota: the lease market decides which of the trips can pay for it."""
        area, cost = self.below, self.candidates.lease_cost
        return area.mean(area.profit_per_day if cost is None else area.profit_per_day + area.below.mean(cost))

    @property
    def area_logsum(self) -> Floats:
        return self.below.logsum

    @property
    def closed_value(self) -> Floats:
        rigging, sea, own = self.below.below, self.fleet.parameters.sea, self.candidates
        weight = (sea.share / sea.site_totals(sea.share[None])[0]).take(self.area)
        weight = weight if own.correction is None else weight * np.exp(own.correction)
        closed = (own.within_reach & ~rigging.open) * weight[:, :, None]
        return ratio((rigging.value_per_day * closed).sum(axis=(1, 2)), closed.sum(axis=(1, 2)))

    @property
    def probabilities(self) -> Floats:
        return logit.binary(np.ascontiguousarray(self.utility()))


class TrespassChoice(TripChoice):
    """Whether to fish a closed ground. Arrays are by (vessel, candidate, rigging)."""

    name = "trespass"

    def __init__(self, utility: Utility, lawful: AreaChoice) -> None:
        super().__init__(lawful.fleet, utility, lawful.candidates, lawful._knowledge, lawful.below.shape)
        self._lawful = lawful

    @property
    def gain(self) -> Floats:
        lawful = self._lawful
        obeying = np.maximum(lawful.mean(lawful.profit_per_day), 0.0) * lawful.open.any(axis=1)
        gain: Floats = lawful.below.profit_per_day - obeying[:, None, None]
        return gain


@kernel
def _is_last(site: Ints, last_area: Ints, vessel: Ints, area: Ints) -> Floats:
    """1 for the candidates in the site of the vessel's last area."""
    same = np.empty(area.shape)
    for row in range(len(vessel)):
        last = site[last_area[vessel[row]]] if last_area[vessel[row]] >= 0 else -1
        for option in range(area.shape[1]):
            same[row, option] = site[index(area[row, option])] == last
    return same


@kernel
def _profit(beliefs: Floats, skill: Floats, group: Ints, cell: Ints, lines: Floats) -> Floats:
    """As `expected_profit`, for each vessel's own cells."""
    profit = np.empty(cell.shape)
    for row in range(len(cell)):
        own = index(group[row])
        for option in range(cell.shape[1]):
            kg, value = (
                skill[row] * beliefs[min(BELIEVED_KG, len(beliefs) - 1), row, option],
                skill[row] * beliefs[BELIEVED_VALUE, row, option],
            )
            where = index(cell[row, option])
            profit[row, option] = profit_of_a_day(lines, own, where, kg, value)
    return profit

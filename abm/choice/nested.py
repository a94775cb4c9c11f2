"""The three nested choices of a period: whether to go, to which area, and with which rigging.

Each level sees the one below through its probabilities, and through its log-sum if that term is used.
A term is a property, or `once` if it is costly and read more than once. Sparre 2008, C.7.4.1-3.
"""

from __future__ import annotations

import numpy as np

from abm.choice import logit
from abm.choice.conditions import Conditions
from abm.choice.expectations import BELIEVED_VALUE, VARIANCE
from abm.choice.experience import Experience
from abm.choice.fishing_share import log_fishing_share
from abm.choice.history import HISTORY_TERMS
from abm.choice.last_year import LAST_YEAR_TERMS
from abm.choice.model import ChoiceModel
from abm.choice.substitution import substitution
from abm.choice.utility import CHARACTERISTICS, Choice, Utilities, Utility
from abm.economics.accounts import FUEL_COST, expected_profit, expected_revenue
from abm.vessels.rigging_changes import last_rigging
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, kernel, ratio
from spatial.caching import once

_EXPECTED = ("value_per_day", "profit_per_day", "risk", "fuel_cost")


class _Selection(Choice):
    """A choice of one among several, along the last axis of `open`."""

    def __init__(
        self, fleet: FleetView, utility: Utility, open: Bools, experience: Experience, conditions: Conditions
    ) -> None:
        super().__init__(fleet, utility, open.shape[1:], conditions.lawful is not None)
        self.open, self._experience, self._conditions = open, experience, conditions

    @once
    def open_utility(self) -> Floats:
        """The utility in the choice's shape, with -inf for what is barred."""
        utility = self.utility().reshape(self.shape)
        _bar(utility.reshape(-1), self.open.reshape(-1))
        return utility

    @property
    def probabilities(self) -> Floats:
        return self._logit[0].reshape(self.shape)

    @property
    def logsum(self) -> Floats:
        return self._logit[2].reshape(self.shape[:-1])

    def _inertia(self) -> dict[str, Floats]:
        """For each term that depends on the last choice, what an alternative gains by having been it."""
        return {"habit": np.ones(self.shape)} if "habit" in self._utility.terms else {}

    @property
    def habit(self) -> Floats:
        raise NotImplementedError

    @once
    def utilities(self) -> Utilities:
        if self.fleet.draws.random or not (inertia := self._inertia()):
            return Utilities(self.open_utility)
        bonus, last = np.zeros(self.shape), self.habit.copy()  # the habit changes as the vessels learn
        for name, gain in inertia.items():
            self._add(bonus.reshape(self._matrix), name, gain)
        return Utilities(self.open_utility - bonus * last, bonus, last)

    @once
    def _logit(self) -> tuple[Floats, Floats | None, Floats]:
        """Probabilities, the chance of changing to each alternative (if it is worked out), and log-sums.

        Without randomness the last choice is only a chance. Putting that chance into the utility would
        overstate loyalty, so the probabilities are averaged over what the last choice may have been.
        """
        rows, (utility, bonus, last) = (-1, self.shape[-1]), self.utilities
        plain, logsum = logit.probabilities(utility.reshape(rows))
        if bonus is None or last is None:
            return plain, None, logsum
        bonus, last = bonus.reshape(rows), last.reshape(rows)
        if self.name != "area" or not (sea := self.fleet.parameters.sea).has_parts:
            return logit.averaged_over_last_choice(plain, logsum, bonus, last)
        sites, _, logsum = logit.averaged_over_last_choice(
            sea.sum_by_site(plain), logsum, sea.mean_by_site(bonus), sea.mean_by_site(last)
        )
        return sites.take(sea.site, axis=1) * ratio(plain, sea.site_totals(plain)), None, logsum


class _OfLastYear:
    """A term that is a total of the same period last year. An area's is the sum over its riggings."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: _Selection, owner: type) -> Floats:
        totals = choice.fleet.parameters.sea.site_totals(choice._experience.last_year.total(self._name))
        return totals if len(choice.shape) == totals.ndim else totals.sum(axis=2)


class RiggingChoice(_Selection):
    """Which rigging, were the vessel to fish in each area. Arrays are by (vessel, area, rigging)."""

    name = "rigging"
    TERMS = (*_EXPECTED, "tradition", "habit", "change_cost", *LAST_YEAR_TERMS, *CHARACTERISTICS)

    last_days = _OfLastYear()
    last_revenue = _OfLastYear()
    last_cash_flow = _OfLastYear()

    def reuse_beliefs(self, other: RiggingChoice) -> None:
        """Take over what another choice of this period has worked out, where rules make no difference."""
        vars(self).update({name: vars(other)[name] for name in _EXPECTED if name in vars(other)})

    @once
    def value_per_day(self) -> Floats:
        beliefs, holder = self._beliefs
        cost_table = self.fleet.parameters.costs.table.at(self.clock)
        vessels = self.vessels
        revenue = expected_revenue(beliefs, BELIEVED_VALUE, holder, vessels.skill, vessels.group, cost_table)
        return revenue.reshape(self.shape)

    @once
    def profit_per_day(self) -> Floats:
        beliefs, holder = self._beliefs
        vessels, lines = self.vessels, self.fleet.parameters.profit_lines.at(self.clock)
        profit = expected_profit(
            beliefs,
            self._experience.expectations.kg,
            BELIEVED_VALUE,
            holder,
            vessels.skill,
            vessels.group,
            lines,
        )
        if self._conditions.lease_cost is not None:
            profit -= self._conditions.lease_cost
        return profit.reshape(self.shape)

    @once
    def risk(self) -> Floats:
        beliefs, holder = self._beliefs
        risk: Floats = np.sqrt(beliefs[:, VARIANCE])[holder] * self.vessels.skill[:, None]
        return risk.reshape(self.shape)

    @once
    def fuel_cost(self) -> Floats:
        cost_table = self.fleet.parameters.costs.table.at(self.clock)
        return cost_table[:, FUEL_COST].take(self.vessels.group, axis=0).reshape(self.shape)

    @property
    def tradition(self) -> Floats:
        return self._experience.habits.tradition("rigging").reshape(self.shape)

    @once
    def habit(self) -> Floats:
        return self._in_every_area(last_rigging(self.vessels))

    @property
    def change_cost(self) -> Floats:
        last = last_rigging(self.vessels)
        return self._in_every_area(self._fitting * (last @ (1 - np.eye(last.shape[1]))))

    def mean_change_costs(self) -> Floats:
        """What the vessel pays if it takes each rigging, on average over what it may have had before."""
        switched = self._logit[1]
        if switched is None:
            return self.change_cost
        return self._cost_of_fitting * ratio(switched.reshape(self.shape), self.probabilities)

    def mean(self, values: Floats) -> Floats:
        """Average over the riggings by their probabilities, giving (vessel, area)."""
        if self.shape[2] == 1:
            return values.reshape(self.shape[:2])
        rows = (-1, self.shape[2])
        return _weighted_sum(values.reshape(rows), self._logit[0]).reshape(self.shape[:2])

    def _inertia(self) -> dict[str, Floats]:
        costly = {"change_cost": -self._cost_of_fitting} if "change_cost" in self._utility.terms else {}
        return super()._inertia() | costly

    @once
    def _beliefs(self) -> tuple[Floats, np.ndarray]:
        return self._experience.expectations.beliefs(self._conditions.true_rates)

    @property
    def _fitting(self) -> Floats:
        return self.fleet.parameters.costs.change.at(self.clock).take(self.vessels.group, axis=0)

    @once
    def _cost_of_fitting(self) -> Floats:
        return self._in_every_area(self._fitting)

    def _in_every_area(self, by_rigging: Floats) -> Floats:
        return by_rigging[:, None].repeat(self.shape[1], axis=1)


class _FromBelow:
    """A term that an area takes from its riggings, or the decision to go from the areas."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: AreaChoice | GoChoice, owner: type) -> Floats:
        return choice.below.mean(getattr(choice.below, self._name))


class _OfGroups:
    """A term that is the same for all vessels of a group."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: AreaChoice, owner: type) -> Floats:
        return choice._of_groups(self._name).take(choice.vessels.group, axis=0, mode="clip")


class AreaChoice(_Selection):
    """Which area. Arrays are by (vessel, area)."""

    name = "area"
    OF_GROUPS = ("distance", "log_size", "log_fishing_share", "crowding")
    TERMS = (
        *_EXPECTED,
        *OF_GROUPS,
        *HISTORY_TERMS,
        "tradition",
        "habit",
        "rigging_logsum",
        *LAST_YEAR_TERMS,
        *CHARACTERISTICS,
    )

    last_days = _OfLastYear()
    last_revenue = _OfLastYear()
    last_cash_flow = _OfLastYear()
    value_per_day = _FromBelow()
    profit_per_day = _FromBelow()
    risk = _FromBelow()
    fuel_cost = _FromBelow()
    distance = _OfGroups()
    log_size = _OfGroups()
    log_fishing_share = _OfGroups()
    crowding = _OfGroups()

    def __init__(
        self,
        fleet: FleetView,
        model: ChoiceModel,
        open: Bools,
        experience: Experience,
        conditions: Conditions,
    ) -> None:
        """`open` is by (vessel, area, rigging). The choice of rigging is `below`."""
        super().__init__(fleet, model.area, _any_rigging(open), experience, conditions)
        self.below = RiggingChoice(fleet, model.rigging, open, experience, conditions)
        self._model, self._sea = model, fleet.parameters.sea

    def _of_groups(self, name: str) -> Floats:
        """`log_size` is that of the area as it was declared. A cut part has its share in its constant."""
        if name == "distance":
            return self.fleet.parameters.distance
        if name == "log_fishing_share":
            return log_fishing_share(self.fleet.parameters.fishing_share)
        if name == "log_size":
            return np.log(self._sea.sizes / self._sea.share)[None]
        return self._sea.site_totals(self._conditions.traffic()[None])

    @property
    def tradition(self) -> Floats:
        return self._sea.site_totals(self._experience.habits.tradition("area"))

    @property
    def habit(self) -> Floats:
        return self._sea.site_totals(self._experience.habits.last_area())

    @property
    def log_past_share(self) -> Floats:
        """A part of a cut area gets the value of the whole area, because its constant allows for its size."""
        assert self._experience.past
        values: Floats = np.log(self._experience.past.shares() / self._sea.share)
        return values

    @property
    def substitution(self) -> Floats:
        past, similarity = self._experience.past, self._model.similarity
        assert past and similarity
        barred = _any_rigging(self.fleet.availability.fishable()) & ~self.open
        if not barred.any():
            return np.zeros(self.shape)
        shares = past.shares()
        moving = shares * barred * (1 - self._model.stop_share)
        return substitution(moving, shares * self.open, similarity)

    @property
    def rigging_logsum(self) -> Floats:
        return self.below.logsum

    def mean(self, values: Floats) -> Floats:
        """Average over the areas by their probabilities."""
        if self.fleet.draws.random:
            return logit.mean(self.open_utility, values)
        return _weighted_sum(values, self.probabilities)


class GoChoice(Choice):
    """Whether to make a trip. The utility is that of going less that of staying. Arrays are by vessel."""

    name = "go"
    TERMS = (*_EXPECTED, "closed_value", "tradition", "area_logsum", *CHARACTERISTICS)

    value_per_day = _FromBelow()
    risk = _FromBelow()
    fuel_cost = _FromBelow()

    def __init__(self, utility: Utility, area: AreaChoice) -> None:
        super().__init__(area.fleet, utility, (), area._explains)
        self.below, self._experience, self._conditions = area, area._experience, area._conditions

    @property
    def profit_per_day(self) -> Floats:
        """Before the cost of quota: the lease market decides which of the trips can pay for it."""
        area, rigging = self.below, self.below.below
        if self._conditions.lease_cost is None:
            return area.mean(area.profit_per_day)
        return area.mean(
            rigging.mean(rigging.profit_per_day + self._conditions.lease_cost.reshape(rigging.shape))
        )

    @property
    def closed_value(self) -> Floats:
        rigging = self.below.below
        sea = self.fleet.parameters.sea
        closed = (self.fleet.availability.fishable() & ~rigging.open) * (
            sea.share / sea.site_totals(sea.share[None])[0]
        )[:, None]
        return ratio((rigging.value_per_day * closed).sum(axis=(1, 2)), closed.sum(axis=(1, 2)))

    @property
    def tradition(self) -> Floats:
        return self._experience.habits.tradition("go")[:, 0]

    @property
    def area_logsum(self) -> Floats:
        return self.below.logsum

    @once
    def probabilities(self) -> Floats:
        """Eq. C.7.4.2.3."""
        return logit.binary(self.utility().reshape(-1))


@kernel
def _bar(utility: Floats, open: Bools) -> None:
    for index in range(len(utility)):
        utility[index] = utility[index] if open[index] else -np.inf


@kernel
def _weighted_sum(values: Floats, weights: Floats) -> Floats:
    sums = np.zeros(len(values))
    for row in range(len(values)):
        total = 0.0
        for option in range(values.shape[1]):
            total += values[row, option] * weights[row, option]
        sums[row] = total
    return sums


def _any_rigging(open: Bools) -> Bools:
    any_open = open[:, :, 0]
    for rigging in range(1, open.shape[2]):  # much faster than any() over a short last axis
        any_open = any_open | open[:, :, rigging]
    return any_open

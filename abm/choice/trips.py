"""The three nested choices of a period: whether to go, to which area, and with which rigging.

Each level sees the one below through its probabilities, and through its log-sum if that term is used.
Sparre 2008, C.7.4.1-3.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from abm.choice import logit
from abm.choice.expectations import BELIEVED_VALUE, VARIANCE
from abm.choice.outlook import Stakes
from abm.choice.recollection import RECALLED
from abm.choice.substitution import substitution
from abm.choice.utility import CHARACTERISTICS, Choice, Utility
from abm.economics.accounts import FUEL_COST, expected_profit, expected_revenue
from spatial.arrays import Bools, Floats, in_place, kernel, ratio
from spatial.caching import once

if TYPE_CHECKING:
    from abm.choice.skippers import Skippers

_PROSPECTS = ("value_per_day", "profit_per_day", "risk", "fuel_cost")


class _Selection(Choice):
    """A choice of one among several, along the last axis of `open`."""

    def __init__(self, skippers: Skippers, utility: Utility, open: Bools) -> None:
        super().__init__(skippers.fleet, utility, open.shape[1:])
        self._skippers, self.open = skippers, open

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
    def stakes(self) -> Stakes:
        if self.fleet.draws.random or not (inertia := self._inertia()):
            return Stakes(self.open_utility)
        bonus, last = np.zeros(self.shape), self.habit.copy()  # the habit changes as the vessels learn
        for name, gain in inertia.items():
            self._add(bonus.reshape(self._matrix), name, gain)
        return Stakes(self.open_utility - bonus * last, bonus, last)

    @once
    def _logit(self) -> tuple[Floats, Floats | None, Floats]:
        """Probabilities, the part of each that is a change (if worked out), and log-sums.

        Without randomness the last choice is only a chance. Putting that chance into the utility would
        overstate loyalty, so the probabilities are averaged over what the last choice may have been.
        """
        rows, (utility, bonus, last) = (-1, self.shape[-1]), self.stakes
        plain, logsum = logit.probabilities(utility.reshape(rows))
        if bonus is None or last is None:
            return plain, None, logsum
        bonus, last = bonus.reshape(rows), last.reshape(rows)
        if self.name != "area" or not (sea := self.fleet.parameters.sea).has_parts:
            return logit.averaged_over_last_choice(plain, logsum, bonus, last)
        wholes, _, logsum = logit.averaged_over_last_choice(
            sea.of_wholes(plain), logsum, sea.mean_of_wholes(bonus), sea.mean_of_wholes(last)
        )
        return wholes.take(sea.whole, axis=1) * ratio(plain, sea.together(plain)), None, logsum


class _Recalled:
    """A term of the ad hoc rules. An area's is the sum over its riggings."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: _Selection, owner: type) -> Floats:
        totals = choice.fleet.parameters.sea.together(choice._skippers.recollection.recall(self._name))
        return totals if len(choice.shape) == totals.ndim else totals.sum(axis=2)


class RiggingChoice(_Selection):
    """Which rigging, were the vessel to fish in each area. Arrays are by (vessel, area, rigging)."""

    name = "rigging"
    TERMS = (*_PROSPECTS, "tradition", "habit", "change_cost", *RECALLED, *CHARACTERISTICS)

    last_days = _Recalled()
    last_revenue = _Recalled()
    last_cash_flow = _Recalled()

    def share_prospects(self, other: RiggingChoice) -> None:
        """Take over what another choice of this period has worked out, where rules make no difference."""
        vars(self).update({name: vars(other)[name] for name in _PROSPECTS if name in vars(other)})

    @once
    def value_per_day(self) -> Floats:
        beliefs, holder = self._beliefs
        tariff = self.fleet.parameters.costs.tariff.at(self.clock)
        vessels = self.vessels
        revenue = expected_revenue(beliefs, BELIEVED_VALUE, holder, vessels.skill, vessels.group, tariff)
        return revenue.reshape(self.shape)

    @once
    def profit_per_day(self) -> Floats:
        beliefs, holder = self._beliefs
        vessels, lines = self.vessels, self.fleet.parameters.profit_lines.at(self.clock)
        profit = expected_profit(
            beliefs,
            self._skippers.expectations.kg,
            BELIEVED_VALUE,
            holder,
            vessels.skill,
            vessels.group,
            lines,
        )
        if self.fleet.lease_cost is not None:
            profit -= self.fleet.lease_cost
        return profit.reshape(self.shape)

    @once
    def risk(self) -> Floats:
        beliefs, holder = self._beliefs
        risk: Floats = np.sqrt(beliefs[:, VARIANCE])[holder] * self.vessels.skill[:, None]
        return risk.reshape(self.shape)

    @once
    def fuel_cost(self) -> Floats:
        tariff = self.fleet.parameters.costs.tariff.at(self.clock)
        return tariff[:, FUEL_COST].take(self.vessels.group, axis=0).reshape(self.shape)

    @property
    def tradition(self) -> Floats:
        return self._skippers.habits.tradition("rigging").reshape(self.shape)

    @once
    def habit(self) -> Floats:
        return self._in_every_area(self._skippers.habits.last_rigging())

    @property
    def change_cost(self) -> Floats:
        last = self._skippers.habits.last_rigging()
        return self._in_every_area(self._fitting * (last @ (1 - np.eye(last.shape[1]))))

    def bill_for_changing(self) -> Floats:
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
        return self._skippers.expectations.beliefs()

    @property
    def _fitting(self) -> Floats:
        return self.fleet.parameters.costs.change.at(self.clock).take(self.vessels.group, axis=0)

    @once
    def _cost_of_fitting(self) -> Floats:
        return self._in_every_area(self._fitting)

    def _in_every_area(self, by_rigging: Floats) -> Floats:
        return _repeated(by_rigging, self.shape[1])


class _FromBelow:
    """A term that an area takes from its riggings, or the decision to go from the areas."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: AreaChoice | GoChoice, owner: type) -> Floats:
        return choice.below.mean(getattr(choice.below, self._name))


class _OfGroups:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, choice: AreaChoice, owner: type) -> Floats:
        return choice._of_groups(self._name).take(choice.vessels.group, axis=0, mode="clip")


class AreaChoice(_Selection):
    """Which area. Arrays are by (vessel, area)."""

    name = "area"
    OF_GROUPS = ("distance", "log_size", "crowding")
    OF_HISTORY = ("log_past_share", "substitution")
    TERMS = (
        *_PROSPECTS,
        *OF_GROUPS,
        *OF_HISTORY,
        "tradition",
        "habit",
        "rigging_logsum",
        *RECALLED,
        *CHARACTERISTICS,
    )

    last_days = _Recalled()
    last_revenue = _Recalled()
    last_cash_flow = _Recalled()
    value_per_day = _FromBelow()
    profit_per_day = _FromBelow()
    risk = _FromBelow()
    fuel_cost = _FromBelow()
    distance = _OfGroups()
    log_size = _OfGroups()
    crowding = _OfGroups()

    def __init__(self, skippers: Skippers, utility: Utility, rigging: RiggingChoice) -> None:
        super().__init__(skippers, utility, _any_rigging(rigging.open))
        self.below, self._sea = rigging, skippers.fleet.parameters.sea

    def _of_groups(self, name: str) -> Floats:
        """The size is that before any cut. The parts have their shares of it in their constants."""
        if name == "distance":
            return self.fleet.parameters.distance
        if name == "log_size":
            return np.log(self._sea.sizes / self._sea.share)[None]
        return self._sea.together(self.fleet.traffic()[None])

    @property
    def tradition(self) -> Floats:
        return self._sea.together(self._skippers.habits.tradition("area"))

    @property
    def habit(self) -> Floats:
        return self._sea.together(self._skippers.habits.last_area())

    @property
    def log_past_share(self) -> Floats:
        """A part of a cut area gets the value of the whole area, because its constant allows for its size."""
        assert self._skippers.past
        values: Floats = np.log(self._skippers.past.shares() / self._sea.share)
        return values

    @property
    def substitution(self) -> Floats:
        skippers = self._skippers
        assert skippers.past and skippers.similarity
        barred = _any_rigging(self.fleet.fishable()) & ~self.open
        if not barred.any():
            return np.zeros(self.shape)
        shares = skippers.past.shares()
        moving = shares * barred * (1 - skippers.stop_share)
        return substitution(moving, shares * self.open, skippers.similarity)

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
    TERMS = (*_PROSPECTS, "closed_value", "tradition", "area_logsum", *CHARACTERISTICS)

    value_per_day = _FromBelow()
    risk = _FromBelow()
    fuel_cost = _FromBelow()

    def __init__(self, skippers: Skippers, utility: Utility, area: AreaChoice) -> None:
        super().__init__(skippers.fleet, utility)
        self._skippers, self.below = skippers, area

    @property
    def profit_per_day(self) -> Floats:
        """Before the cost of quota: the lease market decides which of the trips can pay for it."""
        area, rigging = self.below, self.below.below
        if self.fleet.lease_cost is None:
            return area.mean(area.profit_per_day)
        return area.mean(rigging.mean(rigging.profit_per_day + self.fleet.lease_cost.reshape(rigging.shape)))

    @property
    def closed_value(self) -> Floats:
        rigging = self.below.below
        sea = self.fleet.parameters.sea
        closed = (self.fleet.fishable() & ~rigging.open) * (sea.share / sea.together(sea.share[None])[0])[
            :, None
        ]
        return ratio((rigging.value_per_day * closed).sum(axis=(1, 2)), closed.sum(axis=(1, 2)))

    @property
    def tradition(self) -> Floats:
        return self._skippers.habits.tradition("go")[:, 0]

    @property
    def area_logsum(self) -> Floats:
        return self.below.logsum

    @once
    def probabilities(self) -> Floats:
        """Eq. C.7.4.2.3."""
        return logit.binary(self.utility().reshape(-1))


@kernel
def _repeated(by_rigging: Floats, areas: int) -> Floats:
    repeated = np.empty((len(by_rigging), areas, by_rigging.shape[1]))
    for vessel in range(len(by_rigging)):
        for rigging in range(by_rigging.shape[1]):
            for area in range(areas):
                repeated[vessel, area, rigging] = by_rigging[vessel, rigging]
    return repeated


@in_place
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

"""The auction of leased quota: what vessels bid for it, and what they do without it.

Each vessel has the plan that it made as if quota were free, and a cheaper one that it makes once it has
seen what quota could cost. It bids for the first what that earns over the second, and for the second all
that it earns. A vessel that wins neither stays in port.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from abm.quotas.clearing import clear
from abm.quotas.valuation import PlanValue, Valuation
from abm.vessels.plans import Plan
from spatial.arrays import Bools, Floats

_BAND = 0.005
"""The share of its revenue over which a vessel's bid fades out."""


class Bidder(Protocol):
    """A fleet at the auction. Its `plans` are for parts of the period, and each vessel bids for each part."""

    @property
    def plans(self) -> list[Plan]: ...

    def plan_again(self, valuation: Valuation, price: Floats) -> list[Plan]:
        """The same parts, if quota had this price per tonne, by (pool, stock)."""


class Auction:
    """One period's auction of quota, at the catch rates of the fleets' `valuations`.

    It sets `price`, per tonne by (pool, stock). `cheaper` has each fleet's second plans, which were made at
    the `opening_price`.
    """

    def __init__(self, bidders: Sequence[Bidder], valuations: Sequence[Valuation], price: Floats) -> None:
        self._bidders, self.valuations, self._price = bidders, valuations, price
        self._preferred = [bidder.plans for bidder in bidders]
        parts = [own for own, plans in zip(valuations, self._preferred, strict=True) for _ in plans]
        self._weight = np.concatenate([each.fleet.vessels.weight for each in parts])
        self._edges = np.cumsum([len(each.pool) for each in parts])[:-1]
        pool = np.concatenate([each.pool for each in parts])
        self._members = [np.flatnonzero(pool == each) for each in range(len(price))]
        self._preferred_value = self._value(self._preferred)
        self._band = _band(self._preferred_value)

    def open(self, supply: Floats) -> None:
        """Find the price if the only other choice were to stay in port, and let all plan again at that."""
        self._clear(self._preferred_value.profit[None], self._preferred_value.tonnes[:, None], supply)
        self.opening_price = self._price.copy()
        self.cheaper = [
            bidder.plan_again(own, self.opening_price)
            for bidder, own in zip(self._bidders, self.valuations, strict=True)
        ]
        self._cheaper_value = self._value(self.cheaper)

    def settle(self, supply: Floats) -> tuple[list[Plan], Floats]:
        """The plans that win their quota, and the tonnes by (pool, stock) that they are expected to need."""
        first, second, used = self.clear(supply)
        shares = zip(np.split(first, self._edges), np.split(second, self._edges), strict=True)
        plans = [
            Plan.joined([one.followed_by(other, *next(shares)) for one, other in zip(*own, strict=True)])
            for own in zip(self._preferred, self.cheaper, strict=True)
        ]
        return plans, np.array([used[:, rows].sum(axis=1) for rows in self._members])

    def clear(self, supply: Floats) -> tuple[Floats, Floats, Floats]:
        """Set the price. Gives the shares of `Plan.followed_by` by row, and the tonnes by (stock, row)."""
        worthwhile = np.ones(len(self._weight), dtype=bool)
        while True:
            worth, needs = _bids(self._preferred_value, self._cheaper_value, worthwhile)
            first, second = self._clear(worth, needs, supply)
            if not (skipped := first > second + 1e-9).any():
                break
            worthwhile &= ~skipped  # it would rather go from its first plan straight to port
        second = np.where(worthwhile, np.maximum(first, second), first)
        return first, second, (first * needs[:, 0] + second * needs[:, 1]) * self._weight

    def _clear(self, worth: Floats, tonnes: Floats, supply: Floats) -> Floats:
        """The share won of each bid, by (bid, row). `tonnes` is by (stock, bid, row)."""
        won, bids = np.ones(worth.shape), len(worth)
        for rows, offered, price in zip(self._members, supply, self._price, strict=True):
            band, weight = np.tile(self._band.take(rows), bids), np.tile(self._weight.take(rows), bids)
            value, need = worth.take(rows, axis=1).ravel(), tonnes.take(rows, axis=2).reshape(len(tonnes), -1)
            shares = clear(np.maximum(value, band), band, need, weight, offered, price)
            won[:, rows] = shares.reshape(bids, -1)
        return won

    def _value(self, plans: Sequence[Sequence[Plan]]) -> PlanValue:
        """With the rows of all fleets and parts along one axis."""
        parts = [
            valuation.of(plan.records)
            for valuation, own in zip(self.valuations, plans, strict=True)
            for plan in own
        ]
        return PlanValue._make(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))


def shares_won(preferred: PlanValue, cheaper: PlanValue, price: Floats) -> tuple[Floats, Floats]:
    """The shares that `Auction.clear` gives to such plans at a known price, which is by (row, stock)."""
    band = _band(preferred)

    def won(worthwhile: bool) -> Floats:
        worth, needs = _bids(preferred, cheaper, np.full(len(band), worthwhile))
        shares: Floats = ((np.maximum(worth, band) - np.einsum("sbr,rs->br", needs, price)) / band).clip(0, 1)
        return shares

    (first, second), alone = won(True), won(False)[0]
    skipped = first > second + 1e-9
    return np.where(skipped, alone, first), np.where(skipped, alone, second)


def _band(preferred: PlanValue) -> Floats:
    return _BAND * preferred.revenue + 1e-9


def _bids(preferred: PlanValue, cheaper: PlanValue, worthwhile: Bools) -> tuple[Floats, Floats]:
    """Their worth by (bid, row), and their tonnes by (stock, bid, row). Some make no second bid."""
    profit, tonnes = np.maximum(cheaper.profit, 0.0) * worthwhile, cheaper.tonnes * worthwhile
    return np.array([preferred.profit - profit, profit]), np.stack(
        [preferred.tonnes - tonnes, tonnes], axis=1
    )

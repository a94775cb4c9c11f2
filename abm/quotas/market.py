"""Leasing quota. Each pool is a market, which clears in every period."""

from collections.abc import Sequence

import numpy as np

from abm.assessment.logbooks import Logbooks
from abm.economics.accounts import LANDED
from abm.harvest import Harvest, Haul
from abm.management.pacing import Pace, for_now
from abm.management.rule import Rule
from abm.quotas.clearing import clear
from abm.quotas.rights import Rights
from spatial.arrays import Floats, Ints, ratio
from spatial.clock import Clock

_BAND = 0.005
"""The share of a day's revenue over which a bid fades out."""


class LeaseMarket:
    """Holders offer the same share of their quota each period, and vessels lease all that they use.

    `leased` is each row's net tonnes this year, by fleet and (vessel, stock). `turnover` is what was paid for
    all quota used, by (year, pool, stock). `price` is per tonne, by (pool, stock).
    """

    def __init__(self, harvest: Harvest, logbooks: Logbooks, rights: Rights, clock: Clock) -> None:
        self._harvest, self._logbooks, self._rights, self._clock = harvest, logbooks, rights, clock
        self.price, self._expected = np.zeros(rights.pools.shape), np.zeros(rights.pools.shape)
        self.turnover = np.zeros((clock.years, *self.price.shape))
        self.leased: dict[str, Floats] = {}
        self._income: dict[str, Floats] = {}
        self._paces = [
            Pace(fleet, fleet.parameters.gear.catches.any(axis=1).reshape(-1, *fleet.cells), len(self.price))
            for fleet in harvest.fleets
        ]

    def open_year(self, rules: Sequence[Rule]) -> None:
        self.leased = {name: np.zeros(shares.shape) for name, shares in self._rights.vessels.items()}
        for pace in self._paces:
            pace.open_year(rules)

    def expected_prices(self) -> Floats:
        """Per kg, by (stock, gear): the recent mean over the pools of the gear's fleet."""
        prices = self._harvest.no_pressure()[:, 0]
        for name, gears in self._harvest.gears.items():
            pools = self._rights.sharing.pool_of_group[name]
            prices[:, gears] = self._expected[pools].sum(axis=0)[:, None] / (1000 * len(pools))
        return prices

    def quote(self) -> None:
        """Tell each fleet what a day's quota has cost of late."""
        for fleet in self._harvest.fleets:
            prices = self._expected[self._rights.sharing.pool_of_group[fleet.name]]
            rates = self._logbooks.declared_rates(fleet, self._harvest.offer())
            fleet.lease_cost = np.einsum("gs,sgc->gc", prices, rates) if prices.any() else None

    def ration(self, haul: Haul, wanted: Floats, left: Floats) -> Haul:
        """Cut the plans to the visits that can pay for their quota. Tonnes are by ([fleet,] pool, stock)."""
        later = np.sum([pace.later(own) for pace, own in zip(self._paces, wanted, strict=True)], axis=0)
        demand, limited = np.sum(wanted, axis=0), np.isfinite(left)
        supply = np.where(
            limited, for_now(np.where(limited, left, 0.0), demand, later, self._thinning(haul)), np.inf
        )
        if (demand <= supply).all():
            self.price[:] = 0.0
            return haul
        harvest, fleets = self._harvest, self._harvest.fleets
        thinned = np.minimum(ratio(supply.sum(axis=0), demand.sum(axis=0)), 1.0)
        yields = harvest.under(haul.pressure * thinned[:, None, None])[1]
        earnings = [
            fleet.purse.earnings(plan.visits, harvest.rates(fleet, yields))
            for fleet, plan in zip(fleets, haul.plans, strict=True)
        ]
        revenue, profit = (np.concatenate(column) for column in zip(*earnings, strict=True))
        need, days, pool = self._needs(haul, yields)
        band = _BAND * revenue + 1e-9
        worth, share, offered = np.maximum(profit, band), np.ones(len(days)), supply.copy()
        edges = np.cumsum([len(plan.visits.days) for plan in haul.plans])[:-1]
        bidders = [np.flatnonzero(pool == each) for each in range(len(supply))]
        for _ in range(100):
            for index, own in enumerate(bidders):
                bids = worth[own], band[own], need.take(own, axis=1), days[own]
                share[own] = clear(*bids, offered[index], self.price[index])
            plans = [
                plan.with_share(own) for plan, own in zip(haul.plans, np.split(share, edges), strict=True)
            ]
            rationed = harvest.attempt(plans)
            if later.any(where=limited) and (later > 0).all(where=self.price > 0):
                break  # what the catch rates were misjudged by is made up in the next period
            tonnes = self._needs(haul, rationed.yields)[0] * (days * share)
            used = np.array([tonnes[:, own].sum(axis=1) for own in bidders])
            tight = ((self.price > 0) | (used > supply)) & (used > 0)
            if (abs(used[tight] / supply[tight] - 1) < 1e-4).all():
                break
            judged = np.array([need[:, own] @ (days * share)[own] for own in bidders])
            offered[tight] = (judged * ratio(np.where(tight, supply, 0.0), used))[tight]
        return rationed

    def charge(self, haul: Haul, landed: Sequence[Floats], used: Floats) -> None:
        """Bill each vessel for its tonnes by (vessel, stock), and share the takings among the holders."""
        rights = self._rights
        self.turnover[self._clock.year_index] += self.price * used
        self._expected += (self.price - self._expected) / (self._clock.periods + 1)
        per_share = ratio(used, rights.pools)
        for fleet, tonnes in zip(self._harvest.fleets, landed, strict=True):
            pool, name = rights.pool_of(fleet), fleet.name
            held = _lengthened(rights.vessels[name], len(pool))
            supplied, price = held * per_share.take(pool, axis=0), self.price.take(pool, axis=0)
            self.leased[name] = _lengthened(self.leased[name], len(pool))
            self.leased[name] += tonnes * fleet.vessels.weight[:, None] - supplied
            if self.price.any():
                haul.lease_bills[name] = np.einsum("vs,vs->v", tonnes, price)
                self._income[name] = np.einsum("vs,vs->v", supplied, price)

    def pay_holders(self) -> None:
        for fleet in self._harvest.fleets:
            if fleet.name in self._income:
                fleet.purse.credit_lease(self._income.pop(fleet.name))

    def _thinning(self, haul: Haul) -> Floats:
        """By stock, the mean catch rate of the periods to come over today's, if fishing went unchecked."""
        both = np.stack([haul.yields[:, LANDED], self._harvest.offer()[:, LANDED]])
        halfway = ratio(*(both * haul.pressure).sum(axis=(2, 3)))
        ahead = np.arange(1, max(self._clock.periods - self._clock.season, 2))
        mean: Floats = (halfway[:, None] ** (2 * ahead)).mean(axis=1)
        return mean

    def _needs(self, haul: Haul, yields: Floats) -> tuple[Floats, Floats, Ints]:
        """For all fleets' visits: tonnes a day by (stock, visit), days, and pool."""
        parts = []
        for fleet, plan in zip(self._harvest.fleets, haul.plans, strict=True):
            (vessel, cell, days, _), vessels = plan.visits, fleet.vessels
            rates = self._logbooks.declared_rates(fleet, yields)
            slot = vessels.group.take(vessel) * rates.shape[2] + cell
            need = rates.reshape(len(rates), -1).take(slot, axis=1) * vessels.skill.take(vessel)
            parts.append((need, days * vessels.weight.take(vessel), self._rights.pool_of(fleet).take(vessel)))
        need, days, pool = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
        return need, days, pool


def _lengthened(by_vessel: Floats, rows: int) -> Floats:
    """With 0 for the vessels that have entered since."""
    return by_vessel if len(by_vessel) == rows else np.pad(by_vessel, ((0, rows - len(by_vessel)), (0, 0)))

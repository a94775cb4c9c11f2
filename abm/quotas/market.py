"""The lease market for quota. Each pool is a market, which clears in every period."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from abm.assessment.logbooks import Logbooks
from abm.economics.accounts import LANDED
from abm.fleets.fleet import Fleet
from abm.harvest.catch import Catch
from abm.harvest.harvest import Harvest
from abm.quotas.bidders import PeriodBidder
from abm.quotas.bids import Auction, Bidder
from abm.quotas.rights import Rights
from abm.quotas.valuation import Valuation
from abm.regulations.pacing import DemandForecast, period_allowance
from abm.regulations.rule import Rule
from spatial.arrays import Bools, Floats, ratio
from spatial.clock import Clock


class Rationed(NamedTuple):
    """The catch that can pay for its quota. There is an `auction` only if more was wanted than `offered`."""

    catch: Catch
    auction: Auction | None
    offered: Floats
    """Tonnes, by (pool, stock)."""


class LeaseMarket:
    """The market in leased quota.

    Holders offer the same share of their quota each period, and vessels lease all that they use.
    `leased` is each row's net tonnes this year, by fleet and (vessel, stock). `turnover` is what was paid for
    all quota used, by (year, pool, stock). `price` is per tonne, by (pool, stock).
    """

    def __init__(
        self, fleets: Sequence[Fleet], harvest: Harvest, logbooks: Logbooks, rights: Rights, clock: Clock
    ) -> None:
        self._harvest, self._logbooks, self._rights, self._clock = harvest, logbooks, rights, clock
        self._fleets = fleets
        self.price, self._recent = np.zeros(rights.pools.shape), np.zeros(rights.pools.shape)
        self.turnover = np.zeros((clock.years, *self.price.shape))
        self.leased: dict[str, Floats] = {}
        self._income: dict[str, Floats] = {}
        self._forecasts = [
            DemandForecast(
                fleet, fleet.parameters.gear.catches.any(axis=1).reshape(-1, *fleet.cells), len(self.price)
            )
            for fleet in harvest.fleets
        ]

    def open_year(self, limited: Bools, rules: Sequence[Rule]) -> None:
        self.leased = {name: np.zeros(shares.shape) for name, shares in self._rights.vessels.items()}
        self._rules, self._recent = rules, self._recent * limited
        for forecast in self._forecasts:
            forecast.open_year(rules)

    def recent_prices(self) -> Floats:
        """Per kg, by (stock, gear). Only high-graders ask, and such a fleet is all in one pool."""
        prices = self._harvest.no_pressure()[:, 0]
        for name, gears in self._harvest.gears.items():
            prices[:, gears] = self._recent[self._rights.sharing.pool_of_group[name][0], :, None] / 1000
        return prices

    def remaining_demand(self, wanted: Floats) -> Floats:
        """As `DemandForecast.remaining_demand`, for all fleets. `wanted` is by (fleet, pool, stock)."""
        forecasts = zip(self._forecasts, wanted, strict=True)
        later: Floats = np.sum([forecast.remaining_demand(own) for forecast, own in forecasts], axis=0)
        return later

    def ration(
        self, catch: Catch, declared: Callable[[Catch], Floats], left: Floats, bidders: Sequence[Bidder] = ()
    ) -> Rationed:
        """Cut the plans to what can pay for its quota. Tonnes are by ([fleet,] pool, stock).

        Without `bidders`, each fleet bids for its plan of the period.
        """
        wanted = declared(catch)
        later, low = self.remaining_demand(wanted)
        demand, limited = wanted.sum(axis=0), np.isfinite(left)
        supply = period_allowance(np.where(limited, left, 0.0), demand, later, low * self._depletion(catch))
        supply[~limited] = np.inf
        if (demand <= supply).all():
            self.price[:] = 0.0
            return Rationed(catch, None, supply)
        harvest = self._harvest
        depleted = np.minimum(ratio(supply.sum(axis=0), demand.sum(axis=0)), 1.0)
        yields = harvest.solve(catch.pressure * depleted[:, None, None])[1]
        auction = Auction(
            bidders or [PeriodBidder([plan], self._rules) for plan in catch.plans],
            [self._valuation(fleet, yields) for fleet in self._fleets],
            self.price,
        )
        offered = supply.copy()
        auction.open(supply)
        for _ in range(100):
            plans, expected = auction.settle(offered)
            rationed = harvest.attempt(plans)
            if (later > 0).all(where=self.price > 0):
                break  # an error in the catch rates is made up for in the next period
            used = declared(rationed).sum(axis=0)
            binding = ((self.price > 0) | (used > supply)) & (used > 0)
            if (abs(used[binding] - supply[binding]) < 1e-4 * supply[binding]).all():
                break
            offered[binding] = expected[binding] * supply[binding] / used[binding]
        return Rationed(rationed, auction, offered)

    def charge(self, landed: Sequence[Floats], used: Floats) -> dict[str, Floats]:
        """Each vessel's bill for its tonnes by (vessel, stock). The income is shared among the holders."""
        rights, bills = self._rights, {}
        self.turnover[self._clock.year_index] += self.price * used
        self._recent += (self.price - self._recent) / (self._clock.periods + 1)
        per_share = ratio(used, rights.pools)
        for fleet, tonnes in zip(self._harvest.fleets, landed, strict=True):
            pool, name = rights.pool_of(fleet), fleet.name
            held = _padded(rights.vessels[name], len(pool))
            supplied, price = held * per_share.take(pool, axis=0), self.price.take(pool, axis=0)
            self.leased[name] = _padded(self.leased[name], len(pool))
            self.leased[name] += tonnes * fleet.vessels.weight[:, None] - supplied
            if self.price.any():
                bills[name] = np.einsum("vs,vs->v", tonnes, price)
                self._income[name] = np.einsum("vs,vs->v", supplied, price)
        return bills

    def pay_holders(self) -> None:
        for fleet in self._fleets:
            if fleet.name in self._income:
                fleet.accounts.credit_lease(self._income.pop(fleet.name))

    def _valuation(self, fleet: Fleet, yields: Floats) -> Valuation:
        view = fleet.view
        rates, declared = self._harvest.rates(view, yields), self._logbooks.declared_rates(view, yields)
        return Valuation(fleet, self._rights.pool_of(view), rates, declared)

    def _depletion(self, catch: Catch) -> Floats:
        """By stock, the mean catch rate of the periods to come over today's, if fishing went unchecked."""
        both = np.stack([catch.yields[:, LANDED], self._harvest.starting_yields()[:, LANDED]])
        halfway = ratio(*(both * catch.pressure).sum(axis=(2, 3)))
        ahead = np.arange(1, max(self._clock.periods - self._clock.season, 2))
        mean: Floats = (halfway[:, None] ** (2 * ahead)).mean(axis=1)
        return mean


def _padded(by_vessel: Floats, rows: int) -> Floats:
    """With 0 for the vessels that have entered since."""
    return by_vessel if len(by_vessel) == rows else np.pad(by_vessel, ((0, rows - len(by_vessel)), (0, 0)))

"""The quota system, which keeps reported landings within the TACs."""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np

from abm.assessment.logbooks import Logbooks
from abm.fleets.fleet import Fleet
from abm.harvest.catch import Catch
from abm.harvest.harvest import Harvest
from abm.quotas.excess import discard_or_conceal, dumped_by_group
from abm.quotas.market import LeaseMarket
from abm.quotas.rights import Rights, Sharing, add_rows
from abm.quotas.stopping import stop_at_quota
from abm.regulations.rule import Rule
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, kernel, ratio
from spatial.clock import Clock

OverQuota = Literal["stop", "discard", "conceal", "land"]
"""What a vessel does when its quota is used."""

_ROUNDING = 1 + 1e-11


class Quotas(Rule):
    """Shares out the TACs, and stops the vessels whose quota is used.

    Within a period, `limit` does that. In later periods, `forbids` closes the cells that would land the
    stock.

    A holder is a pool, or under individual quotas a vessel. `allotted`, `used`, `leased_in` and `leased_out`
    are tonnes by (year, pool, stock).
    """

    def __init__(
        self,
        sharing: Sharing,
        over_quota: OverQuota,
        landing_obligation: Collection[str],
        fleets: Sequence[Fleet],
        harvest: Harvest,
        logbooks: Logbooks,
        clock: Clock,
    ) -> None:
        self._harvest, self._logbooks, self._clock = harvest, logbooks, clock
        self.rights = Rights(sharing, harvest)
        leases = sharing.system == "transferable"
        self.market = LeaseMarket(fleets, harvest, logbooks, self.rights, clock) if leases else None
        self.allotted = np.full((clock.years, *self.rights.pools.shape), np.inf)
        self.used, self.leased_in, self.leased_out = np.zeros((3, *self.allotted.shape))
        self._individual, self._enforced = sharing.system == "individual", over_quota != "land"
        discarding = [fleet.parameters.gear.discarding for fleet in fleets]
        practices = np.array(discarding, dtype=object).reshape(len(fleets), len(harvest.stocks))
        responses = np.where(practices == "over_quota", "discard", over_quota)
        obliged = np.array([stock.name in landing_obligation for stock in harvest.stocks], dtype=bool)
        self._discards: Bools = responses != "conceal"
        self._stops: Bools = (responses == "stop") | ((responses == "discard") & obliged)
        """Both are by (fleet, stock)."""
        self._high_grading = any(fleet.parameters.gear.high_grades.any() for fleet in fleets)
        self._limited = False
        self._spent: Bools | None = None

    def allot(self, tac: Floats) -> None:
        """Share out the year's TACs, which are tonnes by stock."""
        limited, rights = np.isfinite(tac), self.rights
        rights.allot(limited)

        def tonnes(shares: Floats) -> Floats:
            return np.where(limited, shares * np.where(limited, tac, 0.0), np.inf)

        self.allotted[self._clock.year_index] = self._left = tonnes(rights.pools)
        self._pool_of_holder = np.arange(len(self._left))
        if self._individual:  # the last holder stands for those that enter during the year
            self._left = tonnes(np.concatenate([*rights.vessels.values(), np.zeros((1, len(tac)))]))
            self._pool_of_holder = np.concatenate([*map(rights.pool_of, self._harvest.fleets), [0]])
        self._negligible = np.where(limited, 1e-12 * self._left, 0.0)
        self._limited = bool(limited.any() and self._harvest.fleets)
        self._weights = self._holder_weights()

    def announce(self) -> None:
        """Let the vessels know what they can no longer land, and what quota has cost of late."""
        harvest = self._harvest
        harvest.unlandable, self._spent = {}, None
        if not (self._limited and self._enforced):
            return
        if self.market and self._high_grading:
            harvest.set_lease_prices(self.market.recent_prices())
        if len(self._weights):  # the part of a row that has left takes its quota along
            before, self._weights = self._weights, self._holder_weights()
            kept = np.where(self._weights < before, ratio(self._weights, before), 1.0)[:, None]
            self._left = np.multiply(self._left, kept, out=self._left.copy(), where=np.isfinite(self._left))
        if np.count_nonzero(self._left) == self._left.size:
            return
        self._spent = spent = self._left == 0
        for fleet, stops, discards in zip(harvest.fleets, self._stops, self._discards, strict=True):
            if (dumps := discards & ~stops).any():
                over = spent[self._holders(fleet)] & dumps
                harvest.unlandable[fleet.name] = dumped_by_group(fleet, self._logbooks, over.astype(float))

    def _holder_weights(self) -> Floats:
        """Of the rows that hold individual quotas, where they can leave by fractions; else none."""
        fleets = self._harvest.fleets
        if not (self._individual and fleets) or fleets[0].draws.random:
            return np.zeros(0)
        held = [fleet.vessels.weight[: len(self.rights.vessels[fleet.name])] for fleet in fleets]
        return np.concatenate([*held, [0.0]])

    def forbids(self, fleet: FleetView, moment: float) -> Bools | None:
        if self._spent is None:
            return None
        spent = self._spent & self._stops[self._harvest.fleets.index(fleet)]
        rates = self._logbooks.declared_rates(fleet, self._harvest.starting_yields())
        if self._individual:
            return _barred(spent, self._holders(fleet), fleet.vessels.group, rates).reshape(-1, *fleet.cells)
        pools = self.rights.sharing.pool_of_group[fleet.name]
        by_group = _barred(spent, pools, np.arange(len(pools)), rates).reshape(-1, *fleet.cells)
        return by_group if len(pools) == 1 else by_group.take(fleet.vessels.group, axis=0)

    def limit(self, catch: Catch) -> Catch:
        """The catch as far as the quotas let it go."""
        if self.market and self._harvest.fleets:
            catch = self.market.ration(catch, self.by_pool, self._left).catch
        catch, over, used = self._enforce(catch) if self._limited else (catch, [], np.zeros(0))
        if not (self.rights.follows_landings or (self._limited and self.market)):
            return catch
        landed = self._by_vessel(catch)
        for tonnes, share in zip(landed, over, strict=False):
            tonnes *= 1 - share
        if self.rights.follows_landings:
            for fleet, tonnes in zip(self._harvest.fleets, landed, strict=True):
                self.rights.note_landings(fleet, tonnes)
        if self._limited and self.market:
            catch.lease_bills = self.market.charge(landed, used)
        return catch

    def _enforce(self, catch: Catch) -> tuple[Catch, list[Floats], Floats]:
        """The catch that goes ahead, the landings without quota, and the tonnes used by (holder, stock).

        The second is each fleet's share by (vessel, stock), or empty if there are none.
        """
        harvest, left, by_vessel = self._harvest, self._left, []
        used = self._by_holder(catch)
        total, reached = used[0] if len(used) == 1 else used.sum(axis=0), None
        if self._enforced and (total > left).any():
            reached = total > left
            holders = [self._holders(fleet) for fleet in harvest.fleets]
            if self._stops.any():
                catch, reached = stop_at_quota(
                    catch, harvest, self._logbooks, holders, self._stops, left, self._individual
                )
                used = self._by_holder(catch)
                total = used.sum(axis=0)
            if (total > left * _ROUNDING).any():
                over = self._over(used)
                by_vessel = [own[holder] for own, holder in zip(over, holders, strict=True)]
                discard_or_conceal(catch, harvest, self._logbooks, by_vessel, self._discards)
                total = (used * (1 - over)).sum(axis=0)
        self._take(total, reached)
        return catch, by_vessel, total

    def _take(self, tonnes: Floats, reached: Bools | None) -> None:
        """Take tonnes by (holder, stock) off the quotas. Those that are `reached` are used up."""
        used = self.used[self._clock.year_index]
        self._left = _deduct(self._left, tonnes, reached, self._negligible, used, self._pool_of_holder)

    def settle(self) -> None:
        """After the vessels' accounts: pay for the quota leased out."""
        if not self.market:
            return
        self.market.pay_holders()
        for fleet in self._harvest.fleets if self._clock.ends_year else ():
            leased = self.market.leased[fleet.name]
            for sums, tonnes in ((self.leased_in, leased), (self.leased_out, -leased)):
                pools = self.rights.pool_of(fleet)[: len(leased)]
                add_rows(sums[self._clock.year_index], pools, np.maximum(tonnes, 0.0), np.ones(len(leased)))

    def _over(self, used: Floats) -> Floats:
        """The share of landings without quota, by (fleet, holder, stock). Those who stop come first."""
        stops = self._stops[:, None]
        stopping = (used * stops).sum(axis=0)
        continuing, left = (used * ~stops).sum(axis=0), self._left
        over_stopping = ratio(np.maximum(stopping - left * _ROUNDING, 0.0), stopping)
        over_continuing = np.minimum(ratio(np.maximum(stopping + continuing - left, 0.0), continuing), 1.0)
        return np.where(stops, over_stopping, np.where(left == 0, 1.0, over_continuing))

    def _holders(self, fleet: FleetView) -> Ints:
        if not self._individual:
            return self.rights.pool_of(fleet)
        first = 0
        for name, shares in self.rights.vessels.items():
            if name == fleet.name:
                break
            first += len(shares)
        holders = np.arange(first, first + len(fleet.vessels))
        holders[len(self.rights.vessels[fleet.name]) :] = len(self._left) - 1
        return holders

    def _by_vessel(self, catch: Catch) -> list[Floats]:
        """The tonnes that each fleet would declare, by (vessel, stock)."""
        fleets = zip(self._harvest.fleets, catch.plans, strict=True)
        return [self._logbooks.declared_by_vessel(fleet, plan, catch.yields) for fleet, plan in fleets]

    def by_pool(self, catch: Catch) -> Floats:
        """The tonnes that would be declared, by (fleet, pool, stock)."""
        sums = np.zeros((len(catch.days), *self.used.shape[1:]))
        for index, fleet in enumerate(self._harvest.fleets):
            rates = self._logbooks.declared_rates(fleet, catch.yields)
            pools = self.rights.sharing.pool_of_group[fleet.name]
            _add_groups(sums[index], pools, catch.days[index].reshape(rates.shape[1:]), rates)
        return sums

    def _by_holder(self, catch: Catch) -> Floats:
        if not self._individual:
            return self.by_pool(catch)
        sums = np.zeros((len(catch.days), *self._left.shape))
        for own, fleet, tonnes in zip(sums, self._harvest.fleets, self._by_vessel(catch), strict=True):
            add_rows(own, self._holders(fleet), tonnes, fleet.vessels.weight)
        return sums


@kernel
def _deduct(
    left: Floats, taken: Floats, reached: Bools | None, negligible: Floats, used: Floats, pool: Ints
) -> Floats:
    """What is left after so much is taken, by (holder, stock). Adds to each pool's `used`."""
    rest = left - taken
    for holder in range(len(left)):
        for stock in range(left.shape[1]):
            used[pool[holder], stock] += taken[holder, stock]
            if rest[holder, stock] <= negligible[holder, stock] or (
                reached is not None and reached[holder, stock]
            ):
                rest[holder, stock] = 0.0
    return rest


@kernel
def _add_groups(sums: Floats, pool: Ints, days: Floats, rates: Floats) -> None:
    for stock in range(len(rates)):
        for group in range(len(pool)):
            for cell in range(days.shape[1]):
                sums[pool[group], stock] += days[group, cell] * rates[stock, group, cell]


@kernel
def _barred(spent: Bools, holder: Ints, group: Ints, rates: Floats) -> Bools:
    barred = np.zeros((len(holder), rates.shape[2]), np.bool_)
    for vessel in range(len(holder)):
        for stock in range(len(rates)):
            if spent[holder[vessel], stock]:
                for cell in range(rates.shape[2]):
                    barred[vessel, cell] |= rates[stock, group[vessel], cell] > 0
    return barred

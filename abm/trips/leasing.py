"""The lease market, when time goes by the day."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from abm.quotas.bids import Bidder
from abm.quotas.market import LeaseMarket
from abm.quotas.rights import add_rows
from abm.quotas.valuation import Valuation
from abm.regulations.pacing import catching_up
from abm.trips.harvest import DailyHarvest, Fishing
from abm.trips.quotas import QuotasByDay
from abm.vessels.plans import Plan
from spatial.arrays import Bools, Floats, ratio
from spatial.calendar import Day


class Lessee(Protocol):
    """What the market asks of a fleet. Prices are per tonne, by (pool, stock)."""

    def bidder(self) -> Bidder: ...

    def expect(self, won: Plan, cheaper: list[Plan]) -> None:
        """Its plan as the auction left it, and its second plans."""

    def lease(self, valuation: Valuation, opening_price: Floats, price: Floats) -> None:
        """From now on, fish only as far as that pays at the `price`."""

    def share_to_come(self, day: Day) -> float:
        """Of the period's plan, what has not been begun before this day."""

    def begun(self, time: float) -> Fishing:
        """The fishing that is still to be done on the trips under way."""

    def in_port(self) -> Bools: ...


class Leasing:
    """One period of the `LeaseMarket`.

    The fleets' plans are auctioned at its start. As trips differ from the plans, the same bids are cleared
    again against the quota that is left. A trip's quota is valued at the price of the day that it sailed, and
    all vessels pay the period's mean of that.
    """

    def __init__(
        self, market: LeaseMarket, quotas: QuotasByDay, daily: DailyHarvest, fleets: Sequence[Lessee]
    ) -> None:
        self._market, self._quotas, self._harvest, self._daily, self._fleets = (
            market,
            quotas,
            daily.period,
            daily,
            fleets,
        )
        self._agreed = [np.zeros((0, len(daily.stocks))) for _ in fleets]
        """The price of each vessel's trip, by fleet and (vessel, stock)."""

    def start_period(self, day: Day) -> None:
        market, quotas, views = self._market, self._quotas, self._harvest.fleets
        self._pools = [quotas.rights.pool_of(fleet) for fleet in views]
        self._landed, self._paid = (
            [np.zeros((len(pool), len(self._harvest.stocks))) for pool in self._pools] for _ in range(2)
        )
        self._agreed = [
            np.pad(own, ((0, len(pool) - len(own)), (0, 0)))
            for own, pool in zip(self._agreed, self._pools, strict=True)
        ]
        self._auction = None
        if not quotas.leases:
            market.price[:] = 0.0
            return
        bidders, self._first_room = [fleet.bidder() for fleet in self._fleets], self._room(day)
        wanted = self._harvest.attempt([Plan.joined(bidder.plans) for bidder in bidders])
        catch, self._auction, self._offered = market.ration(wanted, quotas.by_pool, self._first_room, bidders)
        if self._auction:
            self._expected = quotas.by_pool(catch)
            for fleet, won, cheaper in zip(self._fleets, catch.plans, self._auction.cheaper, strict=True):
                fleet.expect(won, cheaper)
            self._announce()

    def clear_again(self, day: Day) -> None:
        """Offer more than at first, or less, as more or less quota is left than the plans would leave."""
        if not self._auction:
            return
        done = 1 - np.array([fleet.share_to_come(day) for fleet in self._fleets])
        by_plan, offered = self._first_room - np.tensordot(done, self._expected, 1), self._offered.copy()
        limited = np.isfinite(offered)
        offered[limited] *= catching_up(self._room(day)[limited], by_plan[limited])
        self._auction.clear(offered)
        self._announce()

    def start_day(self) -> None:
        if not self._quotas.leases:
            return
        for fleet, agreed, pool in zip(self._fleets, self._agreed, self._pools, strict=True):
            np.copyto(agreed, self._market.price[pool], where=fleet.in_port()[:, None])

    def count(self, fishing: Sequence[Fishing], declared: Sequence[Floats]) -> None:
        """Note the quota that a day's fishing used. Each fleet's tonnes are by (stock, record)."""
        for own, tonnes, landed, paid, agreed in zip(
            fishing, declared, self._landed, self._paid, self._agreed, strict=True
        ):
            np.add.at(landed, own.vessel, tonnes.T)
            np.add.at(paid, own.vessel, tonnes.T * agreed[own.vessel])

    def end_period(self) -> dict[str, Floats]:
        """Each vessel's bill, by fleet."""
        market, by_fleet = self._market, self._by_pool(self._landed)
        if not self._quotas.leases:
            market.remaining_demand(by_fleet)  # so that the first year with a TAC knows the season
            return {}
        used = by_fleet.sum(axis=0)
        np.copyto(market.price, ratio(self._by_pool(self._paid).sum(axis=0), used), where=used > 0)
        return market.charge(self._landed, used)

    def _announce(self) -> None:
        assert self._auction
        for fleet, valuation in zip(self._fleets, self._auction.valuations, strict=True):
            fleet.lease(valuation, self._auction.opening_price, self._market.price.copy())

    def _room(self, day: Day) -> Floats:
        """The tonnes that the trips under way should leave, by (pool, stock)."""
        return self._quotas.left_after([fleet.begun(day.number) for fleet in self._fleets], self._daily)

    def _by_pool(self, by_vessel: Sequence[Floats]) -> Floats:
        """Sums by (fleet, pool, stock)."""
        sums = np.zeros((len(by_vessel), *self._market.price.shape))
        for fleet, (values, pool) in enumerate(zip(by_vessel, self._pools, strict=True)):
            add_rows(sums[fleet], pool, values, np.ones(len(pool)))
        return sums

"""Holding reported landings to the TACs, day by day."""

from collections.abc import Sequence

import numpy as np

from abm.economics.accounts import LANDED
from abm.quotas.quotas import Quotas
from abm.trips.harvest import DailyHarvest, Fishing
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, ratio


class QuotasByDay(Quotas):
    """A catch counts against the quota on the day that it is made.

    `changes` counts the quotas that have run out.
    """

    changes = 0

    @property
    def counts(self) -> bool:
        """Whether this period's landings must be counted."""
        return self._limited or self.rights.follows_landings or self.market is not None

    @property
    def leases(self) -> bool:
        """Whether quota is leased this year."""
        return self._limited and self.market is not None

    def left_after(self, fishing: Sequence[Fishing], harvest: DailyHarvest) -> Floats:
        """The tonnes that some fishing should leave, by (holder, stock)."""
        tonnes = [self._declared(own, harvest.expected(own)) for own in fishing]
        left: Floats = np.maximum(self._left - self._of_holders(fishing, tonnes).sum(axis=0), 0.0)
        return left

    def forbids(self, fleet: FleetView, moment: float) -> None:
        """`spent` takes its place, because it needs no array by vessel and area."""

    def spent(self, fleet: FleetView) -> tuple[Bools, Bools] | None:
        """As `Access.spent`."""
        if not (self._limited and self._enforced):
            return None
        spent = (self._left == 0) & self._stops[self._harvest.fleets.index(fleet)]
        if not spent.any():
            return None
        return spent[self._holders(fleet)], self._logbooks.declared_rates(
            fleet, self._harvest.starting_yields()
        ) > 0

    def landable(self, fleet: FleetView) -> Floats | None:
        """The share of each stock that a group can still land, by (stock, group, cell or 1); None if all."""
        dumped = self._harvest.unlandable.get(fleet.name)
        return None if dumped is None else 1 - dumped

    def allowed(self, fishing: Sequence[Fishing], harvest: DailyHarvest) -> list[Floats] | None:
        """The share of each record's day that its holder's quota allows; None if all may go on."""
        self._reached = np.zeros(self._left.shape, dtype=bool)
        if not (self._limited and self._enforced and self._stops.any()):
            return None
        wanted = [
            self._declared(own, harvest.expected(own)) * stops[:, None]
            for own, stops in zip(fishing, self._stops, strict=True)
        ]
        total = self._of_holders(fishing, wanted).sum(axis=0)
        if not (total > self._left).any():
            return None
        room, shares = np.where(total > self._left, ratio(np.minimum(self._left, total), total), 1.0), []
        for own, tonnes in zip(fishing, wanted, strict=True):
            holder = self._holders(own.fleet)[own.vessel]
            by_stock = np.where(tonnes.T > 0, room[holder], 1.0)
            shares.append(by_stock.min(axis=1))
            self._reached[holder[shares[-1] < 1], by_stock.argmin(axis=1)[shares[-1] < 1]] = True
        return shares

    def count(
        self, fishing: Sequence[Fishing], catches: Sequence[Floats], harvest: DailyHarvest
    ) -> list[Floats]:
        """Take the day's landings off the quotas. What has no quota is dumped, or kept out of the logbook.

        Gives each fleet's tonnes that were counted, by (stock, record).
        """
        declared = [self._declared(own, catch) for own, catch in zip(fishing, catches, strict=True)]
        if (
            self._limited
            and self._enforced
            and ((used := self._of_holders(fishing, declared)).sum(axis=0) > self._left).any()
        ):
            for own, catch, tonnes, over, discards in zip(
                fishing, catches, declared, self._over(used), self._discards, strict=True
            ):
                excess = over[self._holders(own.fleet)[own.vessel]].T
                dumped = excess * discards[:, None]
                if (declaration := self._logbooks.declaration(own.fleet)) is not None:
                    dumped = np.einsum("snr,nr->sr", declaration[..., _cells(own)], dumped)
                harvest.set_aside(own, catch, dumped, 1000 * tonnes * excess)
                tonnes *= 1 - excess
        if self._limited:
            before = np.count_nonzero(self._left)
            self._take(self._of_holders(fishing, declared).sum(axis=0), self._reached)
            if np.count_nonzero(self._left) < before:
                self.changes += 1
                self.announce()
        for own, tonnes in zip(fishing, declared, strict=True) if self.rights.follows_landings else ():
            by_vessel = [np.bincount(own.vessel, each, len(own.fleet.vessels)) for each in tonnes]
            self.rights.note_landings(own.fleet, np.array(by_vessel, dtype=float).T.copy())
        return declared

    def _declared(self, fishing: Fishing, catch: Floats) -> Floats:
        """Tonnes, by (stock, record)."""
        tonnes = catch[:, :, LANDED] / 1000
        if (declaration := self._logbooks.declaration(fishing.fleet)) is None:
            return tonnes
        declared: Floats = np.einsum("snr,sr->nr", declaration[..., _cells(fishing)], tonnes)
        return declared

    def _of_holders(self, fishing: Sequence[Fishing], tonnes: Sequence[Floats]) -> Floats:
        """Sums by (fleet, holder, stock)."""
        holders = [self._holders(own.fleet)[own.vessel] for own in fishing]
        sums = [
            [np.bincount(holder, each, len(self._left)) for each in own]
            for holder, own in zip(holders, tonnes, strict=True)
        ]
        return np.array(sums, dtype=float).swapaxes(1, 2).copy()


def _cells(fishing: Fishing) -> np.ndarray:
    return fishing.area * len(fishing.fleet.riggings) + fishing.rigging

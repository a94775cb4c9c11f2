"""What vessels believe each ground and rigging will yield.

A belief starts at the true catch rate times `first_guess`. It moves towards the rate met wherever its
holders fish, and by `hearsay` wherever others of the fleet do. About ground that nobody fishes, closed or
not, it stays as it was: vessels return to a reopened area with their old opinion of it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from abm.economics.accounts import LANDED, VALUE
from spatial.arrays import Floats, Ints, kernel

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

BELIEVED_KG, BELIEVED_VALUE, VARIANCE = range(3)


@dataclass(frozen=True)
class Learning:
    source: Literal["own", "port", "fleet", "truth"]
    rate: float
    """Weight of the newest experience."""
    seasonal: bool
    """Keep a separate memory for each period of the year."""
    hearsay: float
    first_guess: float


class Expectations:
    """Beliefs per day at unit skill, by (holder, quantity, cell). A holder is a vessel or a group."""

    def __init__(self, fleet: Fleet, learning: Learning) -> None:
        self._fleet, self._learning = fleet, learning
        self._own = learning.source == "own"
        self._shared: dict[object, Floats] = {}

    def beliefs(self) -> tuple[Floats, Ints]:
        """The beliefs, and the holder whose beliefs each vessel acts on."""
        vessels = self._fleet.vessels
        if self._key not in self._store:
            first = self._truth() * self._learning.first_guess
            self._store[self._key] = first[vessels.group] if self._own else first
        table = self._store[self._key]
        if self._learning.source == "truth":
            variance, table = table[:, VARIANCE], self._truth()
            table[:, VARIANCE] = variance
        return table, np.arange(len(vessels)) if self._own else vessels.group

    def learn(self, presence: Floats, rates: Floats) -> None:
        """Take in a period: `presence` by (vessel, cell), and `rates` by (group, quantity, cell)."""
        if self._key not in self._store:
            return  # no term has asked
        learning, vessels, groups = self._learning, self._fleet.vessels, self._fleet.parameters.groups
        whole_fleet = np.zeros(len(groups), dtype=np.int64)
        if self._own:
            seen = presence
        elif learning.source == "truth":
            seen = np.ones((len(groups), presence.shape[1]))
        else:
            seen = self._seen_by(groups.port_index if learning.source == "port" else whole_fleet, presence)
        rumour = np.zeros(presence.shape[1])
        if learning.hearsay:
            rumour = learning.hearsay * self._seen_by(whole_fleet, presence)[0]
        group = vessels.group if self._own else np.arange(len(groups))
        _update(self._store[self._key], group, rates, seen, learning.rate, rumour)

    @property
    def _key(self) -> object:
        return "beliefs", self._fleet.clock.season * self._learning.seasonal

    @property
    def _store(self) -> dict[object, Floats]:
        return self._fleet.vessels.memory if self._own else self._shared

    def _truth(self) -> Floats:
        rates = self._fleet.true_rates()
        return np.stack([rates[:, LANDED], rates[:, VALUE], np.zeros_like(rates[:, VALUE])], axis=1)

    def _seen_by(self, pool: Ints, presence: Floats) -> Floats:
        """The chance that anyone in a group's pool fished each cell, by (group, cell)."""
        vessels = self._fleet.vessels
        return _anyone(presence, vessels.weight, pool[vessels.group], pool.max() + 1)[pool]


@kernel
def _anyone(presence: Floats, weight: Floats, pool: Ints, pools: int) -> Floats:
    nobody = np.ones((pools, presence.shape[1]))
    for vessel in range(len(presence)):
        row = nobody[pool[vessel]]
        if weight[vessel] == 1:
            for cell in range(presence.shape[1]):
                row[cell] *= 1 - presence[vessel, cell]
        else:
            for cell in range(presence.shape[1]):
                row[cell] *= max(1 - presence[vessel, cell], 0.0) ** weight[vessel]
    return 1 - nobody


@kernel
def _update(table: Floats, group: Ints, rates: Floats, seen: Floats, rate: float, rumour: Floats) -> None:
    for holder in range(len(table)):
        belief, met = table[holder], rates[group[holder]]
        for cell in range(table.shape[2]):
            step = rate * seen[holder, cell] + rumour[cell] * (1 - seen[holder, cell])
            surprise = met[VALUE, cell] - belief[BELIEVED_VALUE, cell]
            belief[BELIEVED_KG, cell] += step * (met[LANDED, cell] - belief[BELIEVED_KG, cell])
            belief[BELIEVED_VALUE, cell] += step * surprise
            belief[VARIANCE, cell] += step * (surprise * surprise - belief[VARIANCE, cell])

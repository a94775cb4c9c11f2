"""What vessels believe each ground and rigging will yield.

A belief starts at the true catch rate times `first_guess`. It moves towards the rate met wherever its
holders fish, and by `hearsay` wherever others of the fleet do. About ground that nobody fishes, closed or
not, it stays as it was: vessels return to a reopened area with their old opinion of it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from abm.economics.accounts import LANDED, PER_KG, VALUE
from abm.fleets.plans import Visits
from spatial.arrays import Floats, Ints, aligned, in_place, index, kernel

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet

BELIEVED_VALUE, BELIEVED_KG, VARIANCE = range(3)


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
    """Beliefs per day at unit skill, by (holder, quantity, cell). A holder is a vessel or a group.

    The quantities end with the last that a choice can need. Kg matter only where money goes by them.
    """

    def __init__(self, fleet: Fleet, learning: Learning, heeds_risk: bool) -> None:
        by_kg = fleet.parameters.profit_lines.values[..., PER_KG, :].any()
        self.kg = BELIEVED_KG if by_kg or heeds_risk else BELIEVED_VALUE
        """Where to find kg, or what can stand in for them."""
        self._quantities = (VARIANCE if heeds_risk else self.kg) + 1
        self._fleet, self._learning = fleet, learning
        self._own = learning.source == "own"
        self._shared: dict[object, Floats] = {}

    def beliefs(self) -> tuple[Floats, Ints]:
        """The beliefs, and the holder whose beliefs each vessel acts on."""
        vessels = self._fleet.vessels
        if (table := self._store.get(self._key)) is None:
            self.believe(self._fleet.true_rates() * self._learning.first_guess)
            table = self._store[self._key]
        if self._learning.source == "truth":
            variance, table = table[:, VARIANCE:], self._as_beliefs(self._fleet.true_rates())
            table[:, VARIANCE:] = variance
        return table, vessels.rows if self._own else vessels.group

    @property
    def has_beliefs(self) -> bool:
        return self._key in self._store

    def believe(self, rates: Floats) -> None:
        """Start this period's beliefs from these catch rates, by (group, quantity, cell)."""
        first = self._as_beliefs(rates)
        self._store[self._key] = aligned(first[self._fleet.vessels.group] if self._own else first)

    def learn(self, visits: Visits, rates: Floats) -> None:
        """Take in a period's catch rates, which are by (group, quantity, cell)."""
        table = self._store.get(self._key)
        if table is None:
            return  # no term has asked
        if (sea := self._fleet.parameters.sea).has_parts:  # a visit to one part tells of the whole
            seen = sea.together(
                visits.tabulate(visits.presence, (len(self._fleet.vessels), *self._fleet.cells))
            )
            visits = Visits.listed(seen, np.minimum(seen, 1))
        learning, groups = self._learning, self._fleet.parameters.groups
        group = self._fleet.vessels.group if self._own else np.arange(len(groups))
        if self._own and not learning.hearsay:
            _update(table, group, rates, visits.vessel, visits.cell, visits.presence, learning.rate)
            return
        shape, whole_fleet = (len(group), rates.shape[2]), np.zeros(len(groups), dtype=np.int64)
        if self._own:
            seen = visits.tabulate(visits.presence, shape)
        elif learning.source == "truth":
            seen = np.ones(shape)
        else:
            seen = self._seen_by(groups.port_index if learning.source == "port" else whole_fleet, visits)
        step = learning.rate * seen
        if learning.hearsay:
            step += learning.hearsay * self._seen_by(whole_fleet, visits)[0] * (1 - seen)
        _update(table, group, rates, *_listed(step), 1.0)

    @property
    def _key(self) -> object:
        return "beliefs", self._fleet.clock.season * self._learning.seasonal

    @property
    def _store(self) -> dict[object, Floats]:
        return self._fleet.vessels.memory if self._own else self._shared

    def _seen_by(self, pool: Ints, visits: Visits) -> Floats:
        """The chance that anyone in a group's pool fished each cell, by (group, cell)."""
        vessels = self._fleet.vessels
        nobody = np.ones((pool.max() + 1, math.prod(self._fleet.cells)))
        _rule_out(nobody, pool[vessels.group], vessels.weight, visits.vessel, visits.cell, visits.presence)
        return 1 - nobody[pool]

    def _as_beliefs(self, rates: Floats) -> Floats:
        quantities = rates[:, VALUE], rates[:, LANDED], np.zeros_like(rates[:, VALUE])
        return np.stack(quantities[: self._quantities], axis=1)


@kernel
def _listed(steps: Floats) -> tuple[Ints, Ints, Floats]:
    """The holder, cell and value of those that are not 0."""
    holders, cells, values = (
        np.empty(steps.size, np.int64),
        np.empty(steps.size, np.int64),
        np.empty(steps.size),
    )
    count = 0
    for holder in range(len(steps)):
        for cell in range(steps.shape[1]):
            holders[index(count)], cells[index(count)], values[index(count)] = (
                holder,
                cell,
                steps[holder, cell],
            )
            count += steps[holder, cell] != 0
    return holders[:count], cells[:count], values[:count]


@in_place
def _rule_out(nobody: Floats, pool: Ints, weight: Floats, vessel: Ints, cell: Ints, presence: Floats) -> None:
    for visit in range(len(vessel)):
        absence, copies = max(1 - presence[visit], 0.0), weight[index(vessel[visit])]
        nobody[index(pool[index(vessel[visit])]), index(cell[visit])] *= (
            absence if copies == 1 else absence**copies
        )


@in_place
def _update(
    table: Floats, group: Ints, rates: Floats, holders: Ints, cells: Ints, steps: Floats, rate: float
) -> None:
    for place in range(len(holders)):
        holder, cell, step = index(holders[place]), index(cells[place]), rate * steps[place]
        own = index(group[holder])
        surprise = rates[own, VALUE, cell] - table[holder, BELIEVED_VALUE, cell]
        table[holder, BELIEVED_VALUE, cell] += step * surprise
        if table.shape[1] > BELIEVED_KG:
            table[holder, BELIEVED_KG, cell] += step * (
                rates[own, LANDED, cell] - table[holder, BELIEVED_KG, cell]
            )
        if table.shape[1] > VARIANCE:
            table[holder, VARIANCE, cell] += step * (surprise * surprise - table[holder, VARIANCE, cell])

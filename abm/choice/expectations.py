"""What vessels believe each ground and rigging will yield.

A belief starts at the true catch rate times `first_guess`. It moves towards the rate met wherever its
holders fish, and by `social_learning` wherever others of the fleet do. About ground that nobody fishes,
closed or not, it stays as it was: vessels return to a reopened area with their old opinion of it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from abm.economics.accounts import LANDED, VALUE
from abm.vessels.effort import EffortRecords
from abm.vessels.vessels import Groups, Vessels
from spatial.arrays import Floats, Ints, aligned, index, kernel, ratio, shared
from spatial.clock import Clock
from spatial.geography.sea import Sea

BELIEVED_VALUE, BELIEVED_KG, VARIANCE = range(3)
BELIEF_TERMS = {"value_per_day", "profit_per_day", "risk", "closed_value", "gain"}


@dataclass(frozen=True)
class Learning:
    """How vessels form their beliefs."""

    source: Literal["own", "port", "fleet", "truth"]
    rate: float
    """Weight of the newest experience."""
    seasonal: bool
    """Keep a separate memory for each period of the year."""
    social_learning: float
    first_guess: float


@shared
def weight_of_news(rate: float, periods: Any) -> Any:
    """That of a trip's catch, so many periods after the last news. The `rate` is that of a whole period."""
    return 1 - (1 - rate) ** np.minimum(periods, 1.0)


class Expectations:
    """Beliefs per day at unit skill, by (holder, quantity, cell). A holder is a vessel or a group.

    Only the first few `quantities` are kept, as far as the choices need them.
    """

    def __init__(
        self, learning: Learning, quantities: int, vessels: Vessels, groups: Groups, sea: Sea, clock: Clock
    ) -> None:
        self._learning, self.quantities = learning, quantities
        self._vessels, self._groups, self._sea, self._clock = vessels, groups, sea, clock
        self.kg = min(BELIEVED_KG, quantities - 1)
        """Where to find kg, or what can stand in for them."""
        self._own = learning.source == "own"
        self._shared: dict[object, Floats] = {}
        self._last_news: dict[str, Floats] = {}

    def beliefs(self, true_rates: Callable[[], Floats]) -> tuple[Floats, Ints]:
        """The beliefs, and the holder whose beliefs each vessel acts on."""
        if (table := self._store.get(self._key)) is None:
            self.believe(true_rates() * self._learning.first_guess)
            table = self._store[self._key]
        if self._learning.source == "truth":
            variance, table = table[:, VARIANCE:], self._as_beliefs(true_rates())
            table[:, VARIANCE:] = variance
        return table, self._vessels.rows if self._own else self._vessels.group

    @property
    def has_beliefs(self) -> bool:
        return self._key in self._store

    def believe(self, rates: Floats) -> None:
        """Start this period's beliefs from these catch rates, by (group, quantity, cell)."""
        first = self._as_beliefs(rates)
        self._store[self._key] = aligned(first[self._vessels.group] if self._own else first)

    def learn(self, records: EffortRecords, rates: Floats) -> None:
        """Take in a period's catch rates, which are by (group, quantity, cell)."""
        table = self._store.get(self._key)
        if table is None:
            return  # no term has asked
        if (sea := self._sea).has_parts:  # fishing in one part tells of the whole site
            seen = sea.site_totals(
                records.tabulate(
                    records.probability,
                    (len(self._vessels), len(sea.areas), rates.shape[2] // len(sea.areas)),
                )
            )
            records = EffortRecords.listed(seen, np.minimum(seen, 1))
        learning, groups = self._learning, self._groups
        group = self._vessels.group if self._own else np.arange(len(groups))
        if self._own and not learning.social_learning:
            _update(table, group, rates, records.vessel, records.cell, records.probability, learning.rate)
            return
        shape, whole_fleet = (len(group), rates.shape[2]), np.zeros(len(groups), dtype=np.int64)
        if self._own:
            seen = records.tabulate(records.probability, shape)
        elif learning.source == "truth":
            seen = np.ones(shape)
        else:
            seen = self._seen_by(
                groups.port_index if learning.source == "port" else whole_fleet, records, shape[1]
            )
        step = learning.rate * seen
        if learning.social_learning:
            step += learning.social_learning * self._seen_by(whole_fleet, records, shape[1])[0] * (1 - seen)
        holder, cell = np.divmod(places := np.flatnonzero(step), shape[1])
        _update(table, group, rates, holder, cell, step.take(places), 1.0)

    def learn_from_trips(self, records: EffortRecords, rates: Floats, now: float) -> None:
        """Take in the trips since the last call, each with the `weight_of_news`. `now` is in periods."""
        table, learning, groups = self._store[self._key], self._learning, self._groups
        whole_fleet, cells = np.zeros(len(groups), dtype=np.int64), rates.shape[2]

        def steps(name: str, rate: float, seen: Floats) -> Floats:
            last = self._last_news.setdefault(name, np.full(seen.shape, now - 1))
            step: Floats = seen * weight_of_news(rate, now - last)
            last[seen > 0] = now
            return step

        if self._own:
            days = records.tabulate(records.days, (len(self._vessels), cells))
            total = days.sum(axis=1, keepdims=True)
            step = 1 - (1 - steps("own", learning.rate, np.sign(total))) ** ratio(days, total)
        else:
            pool = groups.port_index if learning.source == "port" else whole_fleet
            step = steps("own", learning.rate, self._seen_by(pool, records, cells))
        of_others = steps("others", learning.social_learning, self._seen_by(whole_fleet, records, cells)[0])
        step = np.where(step > 0, step, of_others)
        holder, cell = np.divmod(places := np.flatnonzero(step), cells)
        group = self._vessels.group if self._own else np.arange(len(groups))
        _update(table, group, rates, holder, cell, step.take(places), 1.0)

    @property
    def _key(self) -> object:
        return "beliefs", self._clock.season * self._learning.seasonal

    @property
    def _store(self) -> dict[object, Floats]:
        return self._vessels.memory if self._own else self._shared

    def _seen_by(self, pool: Ints, records: EffortRecords, cells: int) -> Floats:
        """The chance that anyone in a group's pool fished each cell, by (group, cell)."""
        vessels = self._vessels
        nobody = np.ones((pool.max() + 1, cells))
        _rule_out(
            nobody, pool[vessels.group], vessels.weight, records.vessel, records.cell, records.probability
        )
        return 1 - nobody[pool]

    def _as_beliefs(self, rates: Floats) -> Floats:
        quantities = rates[:, VALUE], rates[:, LANDED], np.zeros_like(rates[:, VALUE])
        return np.stack(quantities[: self.quantities], axis=1)


@kernel
def _rule_out(
    nobody: Floats, pool: Ints, weight: Floats, vessel: Ints, cell: Ints, probability: Floats
) -> None:
    for record in range(len(vessel)):
        absence, copies = max(1 - probability[record], 0.0), weight[index(vessel[record])]
        nobody[index(pool[index(vessel[record])]), index(cell[record])] *= (
            absence if copies == 1 else absence**copies
        )


@kernel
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

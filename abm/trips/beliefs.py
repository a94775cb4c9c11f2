"""What vessels believe a day on a ground will yield, when they learn from trips. See `Expectations`.

`learning` is the weight of a whole period's experience. A trip has the weight 1 - (1 - learning)^t, where t
is the time since the last news, in periods and at most 1. So the number of trips does not set the pace.
What is learned into a seasonal memory is first used a year later.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from abm.choice.expectations import BELIEVED_KG, BELIEVED_VALUE, VARIANCE, Learning, weight_of_news
from abm.economics.accounts import LANDED, VALUE
from abm.trips import at_sea
from abm.trips.known_grounds import KnownGrounds, Visits
from abm.trips.situation import Candidates, TripOutcome
from abm.vessels.view import FleetView
from spatial.arrays import Floats, Ints, index, kernel, shared

Rates = Callable[[Ints, Ints], Floats]
"""Today's true catch per sea day at unit skill, by (pair, quantity), for pairs of a group and a cell."""
_AT_START = VARIANCE + 1
"""The believed value at the start of the period. As by period, the variance is that around it."""


class _Memory(NamedTuple):
    """The beliefs of one season, or of the whole year."""

    table: Floats
    news: Floats
    own: Floats | None
    areas: Ints


class Beliefs:
    """Each group shares a belief about every cell.

    With the source `own`, a vessel has its own for the cells that it knows. It keeps that as a difference
    from the shared belief, which shrinks as news of others arrives.
    """

    def __init__(
        self,
        learning: Learning,
        quantities: int,
        fleet: FleetView,
        known: KnownGrounds,
        first_rates: Callable[[], Floats],
        rates: Rates,
    ) -> None:
        """`first_rates` are those at the start of the period, by (group, quantity, cell).

        Only the first few `quantities` are kept, as in `Expectations`.
        """
        self._learning, self._fleet, self._known = learning, fleet, known
        self._first_rates, self._rates = first_rates, rates
        self._has_risk = quantities > VARIANCE
        self._quantities = quantities + self._has_risk
        port = fleet.parameters.groups.port_index
        self._pool = port % (port.max() + 2) * (learning.source == "port")
        self._shared: dict[int, tuple[Floats, Floats]] = {}
        """For each season: the beliefs by (group, quantity, cell), and each cell's periods of news."""
        self._last_news: Floats | None = None
        """When each pool, and then anyone, last fished a cell, in periods since the start of the run."""
        self._last_year: _Memory | None = None
        """A copy of the seasonal memory, as it was when the period began."""

    @property
    def change_for_all(self) -> bool:
        """Whether any term asks for beliefs, and these change within a period for a whole group at once."""
        learning = self._learning
        has_news = not learning.seasonal and (learning.source != "own" or learning.social_learning > 0)
        return bool(self._shared) and (has_news or learning.source == "truth")

    def known_areas(self) -> Ints:
        """The areas of which each vessel has beliefs of its own, by (vessel, slot)."""
        return self._last_year.areas if self._last_year else self._known.areas()

    def start_period(self) -> None:
        self._last_year = None
        if self._season in self._shared:
            self._in_use()
        if self._has_risk and self._season in self._shared:
            table = self._table()[0]
            table[:, _AT_START] = table[:, BELIEVED_VALUE]
            if self._learning.source == "own":
                self._own()[..., _AT_START] = self._own()[..., BELIEVED_VALUE]

    def end_period(self) -> None:
        """Those who know the truth see every cell, and need only its variance from the past."""
        if self._learning.source == "truth" and self._has_risk and self._season in self._shared:
            table, rate = self._table()[0], self._learning.rate
            surprise = self._first_rates()[:, VALUE] - table[:, BELIEVED_VALUE]
            table[:, BELIEVED_VALUE] += rate * surprise
            table[:, VARIANCE] += rate * (surprise**2 - table[:, VARIANCE])

    def of(self, candidates: Candidates, typical: bool) -> Floats:
        """By (quantity, vessel, candidate and rigging). A `typical` vessel has no experience of its own."""
        (table, news, own, _), cell, learning = self._in_use(), candidates.cell, self._learning
        beliefs = _looked_up(table, candidates.group, cell, self._quantities - self._has_risk)
        if learning.source == "truth":
            rates = self._rates(candidates.group.repeat(cell.shape[1]), cell.ravel())
            beliefs[:VARIANCE] = rates.T[[VALUE, LANDED][: len(beliefs)]].reshape(-1, *cell.shape)
        elif own is not None and not typical:
            _add_own(beliefs, own, candidates.vessel, cell, news, learning.social_learning)
        return beliefs

    def learn(self, outcome: TripOutcome) -> None:
        """Take in the stays that ended today."""
        fleet, learning, stays = self._fleet, self._learning, outcome.stays
        if self._season not in self._shared or learning.source == "truth":
            return  # no term has asked, or there is nothing to learn
        (table, news), vessels, now = self._table(), fleet.vessels, outcome.time
        if learning.source == "own":
            own, last_landing = self._own(), vessels.column("last news", lambda: np.zeros(len(vessels)))
            met = _met(stays, vessels.group, vessels.skill, fleet.parameters.fishing_share)
            places = outcome.visits, vessels.group, own, table, news
            mine = _own_beliefs(*places, learning.social_learning)
            _learn_own(mine, met, outcome.visits.vessel, last_landing, now, learning.rate)
        if learning.source != "own" or learning.social_learning:
            self._learn_from_others(outcome, table, news)
        if learning.source == "own":
            _keep_own(*places, mine)

    def _learn_from_others(self, outcome: TripOutcome, table: Floats, news: Floats) -> None:
        learning, visits = self._learning, outcome.visits
        if self._last_news is None:
            self._last_news = np.zeros((self._pool.max() + 2, len(news)))
        own_rate = learning.social_learning if learning.source == "own" else learning.rate
        groups, cells, steps = _steps(
            self._pool,
            self._fleet.vessels.group[visits.vessel],
            visits.area * len(self._fleet.riggings) + visits.rigging,
            (own_rate, learning.social_learning),
            news,
            self._last_news,
            outcome.time,
        )
        _learn_shared(table, groups, cells, steps, self._rates(groups, cells))

    def _in_use(self) -> _Memory:
        """That on which vessels choose."""
        if self._last_year:
            return self._last_year
        own = self._own() if self._learning.source == "own" else None
        memory = _Memory(*self._table(), own, self._known.areas())
        if self._learning.seasonal:
            memory = self._last_year = deepcopy(memory)
        return memory

    def _own(self) -> Floats:
        """By (vessel, slot, rigging): the differences, and then the cell's news when they were taken."""
        return self._known.values("beliefs", self._quantities + 1, empty=0.0)

    @property
    def _season(self) -> int:
        return self._fleet.clock.season * self._learning.seasonal

    def _table(self) -> tuple[Floats, Floats]:
        if (season := self._season) not in self._shared:
            rates = self._first_rates() * self._learning.first_guess
            rows = rates[:, VALUE], rates[:, LANDED], np.zeros_like(rates[:, VALUE]), rates[:, VALUE]
            self._shared[season] = np.stack(rows[: self._quantities], axis=1), np.zeros(rates.shape[2])
        return self._shared[season]


@shared
def _left(social_learning: float, news_since: float) -> float:
    """The share of a vessel's own experience that the news of others have not replaced."""
    return float((1 - social_learning) ** news_since) if news_since > 0 else 1.0


@kernel
def _update(belief: Floats, value: float, kg: float, step: float) -> None:
    """Move the quantities of one belief toward what was met."""
    belief[BELIEVED_VALUE] += step * (value - belief[BELIEVED_VALUE])
    if len(belief) > BELIEVED_KG:
        belief[BELIEVED_KG] += step * (kg - belief[BELIEVED_KG])
    if len(belief) > VARIANCE:
        belief[VARIANCE] += step * ((value - belief[_AT_START]) ** 2 - belief[VARIANCE])


@kernel
def _looked_up(table: Floats, group: Ints, cell: Ints, quantities: int) -> Floats:
    beliefs = np.empty((quantities, len(cell), cell.shape[1]))
    for quantity in range(quantities):
        for row in range(len(cell)):
            own = index(group[row])
            for option in range(cell.shape[1]):
                beliefs[quantity, row, option] = table[own, quantity, index(cell[row, option])]
    return beliefs


@kernel
def _add_own(beliefs: Floats, own: Floats, vessel: Ints, cell: Ints, news: Floats, social: float) -> None:
    """A vessel's first candidates are its slots."""
    for row in range(len(vessel)):
        mine, option = index(vessel[row]), 0
        for slot in range(own.shape[1]):
            for rigging in range(own.shape[2]):
                left = (
                    _left(social, news[cell[row, option]] - own[mine, slot, rigging, -1]) if social else 1.0
                )
                for quantity in range(len(beliefs)):
                    beliefs[quantity, row, option] += left * own[mine, slot, rigging, quantity]
                option += 1


@kernel
def _met(stays: Floats, group: Ints, skill: Floats, fishing_share: Floats) -> Floats:
    """Each stay's value and kg, per sea day at unit skill."""
    met = np.zeros((len(stays), 2))
    for stay in range(len(stays)):
        vessel, area = int(stays[stay, at_sea.VESSEL]), int(stays[stay, at_sea.AREA])
        days = stays[stay, at_sea.FISHING_DAYS] * skill[vessel]
        if days > 0:
            per_day = fishing_share[group[vessel], area] / days
            met[stay, 0] = stays[stay, at_sea.VALUE] * per_day
            met[stay, 1] = stays[stay, at_sea.LANDED_KG] * per_day
    return met


@kernel
def _own_beliefs(
    visits: Visits, group: Ints, own: Floats, table: Floats, news: Floats, social: float
) -> Floats:
    """By (visit, quantity)."""
    mine = np.empty((len(visits.vessel), table.shape[1]))
    for visit, vessel in enumerate(visits.vessel):
        slot, rigging = visits.slot[visit], visits.rigging[visit]
        cell = visits.area[visit] * own.shape[2] + rigging
        left = _left(social, news[cell] - own[vessel, slot, rigging, -1])
        for quantity in range(table.shape[1]):
            mine[visit, quantity] = (
                table[group[vessel], quantity, cell] + left * own[vessel, slot, rigging, quantity]
            )
    return mine


@kernel
def _learn_own(mine: Floats, met: Floats, vessel: Ints, last_news: Floats, now: float, rate: float) -> None:
    for visit in range(len(vessel)):
        _update(
            mine[visit], met[visit, 0], met[visit, 1], weight_of_news(rate, now - last_news[vessel[visit]])
        )
        last_news[vessel[visit]] = now


@kernel
def _keep_own(visits: Visits, group: Ints, own: Floats, table: Floats, news: Floats, mine: Floats) -> None:
    for visit, vessel in enumerate(visits.vessel):
        slot, rigging = visits.slot[visit], visits.rigging[visit]
        cell = visits.area[visit] * own.shape[2] + rigging
        for quantity in range(table.shape[1]):
            own[vessel, slot, rigging, quantity] = (
                mine[visit, quantity] - table[group[vessel], quantity, cell]
            )
        own[vessel, slot, rigging, -1] = news[cell]


@kernel
def _steps(
    pool: Ints,
    group: Ints,
    cell: Ints,
    rates: tuple[float, float],
    news: Floats,
    last_news: Floats,
    now: float,
) -> tuple[Ints, Ints, Floats]:
    """How far each group's belief moves in each cell that was fished: once a day, however many fished it.

    The `rates` are for news of the group's own pool, and of others.
    """
    size, count = len(cell) * len(pool) + 1, 0
    groups, cells, steps = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    order, fished, weight = np.argsort(cell), np.full(len(last_news), -1), np.zeros(len(last_news))
    for place in range(len(order)):
        own, by = cell[order[place]], pool[group[order[place]]]
        if fished[by] != own:
            fished[by], weight[by] = own, weight_of_news(rates[0], now - last_news[by, own])
            last_news[by, own] = now
        if place + 1 == len(order) or cell[order[place + 1]] != own:
            of_others = weight_of_news(rates[1], now - last_news[-1, own])
            news[own] += min(now - last_news[-1, own], 1.0)
            last_news[-1, own] = now
            for each in range(len(pool)):
                groups[count], cells[count] = each, own
                steps[count] = weight[pool[each]] if fished[pool[each]] == own else of_others
                count += steps[count] > 0
    return groups[:count], cells[:count], steps[:count]


@kernel
def _learn_shared(table: Floats, groups: Ints, cells: Ints, steps: Floats, rates: Floats) -> None:
    for pair in range(len(groups)):
        _update(table[groups[pair], :, cells[pair]], rates[pair, VALUE], rates[pair, LANDED], steps[pair])

"""The candidate areas of a trip on a large map: those that the vessel knows, and a sample of the rest.

An area that is drawn with the chance q in each of m draws stands for 1 / (m q) areas like it. Adding the log
of that to its utility makes the sum of exponentials an unbiased estimate of that over the whole map
(importance sampling of alternatives: Ben-Akiva and Lerman 1985, chapter 9). The nearer q is to the logit
itself, the less the choice departs from it. So most draws follow the logit of a typical vessel of the same
kind: one of the same port and size, and with similar tastes.
"""

from typing import NamedTuple

import numpy as np

from abm.choice.history import SparseShares
from spatial.arrays import Bools, Floats, Ints, Keys, index, kernel, ratio
from spatial.randomness import mix, option_bits, to_uniform

DRAWS = 8
EXPLORING = 0.1
"""The share of the draws that is spread evenly over the water within reach."""
_TABLE = 4096
"""A kind's chances are turned into so many equally likely entries, anew in each month."""


class Proposal(NamedTuple):
    """A way to draw areas, for each kind."""

    chance: Floats
    """By (kind, area). A kind whose row is 0 draws nothing."""
    table: Ints
    """Equally likely areas, by (kind, entry)."""

    @classmethod
    def of(cls, weights: Floats, offset: float) -> "Proposal":
        """`offset` is a random number from 0 to 1, so that over time even the least likely area is drawn."""
        chance = _as_shares(weights)
        points, last = (np.arange(_TABLE) + offset) / _TABLE, chance.shape[1] - 1
        return cls(chance, np.array([np.minimum(own.cumsum().searchsorted(points), last) for own in chance]))


class Sampler:
    """Draws each deciding vessel's candidates.

    The main draws take no notice of closures, so that paired regimes weigh the same candidates. Where most of
    a kind's ground is closed, as many again are drawn from the open part. A vessel with a history draws from
    it too.
    """

    def __init__(
        self,
        kind: Ints,
        likely: Floats | None,
        water: Floats,
        open: Bools | None,
        offset: float,
        history: SparseShares | None,
    ) -> None:
        """`likely` is a typical vessel's logit, and `water` the size within reach, by (kind, area).

        `kind` is by vessel.
        """
        self.kind = kind
        even = _as_shares(water)
        likely = even if likely is None else _as_shares(likely)
        weights = (1 - EXPLORING) * likely + EXPLORING * even
        self._proposals = [Proposal.of(weights, offset)]
        if (
            open is not None
            and (mostly_closed := (weights * open).sum(axis=1) < 0.5 * weights.sum(axis=1)).any()
        ):
            # Mixed anew, for the open part of `weights` is mostly `even` where the closed ground is rich.
            left = (1 - EXPLORING) * _as_shares(likely * open) + EXPLORING * _as_shares(even * open)
            self._proposals.append(Proposal.of(left * mostly_closed[:, None], offset))
        self._history, self.draws = history, DRAWS * (len(self._proposals) + bool(history))
        self.typical = likely if open is None else likely * open
        """The chances of the open areas, by (kind, area)."""
        if history:
            self._own_days = np.append(0.0, history.days.data.cumsum())

    def draw(self, known: Ints, vessel: Ints, stream: np.uint64, keys: Keys) -> tuple[Ints, Floats]:
        """The areas, and what to add to their utilities, by (vessel, candidate). The `known` ones come first.

        A candidate that is empty, or that repeats a known area, gets -inf.
        """
        kind = self.kind.take(vessel)
        parts = [
            _from_table(each.table, each.chance, kind, stream, keys, DRAWS * n)
            for n, each in enumerate(self._proposals)
        ]
        if past := self._history:
            days, record = past.days, past.record[vessel]
            parts.append(
                _from_history(days.indptr, days.indices, self._own_days, record, stream, keys, 2 * DRAWS)
            )
        drawn = parts[0] if len(parts) == 1 else np.hstack(parts)
        chance = sum(of_groups(each.chance, kind, drawn) for each in self._proposals)
        if past:
            chance = chance + past.own_shares(vessel, drawn)
        area, expected = _with_known(known, drawn, DRAWS * np.asarray(chance))
        return area, -np.log(expected)


def _as_shares(weights: Floats) -> Floats:
    return ratio(weights, weights.sum(axis=1, keepdims=True))


@kernel
def of_groups(table: Floats, group: Ints, place: Ints) -> Floats:
    """From a table by (group or 1, place), the values at places by (vessel, candidate). -1 counts as 0."""
    values = np.empty(place.shape)
    for row in range(len(place)):
        own = index(group[row] if len(table) > 1 else 0)
        for option in range(place.shape[1]):
            values[row, option] = table[own, index(max(place[row, option], 0))]
    return values


@kernel
def _from_table(table: Ints, chance: Floats, group: Ints, stream: np.uint64, keys: Keys, first: int) -> Ints:
    """One draw from each of `DRAWS` equal parts of the table, to spread them out; -1 for none."""
    drawn = np.empty((len(keys), DRAWS), np.int64)
    for row in range(len(keys)):
        state, own = mix(stream ^ keys[row]), index(group[row])
        for draw in range(DRAWS):
            entry = (draw + to_uniform(option_bits(state, first + draw))) * (_TABLE / DRAWS)
            area = table[own, index(min(int(entry), _TABLE - 1))]
            drawn[row, draw] = area if chance[own, index(area)] > 0 else -1
    return drawn


@kernel
def _from_history(
    starts: Ints, areas: Ints, so_far: Floats, record: Ints, stream: np.uint64, keys: Keys, first: int
) -> Ints:
    """The same, by each vessel's own past days. `so_far` is their running sum over a CSR array, from 0."""
    drawn = np.full((len(keys), DRAWS), -1)
    for row in range(len(keys)):
        state, start, end = mix(stream ^ keys[row]), starts[record[row]], starts[record[row] + 1]
        for draw in range(DRAWS if so_far[end] > so_far[start] else 0):
            share = (draw + to_uniform(option_bits(state, first + draw))) / DRAWS
            point = so_far[start] + share * (so_far[end] - so_far[start])
            drawn[row, draw] = areas[
                min(start + np.searchsorted(so_far[start + 1 : end + 1], point), end - 1)
            ]
    return drawn


@kernel
def _with_known(known: Ints, drawn: Ints, times: Floats) -> tuple[Ints, Floats]:
    """All candidates, and how many `times` each is expected among them; inf if it does not count."""
    slots = known.shape[1]
    area = np.empty((len(known), slots + drawn.shape[1]), np.int64)
    expected = np.empty(area.shape)
    for row in range(len(known)):
        for option in range(area.shape[1]):
            own = known[row, option] if option < slots else drawn[row, option - slots]
            counts = own >= 0
            for earlier in range(min(option, slots)):
                counts &= known[row, earlier] != own
            area[row, option] = max(own, 0)
            expected[row, option] = (
                np.inf if not counts else 1.0 if option < slots else times[row, option - slots]
            )
    return area, expected

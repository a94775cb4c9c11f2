"""The days that a fleet is expected to fish under a closure, without an array by vessel and area.

This is the engine's mean for a fleet that has one rigging and does not learn, and whose terms are
`log_past_share` with the coefficient 1, `substitution`, `distance` and covariates.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from abm.choice.covariates import Covariate
from abm.choice.history import SparsePastShares, SparseShares, summing_matrix
from abm.choice.substitution import Sources, SparseSubstitution
from abm.fleets.setup import FleetSetup
from abm.vessels.availability import Availability
from spatial.arrays import Bools, Floats, Ints, ratio
from spatial.clock import Clock
from spatial.geography.sea import MOST_DENSE_AREAS

_MOST_PAIRS = 5_000_000
"""Of a vessel and a block of areas, for which substitution is worked out in a period."""
_PAIRS_AT_ONCE = 500_000
_WIDEST = 0.25
"""Of the blocks beside the closure, in ranges. It counts for more than the number of pairs."""


class Days(NamedTuple):
    """A period's days. A record is a row of the vessel table, with all the vessels that it stands for."""

    listed: Floats
    """At each entry that was asked for."""
    by_record: Floats
    by_area: Floats
    inside: Floats
    """In the closure's areas, by record."""
    weighted: Floats
    """The days times their groups' `per_day`, by (measure, area)."""


class _Weights(NamedTuple):
    """The odds of the areas for some vessels of one group: their `own`, plus a multiple of the `common`."""

    own: sparse.csr_array
    borrowed: Floats
    common: Floats

    @classmethod
    def of(cls, shares: SparseShares, vessels: Ints, factor: Floats) -> "_Weights":
        own = shares.days[shares.record[vessels]]
        own.data = own.data * shares.per_day[vessels].repeat(np.diff(own.indptr)) * factor[own.indices]
        common = (shares.pool_maps[shares.pool[vessels[0]]] + shares.least) * factor
        return cls(own, shares.borrowed[vessels], common)

    def chance_of(self, areas: Bools) -> Floats:
        part, whole = (
            self.own @ each + self.borrowed * (self.common @ each)
            for each in (areas * 1.0, np.ones(len(areas)))
        )
        return np.minimum(ratio(part, whole), 1)


class ExpectedEffort:
    """A fleet's expected days in the period that the `clock` shows. `closed` marks the closure's areas.

    On a fine grid, the areas of a small block share the value of the term `substitution`. `per_day` has what
    a day amounts to in other measures, by (measure, group).
    """

    def __init__(self, fleet: FleetSetup, clock: Clock, closed: Bools, per_day: Floats) -> None:
        model = fleet.choice_model
        assert model and model.history and model.similarity
        self._fleet, self._clock, self._closed, self._terms = fleet, clock, closed, model.area.terms
        self._per_day = per_day
        self._past = SparsePastShares(model.history, fleet.vessels, fleet.groups, fleet.sea, clock)
        self._availability = Availability(fleet, fleet.vessels, clock)
        _, self._vessel, self._counts = np.unique(model.history.record, return_index=True, return_counts=True)
        self.records, self.group = len(self._vessel), fleet.vessels.group[self._vessel]
        self._substitution = SparseSubstitution(model.similarity, 0.0)
        self._block, most = np.arange(len(closed)), max(_MOST_PAIRS // self.records, MOST_DENSE_AREAS)
        self._to_blocks: Sources | None = None
        if len(closed) > most:
            self._block = model.similarity.blocks_around(closed, most, _WIDEST)
            self._to_blocks = Sources(model.similarity, closed, model.similarity.merged(self._block))

    def days(self, wanted: sparse.csr_array, bound: Bools | None = None, stop_share: float = 0.0) -> Days:
        """Without the closure, or with it for the records that are `bound`. `wanted` is by (record, area)."""
        shares, group = self._past.shares(), self.group
        bound = np.zeros(self.records, dtype=bool) if bound is None else bound
        coefficient = float(self._terms["substitution"].coefficient.at(self._clock).flat[0])
        self._substitution.update(shares, [(self._closed, bound.repeat(self._counts))] if coefficient else [])
        areas = len(self._closed)
        found = Days(
            *map(np.zeros, (wanted.nnz, self.records, areas, self.records, (len(self._per_day), areas)))
        )
        days, kinds = self._availability.days()[self._vessel] * self._counts, 2 * group + bound
        for kind in np.unique(kinds[days > 0]):
            records = np.flatnonzero((kinds == kind) & (days > 0))
            factor, is_bound = self._factor(group[records[0]]), bound[records[0]]
            if is_bound and stop_share:
                days[records] *= 1 - stop_share * _Weights.of(
                    shares, self._vessel[records], factor
                ).chance_of(self._closed)
            factor = factor * ~(self._closed & is_bound)
            substitutes = is_bound and self._substitution.pressure.size
            at_once = _PAIRS_AT_ONCE // (self._block.max() + 1) + 1 if substitutes else len(records)
            for some in np.split(records, range(at_once, len(records), at_once)):
                weights, boost = _Weights.of(shares, self._vessel[some], factor), np.ones((len(some), 1))
                if substitutes:
                    boost = (1 + (1 - stop_share) * self._growth(self._vessel[some])) ** coefficient
                self._add(found, wanted, some, days[some], weights, boost)
        return found

    def days_by(self, label: Ints, count: int) -> Floats:
        """Without the closure, by (record, label). Areas have one of `count` labels, by (group, area)."""
        shares, group = self._past.shares(), self.group
        sums = np.zeros((self.records, count))
        for each in np.unique(group):
            to_labels = summing_matrix(label[each], count).T
            own, borrowed, common = _Weights.of(shares, self._vessel[group == each], self._factor(each))
            sums[group == each] = (own @ to_labels).toarray() + np.outer(borrowed, common @ to_labels)
        days = self._availability.days()[self._vessel] * self._counts
        return sums * ratio(days, sums.sum(axis=1))[:, None]

    def _factor(self, group: int) -> Floats:
        """What distance and the covariates multiply a group's past shares by."""
        utility = np.zeros(len(self._closed))
        for name, term in self._terms.items():
            if isinstance(term.measure, Covariate):
                utility += term.coefficient.at(self._clock)[group] * term.measure.values.at(self._clock)
            elif name == "distance":
                utility += term.coefficient.at(self._clock)[group] * self._fleet.distance[group]
        factor: Floats = np.exp(utility - utility.max())
        return factor

    def _growth(self, vessels: Ints) -> Floats:
        """By (vessel, block), the share by which full substitution would raise its effort."""
        local = self._substitution
        return (self._to_blocks or local.sources).growth_everywhere(local.pressure[local.row[vessels]])

    def _add(
        self,
        found: Days,
        wanted: sparse.csr_array,
        records: Ints,
        days: Floats,
        weights: _Weights,
        boost: Floats,
    ) -> None:
        """Spread the `days` by the `weights` times the `boost`, which is by (record, block or 1)."""
        (own, borrowed, common), blocks = weights, boost.shape[1]
        block = self._block if blocks > 1 else np.zeros_like(self._block)
        own.data = own.data * boost[np.arange(len(records)).repeat(np.diff(own.indptr)), block[own.indices]]
        whole, inside = (
            own @ areas + borrowed * (boost @ np.bincount(block, common * areas, blocks))
            for areas in (np.ones(len(block)), self._closed * 1.0)
        )
        scale = ratio(days, whole)
        found.by_record[records], found.inside[records] = scale * whole, scale * inside
        by_area = scale @ own + common * (scale * borrowed @ boost)[block]
        found.by_area[:] += by_area
        found.weighted[:] += np.outer(
            self._per_day[:, self._fleet.vessels.group[self._vessel[records[0]]]], by_area
        )

        counts = np.diff(wanted.indptr)[records]
        row = np.arange(len(records)).repeat(counts)
        entries = np.arange(len(row)) + (wanted.indptr[records] - np.cumsum(counts) + counts)[row]
        if len(areas := wanted.indices[entries]):
            found.listed[entries] = scale[row] * (
                own[row, areas] + borrowed[row] * common[areas] * boost[row, block[areas]]
            )

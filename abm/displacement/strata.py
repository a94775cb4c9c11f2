"""Gives the inside and the outside of a closure their right weights in a sample of the areas.

By chance, a few draws overweigh one side, and a welfare loss from them would be too large. But a typical
vessel's weights are known for the whole map. So each side's draws are scaled by how far they miss those. This
is the separate ratio estimator of Cochran 1977, Sampling Techniques, chapter 6.
"""

import numpy as np

from abm.choice import logit
from abm.trips.sampling import Sampler, of_groups
from abm.trips.situation import Candidates
from spatial.arrays import Bools, Floats, Ints, ratio

CHANGES = 0.0, -np.inf
"""What the closure does to the utility of the outside, and of the inside."""


class Strata:
    """The two sides of a closure, for the samples of one `Sampler`."""

    def __init__(self, sampler: Sampler, closed: Bools) -> None:
        """`closed` is by (map, area)."""
        self._sampler, self._closed = sampler, closed
        self._totals = np.array([sampler.typical @ ~closed.T, sampler.typical @ closed.T])
        """A typical vessel's chance to go there, by (side, kind, map)."""

    def utilities(self, candidates: Candidates, utility: Floats, map_of: Ints) -> Floats:
        """The scaled utilities, by (vessel, candidate).

        Two more columns stand for a side that got no draw.
        """
        assert candidates.correction is not None
        area, kind = candidates.area, self._sampler.kind.take(candidates.vessel)
        is_drawn = np.arange(area.shape[1]) >= area.shape[1] - self._sampler.draws
        weights = of_groups(self._sampler.typical, kind, area) * np.exp(candidates.correction)
        inside = self._closed[map_of[:, None], area]
        by_side = weights * np.array([~inside, inside])
        found, wanted = by_side @ is_drawn, np.maximum(self._totals[:, kind, map_of] - by_side @ ~is_drawn, 0)
        scale = np.where(found > 0, ratio(wanted, found), 1.0)
        missed = ratio(wanted * (found == 0) * (wanted > 1e-12), found.sum(axis=0))
        with np.errstate(divide="ignore"):
            scaled = utility + np.log(np.where(is_drawn, np.where(inside, *scale[::-1, :, None]), 1.0))
            shares, logsum = logit.probabilities(np.ascontiguousarray(utility[:, is_drawn]))
            return np.column_stack([scaled, *(logsum + np.log(missed * shares.any(axis=1)))])

"""Local substitution: effort that is closed out goes to nearby and similar water, or stops."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from spatial.arrays import Floats, Ints, ratio

DEFAULT_SUBSTITUTION = 0.5
"""Where no closure tells the coefficient: halfway between spreading effort in proportion and by nearness."""


@dataclass(frozen=True)
class Similarity:
    """Two areas are as alike as exp(-distance / range - the sum of each covariate's difference / scale)."""

    positions: Floats
    """Of the areas' middles in space, in units of the range, by (area, 3)."""
    covariates: Floats
    """In units of their scales, by (area, covariate)."""

    def to_all(self, areas: Ints) -> Floats:
        """By (one of these areas, area). It is never quite 0, so that effort always has somewhere to go."""
        gaps = cdist(self.positions[areas], self.positions)
        if self.covariates.shape[1]:
            gaps += cdist(self.covariates[areas], self.covariates, "cityblock")
        alike: Floats = np.exp(-np.minimum(gaps, 200))
        return alike


def substitution(displaced: Floats, kept: Floats, similarity: Similarity) -> Floats:
    """The log of the factor by which each open area's effort would grow. All arrays are by (vessel, area).

    The share that is `displaced` from a closed area is divided among the open ones, in proportion to the
    share that the vessel has `kept` there times their similarity to the closed area.
    """
    closed = np.flatnonzero(displaced.any(axis=0))
    if not len(closed):
        return np.zeros(kept.shape)
    alike = similarity.to_all(closed)
    growth: Floats = np.log1p(ratio(displaced[:, closed], kept @ alike.T) @ alike)
    return growth

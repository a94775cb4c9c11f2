"""A few typical vessels, each of which stands for those that choose much as it does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.vessels.vessels import Vessels
from spatial.arrays import Floats, Ints

_BANDS = (1, 9, 3, 2)
"""The bands of each taste, for a fleet with no taste, with one, with two, and with more."""
_RANGE = 2.25
"""The bands divide so many standard deviations on each side of the mean."""


class Typical(NamedTuple):
    """Vessels are of one kind if they are in the same group, and in the same band of each taste."""

    vessel: Ints
    """By kind: the row of the vessel whose tastes are nearest to the mean of its kind."""
    kind: Ints
    """By vessel."""

    @classmethod
    def of(cls, vessels: Vessels, tastes: Sequence[Floats]) -> "Typical":
        """Each of the `tastes` is by vessel, in standard deviations. Entrants are like their sister ships."""
        founders, bands = slice(vessels.founders), _BANDS[min(len(tastes), len(_BANDS) - 1)]
        edges, label = np.linspace(-_RANGE, _RANGE, bands + 1)[1:-1], vessels.group[founders]
        for taste in tastes:
            label = label * bands + edges.searchsorted(taste[founders])
        _, kind, counts = np.unique(label, return_inverse=True, return_counts=True)
        gap = np.zeros(len(kind))
        for taste in tastes:
            gap += (taste[founders] - (np.bincount(kind, taste[founders]) / counts)[kind]) ** 2
        return cls(np.lexsort((gap, kind))[counts.cumsum() - counts], kind[vessels.founder])

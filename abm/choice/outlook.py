"""What a fleet's choices were, kept so that a closure can be valued afterwards."""

from functools import cached_property

import numpy as np

from abm.choice import logit
from abm.choice.reasons import Reasons
from spatial.arrays import Bools, Floats


class Outlook:
    """`go` is each vessel's chance of making a trip. The utilities are kept only where choices are drawn."""

    def __init__(self, go: Floats | float, area: Floats | None = None, rigging: Floats | None = None) -> None:
        self.go, self._area, self._rigging = go, area, rigging
        self.reasons: Reasons | None = None

    def chance_of(self, cells: Bools) -> Floats:
        """That each vessel would pick one of the `cells`, which are by (vessel or 1, area, rigging)."""
        areas = np.flatnonzero(cells.any(axis=(0, 2)))
        cells, chance = cells[:, areas], self._areas[:, areas]
        if self._rigging is None or (cells == cells[..., :1]).all():
            within = cells[..., 0]
        else:
            utility = self._rigging[:, areas]
            within = (
                logit.probabilities(utility.reshape(-1, cells.shape[2]))[0].reshape(utility.shape) * cells
            ).sum(2)
        total: Floats = np.einsum("va->v", chance * within)
        return total

    @cached_property
    def _areas(self) -> Floats:
        assert self._area is not None
        return logit.probabilities(self._area)[0]

"""The interface that every regulation of effort has."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spatial.arrays import fits

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet
    from abm.fleets.plans import Plan


class Rule:
    """A regulation. Override the methods that it needs; each is called for every fleet in every period.

    Arrays are by (vessel, area, rigging), and one that is returned may have length 1 on any axis.
    A moment is a fraction of the year, in which each month is a twelfth.
    """

    def turning_points(self, fleet: Fleet) -> Iterable[float]:
        """The moments of this year at which `forbids` changes. A period is split at each."""
        return ()

    def forbids(self, fleet: Fleet, moment: float) -> ArrayLike | None:
        """True where vessels may not fish; they choose among the rest. None forbids nothing."""
        return None

    def allows(self, fleet: Fleet, plan: Plan) -> ArrayLike | None:
        """The share of `plan.days` that may go ahead. None allows all."""
        return None

    def record(self, fleet: Fleet, plan: Plan) -> None:
        """Take note of `plan.days`, as they were fished."""


def checked(answer: ArrayLike, fleet: Fleet, rule: Rule) -> NDArray[Any]:
    """A rule's answer as an array, refused if it could be misread."""
    values, shape = np.asarray(answer), (len(fleet.vessels.key), *fleet.cells)
    if not fits(values, shape):
        raise ValueError(
            f"{type(rule).__name__} gave shape {values.shape} for {fleet.name!r}; "
            f"it needs (vessel, area, rigging) = {shape}, or 1 on any axis"
        )
    if values.dtype != bool and not ((values >= 0) & (values <= 1)).all():
        raise ValueError(f"{type(rule).__name__} gave a share outside 0 to 1 for {fleet.name!r}")
    return values

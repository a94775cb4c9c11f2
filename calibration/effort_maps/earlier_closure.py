"""Local substitution, estimated from where effort went when an earlier closure began."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from abm.choice.substitution import Similarity, substitution
from calibration.errors import EstimationError
from spatial.arrays import Floats, ratio

_LIMITS = (-1.0, 2.0)


class Substitution(NamedTuple):
    coefficient: float
    range: float
    """Km."""


def estimate_substitution(
    expected: Floats,
    observed: Floats,
    closed: Floats,
    ranges: Sequence[float],
    similarity: Callable[[float], Similarity],
) -> Substitution:
    """The coefficient, and the one of the `ranges`, under which the `observed` days are most likely.

    `expected` has the days without the closure. Both are by (vessel, area), and `closed` is each area's
    closed share. The likelihood is multinomial for each vessel, over the open water in which it has a share.
    """
    shares = ratio(expected, expected.sum(axis=1, keepdims=True))
    affected = (shares @ closed > 1e-6) & (shares @ (1 - closed) > 0)
    shares, observed = shares[affected], observed[affected] * (closed < 1)
    kept = shares * (1 - closed)
    if not (observed := observed * (kept > 0)).any():
        raise EstimationError(
            "no vessel that had fished its water went on fishing elsewhere, so it tells nothing"
        )
    totals = observed.sum(axis=1)

    def best_for(km: float) -> tuple[float, Substitution]:
        term = substitution(shares * closed, kept, similarity(km))
        chosen = float((observed * term).sum())

        def loss(coefficient: float) -> float:
            return float(
                totals @ np.log((kept * np.exp(coefficient * term)).sum(axis=1)) - coefficient * chosen
            )

        found = minimize_scalar(loss, bounds=_LIMITS, method="bounded")
        return float(found.fun), Substitution(float(found.x), km)

    return min(map(best_for, ranges))[1]

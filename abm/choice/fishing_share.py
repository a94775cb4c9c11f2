"""The term `log_fishing_share`: how much of a trip the steaming leaves for fishing."""

import numpy as np

from spatial.arrays import Floats

LEAST_FISHING_SHARE = 0.1
"""A smaller share counts as this, so that the edge of a vessel's reach has a finite utility."""


def log_fishing_share(share: Floats) -> Floats:
    """With the coefficient -1, the other terms decide the shares of the time fished, and not of the trips."""
    return np.log(np.maximum(share, LEAST_FISHING_SHARE))

"""The area that towed gears sweep, and their footprint."""

import numpy as np

from spatial.arrays import Floats
from spatial.geography.routes import KM_PER_NAUTICAL_MILE


def swept_per_hour(width: Floats, speed: Floats) -> Floats:
    """Km² that a gear sweeps in an hour, from its width in metres and its speed in knots."""
    return width / 1000 * speed * KM_PER_NAUTICAL_MILE


def footprint(swept_area_ratio: Floats, km2: Floats) -> Floats:
    """Km² of each area that are swept at least once in a year.

    As in ICES's assessments, tows overlap only when the whole area has been swept. So this is an upper
    bound, which falls as the areas get smaller.
    """
    return np.minimum(swept_area_ratio, 1.0) * km2

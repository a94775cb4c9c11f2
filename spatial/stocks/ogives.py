"""The logistic curve behind maturity, gear selection and sorting on deck."""

import numpy as np
from scipy.special import expit

from spatial.arrays import Floats


def ogive(length: Floats, l50: Floats | float, spread: Floats | float) -> Floats:
    """A share that rises with length: 1/2 at `l50`, and from 1/4 to 3/4 over `spread` cm.

    Sparre 2008, eq. A.2.3.1, A.3.1.1 and A.3.2.1.
    """
    share: Floats = expit(np.log(3) * (length - l50) / (spread / 2))
    return share

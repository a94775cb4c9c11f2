"""An exponential for kernels, in plain arithmetic, so that a loop takes several numbers at once.

Numba's `math.exp` takes one at a time, and numpy's does too on most processors.
"""

import math

import numpy as np

from spatial.compiling import fusing

LIMIT = 700.0
"""An exponent further from 0, infinite ones too, is taken as this."""

_LOG2_E = 1 / math.log(2)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
"""Their sum is ln 2. The first has 32 bits, so that its multiples are exact. The split is fdlibm's."""
_ROUNDER = 1.5 * 2**52 + 1023
"""Adding it rounds to a whole number n, and leaves the exponent field of 2^n in the lowest bits."""
_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, 0, -1))


@fusing
def exp(exponent: float) -> float:
    """e^x, right but for the last digit. NaN stays NaN."""
    power, excess = _factors(exponent)
    return power * (1 + excess)


@fusing
def expm1(exponent: float) -> float:
    """e^x - 1, likewise, also for x near 0."""
    power, excess = _factors(exponent)
    return power * excess + (power - 1)


@fusing
def _factors(exponent: float) -> tuple[float, float]:
    """2^n and e^r - 1, where x = n ln 2 + r, and r is as small as can be."""
    exponent = -LIMIT if exponent < -LIMIT else exponent
    exponent = LIMIT if exponent > LIMIT else exponent
    rounded = exponent * _LOG2_E + _ROUNDER
    doublings = rounded - _ROUNDER
    rest = exponent - doublings * _LN2_HIGH - doublings * _LN2_LOW
    series = _TAYLOR[0]
    for place in range(1, len(_TAYLOR)):
        series = series * rest + _TAYLOR[place]
    return float(np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)), series * rest

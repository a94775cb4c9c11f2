import numpy as np
import pytest

from spatial.arrays import ratio


@pytest.mark.parametrize(
    ("numerator", "denominator", "quotient"),
    [
        (np.array([1, 3]), np.array([2, 4]), [0.5, 0.75]),
        (np.array([1, 3]), np.array([0, 4]), [0, 0.75]),
        (np.array([1, 3]), 0, [0, 0]),
        (np.array([[2, 4], [6, 8]]).T, np.array([2, 1]), [[1, 6], [2, 8]]),
        (3, np.array([2, 0]), [1.5, 0]),
        (3, 2, 1.5),
    ],
)
def test_a_ratio_is_0_where_nothing_divides_and_is_laid_out_for_the_kernels(numerator, denominator, quotient):
    found = ratio(numerator, denominator)
    assert (found.tolist(), found.dtype, found.flags.c_contiguous) == (quotient, float, True)

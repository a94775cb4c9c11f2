import math
from decimal import Decimal

import numpy as np
import pytest

from spatial.exponential import exp, expm1


def test_it_is_within_two_units_of_the_last_place():
    rng = np.random.default_rng(1)
    edges = (np.arange(-1009, 1009, 7) + 0.5) * math.log(2)  # where the series is stretched most
    for exponent in [*rng.uniform(-700, 700, 1000), *rng.normal(0, 3, 1000), *edges, -700.0, 700.0, 1e-300]:
        exact = Decimal(exponent).exp()
        assert abs(Decimal(exp(exponent)) - exact) < 2 * math.ulp(float(exact)), exponent


def test_less_one_it_keeps_its_digits_near_zero():
    sizes = 10 ** np.random.default_rng(1).uniform(-18, 2.8, 2000)
    for exponent in [*sizes, *-sizes, 1e-300, 0.3466, -0.3466]:
        assert expm1(exponent) == pytest.approx(math.expm1(exponent), rel=1e-15, abs=0)


def test_zero_is_exact():
    assert (exp(0.0), expm1(0.0)) == (1.0, 0.0)


@pytest.mark.parametrize("exponent", [701.0, 1e300, math.inf])
def test_an_exponent_past_the_limit_is_taken_as_the_limit(exponent):
    assert exp(exponent) == pytest.approx(math.exp(700), rel=1e-15)
    assert exp(-exponent) == pytest.approx(math.exp(-700), rel=1e-15, abs=0)


def test_nan_stays_nan():
    assert math.isnan(exp(math.nan))

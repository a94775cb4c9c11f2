import numpy as np
import pytest
from pytest import approx
from scipy.sparse import csc_array

from spatial.stocks.lu import LUFactors


@pytest.mark.parametrize("sides", [1, 4, 7])
def test_the_solutions_are_those_of_a_dense_solver(sides):
    rng = np.random.default_rng(sides)
    rates = rng.lognormal(0, 3, (60, 60)) * (rng.random((60, 60)) < 0.06)
    matrix, values = np.diag(1 + rates.sum(axis=0)) - rates, rng.random((60, sides))
    assert LUFactors(csc_array(matrix)).solve(values) == approx(np.linalg.solve(matrix, values), rel=1e-9)

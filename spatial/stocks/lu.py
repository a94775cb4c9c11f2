"""Solves a sparse linear system for many right-hand sides."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from spatial.arrays import Floats, Ints, index, kernel
from spatial.compiling import fusing

_WIDTH = 4
"""The right-hand sides that are solved in one pass."""


class LUFactors:
    """SuperLU's factors of a diagonally dominant matrix. `nnz` counts their entries.

    SuperLU's own `solve` takes six times as long for eight right-hand sides.
    """

    def __init__(self, matrix: csc_array) -> None:
        # The columns of the transpose's factors are the rows that substitution needs.
        lu = splu(matrix.T.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1)
        self.nnz: int = lu.nnz
        self._order_in, self._order_out = lu.perm_c, lu.perm_r
        self._lower, self._upper = _triangle(lu.U), _triangle(lu.L)

    def solve(self, values: Floats) -> Floats:
        """The solutions, by (row, right-hand side)."""
        solved = np.empty(values.shape)
        for first in range(0, values.shape[1], _WIDTH):
            block = _to_block(values, first, self._order_in)
            _substitute(block, *self._lower, False)
            _substitute(block, *self._upper, True)
            _from_block(solved, first, self._order_out, block)
        return solved


def _triangle(factor: csc_array) -> tuple[Ints, Ints, Floats, Floats]:
    """The factor's transpose in CSR form with 0 on its diagonal, and 1 over that diagonal."""
    scale = 1 / factor.diagonal()
    factor.setdiag(0.0)
    return factor.indptr, factor.indices, factor.data, scale


@kernel
def _to_block(values: Floats, first: int, order: Ints) -> Floats:
    block = np.zeros((len(values), _WIDTH))
    for row in range(len(values)):
        for column in range(min(_WIDTH, values.shape[1] - first)):
            block[index(order[row]), column] = values[row, index(first + column)]
    return block


@kernel
def _from_block(solved: Floats, first: int, order: Ints, block: Floats) -> None:
    for row in range(len(solved)):
        for column in range(min(_WIDTH, solved.shape[1] - first)):
            solved[row, index(first + column)] = block[index(order[row]), column]


@fusing
def _substitute(
    block: Floats, starts: Ints, columns: Ints, entries: Floats, scale: Floats, backward: bool
) -> None:
    """Solve with a triangular matrix, in place."""
    for count in range(len(block)):
        row = index(len(block) - 1 - count if backward else count)
        a, b, c, d = block[row, 0], block[row, 1], block[row, 2], block[row, 3]
        for place in range(starts[row], starts[row + index(1)]):
            other, entry = index(columns[index(place)]), entries[index(place)]
            a -= entry * block[other, 0]
            b -= entry * block[other, 1]
            c -= entry * block[other, 2]
            d -= entry * block[other, 3]
        own = scale[row]
        block[row, 0], block[row, 1], block[row, 2], block[row, 3] = a * own, b * own, c * own, d * own

"""Minors of an orbital matrix between strings, where symmetry leaves few of them."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from saddlewalk.arrays import Array, IntArray

_FEW = 40_000  # minors; so many are computed outright in no time
_FORBIDDEN = 1e-11  # an element between two irreps, which is only rounding
_SPARSE = 0.05  # with a larger share of minors, dense products are faster


def worth_sorting(minors: int) -> bool:
    """Tell whether it pays to look for those that vanish among so many minors."""
    return minors > _FEW


def sparse_minors(matrix: Array, rows: IntArray, columns: IntArray) -> sparse.csr_array | None:
    """Return the determinant for each choice of rows and of columns, if most of them vanish.

    Where the matrix falls into blocks, only choices that take equally many of each block count.
    """
    if not worth_sorting(len(rows) * len(columns)):
        return None
    linked = sparse.csr_array(abs(matrix) > _FORBIDDEN)
    _, block = connected_components(sparse.block_array([[None, linked], [linked.T, None]]))
    taken = np.sort(np.vstack([block[rows], block[len(matrix) + columns]]), axis=1)
    kinds = np.unique(taken, axis=0, return_inverse=True)[1]
    row, column = np.nonzero(kinds[: len(rows), None] == kinds[len(rows) :])
    if len(row) > _SPARSE * len(rows) * len(columns):
        return None
    values = np.zeros(len(row))
    for start in range(0, len(row), _FEW):
        part = slice(start, start + _FEW)
        values[part] = np.linalg.det(matrix[rows[row[part], :, None], columns[column[part], None]])
    return sparse.csr_array((values, (row, column)), shape=(len(rows), len(columns)))

"""Minors of an orbital matrix between strings, where symmetry leaves few of them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from saddlewalk.arrays import Array, IntArray

_FEW = 40_000  # minors; so many are computed outright in no time
_FORBIDDEN = 1e-11  # an element between two irreps, which is only rounding
_LAPLACE = 12  # orbitals; with more, the smaller minors are too many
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


def all_minors(matrix: Array, rows: IntArray, columns: IntArray) -> Array:
    """Return the determinant for each choice of rows and each choice of columns.

    Choices of few orbitals share most of their smaller minors, so Laplace's expansion is quick.
    """
    if len(matrix) > _LAPLACE or matrix.shape[1] > _LAPLACE or not rows.size:
        return np.array([np.linalg.det(matrix[r][:, columns].transpose(1, 0, 2)) for r in rows])
    minors = np.ones((1, 1))
    plans = (_smaller(own.astype(np.int64).tobytes(), own.shape[1]) for own in (rows, columns))
    for (left, without), (right, rest) in zip(*plans, strict=True):
        first, smaller = matrix[left[:, 0]], minors[without[:, 0]]
        terms = (first[:, right[:, k]] * smaller[:, rest[:, k]] for k in range(right.shape[1]))
        minors = np.sum([(-1) ** k * term for k, term in enumerate(terms)], axis=0)
    return minors


@lru_cache(maxsize=16)
def _smaller(choices: bytes, size: int) -> list[tuple[IntArray, IntArray]]:
    """Return, from size 1 up: the choices, and where each stands one size down without a member."""
    own, steps = (
        np.frombuffer(choices, np.int64).reshape(-1, size),
        list[tuple[IntArray, IntArray]](),
    )
    while own.shape[1]:
        shorter = np.stack([np.delete(own, k, axis=1) for k in range(own.shape[1])], axis=1)
        masks = (1 << shorter).sum(axis=2).ravel()
        _, first, places = np.unique(masks, return_index=True, return_inverse=True)
        steps.append((own, places.reshape(own.shape)))
        own = shorter.reshape(own.size, own.shape[1] - 1)[first]
    return steps[::-1]

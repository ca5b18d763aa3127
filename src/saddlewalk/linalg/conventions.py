"""Choices that an eigensolver leaves to rounding, made by convention instead.

The sign of an eigenvector, and the mixing within a degenerate level, change with the processor
and with the last digit of the matrix. A walk that uses either would end wherever they sent it.
"""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array

# Rounding splits a degenerate level by less. Mixing leaves residuals of this size, so it must
# stay below the tolerances of the eigensolvers.
_ROUNDING_SPLIT = 1e-11
ROUNDED_ZERO = 1e-14  # what rounding leaves of a zero among numbers of order 1
ENERGY_ROUNDING = 1e-14  # relative error of an energy
TINY = 1e-300  # keeps a division by an exact zero finite


def positions(size: int) -> Array:
    """Return a weight for each coordinate; no symmetry maps these onto each other."""
    return np.sqrt(np.arange(1.0, size + 1))


def with_conventional_signs(vectors: Array) -> Array:
    """Return a vector, or each row, with the sign that overlaps ``positions`` positively."""
    is_negative = vectors @ positions(vectors.shape[-1]) < 0
    return np.where(is_negative[..., None], -vectors, vectors)


def conventional_eigh(matrix: Array, basis: Array | None = None) -> tuple[Array, Array]:
    """Return ascending eigenvalues, and eigenvectors as rows that do not depend on rounding.

    A degenerate level diagonalizes ``positions``, and every vector overlaps them positively.

    Args:
        basis: The orthonormal rows that the matrix was projected onto, if it was.
    """
    values, columns = np.linalg.eigh(matrix)
    vectors = columns.T
    weights = positions(len(matrix) if basis is None else basis.shape[1])
    edges = np.flatnonzero(np.diff(values, prepend=-np.inf, append=np.inf) > _ROUNDING_SPLIT)
    for k in np.flatnonzero(np.diff(edges) > 1):
        level = vectors[edges[k] : edges[k + 1]]
        full = level if basis is None else level @ basis
        level[:] = np.linalg.eigh(full * weights @ full.T)[1].T @ level
    vectors[vectors @ (weights if basis is None else basis @ weights) < 0] *= -1
    return values, vectors

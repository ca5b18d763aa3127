"""A singular value decomposition that survives clustered values."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from saddlewalk.arrays import Array


def svd(matrix: Array, full_matrices: bool = True) -> tuple[Array, Array, Array]:
    """Return U, s and Vᵀ, as NumPy does.

    LAPACK's fast driver now and then fails on a sound matrix with many nearly equal singular
    values, as overlaps and metrics have. The slower QR iteration then takes over.
    """
    try:
        return np.linalg.svd(matrix, full_matrices)
    except np.linalg.LinAlgError:
        return scipy.linalg.svd(matrix, full_matrices, lapack_driver="gesvd")


def nearest_orthogonal(matrix: Array) -> Array:
    """Return U Vᵀ: the nearest matrix with orthonormal columns, or rows if those are fewer."""
    u, _, vt = svd(matrix, full_matrices=False)
    return u @ vt


def null_space(matrix: Array) -> Array:
    """Return orthonormal columns that span what a matrix takes to zero, as SciPy does."""
    _, values, vt = svd(matrix)
    rounding = np.finfo(float).eps * max(matrix.shape) * values.max(initial=0.0)
    return vt[(values > rounding).sum() :].T

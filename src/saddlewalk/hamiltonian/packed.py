"""Passes over many symmetric matrices M, each packed as one row over μ ≥ ν.

All products go through NumPy. The BLAS in PySCF's wheels is several times slower on new processors.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import isqrt

import numpy as np
from pyscf import lib

from saddlewalk.arrays import Array
from saddlewalk.threads import in_shares

_BATCH = 2**17  # numbers unpacked at once; more would fall out of the cache
_SUMMED_BATCH = 2**20  # where a batch is summed over, longer products gain more than that loses


def pair_count(functions: int) -> int:
    """Return the length of a packed matrix."""
    return functions * (functions + 1) // 2


def unpacked(packed: Array) -> Array:
    """Return the square matrix of each row."""
    functions = isqrt(2 * packed.shape[-1])
    if not packed.size:
        return np.zeros((0, functions, functions))
    return lib.unpack_tril(packed)


def cached_batches(count: int, numbers: int, most: int = _BATCH) -> list[slice]:
    """Cut ``count`` items of so many numbers each into groups that fit the cache."""
    length = max(1, most // max(numbers, 1))
    return [slice(start, start + length) for start in range(0, count, length)]


def _squares(packed: Array, batches: list[slice]) -> Iterator[tuple[slice, Array]]:
    """Yield rows with their square matrices. Each batch overwrites the one before."""
    buffer = None
    for rows in batches:
        squares = lib.unpack_tril(packed[rows], out=buffer)
        buffer = squares if buffer is None else buffer
        yield rows, squares


def squares_of(packed: Array) -> Iterator[tuple[slice, Array]]:
    """Yield all rows, a few at a time, with square matrices that the next ones overwrite."""
    return _squares(packed, cached_batches(len(packed), 2 * packed.shape[1]))


def summed_over(packed: Array, part: Callable[[slice, Array], Array]) -> Array:
    """Add up what a function makes of each batch of rows and their square matrices."""

    def share(batches: list[slice]) -> Array | float:
        total: Array | float = 0.0
        for rows, squares in _squares(packed, batches):
            total += part(rows, squares)
        return total

    batches = cached_batches(len(packed), 2 * packed.shape[1], _SUMMED_BATCH)
    return np.asarray(sum(in_shares(share, batches)))


def half_transformed(packed: Array, left: Array) -> Array:
    """Return leftᵀ M."""
    functions, columns = left.shape
    rows_of_left, result = left.T.copy(), np.empty((len(packed), columns, functions))

    def share(batches: list[slice]) -> None:
        for rows, squares in _squares(packed, batches):
            np.matmul(rows_of_left, squares, out=result[rows])

    in_shares(share, cached_batches(len(packed), functions**2))
    return result


def transformed(packed: Array, left: Array, right: Array) -> Array:
    """Return leftᵀ M right."""
    functions = len(left)
    result = np.empty((len(packed), left.shape[1], right.shape[1]))

    def share(batches: list[slice]) -> None:
        for rows, squares in _squares(packed, batches):
            half = (squares.reshape(-1, functions) @ left).reshape(len(squares), functions, -1)
            np.matmul(half.transpose(0, 2, 1), right, out=result[rows])

    in_shares(share, cached_batches(len(packed), functions**2))
    return result


def summed_products(halves: Array, weights: Array) -> Array:
    """Return Σ_L H_Lᵀ W H_L, for matrices H_L of shape (orbitals, functions) and a density W."""
    count, orbitals, functions = halves.shape
    occupations, vectors = np.linalg.eigh(weights)
    roots = (vectors * np.sqrt(abs(occupations))).T
    parts = [(sign, roots[occupations * sign > 0]) for sign in (+1, -1)]

    def share(batches: list[slice]) -> Array:
        total = np.zeros((functions, functions))
        for rows in batches:
            for sign, root in (part for part in parts if len(part[1])):
                weighted = (root @ halves[rows]).reshape(-1, functions)
                total += sign * (weighted.T @ weighted)  # half the cost of two different factors
        return total

    batches = cached_batches(count, orbitals * functions, _SUMMED_BATCH)
    return np.asarray(sum(in_shares(share, batches)))

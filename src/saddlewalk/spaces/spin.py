"""Spin-adapted configuration state functions as sums of determinants."""

from __future__ import annotations

import itertools
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray


class Determinants(NamedTuple):
    """α and β strings as bit masks, bit p for active orbital p. Phases are PySCF's."""

    alpha: IntArray
    beta: IntArray


@cache
def spin_functions(open_shells: int, twice_spin: int) -> tuple[IntArray, Array]:
    """Couple spins one at a time to total spin S, with M_S = S (genealogical coupling).

    Returns:
        The spin patterns, shape (patterns, open shells), with 1 for α; and the orthonormal
        coefficients, shape (patterns, functions).
    """
    choices = itertools.combinations(range(open_shells), (open_shells + twice_spin) // 2)
    patterns = np.array([[k in c for k in range(open_shells)] for c in choices], dtype=np.int64)
    steps = 2 * patterns - 1
    running = steps.cumsum(axis=1)
    is_path = (running >= 0).all(axis=1)
    coefficients = np.ones((len(patterns), is_path.sum()))
    for k in range(open_shells):
        # Clebsch–Gordan coefficients, with all spins and projections doubled.
        spin, projection = steps[:, k, None], running[:, k, None]
        total, rose = running[is_path, k], steps[is_path, k] > 0
        up = np.maximum(total + spin * projection, 0) / np.maximum(2 * total, 1)
        down = np.maximum(total + 2 - spin * projection, 0) / (2 * total + 4)
        coefficients *= np.where(rose, np.sqrt(up), -spin * np.sqrt(down))
        coefficients *= abs(projection) <= total
    return patterns, coefficients


class SpinExpansion:
    """The CSFs of some orbital occupations, as an orthonormal map to determinants.

    Configurations with equally many open shells share their coefficients, so the map is a few
    small matrices and a signed permutation. Vectors are rows.

    Attributes:
        determinants: Ordered by their strings.
        owners: For each CSF its row of the occupations.
    """

    def __init__(self, occupations: IntArray, multiplicity: int) -> None:
        bits = np.int64(1) << np.arange(occupations.shape[1])
        open_counts = (occupations == 1).sum(axis=1)
        alphas, betas, owners = [], [], []
        self._blocks: list[tuple[int, Array]] = []  # how many configurations, and their matrix
        for count in np.unique(open_counts):
            rows = np.flatnonzero(open_counts == count)
            patterns, coefficients = spin_functions(int(count), multiplicity - 1)
            closed = ((occupations[rows] == 2) @ bits)[:, None]
            open_bits = bits[np.nonzero(occupations[rows] == 1)[1]].reshape(len(rows), count)
            alphas.append((closed + open_bits @ patterns.T).ravel())
            betas.append((closed + open_bits @ (1 - patterns).T).ravel())
            self._blocks.append((len(rows), coefficients))
            owners.append(np.repeat(rows, coefficients.shape[1]))
        alpha, beta = np.concatenate(alphas), np.concatenate(betas)

        # The spin functions order creation operators by orbital; a determinant has all α first.
        swaps = np.zeros(len(alpha), dtype=np.int64)
        for bit in bits:
            swaps += ((alpha & bit) != 0) * np.bitwise_count(beta & (bit - 1))
        self._signs = 1.0 - 2 * (swaps % 2)
        self._order = np.lexsort((beta, alpha))  # excitations then touch memory nearly in sequence
        self.determinants = Determinants(alpha[self._order], beta[self._order])
        self.owners: IntArray = np.concatenate(owners)

    def matrix(self) -> sparse.csr_array:
        """Return the map with shape (determinants, CSFs), which is faster for a small space."""
        blocks = [sparse.kron(sparse.eye_array(n), sparse.coo_array(c)) for n, c in self._blocks]
        signed = sparse.diags_array(self._signs) @ sparse.block_diag(blocks, "csr")
        return sparse.csr_array(signed)[self._order]

    def expand(self, vectors: Array) -> Array:
        """Turn CSF coefficients into determinant coefficients."""
        unordered = _by_blocks(vectors, [(n, c.T) for n, c in self._blocks]) * self._signs
        return unordered.take(self._order, axis=-1)

    def project(self, vectors: Array) -> Array:
        """Turn determinant coefficients into CSF coefficients."""
        return _by_blocks(vectors.take(self._inverse, axis=-1) * self._signs, self._blocks)

    def average(self, values: Array) -> Array:
        """Average a value per determinant over each CSF, with the squared coefficients."""
        return _by_blocks(values[self._inverse], [(n, c**2) for n, c in self._blocks])

    @cached_property
    def _inverse(self) -> IntArray:
        return np.argsort(self._order)


def _by_blocks(vectors: Array, blocks: list[tuple[int, Array]]) -> Array:
    """Multiply by the block-diagonal matrix that has each block so many times."""
    ends = np.cumsum([count * len(block) for count, block in blocks])
    parts = zip(np.split(vectors, ends[:-1], axis=-1), blocks, strict=True)
    leading = vectors.shape[:-1]
    products = [
        (part.reshape(-1, len(block)) @ block).reshape(*leading, count * block.shape[1])
        for part, (count, block) in parts
    ]
    return np.concatenate(products, axis=-1)

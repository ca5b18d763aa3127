"""Spin-adapted configuration state functions as sums of determinants."""

from __future__ import annotations

import itertools
from functools import cache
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


def expand_in_determinants(
    occupations: IntArray, multiplicity: int
) -> tuple[Determinants, sparse.csr_array, IntArray]:
    """Build the CSFs of the given orbital occupations.

    Returns:
        The determinants, ordered by their strings; the orthonormal map of shape
        (determinants, CSFs); and for each CSF its row of ``occupations``.
    """
    bits = np.int64(1) << np.arange(occupations.shape[1])
    open_counts = (occupations == 1).sum(axis=1)
    alphas, betas, blocks, owners = [], [], [], []
    for count in np.unique(open_counts):
        rows = np.flatnonzero(open_counts == count)
        patterns, coefficients = spin_functions(int(count), multiplicity - 1)
        closed = ((occupations[rows] == 2) @ bits)[:, None]
        open_bits = bits[np.nonzero(occupations[rows] == 1)[1]].reshape(len(rows), count)
        alphas.append((closed + open_bits @ patterns.T).ravel())
        betas.append((closed + open_bits @ (1 - patterns).T).ravel())
        blocks.append(sparse.kron(sparse.eye_array(len(rows)), sparse.coo_array(coefficients)))
        owners.append(np.repeat(rows, coefficients.shape[1]))
    alpha, beta = np.concatenate(alphas), np.concatenate(betas)

    # The spin functions order creation operators by orbital; a determinant has all α first.
    swaps = np.zeros(len(alpha), dtype=np.int64)
    for bit in bits:
        swaps += ((alpha & bit) != 0) * np.bitwise_count(beta & (bit - 1))
    expansion = sparse.diags_array(1.0 - 2 * (swaps % 2)) @ sparse.block_diag(blocks, "csr")
    order = np.lexsort((beta, alpha))  # excitations then touch memory nearly in sequence
    determinants = Determinants(alpha[order], beta[order])
    return determinants, sparse.csr_array(expansion)[order], np.concatenate(owners)

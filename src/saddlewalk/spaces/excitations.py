"""Single excitations as sparse matrices: the one kernel behind every CI contraction.

For a pair P = (p ≥ q) of active orbitals and a parity η = ±1, let O_P = E_pq + η E_qp. The
*intermediates* of a vector c are ⟨K|O_P|c⟩ for every determinant K that one excitation
reaches, inside the space or not. They are stored flat, one block (pairs, determinants) per
irrep of the pair. Hamiltonian products and density matrices are then dense matrix products.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.spin import Determinants


class _Block(NamedTuple):
    p: IntArray
    q: IntArray
    rows: slice
    places: IntArray  # of (pq, rs), (qp, rs), (pq, sr) and (qp, sr) in a flat tensor
    weights: Array  # of T_pqrs in the sum over distinct pairs

    @classmethod
    def with_pairs(cls, p: IntArray, q: IntArray, orbitals: int, rows: slice) -> _Block:
        orders, halved = (p * orbitals + q, q * orbitals + p), np.where(p == q, 0.5, 1.0)
        places = [first[:, None] * orbitals**2 + second for second in orders for first in orders]
        return cls(p, q, rows, np.array(places), np.outer(halved, halved))

    def of(self, intermediates: Array) -> Array:
        return intermediates[:, self.rows].reshape(len(intermediates), len(self.p), -1)


class _Links(NamedTuple):
    """Every E_pq that does not vanish on each string; shapes (strings, excitations)."""

    pair: IntArray
    sign: IntArray
    direction: IntArray  # the sign of p − q
    target: IntArray  # position in `reached`
    source: IntArray  # position of the string itself in `reached`, shape (strings,)
    reached: IntArray


def _link(strings: IntArray, size: int) -> _Links:
    bits = np.int64(1) << np.arange(size)
    filled = (strings[:, None] & bits) != 0
    possible = (~filled[:, :, None] | np.eye(size, dtype=bool)) & filled[:, None, :]
    _, p, q = (index.reshape(len(strings), -1) for index in np.nonzero(possible))
    high, low = np.maximum(p, q), np.minimum(p, q)
    between = (bits[high] - 1) & ~(2 * bits[low] - 1)
    sign = 1 - 2 * (np.bitwise_count(strings[:, None] & between) % 2).astype(np.int8)
    targets = strings[:, None] ^ bits[p] ^ bits[q]
    reached = np.union1d(strings, targets)
    return _Links(
        (high * (high + 1) // 2 + low).astype(np.int16),
        sign,
        np.sign(p - q).astype(np.int8),
        np.searchsorted(reached, targets),
        np.searchsorted(reached, strings),
        reached,
    )


def _string_irreps(strings: IntArray, irreps: IntArray) -> IntArray:
    filled = (strings[:, None] >> np.arange(len(irreps))) & 1
    return np.bitwise_xor.reduce(filled * irreps, axis=1)


def _number(keys: IntArray, bound: int) -> tuple[IntArray, IntArray]:
    """Do as ``np.unique`` with ``return_inverse``, but without sorting where keys are dense."""
    if bound > 4 * keys.size:
        return np.unique(keys, return_inverse=True)
    present = np.zeros(bound, dtype=bool)
    present[keys] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[keys]


class Excitations:
    """The operators O_P on a list of determinants of one irrep. Vectors are rows.

    Args:
        singlet: Whether all vectors are singlets. These do not change when α and β strings are
            exchanged, so one normalized sum stands for each such pair, which halves the work.
    """

    def __init__(
        self,
        determinants: Determinants,
        orbital_irreps: list[int],
        irrep: int,
        singlet: bool = False,
    ) -> None:
        irreps = np.array(orbital_irreps, dtype=np.int64)
        self.orbitals = len(irreps)
        alpha_strings, a = np.unique(determinants.alpha, return_inverse=True)
        beta_strings, b = np.unique(determinants.beta, return_inverse=True)
        alpha, beta = _link(alpha_strings, self.orbitals), _link(beta_strings, self.orbitals)
        width = len(beta.reached)

        def key(first: IntArray, second: IntArray) -> IntArray:
            if singlet:
                first, second = np.maximum(first, second), np.minimum(first, second)
            return first * width + second

        def norms(keys: IntArray) -> Array:
            return np.where(singlet & (keys // width != keys % width), np.sqrt(2), 1.0)

        own, self._kept, self._column = np.unique(
            key(alpha.source[a], beta.source[b]), return_index=True, return_inverse=True
        )
        a, b, self._norms = a[self._kept], b[self._kept], norms(own)
        keys = np.hstack(
            [key(alpha.target[a], beta.source[b, None]), key(alpha.source[a, None], beta.target[b])]
        )
        reached, position = _number(keys, len(alpha.reached) * width)
        position = position.reshape(keys.shape)
        reached_irreps = (
            _string_irreps(alpha.reached, irreps)[reached // width]
            ^ _string_irreps(beta.reached, irreps)[reached % width]
            ^ irrep
        )

        p, q = np.tril_indices(self.orbitals)
        pair_irreps = irreps[p] ^ irreps[q]
        rank, first_row = np.zeros(len(reached), dtype=np.int64), np.zeros(len(p), dtype=np.int64)
        self.blocks, self.size = [], 0
        for pair_irrep in np.unique(reached_irreps):
            members, pairs = reached_irreps == pair_irrep, pair_irreps == pair_irrep
            rank[members] = np.arange(members.sum())
            first_row[pairs] = self.size + np.arange(pairs.sum()) * members.sum()
            end = self.size + int(pairs.sum() * members.sum())
            rows = slice(self.size, end)
            self.blocks.append(_Block.with_pairs(p[pairs], q[pairs], self.orbitals, rows))
            self.size = end

        index: type[np.signedinteger] = np.int32 if max(self.size, keys.size) < 2**31 else np.int64
        self._rows: IntArray = rank[position].astype(index)
        first_rows = first_row.astype(index)
        self._rows += np.hstack([first_rows[alpha.pair][a], first_rows[beta.pair][b]])
        self._values = (1 / norms(reached))[position]
        self._values *= np.hstack([alpha.sign[a], beta.sign[b]])
        self._values *= self._norms[:, None]
        self._directions = np.hstack([alpha.direction[a], beta.direction[b]])
        self._values *= 2 - abs(self._directions)
        # Where the determinants themselves stand in the totally symmetric block.
        self._own = rank[np.searchsorted(reached, own)][self._column] if self.blocks else own

    def _matrices(self, values: Array) -> tuple[sparse.csc_array, sparse.csr_array]:
        columns, per_column = self._rows.shape
        starts = np.arange(columns + 1, dtype=self._rows.dtype) * per_column
        entries = (values.ravel(), self._rows.ravel(), starts)
        matrix = sparse.csc_array(entries, shape=(self.size, columns))
        return matrix, matrix.T

    @cached_property
    def _symmetric(self) -> tuple[sparse.csc_array, sparse.csr_array]:
        return self._matrices(self._values)

    @cached_property
    def _antisymmetric(self) -> tuple[sparse.csc_array, sparse.csr_array]:
        return self._matrices(self._values * self._directions)

    def excite(self, vectors: Array, parity: int) -> Array:
        """Return the intermediates, shape (k, size), of k determinant vectors."""
        matrix, _ = self._symmetric if parity > 0 else self._antisymmetric
        return np.ascontiguousarray((matrix @ (vectors[:, self._kept] * self._norms).T).T)

    def collect(self, intermediates: Array, parity: int) -> Array:
        """Return Σ_P O_P |t_P⟩ within the list of determinants."""
        _, transpose = self._symmetric if parity > 0 else self._antisymmetric
        return ((transpose @ intermediates.T).T * (parity / self._norms))[:, self._column]

    def contract(self, tensors: Array, intermediates: Array) -> Array:
        """Return t_P such that Σ_P O_P |t_P⟩ = Σ T_pqrs E_pq E_rs |c⟩.

        Args:
            tensors: T, shape (k or 1, n, n, n, n), with the parity of O in p, q and that of
                the intermediates in r, s.
            intermediates: Of c, shape (k or 1, size).
        """
        result = np.empty((max(len(tensors), len(intermediates)), self.size))
        flat = tensors.reshape(len(tensors), -1)
        for block in self.blocks:
            matrix = flat.take(block.places[0], axis=1) * block.weights
            np.matmul(matrix, block.of(intermediates), out=block.of(result))
        return result

    def products(self, left: Array, right: Array, parities: tuple[int, int]) -> Array:
        """Return (O_pq z)·(O_rs c) for all p, q, r, s: shape (k, n, n, n, n)."""
        values = [block.of(left) @ block.of(right).transpose(0, 2, 1) for block in self.blocks]
        flat = np.hstack([np.zeros((len(left), 1)), *(v.reshape(len(left), -1) for v in values)])
        sources, orders = self._spreading
        result = flat.take(sources, axis=1)
        if min(parities) < 0:
            result *= np.array([1, parities[0], parities[1], parities[0] * parities[1]])[orders]
        return result.reshape(len(left), *(self.orbitals,) * 4)

    @cached_property
    def _spreading(self) -> tuple[IntArray, IntArray]:
        """For each element of a tensor: its product, counted from 1, and the order of its pairs."""
        (sources, orders), first = np.zeros((2, self.orbitals**4), dtype=np.intp), 1
        for block in self.blocks:
            for order in (3, 2, 1, 0):
                sources[block.places[order].ravel()] = first + np.arange(block.weights.size)
                orders[block.places[order]] = order
            first += block.weights.size
        return sources, orders

    def symmetric_pairs(self) -> tuple[IntArray, IntArray]:
        """Return p and q of the totally symmetric pairs, p ≥ q."""
        none = np.zeros(0, dtype=np.int64)
        return (self.blocks[0].p, self.blocks[0].q) if self.blocks else (none, none)

    def within_space(self, intermediates: Array) -> Array:
        """Pick O_P|c⟩ on the listed determinants: shape (symmetric pairs, determinants)."""
        if not self.blocks:
            return np.zeros((0, len(self._own)))
        return (
            self.blocks[0].of(intermediates)[0].take(self._own, axis=1) / self._norms[self._column]
        )

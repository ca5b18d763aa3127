"""The part of a two-electron operator that moves one electron of each spin.

It is taken for one α string at a time, so that its intermediates stay in the cache: a dense
product over the string's links pq, and then a sparse one over the links rs of the β strings.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.strings import IRREPS, Strings


class OppositeSpins:
    """The operators E^α_pq E^β_rs on matrices C of one irrep.

    Row I of C holds the β strings that give that irrep with α string I, and then zeros.

    Args:
        folded: Whether only E_rs + E_sr is wanted, which halves the intermediates.
    """

    def __init__(self, alpha: Strings, beta: Strings, irrep: int, folded: bool) -> None:
        self._alpha, self._irrep, n = alpha, irrep, alpha.orbitals
        self._width = max(map(len, beta.members))
        p, q = np.divmod(np.arange(n * n), n)
        self._pair_irreps = alpha.orbital_irreps[p] ^ alpha.orbital_irreps[q]
        stands_for = np.maximum(p, q) * n + np.minimum(p, q) if folded else p * n + q
        # The intermediates have a row for each distinct rs, irrep after irrep.
        keys, place, shares = np.unique(
            self._pair_irreps * n * n + stands_for, return_inverse=True, return_counts=True
        )
        starts = np.searchsorted(keys, np.arange(IRREPS + 1) * n * n)
        self._rows = [slice(*starts[g : g + 2].tolist()) for g in range(IRREPS)]
        self._gathers = [self._gather(beta, members, place) for members in beta.members]
        # A table has a row for each pq, and a column for each distinct rs of the same irrep.
        self._allowed = np.nonzero(self._pair_irreps[:, None] == self._pair_irreps)
        pq, rs = self._allowed
        self._in_table = pq, (place - starts[self._pair_irreps])[rs]
        self._table_shape, self._shares = (n * n, np.diff(starts).max()), shares[place[rs]]
        self._signed_pairs = alpha.pair + (alpha.sign < 0) * n * n  # rows of a table over −table

    def _gather(self, beta: Strings, members: IntArray, place: IntArray) -> sparse.csr_array:
        """Return the map from X[rs, J] to Σ ⟨I|E_rs|J⟩ X[rs, J], for some β strings I."""
        columns = place[beta.pair[members]] * self._width + beta.rank[beta.source[members]]
        starts = np.arange(len(members) + 1, dtype=np.int32) * columns.shape[1]
        entries = beta.sign[members].ravel(), columns.ravel().astype(np.int32), starts
        return sparse.csr_array(entries, shape=(len(members), self._rows[-1].stop * self._width))

    def product(self, tensor: Array, matrix: Array) -> Array:
        """Return Σ W_pqrs E^α_pq C (E^β_rs)ᵀ."""
        table = np.zeros(self._table_shape)
        table[self._in_table] = tensor.reshape(len(table), -1)[self._allowed]
        table = np.vstack([table, -table])
        result, half = np.zeros_like(matrix), np.empty((self._rows[-1].stop, self._width))
        for gather, strings in self._sectors():
            for string in strings:
                linked = matrix.take(self._alpha.source[string], axis=0)
                weights = table.take(self._signed_pairs[string], axis=0)
                for links, rows, count in self._links(string):
                    np.dot(weights[links, :count].T, linked[links], out=half[rows])
                result[string, : gather.shape[0]] = gather @ half.ravel()
        return result

    def density(self, bra: Array, ket: Array) -> Array:
        """Return ⟨z|E^α_pq E^β_rs|c⟩; if folded, its mean over rs and sr."""
        pairs, most = self._table_shape
        table, weights = np.zeros((2 * pairs, most)), np.zeros((self._alpha.pair.shape[1], most))
        for gather, strings in self._sectors():
            scatter = gather.T
            for string in strings:
                linked = ket.take(self._alpha.source[string], axis=0)
                half = (scatter @ bra[string, : gather.shape[0]]).reshape(-1, self._width)
                for links, rows, count in self._links(string):
                    weights[links, :count] = linked[links] @ half[rows].T
                table[self._signed_pairs[string]] += weights  # columns past `count` are never read
        square = np.zeros((pairs, pairs))
        square[self._allowed] = (table[:pairs] - table[pairs:])[self._in_table] / self._shares
        return square.reshape((self._alpha.orbitals,) * 4)

    def _sectors(self) -> Iterator[tuple[sparse.csr_array, IntArray]]:
        """Yield the map for the β strings of each irrep, and the α strings that go with them."""
        for irrep, gather in enumerate(self._gathers):
            if gather.shape[0]:
                yield gather, self._alpha.members[irrep ^ self._irrep]

    def _links(self, string: int) -> Iterator[tuple[slice, slice, int]]:
        """Yield for each irrep an α string's links, the rows of its pairs rs, and their number."""
        bounds = self._alpha.bounds[string].tolist()
        for start, end, rows in zip(bounds, bounds[1:], self._rows, strict=False):
            if rows.stop > rows.start:
                yield slice(start, end), rows, rows.stop - rows.start

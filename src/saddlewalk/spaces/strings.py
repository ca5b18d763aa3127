"""All strings of one spin, and the operators E_pq and E_pq E_rs on them."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from pyscf.fci import cistring
from scipy import sparse

from saddlewalk.arrays import Array, IntArray

IRREPS = 8  # of D2h. A subgroup leaves some without strings.


class Strings:
    """The strings of some electrons in n orbitals, ascending as bit masks.

    A *link* of string I is a non-zero ⟨I|E_pq|J⟩. Those of each string are ordered by the irrep of
    the pair, and pq is p·n + q.

    Attributes:
        irreps: Of each string.
        members: The strings of each irrep.
        rank: Each string's place among those of its irrep.
        pair, sign, source: pq, the value and J of each link; shapes (strings, links).
        bounds: Where each irrep's links begin and end, shape (strings, irreps + 1).
    """

    def __init__(self, orbital_irreps: IntArray, electrons: int) -> None:
        self.orbital_irreps = orbital_irreps
        self.orbitals = n = len(orbital_irreps)
        masks = np.asarray(cistring.make_strings(range(n), electrons))
        bits = np.int64(1) << np.arange(n)
        filled = (masks[:, None] & bits) != 0
        self.irreps: IntArray = np.bitwise_xor.reduce(filled * orbital_irreps, axis=1)
        self.members = [np.flatnonzero(self.irreps == irrep) for irrep in range(IRREPS)]
        self.rank = np.zeros(len(masks), dtype=np.int64)
        for members in self.members:
            self.rank[members] = np.arange(len(members))

        possible = filled[:, :, None] & (~filled[:, None, :] | np.eye(n, dtype=bool))
        _, p, q = (index.reshape(len(masks), -1) for index in np.nonzero(possible))
        pair_irreps = orbital_irreps[p] ^ orbital_irreps[q]
        order = np.argsort(pair_irreps, axis=1, kind="stable")
        p, q = (np.take_along_axis(index, order, axis=1) for index in (p, q))
        between = (bits[np.maximum(p, q)] - 1) & ~(2 * bits[np.minimum(p, q)] - 1)
        self.pair: IntArray = p * n + q
        self.sign: Array = 1.0 - 2 * (np.bitwise_count(masks[:, None] & between) % 2)
        self.source: IntArray = np.searchsorted(masks, masks[:, None] ^ bits[p] ^ bits[q])
        self.bounds: IntArray = (pair_irreps[:, :, None] < np.arange(IRREPS + 1)).sum(axis=1)

    def __len__(self) -> int:
        return len(self.irreps)

    def operator(self, matrix: Array) -> sparse.csr_array:
        """Return Σ m_pq E_pq between all strings."""
        values = matrix.ravel()[self.pair] * self.sign
        rows, links = np.nonzero(values)
        entries = (values[rows, links], (rows, self.source[rows, links]))
        return sparse.csr_array(entries, shape=(len(self), len(self)))

    def blocks(self, tensor: Array) -> list[Array]:
        """Return Σ T_pqrs E_pq E_rs between the strings of each irrep."""
        flat = np.split(self._doubles @ tensor.ravel(), self._block_starts[1:-1])
        return [part.reshape(len(m), len(m)) for part, m in zip(flat, self.members, strict=True)]

    def density(self, blocks: list[Array]) -> Array:
        """Return Σ_IJ ⟨I|E_pq E_rs|J⟩ B_IJ, the transpose of ``blocks``."""
        flat = np.concatenate([block.ravel() for block in blocks])
        return (self._doubles.T @ flat).reshape((self.orbitals,) * 4)

    @cached_property
    def _block_starts(self) -> IntArray:
        return np.cumsum([0] + [len(members) ** 2 for members in self.members])

    @cached_property
    def _doubles(self) -> sparse.csr_array:
        """⟨I|E_pq E_rs|J⟩, with a row for each I and J of one irrep and a column for pqrs."""
        pairs, parts = self.orbitals**2, []
        for irrep, members in enumerate(self.members):
            middle = self.source[members]
            row, first, second = np.nonzero(self.irreps[self.source][middle] == irrep)
            left, right = (members[row], first), (middle[row, first], second)
            rows = row * len(members) + self.rank[self.source[right]]
            columns = self.pair[left] * pairs + self.pair[right]
            entries = (self.sign[left] * self.sign[right], (rows, columns))
            parts.append(sparse.csr_array(entries, shape=(len(members) ** 2, pairs**2)))
        return sparse.vstack(parts, format="csr")

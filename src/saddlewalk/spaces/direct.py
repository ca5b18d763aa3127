"""The CI kernel of large complete spaces, which stores nothing for each determinant.

A vector is a matrix C over α and β strings, and

    Σ T_pqrs E_pq E_rs C = A C + C Bᵀ + Σ (T_pqrs + T_rspq) E^α_pq C (E^β_rs)ᵀ.

A and B act on strings alone, and are small. The last term is in ``opposite_spins``.
Density matrices come from the same steps, transposed.

PySCF's sigma vectors are as fast, but its two-particle densities ignore symmetry, and each product
with the Hessian needs one.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.opposite_spins import OppositeSpins
from saddlewalk.spaces.strings import IRREPS, Strings

# Determinants times pairs of orbitals. The stored kernel is faster, but here it takes 2 GB.
MOST_STORED = 30_000_000
_ROUNDING = 1e-12  # relative asymmetry of integrals that are symmetric
_LOPSIDED = 30  # α strings per β string. With more, A would outgrow the stored kernel.


def is_large(space: Space) -> bool:
    """Tell whether a space is better served by this kernel than by the stored one."""
    if not space.complete:
        return False
    alpha, beta = (comb(space.n_active, electrons) for electrons in space.spin_counts)
    pairs = space.n_active * (space.n_active + 1) // 2
    balanced = max(alpha, beta) <= _LOPSIDED * min(alpha, beta)
    return balanced and count_determinants(space) * pairs > MOST_STORED


class DirectExcitations:
    """What ``Excitations`` does, for all determinants of one irrep. Vectors are rows.

    Nothing is excited in advance: a vector stands for its own intermediates, ``contract`` gives
    the finished product, and ``collect`` has nothing left to do.
    """

    def __init__(self, space: Space) -> None:
        irreps = np.array(space.active_irreps, dtype=np.int64)
        self.orbitals, self._irrep = len(irreps), space.symmetry.irreps[0]
        alpha, beta = space.spin_counts
        self._alpha = Strings(irreps, alpha)
        self._beta = self._alpha if alpha == beta else Strings(irreps, beta)
        # Each row of C holds only the β strings that give the state's irrep, and then zeros.
        widths = np.array([len(members) for members in self._beta.members])
        self._held = np.arange(widths.max()) < widths[self._alpha.irreps ^ self._irrep, None]
        self.size = int(self._held.sum())
        self._opposite = {
            folded: OppositeSpins(self._alpha, self._beta, self._irrep, folded)
            for folded in (False, True)
        }

    def excite(self, vectors: Array, parity: int) -> Array:
        return np.ascontiguousarray(vectors)

    def collect(self, intermediates: Array, parity: int) -> Array:
        return intermediates

    def contract(self, tensors: Array, intermediates: Array) -> Array:
        """Return Σ T_pqrs E_pq E_rs |c⟩, for k or 1 tensors and k or 1 vectors."""
        result = np.zeros((max(len(tensors), len(intermediates)), self.size))
        for k, row in enumerate(result):
            tensor, vector = tensors[k % len(tensors)], intermediates[k % len(intermediates)]
            if tensor.any() and vector.any():  # a step may turn only orbitals, or only the CI
                row[:] = self.apply(tensor, vector)
        return result

    def products(self, left: Array, right: Array, parities: tuple[int, int]) -> Array:
        """Return (O_pq z)·(O_rs c) for all p, q, r, s: shape (k, n, n, n, n)."""
        result = np.zeros((len(left), *(self.orbitals,) * 4))
        for k in np.flatnonzero(left.any(axis=1)):
            result[k] = self.pair_density(left[k], right[k % len(right)], min(parities) > 0)
        result = parities[0] * result + result.swapaxes(1, 2)
        return result + parities[1] * result.swapaxes(3, 4)

    def symmetric_pairs(self) -> tuple[IntArray, IntArray]:
        """Return p and q of the totally symmetric pairs, p ≥ q."""
        irreps = self._alpha.orbital_irreps
        p, q = np.nonzero(np.tril(irreps[:, None] == irreps))
        return p, q

    def singles(self, vector: Array, parity: int) -> Iterator[Array]:
        """Yield O_P|c⟩ for each totally symmetric pair."""
        matrix = self._matrix(vector)
        sectors = list(self._sectors())
        turned = np.zeros((len(self._beta), max(len(rows) for rows, *_ in sectors)))
        for rows, irrep, columns in sectors:
            turned[self._beta.members[irrep], : len(rows)] = matrix[rows, columns].T
        for p, q in zip(*self.symmetric_pairs(), strict=True):
            unit = np.zeros((self.orbitals,) * 2)
            unit[p, q] += 1
            unit[q, p] += parity
            result, by_beta = (
                self._alpha.operator(unit) @ matrix,
                self._beta.operator(unit) @ turned,
            )
            for rows, irrep, columns in sectors:
                result[rows, columns] += by_beta[self._beta.members[irrep], : len(rows)].T
            yield result[self._held]

    def apply(self, tensor: Array, vector: Array) -> Array:
        """Return Σ T_pqrs E_pq E_rs |c⟩. T must be totally symmetric, but need not be Hermitian."""
        matrix, alpha = self._matrix(vector), self._alpha.blocks(tensor)
        beta = alpha if self._beta is self._alpha else self._beta.blocks(tensor)
        both = tensor + tensor.transpose(2, 3, 0, 1)
        folded = abs(both - both.swapaxes(2, 3)).max() <= _ROUNDING * abs(both).max()
        result = self._opposite[bool(folded)].product(both, matrix)
        for rows, irrep, columns in self._sectors():
            block = matrix[rows, columns]
            result[rows, columns] += alpha[irrep ^ self._irrep] @ block + block @ beta[irrep].T
        return result[self._held]

    def pair_density(self, left: Array, right: Array, folded: bool = False) -> Array:
        """Return ⟨z|E_pq E_rs|c⟩.

        Args:
            folded: Whether only the part that is symmetric in both pairs need be right.
        """
        bra, ket = self._matrix(left), self._matrix(right)
        alpha: list[Array] = [np.zeros(0)] * IRREPS
        beta = alpha.copy()
        for rows, irrep, columns in self._sectors():
            z, c = bra[rows, columns], ket[rows, columns]
            alpha[irrep ^ self._irrep], beta[irrep] = z @ c.T, z.T @ c
        mixed = self._opposite[folded].density(bra, ket)
        same: Array = self._alpha.density(alpha) + self._beta.density(beta)
        return same + mixed + mixed.transpose(2, 3, 0, 1)

    def _matrix(self, vector: Array) -> Array:
        matrix = np.zeros(self._held.shape)
        matrix[self._held] = vector
        return matrix

    def _sectors(self) -> Iterator[tuple[IntArray, int, slice]]:
        """Yield the rows of C of each irrep, the irrep of their β strings, and their columns."""
        for irrep, members in enumerate(self._beta.members):
            yield self._alpha.members[irrep ^ self._irrep], irrep, slice(len(members))

"""Coulomb and exchange matrices of densities that touch the occupied orbitals.

They stand in for transformed integrals where those would be too many. Indices: μ, ν basis
functions; L fitting functions; p, q occupied orbitals; i, j core; t, u, v, w active.
"""

from __future__ import annotations

import weakref
from collections import deque
from collections.abc import Callable
from typing import ClassVar, Protocol

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.packed import half_transformed, summed_over, summed_products, unpacked

# From densities D, and whether exchange is wanted: Σ (μν|λσ) D_λσ and Σ (μλ|νσ) D_λσ.
CoulombExchange = Callable[[Array, bool], tuple[Array, Array]]

_KEPT_HALVES = 2  # a walk goes back and forth between a point and its trial step
_BATCH = 2**22  # numbers in the densities of one pass over exact integrals


class Builds(Protocol):
    """The two-electron integrals, contracted with one set of occupied orbitals on demand."""

    def mean_field(self, members: slice, density: Array) -> Array:
        """Return Σ D_pq [(μν|pq) − ½(μp|νq)], with p and q among some of the occupied orbitals."""

    def three_active(self) -> Array:
        """Return (μu|vw)."""

    def operators(self, p: IntArray, q: IntArray) -> tuple[Array, Array]:
        """Return (pq|μν) and (pμ|qν) for a list of pairs."""

    def response(self, changes: Array, parity: int) -> Array:
        """Return Σ [2(1+η)(μp|νq) − (μν|pq) − η(μq|νp)] X_νq, unless both p and q are active.

        Args:
            changes: X, shape (k, functions, occupied), like the result.
        """


class ExactBuilds:
    """From exact integrals, stored or not."""

    def __init__(self, contract: CoulombExchange, occupied: Array, n_core: int) -> None:
        self._contract, self._occupied, self._n_core = contract, occupied, n_core

    def mean_field(self, members: slice, density: Array) -> Array:
        orbitals = self._occupied[:, members]
        return self._field((orbitals @ density @ orbitals.T)[None], +1)[0] / 4

    def _field(self, densities: Array, parity: int) -> Array:
        coulomb, exchange = self._contract(densities, True)
        return 2 * (1 + parity) * coulomb - exchange - parity * exchange.transpose(0, 2, 1)

    def three_active(self) -> Array:
        active = self._occupied[:, self._n_core :]
        result = np.zeros((len(active), *(active.shape[1],) * 3))
        v, w = np.tril_indices(active.shape[1])
        coulomb = self._of_pairs(v + self._n_core, w + self._n_core, False)[0]
        result[:, :, v, w] = result[:, :, w, v] = (coulomb @ active).transpose(1, 2, 0)
        return result

    def operators(self, p: IntArray, q: IntArray) -> tuple[Array, Array]:
        return self._of_pairs(p, q, True)

    def _of_pairs(self, p: IntArray, q: IntArray, with_exchange: bool) -> tuple[Array, Array]:
        orbitals, functions = self._occupied.T, len(self._occupied)
        coulomb, exchange = np.zeros((2, len(p), functions, functions))
        length = max(1, _BATCH // functions**2)
        for batch in (slice(start, start + length) for start in range(0, len(p), length)):
            densities = orbitals[p[batch], :, None] * orbitals[q[batch], None, :]
            coulomb[batch], exchange[batch] = self._contract(densities, with_exchange)
        return coulomb, exchange

    def response(self, changes: Array, parity: int) -> Array:
        core, active = np.hsplit(self._occupied, [self._n_core])
        densities = [changes @ self._occupied.T, changes[:, :, : self._n_core] @ core.T]
        fock = self._field(np.concatenate(densities), parity)
        return np.concatenate([fock[: len(changes)] @ core, fock[len(changes) :] @ active], axis=2)


class FittedBuilds:
    """From density-fitting factors B_L,μν, packed over μ ≥ ν.

    B_L,pμ is large, and a search holds many frames. So only the latest few keep theirs.
    """

    _holders: ClassVar[deque[weakref.ref[FittedBuilds]]] = deque()

    def __init__(self, factors: Array, occupied: Array, n_core: int) -> None:
        self._factors, self._occupied, self._n_core = factors, occupied, n_core
        self._kept: tuple[Array, Array] | None = None

    def _transformed(self) -> tuple[Array, Array]:
        """Return B_L,pμ and B_L,pq."""
        holders = [b for ref in self._holders if (b := ref()) and b is not self]
        for holder in holders[: max(0, len(holders) + 1 - _KEPT_HALVES)]:
            holder._kept = None
        self._holders.clear()
        self._holders.extend(map(weakref.ref, [*(b for b in holders if b._kept), self]))
        if (kept := self._kept) is None:
            half = half_transformed(self._factors, self._occupied)
            kept = self._kept = half, _times(half, self._occupied)
        return kept

    def mean_field(self, members: slice, density: Array) -> Array:
        half, both = self._transformed()
        coulomb = unpacked(np.tensordot(both[:, members, members], density, 2) @ self._factors)
        return coulomb - summed_products(half[:, members], density) / 2

    def three_active(self) -> Array:
        (half, both), active = self._transformed(), slice(self._n_core, None)
        return np.tensordot(half[:, active], both[:, active, active], (0, 0)).swapaxes(0, 1)

    def operators(self, p: IntArray, q: IntArray) -> tuple[Array, Array]:
        half, both = self._transformed()
        exchange = np.empty((len(p), *(len(self._occupied),) * 2))
        for first, second, matrix in zip(p, q, exchange, strict=True):
            np.matmul(half[:, first].T, half[:, second], out=matrix)
        return unpacked(both[:, p, q].T @ self._factors), exchange

    def response(self, changes: Array, parity: int) -> Array:
        (half, both), (count, functions, occupied) = self._transformed(), changes.shape
        core, active = slice(self._n_core), slice(self._n_core, None)
        columns = changes.transpose(1, 0, 2).reshape(functions, count * occupied)

        def part(rows: slice, squares: Array) -> Array:
            pairs, length = both[rows].copy(), len(squares)
            pairs[:, active, active] = 0
            spread = (columns.reshape(-1, occupied) @ pairs).reshape(length * functions, -1)
            result = spread.T @ squares.reshape(-1, functions)
            # The other two terms hold B_L,qμ, with weights[L, q, k, p].
            turned = _times(half[rows], columns).reshape(length, occupied, count, occupied)
            weights = parity * turned.transpose(0, 3, 2, 1)
            weights[:, active, :, active] = 0
            if parity > 0:
                charges = 4 * np.einsum("lqkq->lqk", turned)
                diagonal = np.einsum("lqkq->lqk", weights)  # a view
                diagonal -= charges[:, core].sum(axis=1, keepdims=True)
                diagonal[:, core] -= charges[:, active].sum(axis=1, keepdims=True)
            result += weights.reshape(length * occupied, -1).T @ half[rows].reshape(-1, functions)
            return result

        total = summed_over(self._factors, part)
        return -total.reshape(count, occupied, functions).transpose(0, 2, 1)


def _times(tensor: Array, matrix: Array) -> Array:
    """Contract the last index in one matrix product, rather than in one for each L."""
    return (tensor.reshape(-1, len(matrix)) @ matrix).reshape(*tensor.shape[:-1], matrix.shape[1])

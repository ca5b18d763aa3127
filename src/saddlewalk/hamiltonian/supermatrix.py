"""Coulomb and exchange builds as one matrix product, for a small basis with a large core.

The field of a density of parity η is linear in its distinct elements, through the *supermatrix*

    P_μν,λσ = 2(1+η)(μν|λσ) − (μλ|νσ) − η(μσ|νλ).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from pyscf import ao2mo
from scipy.linalg.blas import dsymv

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.builds import CoulombExchange, ExactBuilds
from saddlewalk.hamiltonian.packed import pair_count, unpacked

MOST_FUNCTIONS = 100  # a supermatrix of so many takes 200 MB
_FEW = 4  # densities


class Supermatrices:
    """Those of one set of integrals with eightfold packing. Each is made when first needed."""

    def __init__(self, values: Array, functions: int) -> None:
        self._values, self._functions, self._lower = values, functions, np.tril_indices(functions)
        self._by_parity: dict[int, Array] = {}

    @property
    def nbytes(self) -> int:
        return sum(matrix.nbytes for matrix in self._by_parity.values())

    def field(self, densities: Array, parity: int) -> Array:
        """Return 2(1+η) J − K − η Kᵀ of each density."""
        if parity not in self._by_parity:
            self._by_parity[parity] = self._built(parity)
        p, q = self._lower
        distinct = (densities[:, p, q] + parity * densities[:, q, p]) * np.where(p == q, 0.5, 1)
        matrix, result = self._by_parity[parity], np.empty_like(densities)
        if len(distinct) <= _FEW:  # a matrix product would first copy the whole of it
            lower = np.array([dsymv(1, matrix.T, row) for row in distinct])
        else:
            lower = distinct @ matrix
        result[:, q, p], result[:, p, q] = parity * lower, lower
        return result

    def _built(self, parity: int) -> Array:
        (p, q), pairs = self._lower, ao2mo.restore(4, self._values, self._functions)
        places, matrix = np.empty((self._functions,) * 2, dtype=np.intp), 2 * (1 + parity) * pairs
        places[p, q] = places[q, p] = np.arange(len(p))
        for first, row in enumerate(places):
            crossed = unpacked(pairs[row])[:, : first + 1].swapaxes(0, 1)
            own = slice(pair_count(first), pair_count(first + 1))
            matrix[own] -= crossed[:, p, q] + parity * crossed[:, q, p]
        return np.asarray(matrix)


class SupermatrixBuilds(ExactBuilds):
    """From supermatrices, and from one pass over the integrals for the active orbitals.

    Args:
        of_pairs: From orbitals, gives (pq|μν) and (pμ|qν), both indexed [p, q, μ, ν].
    """

    def __init__(
        self,
        matrices: Supermatrices,
        of_pairs: Callable[[Array], tuple[Array, Array]],
        contract: CoulombExchange,
        occupied: Array,
        n_core: int,
    ) -> None:
        super().__init__(contract, occupied, n_core)
        self._matrices, self._transformed = matrices, of_pairs

    @cached_property
    def _of_active(self) -> tuple[Array, Array]:
        return self._transformed(self._occupied[:, self._n_core :])

    def _of_pairs(self, p: IntArray, q: IntArray, with_exchange: bool) -> tuple[Array, Array]:
        if not len(p) or min(*p, *q) < self._n_core:
            return super()._of_pairs(p, q, with_exchange)
        coulomb, exchange = (part[p - self._n_core, q - self._n_core] for part in self._of_active)
        return coulomb, exchange

    def _field(self, densities: Array, parity: int) -> Array:
        return self._matrices.field(densities, parity)

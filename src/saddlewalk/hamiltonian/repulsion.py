"""Two-electron integrals, and their transformation to the classes that MCSCF needs.

Only (kj|ab) and (ka|jb) are formed: j is occupied, a and b are any orbitals, and each k is a
*sum* of occupied orbitals of different irreps. An integral vanishes unless its four irreps
multiply to the symmetric one, so at most one term of that sum contributes. The costly first
step thus handles one vector per orbital of the fullest irrep, not one per occupied orbital.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from pyscf import ao2mo, df, gto, lib

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.blocked import BlockedIntegrals

_BLOCKING_PAYS = 24  # functions; with fewer, or with only two irreps, blocks are slower
_BATCH = 2**17  # numbers unpacked at once; more would fall out of the cache


class Repulsion(Protocol):
    """(μν|λσ) over the basis functions, in some form."""

    @property
    def values(self) -> Array:
        """What a checkpoint keeps; empty if nothing is stored."""

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        """Return (kj|ab) and (ka|jb), both indexed [k, j, a, b].

        Args:
            orbitals: As columns, the occupied ones first.
            irreps: Of each orbital.
            sums: Shape (k, occupied): which occupied orbitals each k adds up.
        """

    def between(self, left: Array, right: Array) -> Array:
        """Return (tu|vw) with t and v among the ``left`` orbitals, u and w among the ``right``."""


@dataclass(frozen=True, eq=False)
class StoredRepulsion:
    """Exact integrals in memory, with eightfold packing."""

    values: Array
    mol: gto.Mole

    @cached_property
    def _blocked(self) -> BlockedIntegrals:
        return BlockedIntegrals(self.mol, self.values)

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        if len(self.mol.irrep_id) > 2 and len(orbitals) >= _BLOCKING_PAYS:
            return self._blocked.transform(orbitals, irreps, sums)
        summed = orbitals[:, : sums.shape[1]] @ sums.T
        if len(orbitals) == 1:  # PySCF cannot tell the packing of a single integral
            return _second_half(self.values[None] * summed * orbitals, orbitals, sums)
        half = ao2mo.incore.half_e1(self.values, (summed, orbitals), compact=False)
        return _second_half(half, orbitals, sums)

    def between(self, left: Array, right: Array) -> Array:
        if len(left) == 1:
            return self.values.item() * np.multiply.outer(left.T @ right, left.T @ right)
        return _general(self.values, left, right)


@dataclass(frozen=True, eq=False)
class DirectRepulsion:
    """Exact integrals that are too many to keep, and are computed anew for each use."""

    mol: gto.Mole

    @property
    def values(self) -> Array:
        return np.zeros(0)

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        summed = orbitals[:, : sums.shape[1]] @ sums.T
        functions, starts = len(orbitals), self.mol.ao_loc
        half = np.empty((len(sums) * orbitals.shape[1], functions * (functions + 1) // 2))
        shells = self.mol.nbas
        for first in range(shells):
            for second in range(first + 1):
                slices = (first, first + 1, second, second + 1, 0, shells, 0, shells)
                block = self.mol.intor("int2e", aosym="s2kl", shls_slice=slices)
                rows, columns = np.mgrid[
                    slice(*starts[first : first + 2]), slice(*starts[second : second + 2])
                ]
                lower = rows >= columns
                turned = summed.T @ lib.unpack_tril(block[lower]) @ orbitals
                half[:, (rows * (rows + 1) // 2 + columns)[lower]] = turned.reshape(
                    len(turned), -1
                ).T
        return _second_half(half, orbitals, sums)

    def between(self, left: Array, right: Array) -> Array:
        return _general(self.mol, left, right)


@dataclass(frozen=True, eq=False)
class FittedRepulsion:
    """Density fitting: (μν|λσ) = Σ_L B_L,μν B_L,λσ, with B packed over μ ≥ ν."""

    values: Array

    @classmethod
    def of(cls, mol: gto.Mole, fitting_basis: dict[str, list]) -> FittedRepulsion:
        return cls(np.ascontiguousarray(df.incore.cholesky_eri(mol, fitting_basis)))

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        (count, occupied), size = sums.shape, orbitals.shape[1]
        factors = _to_orbitals(self.values, orbitals[:, :occupied], orbitals)
        summed = sums @ factors
        exchange = np.tensordot(summed, factors, (0, 0)).transpose(0, 2, 1, 3)
        half = summed[:, :, :occupied].reshape(len(factors), -1).T @ self.values
        return _to_orbitals(half, orbitals, orbitals).reshape(count, occupied, size, size), exchange

    def between(self, left: Array, right: Array) -> Array:
        factors = _to_orbitals(self.values, left, right)
        return np.tensordot(factors, factors, (0, 0))


def _general(source: Array | gto.Mole, left: Array, right: Array) -> Array:
    shape = (left.shape[1], right.shape[1]) * 2
    return np.reshape(ao2mo.general(source, (left, right) * 2, compact=False), shape)


def _second_half(half: Array, orbitals: Array, sums: Array) -> tuple[Array, Array]:
    """Finish the transformation from (ka|λσ), with rows ordered by k and then a."""
    (count, occupied), size = sums.shape, orbitals.shape[1]
    exchange = _to_orbitals(half, orbitals[:, :occupied], orbitals)
    rows = half.reshape(count, size, -1)[:, :occupied].reshape(count * occupied, -1)
    return (
        _to_orbitals(rows, orbitals, orbitals).reshape(count, occupied, size, size),
        exchange.reshape(count, size, occupied, size).transpose(0, 2, 1, 3),
    )


def _to_orbitals(packed: Array, left: Array, right: Array) -> Array:
    """Return leftᵀ M right for symmetric matrices M, each packed as one row."""
    functions = len(left)
    result = np.empty((len(packed), left.shape[1], right.shape[1]))
    length = max(1, _BATCH // functions**2)
    for start in range(0, len(packed), length):
        square = lib.unpack_tril(packed[start : start + length])
        half = (square.reshape(-1, functions) @ left).reshape(len(square), functions, -1)
        np.matmul(half.transpose(0, 2, 1), right, out=result[start : start + length])
    return result

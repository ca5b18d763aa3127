"""Two-electron integrals, and their transformation to the classes that MCSCF needs.

Only (kj|ab) and (ka|jb) are formed: j is occupied, a and b are any orbitals, and each k is a
*sum* of occupied orbitals of different irreps. An integral vanishes unless its four irreps
multiply to the symmetric one, so at most one term of that sum contributes. The costly first
step thus handles one vector per orbital of the fullest irrep, not one per occupied orbital.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from pyscf import ao2mo, df, gto, scf

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian import slabs, supermatrix
from saddlewalk.hamiltonian.blocked import BlockedIntegrals, blocking_pays
from saddlewalk.hamiltonian.builds import Builds, ExactBuilds, FittedBuilds
from saddlewalk.hamiltonian.packed import transformed

_FEW_FUNCTIONS = 44  # up to here, all n⁴ integrals take 30 MB and are faster than slabs
_FITTING_BUFFER_MB = 100  # beside the factors, while they are computed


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

    def builds(self, occupied: Array, n_core: int) -> Builds:
        """Return Coulomb and exchange builds for these orbitals, the core first."""


@dataclass(frozen=True, eq=False)
class StoredRepulsion:
    """Exact integrals in memory, with eightfold packing."""

    values: Array
    mol: gto.Mole

    @property
    def nbytes(self) -> int:
        """The memory of all the forms of the integrals that have been made."""
        return sum(getattr(form, "nbytes", 0) for form in vars(self).values())

    @cached_property
    def _blocked(self) -> BlockedIntegrals:
        return BlockedIntegrals(self.mol, self.values)

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        if blocking_pays([f.shape[1] for f in self.mol.symm_orb]):
            return self._blocked.transform(orbitals, irreps, sums)
        if len(orbitals) > _FEW_FUNCTIONS:
            return slabs.transform(*self._slabs, orbitals, sums)
        occupied = orbitals[:, : sums.shape[1]]
        once = np.tensordot(sums @ occupied.T, self._whole, 1)
        coulomb, exchange = (
            orbitals.T @ np.tensordot(occupied, once, (0, axis)).swapaxes(0, 1) @ orbitals
            for axis in (1, 2)
        )
        return coulomb, exchange

    def between(self, left: Array, right: Array) -> Array:
        if len(left) > _FEW_FUNCTIONS:
            return slabs.between(*self._slabs, left, right)
        result = self._whole
        for orbitals in (left, right) * 2:
            result = np.tensordot(result, orbitals, (0, 0))
        return result

    @cached_property
    def _whole(self) -> Array:
        return ao2mo.restore(1, self.values, self.mol.nao)

    @property
    def _slabs(self) -> tuple[slabs.Slabs, list[range]]:
        return partial(slabs.stored_slabs, self.values), slabs.groups(np.arange(self.mol.nao + 1))

    def builds(self, occupied: Array, n_core: int) -> Builds:
        if self.mol.nao > supermatrix.MOST_FUNCTIONS:
            return ExactBuilds(self._contract, occupied, n_core)
        sources = self._supermatrices, partial(slabs.of_pairs, *self._slabs), self._contract
        return supermatrix.SupermatrixBuilds(*sources, occupied, n_core)

    @cached_property
    def _supermatrices(self) -> supermatrix.Supermatrices:
        return supermatrix.Supermatrices(self.values, self.mol.nao)

    def _contract(self, densities: Array, with_exchange: bool) -> tuple[Array, Array]:
        coulomb, exchange = scf.hf.dot_eri_dm(self.values, densities, 0, True, with_exchange)
        return coulomb, exchange if with_exchange else np.zeros_like(coulomb)


@dataclass(frozen=True, eq=False)
class DirectRepulsion:
    """Exact integrals that are too many to keep, and are computed anew for each use."""

    mol: gto.Mole

    @property
    def values(self) -> Array:
        return np.zeros(0)

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        return slabs.transform(*self._slabs, orbitals, sums)

    def between(self, left: Array, right: Array) -> Array:
        return slabs.between(*self._slabs, left, right)

    @property
    def _slabs(self) -> tuple[slabs.Slabs, list[range]]:
        return partial(slabs.computed_slabs, self.mol), slabs.groups(self.mol.ao_loc)

    def builds(self, occupied: Array, n_core: int) -> Builds:
        return ExactBuilds(self._contract, occupied, n_core)

    @cached_property
    def _solver(self) -> scf.hf.SCF:
        """PySCF's plain SCF class, which skips negligible integrals and never stores any."""
        return scf.hf.SCF(self.mol)

    def _contract(self, densities: Array, with_exchange: bool) -> tuple[Array, Array]:
        coulomb, exchange = self._solver.get_jk(self.mol, densities, 0, True, with_exchange)
        return coulomb, exchange if with_exchange else np.zeros_like(coulomb)


@dataclass(frozen=True, eq=False)
class FittedRepulsion:
    """Density fitting: (μν|λσ) = Σ_L B_L,μν B_L,λσ, with B packed over μ ≥ ν."""

    values: Array

    @classmethod
    def of(cls, mol: gto.Mole, fitting_basis: dict[str, list]) -> FittedRepulsion:
        auxmol = df.make_auxmol(mol, fitting_basis)
        megabytes = 1.03e-6 * 8 * auxmol.nao * (auxmol.nao + mol.nao * (mol.nao + 1) // 2)
        memory = megabytes + _FITTING_BUFFER_MB  # PySCF would fill 2 GB with its buffers
        return cls(df.incore.cholesky_eri(mol, auxmol=auxmol, max_memory=memory))

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        (count, occupied), size = sums.shape, orbitals.shape[1]
        factors = transformed(self.values, orbitals[:, :occupied], orbitals)
        summed = sums @ factors
        exchange = np.tensordot(summed, factors, (0, 0)).transpose(0, 2, 1, 3)
        half = summed[:, :, :occupied].reshape(len(factors), -1).T @ self.values
        return transformed(half, orbitals, orbitals).reshape(count, occupied, size, size), exchange

    def between(self, left: Array, right: Array) -> Array:
        factors = transformed(self.values, left, right)
        return np.tensordot(factors, factors, (0, 0))

    def builds(self, occupied: Array, n_core: int) -> Builds:
        return FittedBuilds(self.values, occupied, n_core)

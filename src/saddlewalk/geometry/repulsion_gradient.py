"""The derivative of the electrons' repulsion by the nuclear positions, at fixed densities.

E₂ = ½ Σ Γ_pqrs (pq|rs) over the occupied orbitals, with
Γ_pqrs = D_pq D_rs − ¼ (D_pr D_qs + D_ps D_qr) + λ_pqrs. The cumulant λ has active indices only.
Each function makes one pass over PySCF's derivative integrals, and returns (atoms, 3).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyscf import df, gto, lib
from scipy.linalg import LinAlgError, cho_factor, cho_solve, pinvh

from saddlewalk.arrays import Array, IntArray

_BLOCK = 2**22  # derivative integrals held at once, for each of x, y and z: 100 MB in all


class PairDensity(NamedTuple):
    """Γ in its parts.

    Attributes:
        orbitals: The core and then the active ones, as columns.
        one: D over them.
        cumulant: λ over the active ones, symmetric in each pair of indices.
    """

    orbitals: Array
    one: Array
    cumulant: Array

    @property
    def active(self) -> slice:
        return slice(len(self.one) - len(self.cumulant), None)

    def contract(self, matrices: Array) -> Array:
        """Return Σ_rs Γ_pqrs M_rs for a stack of symmetric matrices M."""
        one, active = self.one, self.active
        result = np.multiply.outer(np.tensordot(matrices, one, 2), one) - one @ matrices @ one / 2
        result[:, active, active] += np.tensordot(matrices[:, active, active], self.cumulant, 2)
        return result


def exact_gradient(mol: gto.Mole, density: PairDensity, weights: IntArray) -> Array:
    """Return −2 Σ_{μ on the atom} (∇μ ν|λσ) Γ_μνλσ, times each atom's weight.

    An atom of weight zero costs nothing. Nor does the largest of weight one: moving all atoms
    alike changes nothing, so its term follows from the others.
    """
    sizes = np.diff(mol.aoslice_by_atom()[:, 2:]).ravel() * (weights == 1)
    implied = (np.arange(mol.natm) == sizes.argmax()) & (weights == 1)
    orbitals, active = density.orbitals, density.active
    rows, columns = np.tril_indices(mol.nao)
    twice = np.where(rows == columns, 1.0, 2.0)  # the integrals come for λ ≥ σ only
    half = density.one @ orbitals.T
    whole = orbitals @ half
    coulomb = whole[rows, columns] * twice
    by_row, by_column = half[:, rows] * twice / 4, half[:, columns] * twice / 4
    cumulant = (orbitals[:, active] @ density.cumulant @ orbitals[:, active].T)[..., rows, columns]
    cumulant *= twice
    starts, gradient = mol.ao_loc, np.zeros((mol.natm, 3))
    derivatives = _Integrals(mol, "int2e_ip1")
    for shell in range(mol.nbas):
        if not weights[atom := mol.bas_atom(shell)] or implied[atom]:
            continue
        own = slice(*starts[shell : shell + 2])
        # Γ_μq,λσ, with q still an orbital.
        mixed = half.T[own, :, None] * coulomb
        mixed -= whole[own, None, rows] * by_column + whole[own, None, columns] * by_row
        mixed[:, active] += np.tensordot(orbitals[own, active], cumulant, 1)
        for first, last in _shell_blocks(mol, _BLOCK // (len(mixed) * len(rows))):
            block = derivatives((shell, shell + 1, first, last, 0, mol.nbas, 0, mol.nbas))
            pair_density = orbitals[starts[first] : starts[last]] @ mixed
            gradient[atom] -= 2 * weights[atom] * (block.reshape(3, -1) @ pair_density.ravel())
    gradient[implied] = -gradient.sum(axis=0)
    return gradient


def fitted_gradient(mol: gto.Mole, auxiliary: gto.Mole, density: PairDensity) -> Array:
    """Return Σ (μν|P)′ G_P,μν − ½ Σ (P|Q)′ c_P·G_Q, which includes the fitting functions' motion.

    Here c_P = Σ (P|Q)⁻¹ (Q|pq) are the fitting coefficients, and G_P = Γ c_P.
    """
    orbitals, starts = density.orbitals, auxiliary.ao_loc
    blocks = [
        (slice(starts[first], starts[last]), (0, mol.nbas, 0, mol.nbas, first, last))
        for first, last in _shell_blocks(auxiliary, _BLOCK // mol.nao**2)
    ]
    projections = np.empty((auxiliary.nao, *density.one.shape))
    for functions, shells in blocks:
        packed = df.incore.aux_e2(mol, auxiliary, aosym="s2ij", shls_slice=shells)
        projections[functions] = orbitals.T @ lib.unpack_tril(packed.T) @ orbitals
    coefficients = _solve(auxiliary.intor("int2c2e"), projections.reshape(auxiliary.nao, -1))
    contracted = density.contract(coefficients.reshape(projections.shape))

    products = coefficients @ contracted.reshape(auxiliary.nao, -1).T
    on_fitting = np.einsum("xPQ,PQ->Px", auxiliary.intor("int2c2e_ip1"), products)
    on_basis = np.zeros((mol.nao, 3))
    for functions, shells in blocks:
        block = df.incore.aux_e2(mol, auxiliary, "int3c2e_ip1", comp=3, shls_slice=shells)
        pair_density = orbitals @ contracted[functions] @ orbitals.T
        terms = 2 * np.einsum("xPnm,Pnm->Pmx", block.transpose(0, 3, 2, 1), pair_density)
        on_basis -= terms.sum(axis=0)
        on_fitting[functions] += terms.sum(axis=1)  # moving all three centres changes nothing
    return by_atom(mol, on_basis) + by_atom(auxiliary, on_fitting)


def by_atom(mol: gto.Mole, terms: Array) -> Array:
    """Add up rows that belong to basis functions."""
    return np.array([terms[first:last].sum(axis=0) for *_, first, last in mol.aoslice_by_atom()])


class _Integrals:
    """Blocks of four-centre integrals. ``mol.intor`` would prepare libcint anew for each."""

    def __init__(self, mol: gto.Mole, name: str) -> None:
        self._arguments = mol._add_suffix(name), mol._atm, mol._bas, mol._env
        self._prepared = gto.moleintor.make_cintopt(*self._arguments[1:], self._arguments[0])

    def __call__(self, shells: tuple[int, ...]) -> Array:
        return gto.moleintor.getints(
            *self._arguments, shells, comp=3, aosym="s2kl", cintopt=self._prepared
        )


def _shell_blocks(mol: gto.Mole, most: int) -> Iterator[tuple[int, int]]:
    """Yield ranges of shells that have at most so many functions, or else one shell."""
    starts, first = mol.ao_loc, 0
    while first < mol.nbas:
        last = max(first + 1, int(np.searchsorted(starts, starts[first] + most, "right")) - 1)
        yield first, last
        first = last


def _solve(metric: Array, right: Array) -> Array:
    """Invert the fitting metric as PySCF does for the energy."""
    try:
        return cho_solve(cho_factor(metric, lower=True), right)
    except LinAlgError:
        return pinvh(metric, atol=df.incore.LINEAR_DEP_THR, rtol=0) @ right

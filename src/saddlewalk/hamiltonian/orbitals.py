"""Orthonormal orbitals sorted by symmetry species."""

from __future__ import annotations

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.symmetry import PointGroup
from saddlewalk.linalg.conventions import positions

# Species name -> coefficients of shape (components, basis functions, shells). The components
# of a degenerate shell are images of each other under rotation about the axis.
SpeciesOrbitals = dict[str, Array]

# Overlap eigenvalues below this are dropped. It is PySCF's threshold, so energies agree.
LINEAR_DEPENDENCE = 1e-6
_DEGENERATE = 1e-9  # hartree; orbitals this close are mixed by convention, not by rounding


def symmetry_basis(mol: gto.Mole, overlap: Array, group: PointGroup) -> SpeciesOrbitals:
    """Return orthonormal symmetry-adapted functions, without the nearly dependent ones."""
    by_irrep = {}
    for irrep, functions in zip(mol.irrep_id, mol.symm_orb, strict=True):
        values, vectors = np.linalg.eigh(functions.T @ overlap @ functions)
        kept = values > LINEAR_DEPENDENCE
        if kept.all():  # Löwdin's choice is unique, also where eigenvalues are degenerate
            by_irrep[irrep] = functions @ (vectors / np.sqrt(values)) @ vectors.T
        elif kept.any():
            by_irrep[irrep] = functions @ (vectors[:, kept] / np.sqrt(values[kept]))
    if group.linear:
        return _split_by_momentum(mol, by_irrep, group)
    return {
        name: by_irrep[species.irreps[0]][None]
        for name, species in group.species.items()
        if species.irreps[0] in by_irrep
    }


def _split_by_momentum(
    mol: gto.Mole, by_irrep: dict[int, Array], group: PointGroup
) -> SpeciesOrbitals:
    """Separate σ from δ and π from φ. With ∂/∂φ cos(mφ) = −m sin(mφ), m is a singular value."""
    with mol.with_common_origin(mol._symm_orig):
        derivative = np.tensordot(mol._symm_axes[2], mol.intor("int1e_cg_irxp", comp=3), 1)
    everything = np.hstack(list(by_irrep.values()))
    basis = {}
    for name, species in group.species.items():
        if (functions := by_irrep.get(species.irreps[0])) is None:
            continue
        turned = everything.T @ derivative @ functions
        squares, vectors = np.linalg.eigh(turned.T @ turned)
        vectors = vectors[:, np.rint(np.sqrt(abs(squares))) == species.momentum]
        if not vectors.size:
            continue
        components = [functions @ vectors]
        if species.momentum:
            components.append(everything @ turned @ vectors / -species.momentum)
        basis[name] = np.array(components)
    return basis


def diagonalize(shells: Array, operator: Array) -> tuple[Array, Array]:
    """Diagonalize an operator among the shells of one species, averaged over its components.

    Args:
        shells: Shape (components, basis functions, n).
        operator: Matrix elements between basis functions.

    Returns:
        The n ascending eigenvalues, and the rotated shells. Degenerate shells and all signs
        are fixed by the order of the basis functions, so that they do not depend on rounding.
    """
    values, vectors = np.linalg.eigh((shells.transpose(0, 2, 1) @ operator @ shells).mean(axis=0))
    rotated = shells @ vectors
    if not len(values):
        return values, rotated
    position = positions(shells.shape[1])
    for level in np.split(
        np.arange(len(values)), np.flatnonzero(np.diff(values) > _DEGENERATE) + 1
    ):
        if len(level) > 1:
            first = rotated[0][:, level]
            rotated[..., level] = (
                rotated[..., level] @ np.linalg.eigh(first.T * position @ first)[1]
            )
    return values, rotated * np.where(position @ rotated[0] < 0, -1.0, 1.0)


def eigenorbitals(basis: SpeciesOrbitals, operator: Array) -> SpeciesOrbitals:
    """Return the eigenfunctions of an operator in each species, in ascending order."""
    return {name: diagonalize(shells, operator)[1] for name, shells in basis.items()}


def expectation_values(shells: Array, operator: Array) -> Array:
    """Return ⟨φ|operator|φ⟩ for each shell, averaged over its components."""
    return (shells * (operator @ shells)).sum(axis=1).mean(axis=0)

"""The electronic Hamiltonian in a finite basis."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from pyscf import gto, scf

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.molecule import Molecule, declare_symmetry
from saddlewalk.hamiltonian.operations import FullSymmetry
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, symmetry_basis
from saddlewalk.hamiltonian.relativity import core_hamiltonian
from saddlewalk.hamiltonian.repulsion import (
    DirectRepulsion,
    FittedRepulsion,
    Repulsion,
    StoredRepulsion,
)
from saddlewalk.hamiltonian.symmetry import PointGroup, point_group

System = Molecule | ModelIntegrals

# Exact integrals of this many functions fill 1.6 GB. Beyond it they are not kept.
MOST_STORED_FUNCTIONS = 200
_EXACT_SYMMETRY = 1e-11  # hartree; integrals between irreps that are only rounding


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """H = constant + Σ h_pq E_pq + ½ Σ (pq|rs) (E_pq E_rs − δ_qr E_ps), in hartree.

    Attributes:
        system: What the integrals describe.
        mol: The same for PySCF; a model gets a molecule without atoms.
        overlap: Between the basis functions, which need not be orthogonal.
        one_electron: Between the basis functions.
        basis: Orthonormal symmetry-adapted functions.
    """

    system: System
    mol: gto.Mole
    overlap: Array
    one_electron: Array
    repulsion: Repulsion
    constant: float
    basis: SpeciesOrbitals

    @property
    def group(self) -> PointGroup:
        return point_group(self.system.group)

    @cached_property
    def exactly_symmetric(self) -> bool:
        """Whether integrals that symmetry forbids vanish to rounding.

        A geometry counts as symmetric within 1e-5 bohr, and a model is taken at its word.
        """
        if not isinstance(self.system, Molecule):
            return False
        blocks = itertools.combinations(self.mol.symm_orb, 2)
        plain = scf.hf.get_hcore(self.mol)  # X2C adds the rounding of an eigenvalue problem
        return all(abs(a.T @ plain @ b).max() < _EXACT_SYMMETRY for a, b in blocks)

    @cached_property
    def is_pyscfs_own(self) -> bool:
        """Whether PySCF would get the same h and constant from ``mol`` alone."""
        return (
            isinstance(self.system, Molecule)
            and self.constant == self.mol.energy_nuc()
            and np.array_equal(self.one_electron, scf.hf.get_hcore(self.mol))
        )

    @cached_property
    def full_symmetry(self) -> FullSymmetry | None:
        """The molecule's whole group, if it has degenerate levels. That of a model is unknown."""
        if not isinstance(self.system, Molecule):
            return None
        symmetry = FullSymmetry.of(self.system, self.mol)
        return symmetry if symmetry.has_degenerate_levels else None

    @property
    def shell_counts(self) -> dict[str, int]:
        """The number of shells of each species."""
        return {name: shells.shape[2] for name, shells in self.basis.items()}


def build_hamiltonian(system: System, two_electron: Array | None = None) -> Hamiltonian:
    """Compute a system's integrals, or only the cheap ones if ``two_electron`` is at hand."""
    mol, overlap, basis = one_particle_basis(system)
    if isinstance(system, ModelIntegrals):
        repulsion: Repulsion = StoredRepulsion(system.two_electron, mol)
        one_electron, constant = system.one_electron, system.constant
    else:
        repulsion = _molecular_repulsion(system, mol, two_electron)
        one_electron, constant = one_electron_terms(system, mol)
    return Hamiltonian(system, mol, overlap, one_electron, repulsion, constant, basis)


def one_electron_terms(molecule: Molecule, mol: gto.Mole) -> tuple[Array, float]:
    """Return h between the basis functions, and the energy of the nuclei, in hartree."""
    return core_hamiltonian(mol, molecule.relativistic), float(mol.energy_nuc())


def _molecular_repulsion(molecule: Molecule, mol: gto.Mole, values: Array | None) -> Repulsion:
    if molecule.fitting_basis:
        if values is None:
            return FittedRepulsion.of(mol, molecule.fitting_basis)
        return FittedRepulsion(values)
    if values is not None and values.size:
        return StoredRepulsion(values, mol)
    if mol.nao > MOST_STORED_FUNCTIONS:
        return DirectRepulsion(mol)
    return StoredRepulsion(mol.intor("int2e", aosym="s8"), mol)


def one_particle_basis(system: System) -> tuple[gto.Mole, Array, SpeciesOrbitals]:
    """Return PySCF's molecule, the overlap matrix and the orthonormal symmetry basis.

    Those of a molecule are kept for a while, so they must not be changed.
    """
    return _kept_basis(system) if isinstance(system, Molecule) else _basis(system)


def _basis(system: System) -> tuple[gto.Mole, Array, SpeciesOrbitals]:
    group = point_group(system.group)
    if isinstance(system, ModelIntegrals):
        overlap = np.eye(len(system.irreps))
        mol = gto.M(verbose=0)
        mol.nelectron, mol.spin, mol.nao = system.electrons, system.electrons % 2, len(overlap)
        mol.incore_anyway = True
        present = [name for name in group.species if name in system.irreps]
        functions = [overlap[:, np.array(system.irreps) == name] for name in present]
        declare_symmetry(mol, group.name, functions, [group.species[n].irreps[0] for n in present])
    else:
        mol = system.to_pyscf()
        overlap = mol.intor_symmetric("int1e_ovlp")
    return mol, overlap, symmetry_basis(mol, overlap, group)


_kept_basis = lru_cache(8)(_basis)

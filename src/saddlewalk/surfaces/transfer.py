"""A wavefunction in another basis and at another geometry, with its own space and CI vector."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.local_frames import moved_with_atoms
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System, one_particle_basis
from saddlewalk.hamiltonian.orbitals import LINEAR_DEPENDENCE
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.surfaces.wavefunction import Wavefunction


def transferred(state: Wavefunction, old: System, new: System) -> Wavefunction:
    """Project the orbitals on the new basis, move them with their atoms, and orthonormalize them.

    The result has no virtual orbitals, and need not have the symmetry of the new system.
    """
    orbitals = state.occupied_orbitals
    mol, overlap, basis = one_particle_basis(new)
    if isinstance(old, Molecule) and isinstance(new, Molecule):
        if (old.basis, old.cartesian) != (new.basis, new.cartesian):
            orbitals = _projected(orbitals, old, new)
        orbitals = moved_with_atoms(mol, orbitals, *(np.array(m.coordinates) for m in (old, new)))
    functions = np.hstack([component for shells in basis.values() for component in shells])
    return replace(state, orbitals=functions @ nearest_orthogonal(functions.T @ overlap @ orbitals))


def _projected(orbitals: Array, old: Molecule, new: Molecule) -> Array:
    """Return the nearest orbitals in the new basis, on the old atoms."""
    source = old.to_pyscf()
    target = replace(new, coordinates=old.coordinates, group="C1").to_pyscf()
    source_map, target_map = (
        np.eye(m.nao) if m.cart else m.cart2sph_coeff() for m in (source, target)
    )
    cross = target_map.T @ gto.intor_cross("int1e_ovlp_cart", target, source) @ source_map
    return np.linalg.lstsq(target.intor("int1e_ovlp"), cross @ orbitals, rcond=LINEAR_DEPENDENCE)[0]

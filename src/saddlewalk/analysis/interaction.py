"""State interaction: orthogonal states from separately optimized ones, and their transitions.

Among the states of one spin and irrep, H c = E S c gives combinations that are orthogonal and
that H does not couple. Only between such states is a transition dipole free of the origin.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pyscf import gto
from scipy.linalg import eigh

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.symmetry import Species
from saddlewalk.surfaces.couplings import coupling, transition_density
from saddlewalk.surfaces.wavefunction import Wavefunction


class Interaction(NamedTuple):
    """The solutions of H c = E S c, in hartree and ascending; c are the columns."""

    overlaps: Array
    couplings: Array
    energies: Array
    coefficients: Array


def interact(
    hamiltonian: Hamiltonian, states: Sequence[Wavefunction], energies: Sequence[float]
) -> Interaction:
    """Solve the generalized eigenproblem among normalized states of known energies."""
    overlaps, couplings = np.eye(len(states)), np.diag(energies)
    for j, k in itertools.combinations(range(len(states)), 2):
        overlaps[j, k], couplings[j, k] = overlaps[k, j], couplings[k, j] = coupling(
            hamiltonian, states[j], states[k]
        )
    return Interaction(overlaps, couplings, *eigh(couplings, overlaps))


def dipole_integrals(mol: gto.Mole) -> Array:
    """Return an electron's dipole −r, shape (3, functions, functions), in the input's axes.

    The origin is the centre of nuclear charge, about which the nuclei have no dipole.
    """
    with mol.with_common_origin(np.average(mol.atom_coords(), 0, mol.atom_charges())):
        return -mol.intor_symmetric("int1e_r", comp=3)


def dipole_matrix(hamiltonian: Hamiltonian, states: Sequence[Wavefunction]) -> Array:
    """Return ⟨j|μ|k⟩ in atomic units, shape (3, states, states)."""
    integrals, matrix = dipole_integrals(hamiltonian.mol), np.empty((3, len(states), len(states)))
    for j, k in itertools.combinations_with_replacement(range(len(states)), 2):
        density = transition_density(states[j], states[k], hamiltonian.overlap)
        matrix[:, j, k] = matrix[:, k, j] = np.tensordot(integrals, density, 2)
    return matrix


def oscillator_strength(gap: float, dipole: Array, lower: Species, upper: Species) -> float:
    """Return f = ⅔ ΔE Σ|μ|², summed over the upper and averaged over the lower components.

    Args:
        dipole: Between the cos(Λφ) components. Where Λ changes, each component of the upper
            state is reached as strongly; where it does not, only the like one is.
    """
    reached = 2 if upper.momentum and upper.momentum != lower.momentum else 1
    return float(2 / 3 * gap * reached * dipole @ dipole)

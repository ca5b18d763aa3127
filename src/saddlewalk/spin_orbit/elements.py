"""The matrix elements between spatial components that the spin–orbit levels need."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.interaction import dipole_integrals
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.spin_orbit.components import Components, axes
from saddlewalk.spin_orbit.operator import mean_field_integrals
from saddlewalk.spin_orbit.spin import can_couple, spin_density
from saddlewalk.surfaces.couplings import transition_density
from saddlewalk.surfaces.nearest import density_matrix


class Elements(NamedTuple):
    """Real matrices between components, in atomic units and in the input's axes.

    Attributes:
        coupling: V of ⟨a M|H|b M′⟩ = i Σ_k V_k T_k[M, M′], shape (3, n, n); antisymmetric.
        dipole: Shape (3, n, n).
        turning: i L along the axis of a linear molecule, shape (n, n); else zero.
    """

    coupling: Array
    dipole: Array
    turning: Array


def linear_axis(hamiltonian: Hamiltonian) -> Array:
    """Return the direction of a linear molecule; zero for an atom or any other molecule."""
    found = axes(hamiltonian)
    return found[0] if len(found) == 1 else np.zeros(3)


def matrix_elements(hamiltonian: Hamiltonian, components: Components) -> Elements:
    """Return the elements. The mean field is that of all components, with equal weights."""
    mol, basis, parts = hamiltonian.mol, hamiltonian.overlap, components.parts
    weights = np.square(components.vectors).sum(axis=1)
    density = np.average([density_matrix(part) for part in parts], 0, weights)
    with_spin = mean_field_integrals(mol, density)
    with mol.with_common_origin(mol.atom_coord(0)):
        turning = np.tensordot(linear_axis(hamiltonian), mol.intor("int1e_cg_irxp", comp=3), 1)
    spin_free = np.array([*dipole_integrals(mol), turning])
    values = np.zeros((7, len(parts), len(parts)))
    parities = np.array([-1, -1, -1, 1, 1, 1, -1])  # on exchanging bra and ket
    for (j, a), (k, b) in itertools.combinations_with_replacement(enumerate(parts), 2):
        if can_couple(a.space.multiplicity, b.space.multiplicity):
            values[:3, j, k] = np.tensordot(with_spin, spin_density(a, b, basis), 2)
        values[3:, j, k] = np.tensordot(spin_free, transition_density(a, b, basis), 2)
        values[:, k, j] = parities * values[:, j, k]
    values = components.vectors.T @ values @ components.vectors
    return Elements(values[:3], values[3:6], values[6])

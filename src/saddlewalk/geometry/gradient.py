"""The nuclear gradient of a stationary point.

The energy is stationary in every parameter, so no response equation is needed:
dE/dx = Σ D_μν h′_μν + E₂′ − Σ W_μν S′_μν + V′, where W is the generalized Fock matrix over the
basis functions, and E₂′ is taken at fixed densities.
"""

from __future__ import annotations

import numpy as np
from pyscf import df
from pyscf.grad import rhf

from saddlewalk.arrays import Array
from saddlewalk.geometry.repulsion_gradient import (
    PairDensity,
    by_atom,
    exact_gradient,
    fitted_gradient,
)
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import LINEAR_DEPENDENCE
from saddlewalk.surfaces.mcscf import McscfPoint


def nuclear_gradient(point: McscfPoint) -> Array:
    """Return dE/dx, shape (atoms, 3), in hartree per bohr and in the user's axes.

    Its error is of first order in the point's own gradient. For one component of a Π or Δ state,
    the Fock matrix is symmetric only on average over both; motion along the axis sees no more.
    """
    hamiltonian = point.surface.hamiltonian
    molecule, mol = hamiltonian.system, hamiltonian.mol
    assert isinstance(molecule, Molecule)
    density, symmetry = _pair_density(point), AtomSymmetry.of(molecule)
    orbitals, occupied = density.orbitals, slice(len(density.one))
    fock = point.frame.generalized_fock(point.state.densities)[occupied, occupied]
    weighted = orbitals @ fock @ orbitals.T - _dropped_functions(hamiltonian, density)
    on_functions = np.einsum("xmn,mn->mx", mol.intor("int1e_ipovlp"), weighted + weighted.T)
    gradient = rhf.grad_nuc(mol) + by_atom(mol, on_functions)

    # Of equivalent atoms one is enough, since the projection below shares its force among all.
    weights = symmetry.multiplicities
    derivative = rhf.Gradients(pyscf_solver(hamiltonian)).hcore_generator(mol)
    whole = orbitals @ density.one @ orbitals.T
    for atom in np.flatnonzero(weights):
        gradient[atom] += weights[atom] * np.tensordot(derivative(atom), whole, 2)
    if molecule.fitting_basis:
        gradient += fitted_gradient(mol, df.make_auxmol(mol, molecule.fitting_basis), density)
    else:
        gradient += exact_gradient(mol, density, weights)
    return symmetry.part(gradient)


def _pair_density(point: McscfPoint) -> PairDensity:
    occupied = slice(point.surface.layout.n_occupied)
    one, two = point.state.densities
    products = np.multiply.outer(one, one)
    exchange = (products.transpose(0, 2, 1, 3) + products.transpose(0, 2, 3, 1)) / 4
    return PairDensity(
        point.frame.orbitals[:, occupied],
        point.density[occupied, occupied],
        two / 2 - products + exchange,
    )


def _dropped_functions(hamiltonian: Hamiltonian, density: PairDensity) -> Array:
    """Return X such that Σ X_μν S′_μν is the energy's change as the kept functions turn.

    The energy is not stationary towards an eigenvector d of S that was dropped as nearly dependent,
    and a kept one k gains d (dᵀS′k) / (s_k − s_d).
    """
    mol, overlap, orbitals = hamiltonian.mol, hamiltonian.overlap, density.orbitals
    result = np.zeros_like(overlap)
    if sum(shells.shape[0] * shells.shape[2] for shells in hamiltonian.basis.values()) == mol.nao:
        return result
    for functions in mol.symm_orb:
        values, vectors = np.linalg.eigh(functions.T @ overlap @ functions)
        if (keep := values > LINEAR_DEPENDENCE).all():
            continue
        kept, dropped = functions @ vectors[:, keep], functions @ vectors[:, ~keep]
        components = kept.T @ overlap @ orbitals / values[keep, None]
        slopes = 2 * _fock_rows(hamiltonian, density, dropped) @ components.T
        result += dropped @ (slopes / (values[keep] - values[~keep, None])) @ kept.T
    return result


def _fock_rows(hamiltonian: Hamiltonian, density: PairDensity, functions: Array) -> Array:
    """Return F_dp = Σ h_dq D_qp + Σ (dq|rs) Γ_pqrs for any functions d."""
    orbitals, count = density.orbitals, functions.shape[1]
    integrals = hamiltonian.repulsion.between(np.hstack([functions, orbitals]), orbitals)
    two = [np.einsum("qpq->p", density.contract(row)) for row in integrals[:count, :, count:]]
    return functions.T @ hamiltonian.one_electron @ orbitals @ density.one + np.array(two)

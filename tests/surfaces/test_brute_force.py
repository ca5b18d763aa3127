"""A, B, the metric and overlaps against explicit operators in Fock space."""

import numpy as np
import pytest
from cases import campaign, random_point, scf_point, surface_of
from fock_space import FockSpace

from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

H5 = "H 0 0 0\nH 0 0.3 1.7\nH 0.4 0 3.6\nH 0 0.9 5.2\nH 0.2 0.1 7.1"


def tiny(core=1, active=3, multiplicity=1, charge=1, **restrictions):
    return surface_of(
        campaign(
            H5, "sto-3g", core, active, None, symmetry="none", multiplicity=multiplicity,
            molecule={"charge": charge}, **restrictions,
        )
    )  # fmt: skip


SPACES = {
    "complete": {},
    "listed": {"configurations": ["2^2", "2 3", "4^2"]},
    "doublet": {"multiplicity": 2, "charge": 0},
    "triplet doubles": {"core": 0, "active": 4, "multiplicity": 3, "excitations": {"max_level": 2}},
}


@pytest.mark.parametrize("name", SPACES)
def test_a_b_and_metric_are_the_double_commutators(name):
    surface = tiny(**SPACES[name])
    point = trust_region(scf_point(surface), 0, Controls()).point
    fock = FockSpace(surface.hamiltonian, point.frame.orbitals)
    state, h = fock.vector(surface.space, point.ci), fock.hamiltonian
    assert state @ h @ state == pytest.approx(point.energy, abs=1e-10)

    columns, size = surface.layout.columns, len(point.gradient)
    raising = [fock.e[columns[a][0], columns[p][0]] for a, p in surface.rotations.shell_pairs]
    raising = [operator.toarray() for operator in raising] + [
        np.outer(fock.vector(surface.space, z), state)
        for z in point.split(np.eye(size))[1][surface.rotations.size :]
    ]

    def commutator(left, on_ket, on_bra):
        """⟨[L, X]⟩ for each L and X, given X|0⟩ and ⟨0|X."""
        return np.array([on_ket @ (state @ t) - on_bra @ (t @ state) for t in left])

    def with_h(operators):
        kets = [h @ (t @ state) - t @ (h @ state) for t in operators]
        bras = [(h @ state) @ t - h @ (state @ t) for t in operators]
        return np.array(kets), np.array(bras)

    def alone(operators):
        return np.array([t @ state for t in operators]), np.array([state @ t for t in operators])

    lowering, n = [t.T for t in raising], surface.rotations.size
    a, b = (commutator(lowering, *with_h(right)) for right in (raising, lowering))
    for block in (a, b):  # H meets the orbital operator first
        block[:n, n:] = block[n:, :n].T
    s, delta = (commutator(lowering, *alone(right)) for right in (raising, lowering))
    identity = np.eye(size)
    np.testing.assert_allclose(point.hessian(identity) / 2, a - b, atol=1e-8)
    np.testing.assert_allclose(point.hessian(identity, -1) / 2, a + b, atol=1e-8)
    np.testing.assert_allclose(point.metric(identity).T, s - delta, atol=1e-10)


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("swap_core", [False, True])
def test_overlap_of_states_with_different_orbitals(name, swap_core):
    surface = tiny(**SPACES[name])
    bra, ket = (random_point(surface, seed).wavefunction for seed in (1, 2))
    if swap_core:  # the cores are then orthogonal
        ket = Wavefunction(ket.space, bra.orbitals[:, [1, 0, 2, 4, 3]], ket.ci)
    fock, s = FockSpace(surface.hamiltonian, bra.orbitals), surface.hamiltonian.overlap
    exact = fock.vector(bra.space, bra.ci) @ fock.vector(
        ket.space, ket.ci, bra.orbitals.T @ s @ ket.orbitals
    )
    assert overlap(bra, ket, s) == pytest.approx(exact, abs=1e-12)


def test_overlap_between_different_active_spaces():
    bra, ket = random_point(tiny(), 1).wavefunction, random_point(tiny(0, 4), 2).wavefunction
    hamiltonian = tiny().hamiltonian
    fock, s = FockSpace(hamiltonian, bra.orbitals), hamiltonian.overlap
    exact = fock.vector(bra.space, bra.ci) @ fock.vector(
        ket.space, ket.ci, bra.orbitals.T @ s @ ket.orbitals
    )
    assert overlap(bra, ket, s) == pytest.approx(exact, abs=1e-12)

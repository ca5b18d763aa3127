"""Couplings against brute force: both states are expanded in the full CI space of one basis."""

from functools import cache

import numpy as np
import pytest
from cases import campaign, diatomic, random_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import ao2mo, fci

from saddlewalk.spaces.csf import csf_basis
from saddlewalk.surfaces.couplings import (
    coupling,
    coupling_with_gradients,
    functional_value,
    transition_density,
)
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

SPACES = {
    "small": {"core": {"A1": 1}, "active": {"A1": 2}},
    "wide": {"core": {"A1": 1}, "active": {"A1": 2, "B1": 1}},
    "other irrep": {"core": {"A1": 1}, "active": {"A1": 2, "B1": 1}, "irrep": "B1"},
    "no core": {"core": {}, "active": {"A1": 3}},
    "restricted": {
        "core": {},
        "active": {"A1": 3},
        "configurations": ["1a1^2 2a1^2", "1a1^2 3a1^2"],
    },
    "triplet": {"core": {"A1": 1}, "active": {"A1": 2}, "multiplicity": 3},
}


@cache
def surface(name):
    return surface_of(campaign(diatomic("Li", "H", 3.0), "sto-3g", **SPACES[name]))


def full_ci_vector(state, orbitals, basis_overlap):
    space, basis = state.space, csf_basis(state.space)
    matrix = orbitals.T @ basis_overlap @ state.orbitals
    factors = []
    for count, strings in zip(space.spin_counts, basis.determinants, strict=True):
        rows = fci.cistring.gen_occslst(range(len(matrix)), count + space.n_core)
        masks = (strings << space.n_core) | (2**space.n_core - 1)
        columns = [[p for p in range(len(matrix)) if mask >> p & 1] for mask in masks]
        factors.append(np.array([[np.linalg.det(matrix[r][:, c]) for c in columns] for r in rows]))
    return factors[0] * basis.expand(state.ci) @ factors[1].T


def assert_brute_force(hamiltonian, bra, ket):
    orbitals, metric = ket.orbitals, hamiltonian.overlap
    size, electrons = len(orbitals), tuple(n + ket.space.n_core for n in ket.space.spin_counts)
    left, right = (full_ci_vector(state, orbitals, metric) for state in (bra, ket))
    one = orbitals.T @ hamiltonian.one_electron @ orbitals
    two = fci.direct_spin1.absorb_h1e(
        one, ao2mo.full(hamiltonian.mol, orbitals), size, electrons, 0.5
    )
    product = (
        fci.direct_spin1.contract_2e(two, right, size, electrons) + hamiltonian.constant * right
    )
    expected = np.vdot(left, right), np.vdot(left, product)
    assert coupling(hamiltonian, bra, ket) == pytest.approx(expected, abs=1e-10)
    assert overlap(bra, ket, metric) == pytest.approx(expected[0], abs=1e-10)
    density = orbitals @ fci.direct_spin1.trans_rdm1(left, right, size, electrons).T @ orbitals.T
    assert transition_density(bra, ket, metric) == pytest.approx(density, abs=1e-10)


def turned(state, turns):
    orbitals = state.orbitals.copy()
    for p, q, angle in turns:
        c, s = np.cos(angle), np.sin(angle)
        orbitals[:, [p, q]] = orbitals[:, [p, q]] @ [[c, -s], [s, c]]
    return Wavefunction(state.space, orbitals, np.roll(state.ci, 1))


SINGLETS = st.sampled_from([name for name in SPACES if name != "triplet"])


@settings(derandomize=True, max_examples=25, deadline=None)
@given(SINGLETS, SINGLETS, st.integers(0, 1000))
def test_any_two_states(first, second, seed):
    bra, ket = random_point(surface(first), seed, 0.7), random_point(surface(second), seed + 1)
    assert_brute_force(ket.surface.hamiltonian, bra.wavefunction, ket.wavefunction)


def test_triplets_couple_to_triplets_only():
    bra, ket = (random_point(surface("triplet"), seed).wavefunction for seed in (1, 2))
    hamiltonian = surface("triplet").hamiltonian
    assert_brute_force(hamiltonian, bra, ket)
    assert coupling(hamiltonian, bra, random_point(surface("small"), 1).wavefunction) == (0, 0)


SINGULAR = [[(2, 3)], [(0, 3)], [(0, 1)], [(0, 3), (1, 4)], [(1, 3), (2, 5)]]


@pytest.mark.parametrize("shortfall", [0.0, 1e-7, 0.009, 0.011])
@pytest.mark.parametrize("exchanges", SINGULAR)
def test_singular_orbital_overlap(exchanges, shortfall):
    ket = random_point(surface("small"), 3).wavefunction
    bra = turned(ket, [(p, q, np.pi / 2 - shortfall) for p, q in exchanges])
    assert_brute_force(surface("small").hamiltonian, bra, ket)


def assert_gradients(bra, point):
    _, gradients = coupling_with_gradients(bra, point)
    for gradient, step in zip(gradients.T, 1e-4 * np.eye(len(point.gradient)), strict=True):
        after, before = (
            np.array(coupling(point.surface.hamiltonian, bra, point.step(s).wavefunction))
            for s in (step, -step)
        )
        assert gradient == pytest.approx((after - before) / 2e-4, abs=1e-6)


@pytest.mark.parametrize(
    ("first", "second"),
    [("wide", "wide"), ("restricted", "restricted"), ("no core", "small"), ("triplet", "triplet")],
)
def test_gradients(first, second):
    assert_gradients(random_point(surface(first), 1).wavefunction, random_point(surface(second), 2))


@pytest.mark.parametrize("exchanges", SINGULAR[:3])
def test_gradients_at_a_singular_overlap(exchanges):
    point = random_point(surface("small"), 3)
    assert_gradients(turned(point.wavefunction, [(p, q, np.pi / 2) for p, q in exchanges]), point)


def test_functional_of_ci_roots_in_shared_orbitals_is_their_energy():
    frame = random_point(surface("wide"), 0).frame
    points = [McscfPoint(frame, ci) for ci in frame.ci_roots(3).vectors]
    first, second, third = (point.wavefunction for point in points)
    hamiltonian, energy = frame.surface.hamiltonian, points[2].energy
    assert functional_value(hamiltonian, third, energy, [first, second]) == pytest.approx(energy)
    assert np.isnan(functional_value(hamiltonian, first, points[0].energy, [second]))
    assert np.isnan(functional_value(hamiltonian, first, points[0].energy, [first]))


def test_density_fitting_couples_by_the_same_integrals_as_the_energy():
    mapping = campaign(
        diatomic("Li", "H", 3.0), "6-31g", **SPACES["small"], molecule={"density_fitting": True}
    )
    fitted = surface_of(mapping)
    point, other = random_point(fitted, 1), random_point(fitted, 2)
    values, gradients = coupling_with_gradients(point.wavefunction, point)
    assert values == pytest.approx((1, point.energy), abs=1e-10)
    assert 2 * gradients[1] == pytest.approx(point.gradient, abs=1e-9)
    there = coupling(fitted.hamiltonian, point.wavefunction, other.wavefunction)
    assert coupling(fitted.hamiltonian, other.wavefunction, point.wavefunction) == pytest.approx(
        there
    )


def test_states_in_the_same_orbitals_share_their_integrals():
    hamiltonian, kept = surface("wide").hamiltonian, {}
    first, ket = (random_point(surface("wide"), seed, 0.2).wavefunction for seed in (1, 2))
    # A field and a set of active integrals; then the second again, for other active orbitals.
    for bra, count in ((first, 2), (turned(first, []), 2), (turned(first, [(1, 3, 0.1)]), 3)):
        shared = coupling(hamiltonian, bra, ket, kept)
        assert shared == pytest.approx(coupling(hamiltonian, bra, ket), abs=1e-12)
        assert len(kept) == count

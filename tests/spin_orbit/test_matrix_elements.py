"""The operator and its matrix elements, against brute force."""

import itertools

import numpy as np
import pytest
from cases import campaign, random_point, surface_of
from fock_space import FockSpace
from pyscf import gto
from pyscf.data import nist
from scipy.stats import ortho_group

from saddlewalk.spin_orbit.levels import coupling_matrix, total_coupling
from saddlewalk.spin_orbit.operator import mean_field_integrals
from saddlewalk.spin_orbit.spin import can_couple, spin_density
from saddlewalk.surfaces.wavefunction import Wavefunction

H5 = "H 0 0 0; H 0 0.3 1.6; H 1.5 0 2.4; H 0.2 2 3; H 2 1.7 0.4"
SPIN = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2


@pytest.mark.parametrize("cartesian", [False, True])
def test_the_mean_field_is_the_full_operator_with_a_closed_shell(cartesian):
    """Σ (s₁ + 2 s₂)·g(1, 2) between spin orbitals, averaged over the occupied ones."""
    basis = {"Li": "sto-3g", "H": [[0, [1.0, 1.0]], [2, [0.8, 1.0]]]}
    mol = gto.M(atom="Li 0 0 0; H 0.3 0.5 1.2", basis=basis, cart=cartesian)
    occupied = np.random.default_rng(1).normal(size=(mol.nao, 2))
    shell, two, one = occupied @ occupied.T, mol.intor("int2e_p1vxp1"), np.eye(2)
    spin = np.einsum("xab,cd->xabcd", SPIN, one) + 2 * np.einsum("ab,xcd->xabcd", one, SPIN)
    terms = [("ijkl", "abcc", 1), ("klij", "ccab", 1), ("iklj", "accb", -1), ("ljik", "cbac", -1)]
    field = sum(
        s * np.einsum(f"x{p},x{q},kl->iajb", two, spin, shell, optimize=True) for p, q, s in terms
    )
    nuclei = np.einsum("xij,xab->iajb", mol.intor("int1e_pnucxp"), SPIN)
    ours = np.einsum("xij,xab->iajb", mean_field_integrals(mol, 2 * shell), SPIN)
    assert np.allclose(ours, nist.ALPHA**2 / 2 * (nuclei + field), atol=1e-13)


@pytest.mark.parametrize(
    ("charge", "spins", "cores"),
    [
        (1, (1, 3, 3, 5), (1, 0, 1, 0)),
        pytest.param(0, (4, 2, 2, 6, 4), (1, 1, 2, 0, 0), marks=pytest.mark.slow),
    ],
)
def test_any_spins_cores_and_orbitals_in_fock_space(charge, spins, cores):
    rng, states, multiplets = np.random.default_rng(charge), [], []
    for spin, core in zip(spins, cores, strict=True):
        active = {"A": 5 - core if spin > 3 else 4 - core}
        mapping = campaign(
            H5, "sto-3g", {"A": core}, active, "A", [1], "C1", spin, {"charge": charge}
        )
        surface = surface_of(mapping)
        if not states:
            common = random_point(surface, 0).frame.orbitals
            fock, basis = FockSpace(surface.hamiltonian, common), surface.hamiltonian.overlap
            pairs = itertools.product(range(10), repeat=2)
            moves = {(p, q): fock.create[p] @ fock.create[q].T for p, q in pairs}
        ci, turn = rng.normal(size=surface.basis.size), ortho_group.rvs(5, random_state=rng)
        states.append(Wavefunction(surface.space, common @ turn, ci / np.linalg.norm(ci)))
        vector = fock.vector(surface.space, states[-1].ci, turn)
        for _ in range(spin):
            multiplets.append(vector / np.linalg.norm(vector))
            vector = sum(moves[p + 5, p] for p in range(5)) @ vector
    g = rng.normal(size=(3, 5, 5))
    g -= g.swapaxes(1, 2)
    h = sum(1j * np.kron(s, common.T @ own @ common) for s, own in zip(SPIN, g, strict=True))
    vectors = np.array(multiplets)
    exact = vectors @ (sum(h[pq] * move for pq, move in moves.items()) @ vectors.T)

    elements = np.zeros((3, len(spins), len(spins)))
    for (j, a), (k, b) in itertools.product(enumerate(states), repeat=2):
        if can_couple(spins[j], spins[k]):
            elements[:, j, k] = np.tensordot(g, spin_density(a, b, basis), 2)
    assert np.allclose(coupling_matrix(elements, spins), exact, atol=1e-10)
    block = exact[: spins[0], spins[0] : spins[0] + spins[1]]
    assert total_coupling(elements[:, 0, 1], *spins[:2]) == pytest.approx(np.linalg.norm(block))

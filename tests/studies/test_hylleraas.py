import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.studies.hylleraas import HylleraasBasis, matrices, powers_up_to

EXACT = (-2.903724377, -2.145974046)
exponents = st.floats(0.5, 3.0)
bases = st.builds(HylleraasBasis, st.just(powers_up_to(1)), exponents, exponents, st.floats(-1, 1))
quick = settings(derandomize=True, max_examples=20, deadline=None)


def roots(basis):
    overlap, hamiltonian = matrices(basis, basis)
    return scipy.linalg.eigvalsh(hamiltonian, overlap)


@quick
@given(exponents)
def test_one_term_has_the_textbook_norm_and_energy(zeta):
    basis = HylleraasBasis(powers_up_to(0), zeta, zeta)
    assert matrices(basis, basis)[0].item() == pytest.approx(4 * np.pi**2 / zeta**6, rel=1e-12)
    assert roots(basis)[0] == pytest.approx(zeta**2 - 27 * zeta / 8, abs=1e-12)


@pytest.mark.parametrize(
    ("powers", "energy"),
    [
        # Hylleraas's six terms, and the best six terms, from "Hylleraas wave functions revisited",
        # J. Chem. Phys. 96, 1276.
        (((0, 0, 0), (0, 0, 1), (0, 1, 0), (1, 0, 0), (2, 0, 0), (0, 0, 2)), -2.903329354),
        (((0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 0, 2), (2, 0, 1), (3, 0, 1)), -2.903452763),
    ],
)
def test_published_six_term_energies(powers, energy):
    found = scipy.optimize.minimize_scalar(
        lambda zeta: roots(HylleraasBasis(powers, zeta, zeta))[0], bounds=(1.6, 2.1)
    )
    assert found.fun == pytest.approx(energy, abs=1e-9)


def test_hydrogenic_1s2s_has_its_first_order_energy():
    # −5Z²/8 + J + K with J = 17Z/81 and K = 16Z/729.
    basis = HylleraasBasis(powers_up_to(0), 2.0, 1.0, 1.0)
    assert roots(basis)[0] == pytest.approx(-2.5 + 34 / 81 + 32 / 729, abs=1e-12)


@quick
@given(bases, bases)
def test_matrices_are_hermitian_between_bases(bra, ket):
    for forward, backward in zip(matrices(bra, ket), matrices(ket, bra), strict=True):
        np.testing.assert_allclose(forward, backward.T, atol=1e-11 * abs(forward).max())


@quick
@given(bases)
def test_roots_are_upper_bounds(basis):
    assert np.all(roots(basis)[:2] > EXACT)

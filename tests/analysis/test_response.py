"""Linear response against PySCF's TDHF, exact gaps, and Dalton's published values."""

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import fci, gto, scf, tdscf
from scipy.linalg import eigvals

from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.response import solve_response
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region


def evidence_of(mapping, root=1):
    start = scf_point(surface_of(mapping), root)
    return examine(trust_region(start, root - 1, Controls()).point)


def test_one_determinant_gives_tdhf():
    found = evidence_of(campaign(H2O, "6-31g", 5, 0, None, symmetry="none"))
    solver = scf.RHF(gto.M(atom=H2O, unit="bohr", basis="6-31g", verbose=0)).run(conv_tol=1e-13)
    a, b = (block.reshape(40, 40) for block in tdscf.TDHF(solver).get_ab())
    expected = np.sqrt(np.sort(np.linalg.eigvals((a - b) @ (a + b)).real))
    assert found.energy == pytest.approx(solver.e_tot, abs=1e-9)
    np.testing.assert_allclose(found.excitation_energies, expected, atol=1e-6)


@pytest.mark.parametrize("root", [1, 2, 3])
def test_full_ci_gives_the_exact_signed_gaps(root):
    geometry = diatomic("He", "H", 1.5)
    mapping = campaign(geometry, "6-31g", 0, 4, None, symmetry="none", molecule={"charge": 1})
    solver = scf.RHF(gto.M(atom=geometry, unit="bohr", basis="6-31g", charge=1, verbose=0)).run()
    full = fci.FCI(solver, singlet=False)
    energies, vectors = full.kernel(nroots=16)
    singlets = energies[[abs(full.spin_square(v, 4, 2)[0]) < 1e-6 for v in vectors]]
    found = evidence_of(mapping, root)
    assert (found.index_real, found.index_imag, found.ci_root) == (root - 1, root - 1, root)
    gaps = np.delete(singlets, root - 1) - singlets[root - 1]
    np.testing.assert_allclose(found.excitation_energies, gaps, atol=1e-9)


def test_lih_matches_daltons_rsp_dresqr():
    found = evidence_of(campaign(diatomic("Li", "H", 3.0939398214), "4-31g", {"A1": 1}, {"A1": 2}))
    assert found.energy == pytest.approx(-7.994130532714, abs=1e-7)
    np.testing.assert_allclose(found.excitation_energies[:2], [0.11958921, 0.27218871], atol=1e-5)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**16), unseen=st.integers(0, 2))
def test_indefinite_problems_match_the_plain_pencil_and_use_up_both_indices(seed, unseen):
    rng, n = np.random.default_rng(seed), 7
    m, p = (x + x.T + 3 * np.eye(n) for x in rng.normal(size=(2, n, n)))
    w = rng.normal(size=(n, n - unseen)) @ rng.normal(size=(n - unseen, n))
    response = solve_response(m, p, w, 1e-10)
    zero = np.zeros((n, n))
    pencil = eigvals(np.block([[m, zero], [zero, p]]), np.block([[zero, w.T], [w, zero]]))
    assert len(response.frequencies) == n - unseen
    for frequency, x, y in zip(*response, strict=True):
        assert abs(pencil - frequency).min() < 1e-7 * (1 + abs(frequency))
        np.testing.assert_allclose(m @ x, frequency * w.T @ y, atol=1e-6)
    if not unseen:
        negative = (response.frequencies[response.stable].real < 0).sum()
        indices = (np.linalg.eigvalsh(m) < 0).sum() + (np.linalg.eigvalsh(p) < 0).sum()
        assert 2 * negative + (~response.stable).sum() == indices


def test_a_zero_mode_is_no_instability_and_leaves_the_other_frequencies():
    rng = np.random.default_rng(0)
    factor, p = rng.normal(size=(5, 4)), np.diag([1.0, 2, 3, 4, 5])
    m = factor @ factor.T - 1e-12 * np.eye(5)
    response = solve_response(m, p, np.eye(5), 1e-9)
    expected = np.sqrt(np.sort(np.linalg.eigvals(p @ m).real)[1:])
    np.testing.assert_allclose(response.frequencies, expected, atol=1e-8)


def test_the_response_survives_a_failure_of_lapacks_fast_svd(monkeypatch):
    """Which matrices it fails on depends on the BLAS kernels, so the failure is staged."""

    def fail(*_):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", fail)
    real, imaginary, metric = np.diag([1.0, 8.0]), np.diag([4.0, 2.0]), np.diag([1.0, 0.5])
    found = solve_response(real, imaginary, metric, flat=1e-6)
    np.testing.assert_allclose(found.frequencies, [2.0, 8.0])  # √((A−B)(A+B)) / W

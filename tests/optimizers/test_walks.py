"""The three second-order walks: their steps, their convergence, and PySCF's ground states."""

import numpy as np
import pytest
from cases import CH2, H2O, TWELVE, campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import gto, mcscf, scf

from saddlewalk.optimizers.machinery.quadratic import Modes
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.mode_control import mode_control
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.state_average import state_average
from saddlewalk.optimizers.trust_region import restricted_step, trust_region


def pyscf_casscf(geometry, basis, group, core, active, electrons, irrep, spin):
    mol = gto.M(atom=geometry, unit="bohr", basis=basis, symmetry=group, spin=spin, verbose=0)
    casscf = mcscf.CASSCF(scf.RHF(mol).run(), sum(active.values()), electrons)
    casscf.fcisolver.wfnsym, casscf.conv_tol = irrep, 1e-11
    casscf.fix_spin_(ss=spin / 2 * (spin / 2 + 1))
    casscf.mo_coeff = casscf.sort_mo_by_irrep(active, core)
    return casscf


N2_SPACE = {"Ag": 2, "B1u": 2}, dict.fromkeys(["Ag", "B1u", "B2u", "B3u", "B2g", "B3g"], 1)


@pytest.mark.parametrize(
    ("geometry", "group", "core", "active", "electrons", "irrep", "spin"),
    [
        (H2O, "C2v", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}, 4, "A1", 0),
        (CH2, "C2v", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2}, 6, "B1", 2),
        (diatomic("N", "N", 2.1), "D2h", *N2_SPACE, 6, "Ag", 0),
        (diatomic("O", "O", 2.3), "D2h", *N2_SPACE, 8, "B1g", 2),
        (diatomic("Be", "H", 2.5), "C2v", {"A1": 1}, {"A1": 3}, 3, "A1", 1),
    ],
)
def test_ground_states_equal_pyscfs(geometry, group, core, active, electrons, irrep, spin):
    mapping = campaign(
        geometry, "6-31g", core, active, irrep, symmetry=group, multiplicity=spin + 1
    )
    ours = trust_region(scf_point(surface_of(mapping)), 0, Controls()).point.energy
    theirs = pyscf_casscf(geometry, "6-31g", group, core, active, electrons, irrep, spin).run()
    assert ours == pytest.approx(theirs.e_tot, abs=1e-8)


def test_state_average_equals_pyscfs():
    core, active = {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}
    frame = scf_point(surface_of(campaign(H2O, "6-31g", core, active))).frame
    theirs = pyscf_casscf(H2O, "6-31g", "C2v", core, active, 4, "A1", 0)
    theirs.fix_spin_(shift=1.0, ss=0).state_average_([0.7, 0.3]).run()
    ours = state_average(frame, np.array([0.7, 0.3]), Controls()).point
    assert ours.energy == pytest.approx(theirs.e_tot, abs=1e-8)


@pytest.mark.parametrize("dense_limit", [0, 1000])
@pytest.mark.parametrize("method", [trust_region, mode_control, lambda p, _, c: newton(p, c)])
def test_convergence_ends_quadratically(method, dense_limit):
    case = TWELVE["LiF 4.0"]
    walk = method(scf_point(surface_of(case.campaign), 2), 1, Controls(dense_limit=dense_limit))
    assert walk.point.energy == pytest.approx(case.energy, abs=1e-7)
    norms = np.array([row.gradient_norm for row in walk.trace])
    local = np.flatnonzero(norms[:-1] < 1e-2)
    assert len(local) >= 2
    assert (norms[local + 1] < np.maximum(30 * norms[local] ** 2, 1e-9)).all()


@pytest.mark.parametrize("dense_limit", [0, 1000])
@pytest.mark.parametrize("method", [trust_region, mode_control])
def test_a_walk_leaves_a_stationary_point_of_the_wrong_index(method, dense_limit):
    """The gradient vanishes there, so the level-shift equation has no solution."""
    controls = Controls(dense_limit=dense_limit)
    surface = surface_of(TWELVE["LiF 4.0"].campaign)
    saddle = trust_region(scf_point(surface, 2), 1, controls).point
    minimum = method(saddle, 0, controls).point
    assert np.linalg.eigvalsh(minimum.hessian_matrix())[0] > 0
    assert newton(saddle, controls).point.energy == saddle.energy


def test_failure_is_a_result_with_its_trace():
    start = scf_point(surface_of(TWELVE["CH2"].campaign), 2)
    walk = trust_region(start, 1, Controls(max_iterations=2))
    assert walk.outcome == "max-iterations"
    assert [row.index_imag >= 0 for row in walk.trace] == [True] * 3
    assert walk.trace[0].radius == 0.5


@settings(max_examples=200, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**16), index=st.integers(0, 5), silent=st.sets(st.integers(0, 4)))
def test_restricted_steps_fit_the_radius_and_go_the_right_way(seed, index, silent):
    rng = np.random.default_rng(seed)
    curvatures = np.sort(rng.normal(size=5))
    slopes = rng.normal(size=5) * 10 ** rng.uniform(-4, 0)
    slopes[list(silent)] = 0
    step, shift = restricted_step(Modes(curvatures, slopes), index, 0.5)
    assert (curvatures + shift < 0).sum() == index
    assert (np.where(np.arange(5) < index, 1, -1) * step * slopes >= 0).all()
    newton_fits = (curvatures < 0).sum() == index and np.linalg.norm(slopes / curvatures) <= 0.5
    expected = np.linalg.norm(slopes / curvatures) if newton_fits else 0.5
    assert np.linalg.norm(step) == pytest.approx(expected, rel=1e-4)


def test_of_two_level_shifts_the_one_near_the_nth_eigenvalue_is_taken():
    _, shift = restricted_step(Modes(np.array([-1.0, -0.01, 1.0]), np.full(3, 0.02)), 1, 0.5)
    assert shift == pytest.approx(0.01 + 0.02 / 0.5, abs=1e-3)

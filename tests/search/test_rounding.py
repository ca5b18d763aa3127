"""No result may hang on the last digits of a start, which differ from processor to processor."""

from dataclasses import replace

import numpy as np
import pytest
from cases import TWELVE, campaign, diatomic, run_tables, scf_point, shaken, surface_of
from pandas.testing import assert_frame_equal
from scipy.linalg import block_diag
from scipy.stats import ortho_group

from saddlewalk.analysis.levels import adapted_roots
from saddlewalk.linalg.conventions import conventional_eigh
from saddlewalk.linalg.subspace import Diagonalized, precondition
from saddlewalk.optimizers.line_search import descent_pair
from saddlewalk.optimizers.machinery.quadratic import Modes
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.mode_control import ModeControl, mode_control
from saddlewalk.optimizers.trust_region import restricted_step, trust_region
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.mcscf import McscfPoint

LIH = diatomic("Li", "H", 3)
CAMPAIGNS = {
    "beside an impostor": TWELVE["LiH 7.0"].campaign,
    "undeclared symmetry": campaign(LIH, "6-31g", 1, 4, None, [2], "none"),
    "degenerate roots": campaign("Li 0 0 0", "6-31g", 1, 4, None, [2], "none", 2),
}


def assert_same(first, second, columns):
    assert_frame_equal(first[columns], second[columns], rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_default_results_stay_when_the_starts_are_shaken(name, tmp_path, monkeypatch):
    plain, arrange = run_tables(CAMPAIGNS[name], tmp_path / "plain"), OrbitalLayout.arrange

    def arrange_and_shake(layout, by_species):
        orbitals = arrange(layout, by_species)
        noise = np.random.default_rng(0).normal(size=(layout.size, layout.size))
        turn = 1e-13 * (noise - noise.T) * (layout.irreps[:, None] == layout.irreps)
        return orbitals + orbitals @ turn

    monkeypatch.setattr(OrbitalLayout, "arrange", arrange_and_shake)
    moved = run_tables(CAMPAIGNS[name], tmp_path / "shaken")
    assert not plain["traces"]["gradient_norm"].equals(moved["traces"]["gradient_norm"])
    assert_same(plain["states"], moved["states"], ["root", "energy_hartree", "verdict"])
    # A walk that wanders amplifies any difference. One that heads for its point must not.
    direct = plain["runs"].query("iterations <= 25").index
    assert len(direct) > len(plain["runs"]) / 2
    ends = ["root", "optimizer", "start", "outcome", "energy_hartree"]
    assert_same(plain["runs"].loc[direct], moved["runs"].loc[direct], ends)


@pytest.mark.parametrize("method", [mode_control, trust_region])
def test_matrix_free_walks_take_the_same_steps(method):
    frame = scf_point(surface_of(TWELVE["LiH 7.0"].campaign, dense_limit=0)).frame
    starts = (McscfPoint.at_root(shaken(frame, seed), 2) for seed in range(4))
    walks = [method(start, 1, Controls(max_iterations=4, dense_limit=0)) for start in starts]
    assert np.ptp([walk.point.energy for walk in walks]) < 1e-9


def test_eigenvectors_depend_on_neither_rounding_nor_the_basis():
    rng = np.random.default_rng(0)
    modes, basis = np.linalg.qr(rng.normal(size=(2, 6, 6)))[0]
    matrix = modes * [-1, 0, 0, 0, 2, 2] @ modes.T
    values, vectors = conventional_eigh(matrix)
    np.testing.assert_allclose(vectors.T * values @ vectors, matrix, atol=1e-12)
    projected = basis @ matrix @ basis.T + 1e-13 * rng.normal(size=(6, 6))
    np.testing.assert_allclose(conventional_eigh(projected, basis)[1] @ basis, vectors, atol=1e-9)


def test_rounding_does_not_give_a_preconditioners_zero_mode_its_sign():
    model = Diagonalized(np.array([-1.0, -1e-16, 1e-16, 1.0]), np.eye(4))
    (correction,) = precondition(model, np.ones((1, 4)), np.zeros(1), floor=0.25)
    np.testing.assert_allclose(correction, [-0.8, 4, 4, 0.8])


@pytest.mark.parametrize("seed", range(4))
def test_the_components_of_a_level_do_not_depend_on_the_signs_and_mixing_given(seed):
    surface = surface_of(campaign("Li 0 0 0", "6-31g", 1, 4, None, [2], "none", 2))
    point = scf_point(surface)
    energies, vectors, _ = point.frame.ci_roots(4)  # 2s, and three times 2p
    mixing = block_diag(-1, ortho_group.rvs(3, random_state=seed))

    def adapted(rows):
        roots = [replace(point.wavefunction, ci=ci) for ci in rows]
        return [root.ci for root in adapted_roots(surface.hamiltonian, roots, energies)[0]]

    np.testing.assert_allclose(adapted(mixing @ vectors), adapted(vectors), atol=1e-8)


@pytest.mark.parametrize(
    "step",
    [
        lambda modes: restricted_step(modes, 0, 0.5)[0],
        lambda modes: restricted_step(modes, 0, 1e-4)[0],
        lambda modes: restricted_step(modes, 2, 0.5)[0],
        lambda modes: ModeControl(0, Controls()).rule(modes)[0],
        lambda modes: descent_pair(np.diag(modes.curvatures), modes.slopes).at(1),
    ],
)
def test_rounding_does_not_choose_the_way_off_a_saddle_point(step):
    curvatures = np.array([-1.0, 1.0, 2.0])
    steps = [step(Modes(curvatures, np.full(3, slope))) for slope in (1e-13, -1e-13, 0.0, -0.0)]
    assert np.linalg.norm(steps[0]) > 1e-5
    assert np.ptp(steps, axis=0).max() < 1e-9

"""The matrix-free path against full matrices."""

import numpy as np
import pytest
from cases import TWELVE, mean_field, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.verdict import judge
from saddlewalk.hamiltonian.mean_field import improved_virtuals
from saddlewalk.linalg.inertia import lowest_modes
from saddlewalk.linalg.subspace import BlockDiagonal, Subspace
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.mode_control import mode_control
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint


def matrix_free_state(name):
    mapping = TWELVE[name].campaign
    surface, (root,) = surface_of(mapping, dense_limit=0), mapping["states"][0]["roots"]
    frame = surface.frame(improved_virtuals(surface.hamiltonian, mean_field(surface.hamiltonian)))
    # Mode control cuts a long step mode by mode, so in a subspace it lands elsewhere, and may
    # reach another stationary point. The first step, the longest, takes the exact modes.
    start = mode_control(
        McscfPoint.at_root(frame, root), root - 1, Controls(max_iterations=1)
    ).point
    return mode_control(start, root - 1, Controls(dense_limit=0)).point, root


@pytest.mark.parametrize("name", TWELVE)
def test_both_paths_give_the_twelve_verdicts(name):
    point, root = matrix_free_state(name)
    assert point.energy == pytest.approx(TWELVE[name].energy, abs=1e-7)
    dense_surface = McscfSurface(point.surface.hamiltonian, point.surface.space, dense_limit=10**6)
    free, dense = (
        examine(point),
        examine(McscfPoint(Frame(dense_surface, point.frame.orbitals), point.ci)),
    )
    for evidence in (free, dense):
        assert judge(evidence, root, 1e-6).verdict == TWELVE[name].verdict
        assert evidence.ci_root == TWELVE[name].ci_root
    negative = dense.excitation_energies[: dense.negative_excitations]
    np.testing.assert_allclose(free.excitation_energies, negative, atol=1e-5)
    np.testing.assert_allclose(free.unstable_frequencies, dense.unstable_frequencies, atol=1e-5)


@pytest.mark.parametrize(
    "limit", ["linalg.inertia._PROBE_ITERATIONS", "analysis.spectrum._RESPONSE_ITERATIONS"]
)
def test_a_solver_that_is_cut_short_never_gives_proper(limit, monkeypatch):
    point, root = matrix_free_state("CH2")
    monkeypatch.setattr(f"saddlewalk.{limit}", 1)
    assert judge(examine(point), root, 1e-6).verdict != "proper"


@settings(max_examples=10, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**16))
def test_a_negative_mode_that_the_preconditioner_hides_is_found(seed):
    rng = np.random.default_rng(seed)
    diagonal = np.geomspace(1e-3, 10, 400)
    matrix = np.diag(diagonal)
    i, j = rng.choice(np.arange(300, 400), 2, replace=False)  # two stiff modes, coupled
    matrix[i, j] = matrix[j, i] = 1.01 * np.sqrt(diagonal[i] * diagonal[j])
    model = BlockDiagonal.of(np.zeros((0, 0)), diagonal)
    modes = lowest_modes(Subspace(lambda v: v @ matrix, 400), model, 1e-8)
    assert modes.converged
    np.testing.assert_allclose(modes.values, np.linalg.eigvalsh(matrix)[:2], rtol=0.05)

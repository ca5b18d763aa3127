"""The average over all symmetries, with smeared weights."""

import numpy as np
import pytest
from cases import campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.correlation.ensemble import WIDTH, Ensemble, smeared, with_common_rotations
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.state_average import state_average
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.frame import Frame


def bh(irrep, multiplicity=1):
    space = {"sigma": 1}, {"sigma": 3, "pi": 1}
    return surface_of(
        campaign(diatomic("B", "H", 3.7), "6-31g", *space, irrep, (1,), "auto", multiplicity)
    )


def ensemble(members, width):
    members = with_common_rotations(members)
    first = next(iter(members))
    return Ensemble(Frame(first, scf_point(first).frame.orbitals), members, width)


@settings(derandomize=True, max_examples=60)
@given(st.lists(st.floats(0, 3), min_size=2, max_size=6), st.integers(1, 5))
def test_the_weights_are_the_derivatives_of_the_free_energy(energies, count):
    energies, count = np.sort(energies), min(count, len(energies))
    weights = smeared(energies, count, 1.0).weights
    assert weights.sum() == pytest.approx(count)
    assert (np.diff(weights) <= 1e-12).all()
    for step, weight in zip(1e-5 * np.eye(len(energies)), weights, strict=True):
        up, down = (smeared(np.sort(energies + s), count, 1.0).free_energy for s in (step, -step))
        assert (up - down) / 2e-5 == pytest.approx(weight, abs=1e-4)


def test_crossing_roots_share_their_weight_equally():
    assert smeared(np.array([0, 5, 5, 9.0]), 2, 1.0).weights == pytest.approx([1, 0.5, 0.5, 0])


def test_gradient_and_hessian_are_those_of_finite_differences():
    point = ensemble({bh("Sigma+"): 2, bh("Pi", 3): 1}, 3 * WIDTH)
    assert 0.01 < point.shares[0].weights[-1] < 0.99
    count, size = point.surface.rotations.size, len(point.gradient)
    hessian = point.hessian(np.eye(size))
    relaxed = hessian[:count, :count] - hessian[:count, count:] @ np.linalg.solve(
        hessian[count:, count:], hessian[count:, :count]
    )
    for step in 3e-4 * np.random.default_rng(0).normal(size=(2, count)):
        up, down = (point.step(np.pad(s, (0, size - count))).energy for s in (step, -step))
        assert (up - down) / 2 == pytest.approx(point.gradient[:count] @ step, rel=1e-3)
        assert up + down - 2 * point.energy == pytest.approx(step @ relaxed @ step, rel=1e-4)


def test_far_from_the_next_root_it_is_the_usual_average():
    start = ensemble({bh("Sigma+"): 1}, WIDTH / 10)
    usual = state_average(start.frame, [1.0], Controls()).point.energy
    assert trust_region(start, 0, Controls()).point.energy == pytest.approx(usual, abs=1e-9)

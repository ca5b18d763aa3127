"""Analytic derivatives against finite differences of the energy."""

import numpy as np
import pytest
from cases import random_point
from hypothesis import given, settings
from hypothesis import strategies as st
from small_spaces import SPACES, along, surface

from saddlewalk.surfaces.averaged import AveragedPoint


@pytest.mark.parametrize("name", SPACES)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**16))
def test_gradient_and_hessian(name, seed):
    point = random_point(surface(name), seed)
    direction = np.random.default_rng(seed).normal(size=len(point.gradient))
    direction /= np.linalg.norm(direction)
    slope, curvature = along(point, direction)
    assert point.gradient @ direction == pytest.approx(slope, abs=1e-8)
    assert point.hessian(direction[None])[0] @ direction == pytest.approx(curvature, abs=1e-6)


@pytest.mark.parametrize("name", SPACES)
def test_products_are_symmetric_and_the_metric_has_its_transpose(name):
    point = random_point(surface(name), 1)
    identity = np.eye(len(point.gradient))
    for parity in (+1, -1):
        matrix = point.hessian(identity, parity)
        np.testing.assert_allclose(matrix, matrix.T, atol=1e-10)
        np.testing.assert_allclose(matrix, point.hessian_matrix(parity), atol=1e-10)
    np.testing.assert_allclose(point.metric(identity), point.metric(identity, -1).T, atol=1e-12)


@pytest.mark.parametrize("weights", [(1, 1), (0.01, 1), (0, 0.3, 1)])
@pytest.mark.parametrize("name", ["complete", "listed"])
def test_state_average_with_relaxed_roots(name, weights):
    # Small angles keep the roots apart, as finite differences need.
    point = AveragedPoint(
        random_point(surface(name), 2, 0.02).frame, np.array(weights, dtype=float)
    )
    n, size = surface(name).rotations.size, len(point.gradient)
    direction = np.zeros(size)
    direction[:n] = np.random.default_rng(3).normal(size=n) / np.sqrt(n)
    hessian = point.hessian(np.eye(size))
    relaxed = hessian[:n, :n] - hessian[:n, n:] @ np.linalg.solve(hessian[n:, n:], hessian[n:, :n])
    slope, curvature = along(point, direction)
    assert point.gradient @ direction == pytest.approx(slope, abs=1e-8)
    assert direction[:n] @ relaxed @ direction[:n] == pytest.approx(curvature, abs=1e-6)

"""Analytic derivatives against finite differences of the energy."""

from functools import cache

import numpy as np
import pytest
from cases import CH2, GOLAB_BEO, H2O, campaign, diatomic, random_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.surfaces.averaged import AveragedPoint

LINEAR = {"core": {"sigma": 3}, "active": {"sigma": 2, "pi": 2}, "symmetry": "auto"}
BEO = diatomic("Be", "O", 2.5)
SPACES = {
    "complete": campaign(H2O, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}),
    "triplet": campaign(CH2, "6-31g", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2}, "B1", multiplicity=3),
    "no symmetry": campaign(H2O, "sto-3g", 3, 3, None, symmetry="none"),
    "listed": campaign(BEO, "6-31g", irrep="Sigma+", configurations=GOLAB_BEO, **LINEAR),
    "Pi": campaign(BEO, "6-31g", irrep="Pi", **LINEAR),
    "Delta doubles": campaign(BEO, "6-31g", irrep="Delta", excitations={"max_level": 2}, **LINEAR),
    "paired": campaign(H2O, "6-31g", {"A1": 2}, {"A1": 3, "B1": 1, "B2": 2}, paired=True),
    "doublet": campaign(
        H2O, "6-31g", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 2}, "B1", multiplicity=2,
        molecule={"charge": 1},
    ),
    "one determinant": campaign(H2O, "6-31g", {"A1": 3, "B1": 1, "B2": 1}, {}),
}  # fmt: skip


@cache
def surface(name):
    return surface_of(SPACES[name])


def along(point, direction, h=2e-3):
    """First and second derivatives of the energy by five-point differences."""
    e = [point.step(k * h * direction).energy for k in (-2, -1, 0, 1, 2)]
    return np.dot([1, -8, 0, 8, -1], e) / (12 * h), np.dot([-1, 16, -30, 16, -1], e) / (12 * h * h)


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

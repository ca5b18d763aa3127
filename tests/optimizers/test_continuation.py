"""Continuation on the cusp catastrophe, whose stationary points and folds are known exactly."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.machinery.walk import Controls

MIXING = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]


@dataclass(frozen=True)
class Cusp:
    """E = x⁴/4 − a x²/2 − b x + (y − x)² − z²/2, in turned coordinates; x³ − a x = b at rest."""

    position: np.ndarray
    a: float
    b: float

    @property
    def energy(self):
        x, y, z = self.position
        return x**4 / 4 - self.a * x**2 / 2 - self.b * x + (y - x) ** 2 - z**2 / 2

    @property
    def gradient(self):
        x, y, z = self.position
        return MIXING @ [x**3 - self.a * x - self.b - 2 * (y - x), 2 * (y - x), -z]

    def hessian(self, vectors):
        curvature = 3 * self.position[0] ** 2 - self.a + 2
        return vectors @ MIXING @ [[curvature, -2, 0], [-2, 2, 0], [0, 0, -1]] @ MIXING.T

    def preconditioner(self):
        return BlockDiagonal.of(np.zeros((0, 0)), np.ones(3))

    def step(self, vector):
        return Cusp(self.position + vector @ MIXING, self.a, self.b)


@dataclass(frozen=True)
class Tilting:
    first: float
    last: float

    def moved(self, point, t):
        return Cusp(point.position, point.a, self.first + t * (self.last - self.first))

    def transported(self, vector, old, new):
        return vector

    def likeness(self, a, b):
        return np.exp(-np.sum((a.position - b.position) ** 2))


def real_roots(a, b):
    roots = np.roots([1, 0, -a, -b])
    return np.sort(roots[abs(roots.imag) < 1e-12].real)


def follow_leftmost(a, first, last, dense_limit=10):
    x = real_roots(a, first)[0]
    start = Cusp(np.array([x, x, 0]), a, first)
    return continue_along(start, Tilting(first, last), Controls(dense_limit=dense_limit))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(a=st.floats(0.4, 2), before=st.floats(0.01, 1), beyond=st.floats(0.01, 1))
@pytest.mark.parametrize("dense_limit", [10, 0])
def test_a_fold_is_where_the_cubic_has_a_double_root(dense_limit, a, before, beyond):
    fold = 2 * (a / 3) ** 1.5
    ending = follow_leftmost(a, fold - before, fold + beyond, dense_limit)
    assert ending.fold
    assert ending.point.b == pytest.approx(fold, abs=1e-7)
    assert ending.point.position[0] == pytest.approx(-np.sqrt(a / 3), abs=2e-4)


@pytest.mark.parametrize("short", [0.3, 1e-2, 1e-4])
def test_a_branch_is_kept_up_to_its_fold(short):
    last = 2 * (1 / 3) ** 1.5 - short
    ending = follow_leftmost(1.0, -1.0, last)
    assert (ending.t, ending.fold) == (1, False)
    assert ending.point.position[0] == pytest.approx(real_roots(1.0, last)[0], abs=1e-7)


def test_a_steep_branch_is_no_fold():
    ending = follow_leftmost(-1e-3, -2.0, 2.1)
    assert (ending.t, ending.fold) == (1, False)
    assert ending.point.position[0] == pytest.approx(real_roots(-1e-3, 2.1)[0], abs=1e-8)


class Rough(Cusp):
    """Beyond b = 0 the gradient keeps an error of 1e-9, as from loosely converged integrals."""

    @property
    def gradient(self):
        exact = super().gradient
        return exact + np.where(exact < 0, -1e-9, 1e-9) * (self.b > 0)

    def step(self, vector):
        return Rough(self.position + vector @ MIXING, self.a, self.b)


class RoughTilting(Tilting):
    def moved(self, point, t):
        return Rough(point.position, point.a, super().moved(point, t).b)


@pytest.mark.parametrize(("tolerance", "arrives"), [(1e-6, True), (1e-11, False)])
def test_arrival_needs_the_tolerance_that_was_asked_for(tolerance, arrives):
    x = real_roots(-1.0, -1.0)[0]
    start = Rough(np.array([x, x, 0]), -1.0, -1.0)
    ending = continue_along(start, RoughTilting(-1.0, 0.5), Controls.reaching(tolerance))
    assert (ending.t == 1, ending.fold) == (arrives, False)
    assert np.linalg.norm(ending.point.gradient) <= tolerance

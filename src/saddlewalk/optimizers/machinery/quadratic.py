"""The second-order model of the energy, in the eigenvectors of the Hessian.

A small Hessian is diagonalized in full. A large one is projected onto a subspace that grows
until the step, and the modes that it climbs, are accurate enough.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import nan
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from saddlewalk.arrays import Array, IntArray
from saddlewalk.linalg.inertia import probe
from saddlewalk.linalg.subspace import (
    DAVIDSON_FLOOR,
    Subspace,
    flat_curvature,
    precondition,
    soft_directions,
)
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, P
from saddlewalk.surfaces.protocol import ComplexPoint

_MICRO_ITERATIONS = 30  # an inexact step is still of use, and the ratio judges it
_LEAST_CHANGE = 5e-12  # relative to the energy; far enough above its rounding to divide by
_CANCELLATION = 0.3  # share of the rises and falls; see ``Step.ratio``
_SLOPED = 0.03  # a flat mode with this share of the gradient is no zero mode
_ROUNDING_SLOPE = 1e-11  # what rounding leaves of a slope that vanishes by symmetry, with a margin
_SEED_FLOOR = 1e-2  # keeps soft modes from filling the first guess at a step
_STEP_RESIDUAL = 0.1  # share of the gradient that even a long step may leave unsolved
_GOAL_SHARE = 0.3  # of the final gradient; solving further gains nothing
# A climbed mode needs only the sign of its curvature: a share of it, and a floor for soft modes.
_MODE_RESIDUAL, _LEAST_MODE_RESIDUAL = 0.3, 1e-3


class Modes(NamedTuple):
    """Ascending Hessian eigenvalues, and the gradient along each eigenvector."""

    curvatures: Array
    slopes: Array

    def wrongly_curved(self, index: int) -> NDArray[np.bool_]:
        """Mark the modes whose curvature has the wrong sign for a point of this index."""
        climbed = np.arange(len(self.curvatures)) < index
        return np.where(climbed, self.curvatures > 0, self.curvatures < 0)

    def without_rounding(self, index: int) -> Modes:
        """Zero the slopes of wrongly curved modes, where they are only rounding.

        A walk leaves along such a mode. Either way is as good, and rounding must not choose.
        """
        noise = self.wrongly_curved(index) & (abs(self.slopes) < _ROUNDING_SLOPE)
        return Modes(self.curvatures, np.where(noise, 0.0, self.slopes))


def directed(length: float, sense: float) -> float:
    """Return a length with the sign of ``sense``; forwards if that is zero of either sign."""
    return -length if sense < 0 else length


# From the modes, a rule gives the step along each, and its level shift.
StepRule = Callable[[Modes], tuple[Array, float]]


class Step(NamedTuple):
    """A tangent vector, with the model's energy change along each mode."""

    vector: Array
    changes: Array
    level_shift: float
    newton_norm: float

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.vector))

    def ratio(self, before: float, after: float) -> float:
        """Return r, the actual energy change over the predicted one.

        Rises and falls can cancel in the prediction, which says nothing against the model. The
        error is then measured against a share of their sizes, and never against rounding.
        """
        predicted = self.changes.sum()
        floor = max(_CANCELLATION * abs(self.changes).sum(), _LEAST_CHANGE * max(abs(before), 1))
        return float(
            1 + (after - before - predicted) / np.copysign(max(abs(predicted), floor), predicted)
        )


class QuadraticModel(Generic[P]):
    """q(s) = E + g·s + ½ s·Hs at one point.

    Args:
        uphill: How many of the lowest modes must be known well, because steps climb them.
        guesses: For those modes, from the previous point.
    """

    def __init__(self, point: P, controls: Controls, uphill: int, guesses: Array | None) -> None:
        self.point, self._controls, self._uphill = point, controls, uphill
        self._gradient_norm = float(np.linalg.norm(point.gradient))
        self._flat = flat_curvature(self._gradient_norm)
        self._space = Subspace(point.hessian, len(point.gradient))
        self._guesses = guesses
        self._dense = len(point.gradient) <= controls.dense_limit
        if self._dense:
            self._space.fill(point.hessian_matrix() if isinstance(point, ComplexPoint) else None)

    def solve(self, rule: StepRule) -> Step:
        """Return the step that a rule asks for."""
        if not len(self._space.matrix):
            self._seed()
        for _ in range(_MICRO_ITERATIONS):
            values, vectors = self._space.eigenpairs
            slopes = vectors @ (self._space.basis @ self.point.gradient)
            # Zero modes are left alone. A mode that holds a share of the gradient is merely soft.
            soft = (abs(slopes) > _SLOPED * self._gradient_norm) & (values != 0)
            curved = (abs(values) > self._flat) | soft
            components, shift = np.zeros_like(slopes), 0.0
            if curved.any():
                components[curved], shift = rule(Modes(values[curved], slopes[curved]))
            coefficients = components @ vectors
            vector = coefficients @ self._space.basis
            if self._space.complete or not self._refine(
                coefficients, shift, np.flatnonzero(curved)
            ):
                break
        newton_norm = float(np.linalg.norm(slopes[curved] / values[curved]))
        return Step(vector, components * (slopes + values * components / 2), shift, newton_norm)

    def _seed(self) -> None:
        model = self.point.preconditioner()
        start = [precondition(model, self.point.gradient[None], np.zeros(1), floor=_SEED_FLOOR)]
        if self._guesses is not None:
            start.append(self._guesses)
        expected = int((model.eigenvalues < -self._flat).sum())
        if self._guesses is None or expected > self._uphill:
            start.append(soft_directions(model, self._uphill + min(expected, 1)))
        if not self._space.extend(np.vstack(start)):
            self._space.extend(soft_directions(model, 1))

    def _refine(self, coefficients: Array, shift: float, curved: IntArray) -> bool:
        """Add what the step and the uphill modes still lack. Return whether there was any."""
        space, (values, vectors) = self._space, self._space.eigenpairs
        climbed = curved[: self._uphill]
        residual = self.point.gradient + coefficients @ space.images
        residual -= (space.basis @ residual) @ space.basis
        residuals = np.vstack([residual, space.residuals(values[climbed], vectors[climbed])])
        # Asking for no more than the model's own error keeps convergence quadratic.
        norm, goal = self._gradient_norm, self._controls.polished_norm
        share = min(_STEP_RESIDUAL, 2 * norm + float(np.linalg.norm(coefficients)))
        accuracy = max(norm * share, _GOAL_SHARE * goal)
        tolerances = np.concatenate(
            [[accuracy], _MODE_RESIDUAL * abs(values[climbed]) + _LEAST_MODE_RESIDUAL]
        )
        if not (open_ := np.linalg.norm(residuals, axis=1) > tolerances).any():
            return False
        shifts = np.concatenate([[-shift], values[climbed]])
        model = self.point.preconditioner()
        return space.extend(
            precondition(model, residuals[open_], shifts[open_], floor=DAVIDSON_FLOOR)
        )

    def directions(self, curvatures: Array) -> Array:
        """Return the tangent vectors of the modes that a rule was just given, as rows."""
        values, vectors = self._space.eigenpairs
        return vectors[np.searchsorted(values, curvatures)] @ self._space.basis

    def uphill_modes(self) -> Array:
        """Return the lowest modes, as guesses for the next point."""
        return self._space.eigenpairs[1][: self._uphill] @ self._space.basis

    def has_index(self, index: int) -> bool:
        """Tell whether the Hessian has exactly this many negative eigenvalues."""
        if not self._dense:
            self._seed()
            probe(self._space, self.point.preconditioner(), self._flat)
        return self._count_negative(self._space.eigenpairs[0]) == index

    def _count_negative(self, values: Array) -> int:
        return int((values < -self._flat).sum())

    @cached_property
    def indices(self) -> Iteration:
        """A trace row with both indices. Only a full Hessian gives them cheaply."""
        if not self._dense:
            return Iteration()
        imaginary = nan
        if isinstance(self.point, ComplexPoint):
            imaginary = self._count_negative(np.linalg.eigvalsh(self.point.hessian_matrix(-1)))
        real = self._count_negative(self._space.eigenpairs[0])
        return Iteration(index_real=real, index_imag=imaginary)


class SecondOrderMethod(Generic[P]):
    """What methods that step on the quadratic model have in common.

    Args:
        index: The number of negative Hessian eigenvalues sought, or None for any.
    """

    def __init__(self, index: int | None, controls: Controls) -> None:
        self.index, self._controls = index, controls
        self._model: QuadraticModel[P] | None = None

    def model(self, point: P) -> QuadraticModel[P]:
        """Return the model at a point; after a rejected step it is the same one."""
        if self._model is None or self._model.point is not point:
            guesses = self._model.uphill_modes() if self._model else None
            self._model = QuadraticModel(point, self._controls, self.index or 0, guesses)
        return self._model

    def accepts(self, point: P) -> bool:
        if self.index is None or not len(point.gradient):
            return True
        return self.model(point).has_index(self.index)

    def describe(self, point: P) -> Iteration:
        return self.model(point).indices

    def try_step(self, point: P, rule: StepRule) -> tuple[P, Iteration]:
        """Take the step that a rule asks for, and measure how well the model held."""
        model = self.model(point)
        step = model.solve(rule)
        trial = point.step(step.vector)
        return trial, self.describe(point)._replace(
            ratio=step.ratio(point.energy, trial.energy),
            level_shift=step.level_shift,
            step_norm=step.norm,
            newton_norm=step.newton_norm,
        )

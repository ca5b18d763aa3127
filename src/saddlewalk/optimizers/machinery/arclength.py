"""Pseudo-arclength continuation of a stationary point, which can go round a fold.

Stationary points x(t) of a family of surfaces satisfy g(x, t) = 0. The unit tangent (v, τ) of
that curve solves H v + τ ∂g/∂t = 0. At a fold τ changes sign, so H v = 0: the point meets
another, whose index differs by one, and neither exists beyond.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, Protocol

import numpy as np
from scipy.linalg import pinv
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, gmres

from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import UNSHIFTED_FLOOR, precondition
from saddlewalk.optimizers.machinery.walk import Controls, P, StalledError
from saddlewalk.surfaces.protocol import ComplexPoint, Point

_FLAT = 1e-7  # smaller singular values belong to zero modes
_DIFFERENCE = 1e-4  # in t; balances rounding against the curvature of the path
_LEAST_DIFFERENCE = 1e-7  # in t; over less, a change of the gradient is mostly rounding
_ON_CURVE = 1e-8  # gradient norm; that difference needs a point this exact
# Radians. Longer arcs could skip a pair of folds; where the shortest fails, the branch is lost.
_FIRST_ARC, _LONGEST_ARC, _SHORTEST_ARC = 0.1, 0.3, 1e-3
_LEAST_COSINE = 0.7  # between one tangent and the next; a sharper turn is another branch
# These bound the work spent on a branch that cannot be followed.
_MOST_ARCS, _MOST_CORRECTIONS, _MOST_PRODUCTS = 40, 8, 60
_GROW = 1.5  # less than the halving after a failure, so the two do not alternate
_LONGEST_CORRECTION = 0.7  # share of the arc; a longer one heads for another branch
_FOLD_ARC = 1e-4  # t is stationary at a fold, so its error is the square of this
_RESIDUAL = 1e-6  # relative; the next correction removes what is left


class Path(Protocol[P]):
    """A family of surfaces with the parameter t."""

    def moved(self, point: P, t: float) -> P:
        """Return the like point at t, with the same tangent coordinates."""

    def transported(self, vector: Array, old: P, new: P) -> Array:
        """Express a tangent vector in the coordinates of a nearby point."""

    def likeness(self, a: P, b: P) -> float:
        """Compare two points of one surface: 1 if they are the same, 0 if nothing alike."""


@dataclass(frozen=True)
class Ending(Generic[P]):
    """The last stationary point of a branch: at t = 1, at a fold, or where it was lost."""

    point: P
    t: float
    fold: bool = False


def solve_bordered(
    point: Point, column: Array, row: Array, right: Array, controls: Controls
) -> Array:
    """Solve for (s, τ): H s + τ column = right[:-1], and row·(s, τ) = right[-1]."""
    size = len(column)
    if size <= controls.dense_limit:
        if isinstance(point, ComplexPoint):
            hessian = point.hessian_matrix()
        else:
            hessian = point.hessian(np.eye(size))
        matrix = np.block([[hessian, column[:, None]], [row]])
        return np.asarray(pinv(matrix, atol=_FLAT, rtol=0) @ right)

    def expand(x: Array) -> Array:
        step = precondition(
            point.preconditioner(), x[None, :-1], np.zeros(1), floor=UNSHIFTED_FLOOR
        )
        return np.append(step, x[-1])

    def product(x: Array) -> Array:
        x = expand(x)
        return np.append(point.hessian(x[None, :-1])[0] + x[-1] * column, row @ x)

    operator = LinearOperator((size + 1, size + 1), product, dtype=float)
    return expand(gmres(operator, right, rtol=_RESIDUAL, restart=_MOST_PRODUCTS, maxiter=1)[0])


def along_t(size: int) -> Array:
    """Return the unit vector (0, 1)."""
    return np.append(np.zeros(size), 1.0)


def follow_arc(start: P, t: float, path: Path[P], controls: Controls) -> Ending[P]:
    """Follow a stationary point from t towards 1, until it arrives, turns back or is lost."""
    here, arc = _Station(start, t, along_t(len(start.gradient)), path, controls), _FIRST_ARC
    for _ in range(_MOST_ARCS):
        try:
            if here.t + arc * here.slope >= 1:
                return Ending(here.advance((1 - here.t) / here.slope, to_end=True).point, 1.0)
            ahead = here.advance(arc)
            if ahead.slope <= 0:
                ahead = _turning_point(here, ahead, arc)
                if ahead.t < 1:
                    return Ending(ahead.point, ahead.t, fold=True)
            if ahead.t >= 1:
                raise StalledError("The step went past the end.")
            here, arc = ahead, min(_GROW * arc, _LONGEST_ARC)
        except StalledError:
            if (arc := arc / 2) < _SHORTEST_ARC:
                break
    return Ending(here.point, here.t)


def _turning_point(before: _Station[P], beyond: _Station[P], arc: float) -> _Station[P]:
    stations = {0.0: before, arc: beyond}

    def station(length: float) -> _Station[P]:
        if length not in stations:
            nearest = min(stations, key=lambda known: abs(known - length))
            stations[length] = stations[nearest].advance(length - nearest)
        return stations[length]

    return station(brentq(lambda length: station(length).slope, 0.0, arc, xtol=_FOLD_ARC))


class _Station(Generic[P]):
    """A point of the curve, with the tangent that continues ``heading``."""

    def __init__(
        self, point: P, t: float, heading: Array, path: Path[P], controls: Controls
    ) -> None:
        self.point, self.t, self._path, self._controls = point, t, path, controls
        change = path.moved(point, t + _DIFFERENCE).gradient - point.gradient
        self._drift = change / _DIFFERENCE
        tangent = solve_bordered(point, self._drift, heading, along_t(len(change)), controls)
        self.tangent = tangent / np.linalg.norm(tangent)
        self.slope = float(self.tangent[-1])

    def advance(self, arc: float, to_end: bool = False) -> _Station[P]:
        """Step along the tangent; return to the curve at right angles, or else at t = 1."""
        path, point, t = self._path, self.point, self.t
        move: Array = arc * self.tangent
        drift: Array = self._drift
        heading = self.tangent
        for _ in range(_MOST_CORRECTIONS):
            old, stepped, change = point, point.step(move[:-1]), 1 - t if to_end else move[-1]
            t = 1.0 if to_end else t + float(change)
            point = path.moved(stepped, t) if change else stepped
            heading = np.append(path.transported(heading[:-1], old, point), heading[-1])
            drift = path.transported(drift, old, point)
            if abs(change) > _LEAST_DIFFERENCE:  # each new t costs integrals, so use them well
                drift = (point.gradient - stepped.gradient) / change
            if np.linalg.norm(point.gradient) <= _ON_CURVE:
                ahead = _Station(point, t, heading, path, self._controls)
                if ahead.tangent @ heading < _LEAST_COSINE or (to_end and ahead.slope < 0):
                    break
                return ahead
            row = along_t(len(drift)) if to_end else heading
            move = -solve_bordered(point, drift, row, np.append(point.gradient, 0), self._controls)
            if np.linalg.norm(move) > max(_LONGEST_CORRECTION * abs(arc), _SHORTEST_ARC):
                break
        raise StalledError("The step left the curve.")

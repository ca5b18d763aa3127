"""Hessians over the orbital rotations alone, for a mean of CI roots that follow the orbitals."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.linalg import pinvh
from scipy.sparse import diags_array
from scipy.sparse.linalg import LinearOperator, cg

from saddlewalk.arrays import Array
from saddlewalk.linalg.conventions import ROUNDED_ZERO
from saddlewalk.spaces.rotations import Rotations
from saddlewalk.surfaces.averaged import AveragedPoint

_DIRECT_LIMIT = 1000  # CI variables; more are eliminated by conjugate gradients
_SINGULAR = 1e-10  # a CI curvature this small belongs to a degenerate root
_RESIDUAL, _MOST_PRODUCTS = 1e-8, 200  # exact enough to keep convergence quadratic


def partitioned_hessian(point: AveragedPoint, direct_limit: int = _DIRECT_LIMIT) -> Array:
    """Return G_oo − G_oc G_cc⁻¹ G_co, the exact curvature with the CI vectors relaxed."""
    count, size = point.surface.rotations.size, len(point.gradient)
    orbital, coupling = np.hsplit(point.hessian(np.eye(count, size)), [count])

    def ci_block(vectors: Array) -> Array:
        return point.hessian(np.pad(np.atleast_2d(vectors), ((0, 0), (count, 0))))[:, count:]

    if size - count <= direct_limit:
        relaxation = coupling @ pinvh(ci_block(np.eye(size - count)), atol=_SINGULAR)
    else:
        block = LinearOperator((size - count,) * 2, ci_block, dtype=float)
        scaling = diags_array(1 / point.preconditioner().eigenvalues[count:])
        solutions = [
            cg(block, row, rtol=_RESIDUAL, maxiter=_MOST_PRODUCTS, M=scaling)[0] for row in coupling
        ]
        relaxation = np.reshape(solutions, coupling.shape)
    hessian = orbital - relaxation @ coupling.T
    return (hessian + hessian.T) / 2


def rotation_jacobian(rotations: Rotations, step: Array) -> Array:
    """Return J: changing the step X by δ turns the orbitals C exp(X) by J δ.

    exp(−X) d exp(X) = δ − [X, δ]/2! + [X, [X, δ]]/3! − ...
    """
    (turn,) = rotations.generators(step[None], +1)
    basis = rotations.generators(np.eye(rotations.size), +1)
    term, total = basis, basis.copy()
    for order in itertools.count(2):
        term = (term @ turn - turn @ term) / order
        total += term
        if abs(term).max() < ROUNDED_ZERO:
            break
    return np.tensordot(basis, total, ((1, 2), (1, 2))) / 2


def bfgs_update(
    hessian: Array, step: Array, gradients: tuple[Array, Array], jacobian: Array
) -> Array | None:
    """Return G + γγᵀ/(p·γ) − (Gp)(Gp)ᵀ/(p·Gp) in the new orbitals, or None if p·γ ≤ 0.

    Args:
        gradients: Before and after the step p, each in its own orbitals.
    """
    change, image = jacobian.T @ gradients[1] - gradients[0], hessian @ step
    if min(step @ change, step @ image) <= 0:
        return None
    updated = (
        hessian
        + np.outer(change, change) / (step @ change)
        - np.outer(image, image) / (step @ image)
    )
    inverse = np.linalg.inv(jacobian)
    return inverse.T @ updated @ inverse

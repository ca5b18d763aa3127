"""Counting the negative and zero eigenvalues of a matrix that is known only by products.

An eigensolver can converge while missing a mode, and a missed negative mode would turn an
impostor into a proper state. So the count is put to a test that cannot pass by omission.
"""

from __future__ import annotations

import numpy as np

from saddlewalk.linalg.subspace import (
    Eigenpairs,
    Preconditioner,
    Subspace,
    lowest_eigenpairs,
    soft_directions,
)

_MOST_NEGATIVE = 24  # beyond this a point is no state, and counting on is a waste
_RESIDUAL_SHARE = 0.05  # of an eigenvalue; a residual this small leaves its sign certain
_UNEXPLAINED = 1e-3  # about the chance that a given mode escapes the probe
_PROBE_ITERATIONS = 120  # after these, the count is reported as uncertain
_SOFTEST = 1e-6  # keeps the scaling finite along zero modes


def probe(space: Subspace, model: Preconditioner, flat: float) -> bool:
    """Grow a subspace until it holds every negative mode. Return whether that was reached.

    This solves H x = b for a seeded Gaussian b, in variables scaled so that the preconditioner
    is ±1. There b has a part of order 1 along every eigenvector. A Krylov iteration that has
    not met a negative mode cannot shrink the residual along it, so a small residual shows that
    the projected matrix has them all.
    """
    scale = np.sqrt(abs(model.eigenvalues) + _SOFTEST)
    target = model.from_modes(scale * np.random.default_rng(1).normal(size=(1, len(scale))))[0]
    for _ in range(_PROBE_ITERATIONS):
        values, vectors = space.eigenpairs
        curved = vectors[abs(values) > flat]
        solution = (curved @ (space.basis @ target) / values[abs(values) > flat]) @ curved
        residual = target - solution @ space.images
        residual -= (space.basis @ residual) @ space.basis
        scaled = model.to_modes(residual[None]) / scale
        if space.complete or np.linalg.norm(scaled) < _UNEXPLAINED:
            return True
        if not (space.extend(model.from_modes(scaled / scale)) or space.extend(residual[None])):
            break
    return False


def lowest_modes(space: Subspace, model: Preconditioner, flat: float) -> Eigenpairs:
    """Return all negative and zero modes, and the first positive one."""
    if space.complete:
        return Eigenpairs(space.eigenpairs[0], space.eigenpairs[1] @ space.basis, True)
    likely = min(int((model.eigenvalues < -flat).sum()), _MOST_NEGATIVE)
    idle = np.flatnonzero(abs(model.eigenvalues) <= flat)
    guesses = soft_directions(model, likely + len(idle) + 1)
    if len(idle) and likely < _MOST_NEGATIVE:
        # The model has the zero modes of an idle orbital exactly, and noise would only spoil them.
        guesses[likely : likely + len(idle)] = model.from_modes(
            1.0 * (idle[:, None] == range(len(model.eigenvalues)))
        )
    space.extend(guesses)
    while True:
        too_many = _count_below(space, -flat) > _MOST_NEGATIVE
        count = (_MOST_NEGATIVE if too_many else _count_below(space, flat)) + 1
        modes = lowest_eigenpairs(
            space, model, count, lambda v: np.maximum(_RESIDUAL_SHARE * abs(v), flat / 2)
        )
        if too_many or not modes.converged:
            return modes._replace(converged=False)
        if space.complete:
            return lowest_modes(space, model, flat)
        if _count_below(space, flat) < count:
            certain = probe(space, model, flat)
            if _count_below(space, flat) < count:
                return modes._replace(converged=certain)


def _count_below(space: Subspace, limit: float) -> int:
    return int((space.eigenpairs[0] < limit).sum())

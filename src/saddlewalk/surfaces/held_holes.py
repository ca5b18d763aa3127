"""Keeping a core hole from being filled by a rotation of the orbitals.

A space may demand a hole in an orbital, but that orbital can still turn into a valence one. These
rotations are steep ways down, and would count in every index. So the energy gains μ|g|², where g
is its gradient along them. That moves no stationary point and changes no energy there, but turns
a curvature D < −1/2μ into D + 2μD² > 0. Root N among the states with the hole then has index N−1.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.rotations import Rotations

# μ, per hartree. It holds curvatures below −1 hartree: D is about −2 times the hole's depth, and
# even lithium's 1s lies 2 hartree deep. A softer way down, as among valence orbitals, stays open.
_WEIGHT = 0.5


def filling_rotations(space: Space, rotations: Rotations) -> IntArray:
    """Return the parameters that turn a held shell into another occupied one."""
    held = {space.active_shells[k] for k in space.held}
    touches = [bool(held & set(pair)) for pair in rotations.shell_pairs] if held else False
    return np.flatnonzero(touches & (rotations.upper < rotations.layout.n_occupied))


def penalty(slopes: Array) -> float:
    """Return μ|g|², from the gradient along the filling rotations."""
    return _WEIGHT * float(slopes @ slopes)


class PenaltyDerivatives:
    """The derivatives of μ|g|², without the term of the second that vanishes with g.

    Args:
        product: Multiplies by the Hessian of the energy alone, of this ``size``.
    """

    def __init__(self, filling: IntArray, size: int, product: Callable[[Array], Array]) -> None:
        self._filling = filling
        self._rows = product(1.0 * (filling[:, None] == np.arange(size)))

    def gradient(self, plain: Array, rotations: Rotations, fock: Array) -> Array:
        """Rotations do not commute, so g also changes with the generalized Fock matrix."""
        slopes = np.zeros((1, rotations.size))
        slopes[0, self._filling] = plain[self._filling]
        (turn,) = rotations.generators(slopes, +1)
        commutator = (turn @ fock - fock @ turn)[rotations.layout.pairs]
        result = plain[self._filling] @ self._rows
        result[: rotations.size] += rotations.from_pairs(commutator[None], +1)[0]
        return 2 * _WEIGHT * result

    def hessian(self, vectors: Array) -> Array:
        return 2 * _WEIGHT * vectors @ self._rows.T @ self._rows

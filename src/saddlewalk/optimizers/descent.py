"""Mukherjee's methods B and C: steepest descent that keeps the orbitals orthonormal.

Both write the orbitals as T = Y M with M = (YᵀSY)^(−1/2), and move Y by −λ T G M, where
G = F − Fᵀ. Method B starts each step from Y = T, so its step is T (1+K) [(1+K)ᵀ(1+K)]^(−1/2) with
K = −λG. Method C keeps Y, which drifts away from T. Unlike the paper, whose examples have S = 1, it
multiplies its gradient by S⁻¹, so that the step does not depend on the basis. In both, a step that
would raise the energy is halved.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.optimizers.machinery.first_order import (
    FirstOrderMethod,
    first_order_optimizer,
    no_higher,
)
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, StalledError
from saddlewalk.surfaces.mcscf import McscfPoint

_SHORTEST_PROBE = 1e-3  # a shorter one would measure the rounding of the energy
_LONGEST_STEP = 0.5  # a parabola says little about a longer rotation
_MOST_HALVINGS = 30  # the step is then a billionth of its length


class SteepestDescent(FirstOrderMethod):
    """Each step's length comes from a parabola through the energy, its slope and one probe."""

    def __init__(self, start: McscfPoint, controls: Controls, keeps_y: bool) -> None:
        super().__init__(start, controls)
        self._keeps_y = keeps_y
        # Y over the orbitals T, which is M⁻¹.
        self._y: list[Array] = [np.eye(len(block)) for block in self.fock_blocks(start)]
        self._length = 0.0

    def improve_orbitals(self, point: McscfPoint) -> tuple[McscfPoint, Iteration]:
        gradients = [fock - fock.T for fock in self.fock_blocks(point)]
        inverses = [np.linalg.inv(y) for y in self._y]
        directions = [-g @ m for g, m in zip(gradients, inverses, strict=True)]
        if not (norm := float(np.sqrt(sum(np.vdot(d, d) for d in directions) / 2))):
            return point, Iteration(step_norm=0.0)
        directions = [direction / norm for direction in directions]
        # To first order the orbitals turn by M times the direction.
        slope = sum(
            np.vdot(g, m @ d) for g, m, d in zip(gradients, inverses, directions, strict=True)
        )
        self._length = self._parabola_minimum(point, directions, slope)
        for _ in range(_MOST_HALVINGS):
            trial, y = self._moved(point, directions, self._length)
            if no_higher(trial, point):
                self._y = y if self._keeps_y else self._y
                return trial, Iteration(step_norm=self._length)
            self._length /= 2
        raise StalledError("No step along the gradient lowers the energy.")

    def _parabola_minimum(self, point: McscfPoint, directions: list[Array], slope: float) -> float:
        probe = max(self._length, _SHORTEST_PROBE)
        rise = self._moved(point, directions, probe)[0].energy - point.energy
        curvature = 2 * (rise - slope * probe) / probe**2
        return float(-slope / max(curvature, -slope / _LONGEST_STEP))

    def _moved(
        self, point: McscfPoint, directions: list[Array], length: float
    ) -> tuple[McscfPoint, list[Array]]:
        """Return the point that a step of Y leads to, and the new Y over the new orbitals."""
        moved = [y + length * d for y, d in zip(self._y, directions, strict=True)]
        turns = [nearest_orthogonal(y) for y in moved]
        return self.turned(point, turns), [turn.T @ y for turn, y in zip(turns, moved, strict=True)]


NAMED = {
    "descent-unitary": first_order_optimizer(
        partial(SteepestDescent, keeps_y=False),
        description="steepest descent by unitary transformations",
    ),
    "descent-lowdin": first_order_optimizer(
        partial(SteepestDescent, keeps_y=True),
        description="steepest descent with Löwdin orthonormalization",
    ),
}

"""Mukherjee's method A: iterate T ← S⁻¹B (BᵀS⁻¹B)^(−1/2) until B = STε.

That root makes the multipliers ε positive, but those of bound orbitals are negative, and the
iteration favours the largest in size. So B is replaced by σ S T P₁ − B. This belongs to the energy
σN − E, which has the same stationary points; for a large shift σ its multipliers are positive,
and the lowest orbitals have the largest. The shift starts halfway between the lowest and highest
empty orbital energies, and is raised whenever the energy would rise. A nearly empty orbital makes ε
nearly singular, so the inverse root is taken by a singular value decomposition.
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

_SMALLEST_MULTIPLIER = 1e-10  # keeps the matrix regular, so that its polar factor is unique
_FIRST_RAISE = 0.05  # hartree
_MOST_RAISES = 30  # of the shift, before the run counts as stalled
_SELF_CONSISTENT = 0.1  # of the orbital gradient at the last CI
_MOST_CYCLES = 50  # at one CI vector; the next one goes on from there


class FixedPoint(FirstOrderMethod):
    """Up to ``cycles`` iterations for each CI: one is the paper's A1, and many its A2.

    Attributes:
        shift: σ. The mixing of orbitals a and p dies out if σ > (e_a + e_p)/2, so σ starts halfway
            between the lowest and highest empty orbital energies. It is raised if the energy rises.
    """

    def __init__(self, start: McscfPoint, controls: Controls, cycles: int) -> None:
        super().__init__(start, controls)
        self._cycles = cycles
        fock = start.frame.inactive_fock + start.frame.active_fock(start.state.densities.one)
        energies = np.linalg.eigvalsh(fock)
        filled = min(round(np.trace(start.density)) // 2, len(energies) - 1)
        self.shift = float(energies[filled] + energies[-1]) / 2

    def improve_orbitals(self, point: McscfPoint) -> tuple[McscfPoint, Iteration]:
        goal = _SELF_CONSISTENT * _orbital_gradient_norm(point)
        for cycle in range(self._cycles):
            if cycle and _orbital_gradient_norm(point) <= goal:
                break
            point = self._iterate(point)
        return point, Iteration(level_shift=self.shift)

    def _iterate(self, point: McscfPoint) -> McscfPoint:
        blocks = list(zip(self.blocks(point.density), self.fock_blocks(point), strict=True))
        for raises in range(_MOST_RAISES):
            unitaries = [_orthonormalized(self.shift * density - fock) for density, fock in blocks]
            if no_higher(trial := self.turned(point, unitaries), point):
                return trial
            self.shift += _FIRST_RAISE * 2**raises
        raise StalledError("No level shift lowers the energy.")


def _orthonormalized(matrix: Array) -> Array:
    """Return B (BᵀB)^(−1/2), after lifting every multiplier above zero.

    Empty orbitals have no multiplier. The lift keeps them in place, as far as the others allow.
    """
    used = matrix.any(axis=0)
    lowest = np.linalg.eigvalsh((matrix + matrix.T)[np.ix_(used, used)] / 2).min(initial=0.0)
    return nearest_orthogonal(matrix + (_SMALLEST_MULTIPLIER - lowest) * np.eye(len(matrix)))


def _orbital_gradient_norm(point: McscfPoint) -> float:
    return float(np.linalg.norm(point.gradient[: point.surface.rotations.size]))


NAMED = {
    "fixed-point-a1": first_order_optimizer(
        partial(FixedPoint, cycles=1), description="the fixed-point orbital iteration A1"
    ),
    "fixed-point-a2": first_order_optimizer(
        partial(FixedPoint, cycles=_MOST_CYCLES), description="the fixed-point orbital iteration A2"
    ),
}

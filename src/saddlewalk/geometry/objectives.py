"""What a geometry optimization minimises: one state's energy, or two states' on their seam."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.geometry.tracking import Step

SAME_ENERGY = 1e-6  # hartree; two states this close have met
_STIFFNESS = 1.0  # hartree per bohr², across the seam: that of a double bond
_LEAST_SLOPE = 1e-3  # hartree per bohr; a gap that changes less gives no direction to the seam
# The search gives up after so many steps that leave a wide gap, in hartree, above this share.
_PATIENCE, _WIDE_GAP, _PROGRESS = 15, 1e-4, 0.9

FreePart = Callable[[Array], Array]  # takes the held coordinates out of a gradient


class NoStepError(ArithmeticError):
    """The optimization cannot go on from here; the message says why."""


class Objective(Protocol):
    """A function of the states at one geometry."""

    def __call__(self, steps: Sequence[Step]) -> tuple[float, Array]:
        """Return its value and its nuclear gradient."""

    def adapt(self, steps: Sequence[Step], free: FreePart) -> None:
        """Learn from a geometry that stands. The function may change."""

    def is_met(self, steps: Sequence[Step]) -> bool:
        """Tell whether a minimum of the function is what was sought."""


class Energy:
    """The energy of the one state."""

    def __call__(self, steps: Sequence[Step]) -> tuple[float, Array]:
        return steps[0].energy, steps[0].gradient

    def adapt(self, steps: Sequence[Step], free: FreePart) -> None: ...

    def is_met(self, steps: Sequence[Step]) -> bool:
        return True


class Seam:
    """The augmented Lagrangian (E₁ + E₂)/2 + λΔ + σΔ²/2, with Δ = E₁ − E₂.

    After each step λ is chosen so that the first two terms exert no force along ∇Δ. A plain
    penalty, such as geomeTRIC's own, would leave a gap open at its minimum.
    """

    def __init__(self) -> None:
        self._multiplier = self._penalty = 0.0
        self._least_gap, self._idle_steps = np.inf, 0

    def __call__(self, steps: Sequence[Step]) -> tuple[float, Array]:
        a, b = steps
        gap, slope = a.energy - b.energy, a.gradient - b.gradient
        value = (a.energy + b.energy) / 2 + gap * (self._multiplier + self._penalty * gap / 2)
        pull = self._multiplier + self._penalty * gap
        return value, (a.gradient + b.gradient) / 2 + pull * slope

    def adapt(self, steps: Sequence[Step], free: FreePart) -> None:
        a, b = steps
        gap = abs(a.energy - b.energy)
        self._idle_steps += 1
        if gap < max(_PROGRESS * self._least_gap, _WIDE_GAP):
            self._least_gap, self._idle_steps = gap, 0
        if self._idle_steps > _PATIENCE:
            raise NoStepError("The gap no longer closes: the states do not cross near here.")
        slope = free(a.gradient - b.gradient)
        square = max(float(np.vdot(slope, slope)), _LEAST_SLOPE**2)
        self._multiplier = -float(np.vdot(free(a.gradient + b.gradient), slope)) / 2 / square
        self._penalty = _STIFFNESS / square

    def is_met(self, steps: Sequence[Step]) -> bool:
        return abs(steps[0].energy - steps[1].energy) < SAME_ENERGY

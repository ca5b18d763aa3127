"""Newton steps to the stationary point that has the character of the start, whatever its index.

Each mode of the Hessian is treated by how much it changes the wavefunction. One that changes it
much and curves down leads to a lower state, and is climbed. One that hardly changes it turns a
nearly empty or nearly full orbital, and is descended whatever its curvature. Soft modes of the
first kind mix in a neighbouring state; they are held back until the gradient is small, so the
orbitals relax first. That is a gradual form of the freeze-and-release of Schmerwitz, Selenius and
Levi, arXiv:2501.18568.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, Protocol, TypeVar

import numpy as np
from pydantic import Field

from saddlewalk.arrays import Array
from saddlewalk.inputs.section import Section
from saddlewalk.optimizers.machinery.quadratic import Modes
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, StalledError, Walk, walk
from saddlewalk.optimizers.trust_region import TrustRegion, restricted_step
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.protocol import Point
from saddlewalk.surfaces.wavefunction import overlap

_FIRST_RADIUS = 0.3  # as Newton's method; a longer first step can pass a neighbouring state
_VISIBLE = 0.25  # electrons that a mode moves per radian, from which it changes the state
_STIFF = 5.0  # times the damping; holding back a stiffer mode would change its step by 4% or less
_FLAT_ENOUGH = 1e-4  # gradient norm from which every mode goes to its nearest stationary point
_LEAST_OVERLAP = 0.5  # with the start; below it, the state has turned into another
# A walk ends after so many steps that neither lower the gradient norm, nor
# lower the energy by as much as a step of this length along the gradient would.
_PATIENCE, _SHORT_STEP = 20, 0.01


class MeasuredPoint(Point, Protocol):
    """A point that knows how much a step changes its wavefunction."""

    def metric(self, vectors: Array) -> Array: ...


M = TypeVar("M", bound=MeasuredPoint)


class Options(Section):
    """The options of `keep-character`."""

    weak_orbitals: Literal["descend", "nearest"] = Field(
        "descend", description="Minimise over nearly empty or full orbitals, or leave them near."
    )


def keep_character(
    start: M, controls: Controls, descend: bool = True, likeness: Callable[[M], float] | None = None
) -> Walk[M]:
    """Walk to a stationary point like the start; give up once ``likeness`` to it is lost."""
    return walk(start, KeepCharacter(controls, descend, likeness), controls)


class KeepCharacter(TrustRegion[M]):
    """Steps s_i = ∓g_i / (|ε_i| + d_i²/|ε_i| + μ), with μ ≥ 0 chosen to fit the trust radius.

    The damping d_i is the gradient norm, times the share by which mode i changes the state.
    """

    radius, patience = _FIRST_RADIUS, _PATIENCE

    def __init__(
        self, controls: Controls, descend: bool, likeness: Callable[[M], float] | None
    ) -> None:
        super().__init__(None, controls)
        self._descend, self._likeness = descend, likeness
        self._lowest_energy = np.inf

    def advance(self, point: M) -> tuple[M, Iteration]:
        self._point, self._norm = point, float(np.linalg.norm(point.gradient))
        if point.energy < self._lowest_energy - self._norm * _SHORT_STEP:
            self._lowest_energy, self._idle_steps = point.energy, -1
        following, row = super().advance(point)
        if following is not point and self._likeness and self._likeness(following) < _LEAST_OVERLAP:
            raise StalledError("The state is turning into another.")
        return following, row

    def rule(self, modes: Modes) -> tuple[Array, float]:
        curvatures, damping = modes.curvatures, self._norm
        soft = curvatures < _STIFF * damping
        moved = np.ones(len(curvatures))
        if soft.any():
            directions = self.model(self._point).directions(curvatures[soft])
            moved[soft] = np.linalg.norm(self._point.metric(directions), axis=1).clip(max=1)
        descending = self._descend and self._norm > _FLAT_ENOUGH
        climbed = (curvatures < 0) & ((moved > _VISIBLE) | (not descending))
        sizes = abs(curvatures) + soft * (damping * moved) ** 2 / abs(curvatures)
        order = np.argsort(sizes, kind="stable")
        slopes = np.where(climbed, -modes.slopes, modes.slopes)
        step, shift = restricted_step(Modes(sizes[order], slopes[order]), 0, self.radius)
        return step[np.argsort(order)], shift


def _run(task: Task, options: Options) -> Result:
    start, basis = task.start.wavefunction, task.start.surface.hamiltonian.overlap

    def likeness(point: McscfPoint) -> float:
        return abs(overlap(start, point.wavefunction, basis))

    descend = options.weak_orbitals == "descend"
    return Result(keep_character(task.start, task.controls, descend, likeness))


NAMED = {
    "keep-character": Optimizer(
        _run,
        Options,
        description="damped Newton steps that keep the character of the start",
        keeps_character=True,
    )
}

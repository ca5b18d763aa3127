"""State-averaged MCSCF: the minimum of a weighted mean of the lowest CI roots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from saddlewalk.arrays import Array
from saddlewalk.inputs.section import Number, Section
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Controls, Outcome, Walk
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint


def _usable(weights: tuple[float, ...]) -> tuple[float, ...]:
    if not (all(weight >= 0 for weight in weights) and 0 < sum(weights) < np.inf):
        raise ValueError("give a weight for each root from 1 on: none negative, and not all zero.")
    return weights


Weights = Annotated[tuple[Number, ...], AfterValidator(_usable)]


def describe_weights(weights: Sequence[float]) -> str:
    """Return weights as the tables show them: ``0.01:1``."""
    return ":".join(f"{weight:g}" for weight in weights)


def equal_weights(root: int, surface: McscfSurface) -> tuple[float, ...]:
    """Return weights that serve roots 1 to N alike, and root 2 as well if N is 1."""
    return (1.0,) * min(max(root, 2), surface.basis.size)


def averaged_point(
    frame: Frame, weights: Sequence[float] | Array, controls: Controls
) -> AveragedPoint:
    """Return the mean in a frame's orbitals, with CI roots as accurate as the walk needs."""
    if len(weights) > (size := frame.surface.basis.size):
        raise ValueError(f"{len(weights)} weights are too many for {size} CSFs.")
    return AveragedPoint(frame, np.asarray(weights, dtype=float), controls.polished_norm / 10)


def state_average(
    frame: Frame, weights: Sequence[float] | Array, controls: Controls
) -> Walk[AveragedPoint]:
    """Minimise Σ w_k E_k over the orbitals."""
    return trust_region(averaged_point(frame, weights, controls), 0, controls)


def pure_state(averaged: Walk[AveragedPoint], weights: Sequence[float], task: Task) -> Result:
    """Return the task's root where a walk on a mean ended, and its polished point if it needs one.

    Only a walk that converged is polished, so the polish never hides a failure. It takes Newton
    steps where the index is right; elsewhere those would end at a point of the wrong kind.
    """
    point = McscfPoint(averaged.point.frame, averaged.point.roots[task.root - 1])
    own = Walk(point, averaged.outcome, averaged.trace, averaged.message, averaged.accepted)
    if (
        own.outcome != Outcome.CONVERGED
        or np.linalg.norm(point.gradient) <= task.controls.gradient_norm
    ):
        return Result(own)
    controls = replace(task.controls, max_iterations=Controls.max_iterations)
    polish = trust_region(point, task.root - 1, controls)
    message = (
        f"The minimum for weights {describe_weights(weights)} is not stationary for the pure "
        f"state; trust-region went on from it. {polish.message}"
    )
    return Result(replace(polish, message=message.strip()), own)


def lacks_root(root: int, weights: Sequence[float] | None) -> str | None:
    """Say so if the weights leave a root out."""
    if weights is None or (root <= len(weights) and weights[root - 1] > 0):
        return None
    return f"the weights {describe_weights(weights)} give it none."


class StateAverageOptions(Section):
    """The options of `state-average`."""

    weights: Weights | None = Field(
        None, description="Of roots 1, 2, ...; by default equal up to the target, or to root 2."
    )


def _run(task: Task, options: StateAverageOptions) -> Result:
    frame = task.start.frame
    weights = options.weights or equal_weights(task.root, frame.surface)
    averaged = state_average(frame, weights, task.controls)
    row = {
        "method": f"state average {describe_weights(weights)}",
        "energy_hartree": averaged.point.energies[task.root - 1],
        "mean_energy_hartree": averaged.point.energy,
    }
    tables = {"references": [row]} if averaged.outcome == Outcome.CONVERGED else {}
    return replace(pure_state(averaged, weights, task), tables=tables)


NAMED = {
    "state-average": Optimizer(
        _run,
        StateAverageOptions,
        description="state averaging",
        objection=lambda root, options: lacks_root(root, options.weights),
    )
}

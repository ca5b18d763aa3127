"""Minimising a weighted mean of CI roots along curves that use negative curvature.

After Hoffmann, Sherrill, Leininger and Schaefer, "Optimization of MCSCF excited states using
directions of negative curvature", Chem. Phys. Lett. 355 (2002) 183, figure 1.

We depart from the paper in these ways:

- Its equation 14 has a plus sign where a minus is needed, and its equation 13 means outer products.
- It leaves the length of d open. Ours is the larger of √|λ| and |g·d̂/λ|, at most 1/√2, for the
  eigenvalue λ.
- A step must gain 1e-4 of g·x + ½ α⁴ d·Gd. The paper's equation 12 asks for no gain at a saddle
  point.
- A stationary point is always tested with the partitioned Hessian, since the other two can miss a
  saddle point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from saddlewalk.arrays import Array
from saddlewalk.inputs.section import Section
from saddlewalk.linalg.conventions import ENERGY_ROUNDING, conventional_eigh
from saddlewalk.optimizers.machinery.orbital_curvature import (
    bfgs_update,
    partitioned_hessian,
    rotation_jacobian,
)
from saddlewalk.optimizers.machinery.papers import HOFFMANN
from saddlewalk.optimizers.machinery.quadratic import Modes, directed
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Iteration, StalledError, Walk, walk
from saddlewalk.optimizers.state_average import (
    Weights,
    averaged_point,
    describe_weights,
    lacks_root,
    pure_state,
)
from saddlewalk.optimizers.trust_region import restricted_step
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.frame import DEGENERATE
from saddlewalk.tables import OF_RUN, Table, counts, numbers, texts

HessianKind = Literal["orbital", "partitioned", "bfgs"]

# The paper's values.
_LONGEST_STEP = 0.5**0.5
_BACKTRACK = (5**0.5 - 1) / 2
_NULL_CURVATURE = 1e-6
_UPDATE_BELOW = 0.1  # largest rotation of a step after which updating starts
_LOWER_WEIGHT = 0.01
# Ours.
_SUFFICIENT_DECREASE = 1e-4  # the customary share in Armijo's condition
_MOST_BACKTRACKS = 30  # α is then about 1e-6
_CRAWL = 0.01  # a smooth surface allows a larger α, even with a poor Hessian


class DescentPair(NamedTuple):
    """A direction s that does not ascend, and a direction d of negative curvature or zero."""

    descent: Array
    curved: Array
    level_shift: float

    def at(self, alpha: float) -> Array:
        return alpha * self.descent + alpha**2 * self.curved


def descent_pair(hessian: Array, gradient: Array) -> DescentPair:
    """Give the lowest mode to d if it is negative, the null space to neither, the rest to s."""
    curvatures, vectors = conventional_eigh(hessian)
    slopes = Modes(curvatures, vectors @ gradient).without_rounding(0).slopes
    rest = abs(curvatures) > _NULL_CURVATURE
    descent, curved, shift = np.zeros_like(slopes), np.zeros_like(slopes), 0.0
    if curvatures[0] < -_NULL_CURVATURE:
        length = max(abs(slopes[0] / curvatures[0]), np.sqrt(-curvatures[0]))
        curved[0], rest[0] = directed(min(length, _LONGEST_STEP), -slopes[0]), False
    if rest.any():
        modes = Modes(curvatures[rest], slopes[rest])
        descent[rest], shift = restricted_step(modes, 0, _LONGEST_STEP)
    return DescentPair(descent @ vectors, curved @ vectors, shift)


class LineSearch:
    """One minimisation over the orbitals; the CI problem is solved at every trial point.

    Attributes:
        counts: How many backtracks, BFGS updates and cancelled updates there were.
    """

    def __init__(self, kind: HessianKind) -> None:
        self._kind = kind
        self.counts = {"backtracks": 0, "updates": 0, "cancelled_updates": 0}
        self._next_hessian: Array | None = None
        self._updating = False

    def advance(self, point: AveragedPoint) -> tuple[AveragedPoint, Iteration]:
        gradient, hessian = _orbital_gradient(point), self._next_hessian
        if not len(gradient):
            raise StalledError("The CI roots did not converge, and no orbital can change.")
        if hessian is None:
            exact = self._kind == "partitioned"
            hessian = partitioned_hessian(point) if exact else point.orbital_hessian.matrix
        pair = descent_pair(hessian, gradient)
        trial, step = self._search(point, pair, hessian)
        self._next_hessian = None
        if self._kind == "bfgs":
            small = abs(step).max() < _UPDATE_BELOW
            self._updating = not pair.curved.any() and (self._updating or small)
            if self._updating:
                self._update(hessian, step, gradient, trial)
        return trial, Iteration(level_shift=pair.level_shift, step_norm=float(np.linalg.norm(step)))

    def _search(
        self, point: AveragedPoint, pair: DescentPair, hessian: Array
    ) -> tuple[AveragedPoint, Array]:
        """Backtrack along x(α) = α s + α² d until the energy falls enough."""
        if not pair.at(1).any():
            raise StalledError("What is left of the gradient lies in the Hessian's null space.")
        gradient, curvature = _orbital_gradient(point), pair.curved @ hessian @ pair.curved
        for alpha in _BACKTRACK ** np.arange(_MOST_BACKTRACKS):
            step = pair.at(alpha)
            trial = point.step(np.pad(step, (0, len(point.gradient) - len(step))))
            demanded = _SUFFICIENT_DECREASE * (gradient @ step + alpha**4 * curvature / 2)
            if trial.energy - point.energy <= demanded + ENERGY_ROUNDING * abs(point.energy):
                if alpha < _CRAWL and (root := _cusp(point)) and _cusp(trial):
                    raise StalledError(
                        f"CI roots {root} and {root + 1} cross here. Their weights differ, so the "
                        "mean has a cusp, and no step gets away from it."
                    )
                return trial, step
            self.counts["backtracks"] += 1
        raise StalledError("No step lowers the energy; two roots of unequal weight may cross here.")

    def _update(self, hessian: Array, step: Array, gradient: Array, trial: AveragedPoint) -> None:
        jacobian = rotation_jacobian(trial.surface.rotations, step)
        updated = bfgs_update(hessian, step, (gradient, _orbital_gradient(trial)), jacobian)
        self._updating = updated is not None and not _is_indefinite(updated)
        self._next_hessian = updated if self._updating else None
        self.counts["updates" if self._updating else "cancelled_updates"] += 1

    def accepts(self, point: AveragedPoint) -> bool:
        """Only the exact Hessian can tell a minimum. On a saddle point it guides the next step."""
        if not point.surface.rotations.size:
            return True
        self._next_hessian = partitioned_hessian(point)
        return not _is_indefinite(self._next_hessian)

    def describe(self, point: AveragedPoint) -> Iteration:
        return Iteration()


def _cusp(point: AveragedPoint) -> int | None:
    """Return the lower of two degenerate roots, from 1, if the upper one weighs more.

    The mean then rises on both sides of their crossing, and its gradient vanishes on neither.
    """
    crossing = (np.diff(point.energies) < DEGENERATE) & (np.diff(point.weights) > 0)
    return int(crossing.argmax()) + 1 if crossing.any() else None


def _orbital_gradient(point: AveragedPoint) -> Array:
    return point.gradient[: point.surface.rotations.size]


def _is_indefinite(hessian: Array) -> bool:
    return bool(np.linalg.eigvalsh(hessian)[0] < -_NULL_CURVATURE)


class LineSearchOptions(Section):
    """The options of `line-search`."""

    hessian: HessianKind = Field("bfgs", description="orbital, partitioned or bfgs.")
    weights: Weights | None = Field(
        None, description="Of roots 1, 2, ...; by default 1 for the target and 0.01 below it."
    )
    stages: tuple[Weights, ...] | None = Field(
        None, description="Weights to minimise with first, in turn; by default equal ones."
    )


def _protocol(root: int, options: LineSearchOptions) -> list[Sequence[float]]:
    final = options.weights or (*[_LOWER_WEIGHT] * (root - 1), 1.0)
    if options.stages is not None:
        return [*options.stages, final]
    return [(1.0,) * len(final), final] if len(set(final)) > 1 else [final]


def _run(task: Task, options: LineSearchOptions) -> Result:
    frame, protocol = task.start.frame, _protocol(task.root, options)
    trace: list[Iteration] = []
    rows = []
    for stage, weights in enumerate(protocol, start=1):
        method = LineSearch(options.hessian)
        ended = walk(averaged_point(frame, weights, task.controls), method, task.controls)
        # A stage starts at the point where the last one ended, which counts once.
        frame, trace = ended.point.frame, trace[:-1] + ended.trace
        which = {"stage": stage, "weights": describe_weights(weights)}
        rows += [which | row | method.counts for row in _root_rows(ended)]
    result = pure_state(replace(ended, trace=trace), protocol[-1], task)
    return replace(result, tables={"stages": rows})


def _root_rows(ended: Walk[AveragedPoint]) -> list[dict[str, Any]]:
    ending = {"outcome": str(ended.outcome), "iterations": len(ended.trace) - 1}
    return [
        {"ci_root": root, "energy_hartree": energy} | ending
        for root, energy in enumerate(ended.point.energies, start=1)
    ]


_STAGES = Table(
    "stages",
    (
        *OF_RUN,
        *counts("stage"),
        *texts("weights"),
        *counts("ci_root"),
        *numbers("energy_hartree"),
        *texts("outcome"),
        *counts("iterations", "backtracks", "updates", "cancelled_updates"),
    ),
)
NAMED = {
    "line-search": Optimizer(
        _run,
        LineSearchOptions,
        description="a line search along directions of negative curvature",
        citation=HOFFMANN,
        tables=(_STAGES,),
        max_iterations=500,
        objection=lambda root, options: lacks_root(root, options.weights),
    )
}

"""Fletcher's restricted-step walk to a saddle point of index N−1.

After Golab, Yeager and Jørgensen, "Proper characterization of MC SCF stationary points",
Chem. Phys. 78 (1983) 175, section 4.

We depart from the paper in these ways:

- The radius never exceeds 1, since the energy is periodic.
- On the way to a minimum, a fall larger than predicted is accepted.
- Where rises and falls cancel in the prediction, r is measured against their sizes.
- If the gradient vanishes along mode N or N − 1, |s| = h may have no solution. The step is then
  filled up along that mode.
- If these two modes are degenerate, the modes to climb and those to descend get separate shifts.
- Zero modes are never climbed.
- A large Hessian is not built. It acts on a subspace that grows until the step is accurate.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from saddlewalk.arrays import Array
from saddlewalk.inputs.section import PositiveInteger, Section
from saddlewalk.optimizers.machinery.papers import GOLAB
from saddlewalk.optimizers.machinery.quadratic import Modes, SecondOrderMethod, directed
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, P, StalledError, Walk, walk
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.tables import OF_RUN, Table, numbers

# The paper's values. An error is how far the ratio r of actual to predicted change is from 1.
FIRST_RADIUS = 0.5
_REJECTED_ERROR = 0.5
_POOR_ERROR, _SHRINK = 0.3, 0.66
_GOOD_ERROR, _GROW = 0.15, 1.2
# Ours.
_LARGEST_RADIUS = 1.0  # the energy is periodic in the rotations, so longer steps mean nothing
_SMALLEST_RADIUS = 1e-7  # the second-order change of a shorter step is lost in rounding
_PROGRESS = 0.7  # share of the lowest gradient norm so far, below which a step is not idle
_POLE = 1e-10  # how closely the level shift may approach an eigenvalue
_ON_BOUNDARY = 0.999  # share of the radius; a restricted step reaches it only up to rounding
_NO_LENGTH = 1e-100  # keeps the division by a vanishing step finite
# Beside a pole, the length of a step needs nearly every digit of the shift.
_find_shift = partial(brentq, xtol=1e-16, rtol=1e-12)
# The shortest step only brackets that search, but its equation is steep at both ends.
_find_roughly = partial(brentq, rtol=1e-6, maxiter=500)


def trust_region(start: P, index: int, controls: Controls) -> Walk[P]:
    """Walk to a stationary point whose Hessian has ``index`` negative eigenvalues."""
    return walk(start, TrustRegion(index, controls), controls)


class TrustRegionOptions(Section):
    """The options of `trust-region`."""

    first_step: bool = Field(
        False, description="Tabulate the first step's modes, and draw its length against the shift."
    )
    patience: PositiveInteger | None = Field(
        None, description="Give up a saddle point after so many steps without a lower gradient."
    )


def _run(task: Task, options: TrustRegionOptions) -> Result:
    tables = {"first_step": _first_step(task)} if options.first_step else {}
    method: TrustRegion[McscfPoint] = TrustRegion(task.root - 1, task.controls)
    method.patience = options.patience if task.root > 1 and options.patience else np.inf
    return Result(walk(task.start, method, task.controls), tables=tables)


def _first_step(task: Task) -> list[dict[str, float]]:
    """Return a row for each mode that the first step is made of."""
    method: TrustRegion[McscfPoint] = TrustRegion(task.root - 1, task.controls)
    seen: list[tuple[float, float]] = []

    def rule(modes: Modes) -> tuple[Array, float]:
        seen[:] = zip(*modes, strict=True)
        return method.rule(modes)

    step = method.model(task.start).solve(rule)
    taken = {"radius": method.radius, "level_shift": step.level_shift, "step_norm": step.norm}
    return [{"curvature": curvature, "slope": slope} | taken for curvature, slope in seen]


_FIRST_STEP = Table(
    "first_step", (*OF_RUN, *numbers("curvature", "slope", "radius", "level_shift", "step_norm"))
)
NAMED = {
    "trust-region": Optimizer(
        _run,
        TrustRegionOptions,
        description="a trust-region walk to a saddle point of given index",
        citation=GOLAB,
        tables=(_FIRST_STEP,),
        resumable=True,
    )
}


class TrustRegion(SecondOrderMethod[P]):
    """Steps of limited length, with the paper's rules for the radius and for rejection."""

    radius, patience = FIRST_RADIUS, np.inf
    _lowest_norm, _idle_steps = np.inf, 0

    def rule(self, modes: Modes) -> tuple[Array, float]:
        return restricted_step(modes, self.index or 0, self.radius)

    def advance(self, point: P) -> tuple[P, Iteration]:
        if self.radius < _SMALLEST_RADIUS:
            raise StalledError("The trust radius shrank to nothing.")
        self._idle_steps += 1
        if (norm := float(np.linalg.norm(point.gradient))) < _PROGRESS * self._lowest_norm:
            self._lowest_norm, self._idle_steps = norm, 0
        if self._idle_steps > self.patience:
            raise StalledError("The gradient no longer falls: no stationary point lies nearby.")
        trial, row = self.try_step(point, self.rule)
        # On the way to a minimum, falling further than predicted is no fault.
        error = abs(row.ratio - 1) if self.index != 0 else 1 - row.ratio
        row = row._replace(radius=self.radius, accepted=error < _REJECTED_ERROR)
        if error > _POOR_ERROR:
            self.radius = _SHRINK * min(row.step_norm, self.radius)
        elif error < _GOOD_ERROR and row.step_norm > _ON_BOUNDARY * self.radius:
            self.radius = min(_GROW * self.radius, _LARGEST_RADIUS)
        return (trial if row.accepted else point), row


def shifted_step(modes: Modes, shift: float) -> Array:
    """Return s(ν) = −(H + ν)⁻¹ g along the modes."""
    return -modes.slopes / (modes.curvatures + shift)


def restricted_step(modes: Modes, index: int, radius: float) -> tuple[Array, float]:
    """Return the step and the level shift ν that make H + ν have the given index.

    It is Newton's step if H has that index and the step fits. Otherwise |s(ν)| = radius, with
    −ε_N < ν < −ε_(N−1) and N = index + 1; of two such ν, the one nearer −ε_N.
    """
    modes, curvatures = modes.without_rounding(index), modes.curvatures
    if (curvatures < 0).sum() == index and np.linalg.norm(shifted_step(modes, 0.0)) <= radius:
        return shifted_step(modes, 0.0), 0.0
    if index >= len(curvatures):  # a maximum is a minimum of −E
        step, shift = restricted_step(Modes(-curvatures[::-1], -modes.slopes[::-1]), 0, radius)
        return step[::-1], -shift

    reach = float(np.linalg.norm(modes.slopes)) / radius + 2 * _POLE
    low = -curvatures[index] + _POLE
    high = -curvatures[index - 1] - _POLE if index else low + reach
    if high <= low:  # degenerate modes leave no room for a shift between them
        return _split_step(modes, index, radius), float(low)

    excess = partial(_excess_length, modes, radius)
    shortest = _shortest_step(modes, low, high)
    if excess(shortest) > 0:
        shift = (3 * low + high) / 4
        step = shifted_step(modes, shift)
        return step * radius / np.linalg.norm(step), float(shift)
    if excess(low) > 0:
        shift = _find_shift(excess, low, shortest)
        return shifted_step(modes, shift), float(shift)

    # The gradient vanishes along mode N, so there is no solution near −ε_N.
    if curvatures[index] < 0:
        return _fill_radius(shifted_step(modes, low), index, radius), float(low)
    if excess(high) > 0:
        shift = _find_shift(excess, shortest, high)
        return shifted_step(modes, shift), float(shift)
    return _fill_radius(shifted_step(modes, high), index - 1, radius), float(high)


def _excess_length(modes: Modes, radius: float, shift: float) -> float:
    """Return a function with the sign of |s(ν)| − radius that is nearly linear near a pole."""
    return 1 - radius / max(float(np.linalg.norm(shifted_step(modes, shift))), _NO_LENGTH)


def _shortest_step(modes: Modes, low: float, high: float) -> float:
    """Return the ν that minimises |s(ν)|, which is convex between two poles."""

    def decline(shift: float) -> float:
        return float((modes.slopes**2 / (modes.curvatures + shift) ** 3).sum())

    if decline(low) <= 0:
        return low
    return high if decline(high) >= 0 else _find_roughly(decline, low, high)


def _fill_radius(step: Array, mode: int, radius: float) -> Array:
    """Lengthen a step to the radius along a mode whose curvature has the wrong sign."""
    others = step @ step - step[mode] ** 2
    step[mode] = directed(np.sqrt(max(radius**2 - others, 0.0)), step[mode])
    return step


def _split_step(modes: Modes, index: int, radius: float) -> Array:
    """Climb the lowest modes and descend the others as two problems, each with its own shift."""
    curvatures, slopes = modes
    share = radius / np.sqrt(2)
    up, _ = restricted_step(Modes(curvatures[:index], slopes[:index]), index, share)
    down, _ = restricted_step(Modes(curvatures[index:], slopes[index:]), 0, share)
    return np.concatenate([up, down])

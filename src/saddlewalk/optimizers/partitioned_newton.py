"""Newton's method for the two-electron models, from the appendix of Cancès, Galicher and Lewin.

The change of the CI vector is eliminated, the equation left for the orbitals is solved, and the
CI change follows from its solution.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import pinvh

from saddlewalk.arrays import Array
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, Walk, walk
from saddlewalk.surfaces.two_electron import TwoElectronPoint

_LONGEST_STEP = 0.3  # radians; the quadratic model of a rotation holds about this far
_FLAT = 1e-10  # a coefficient c gives its orbital curvatures of only about c²


def partitioned_newton(start: TwoElectronPoint, controls: Controls) -> Walk[TwoElectronPoint]:
    """Converge to the stationary point, of any index, that ``start`` lies close to."""
    return walk(start, _PartitionedNewton(), controls)


def newton_step(point: TwoElectronPoint) -> Array:
    """Return Newton's step. Orbitals that are empty give flat directions, which are left out."""
    count, gradient = len(point.model.generators), point.gradient
    hessian = point.second_derivatives
    mixed, ci_inverse = hessian[:count, count:], pinvh(hessian[count:, count:], atol=_FLAT)
    effective = hessian[:count, :count] - mixed @ ci_inverse @ mixed.T
    force = mixed @ ci_inverse @ gradient[count:] - gradient[:count]
    turn = pinvh(effective, atol=_FLAT) @ force
    return np.concatenate([turn, -ci_inverse @ (gradient[count:] + turn @ mixed)])


class _PartitionedNewton:
    def advance(self, point: TwoElectronPoint) -> tuple[TwoElectronPoint, Iteration]:
        step = newton_step(point)
        norm = float(np.linalg.norm(step))
        following = point.step(step * _LONGEST_STEP / max(norm, _LONGEST_STEP))
        return following, Iteration(step_norm=min(norm, _LONGEST_STEP), newton_norm=norm)

    def accepts(self, _point: TwoElectronPoint, /) -> bool:
        return True

    def describe(self, _point: TwoElectronPoint, /) -> Iteration:
        return Iteration()

"""Newton steps with each Hessian mode controlled on its own.

The method as Golab, Yeager and Jørgensen outline it (Chem. Phys. 78 (1983) 175, section 5):
eigenvalues of the wrong sign are reversed, and no mode may move further than a limit. They give
no rule for that limit; here it follows the accuracy of the quadratic model.
"""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.optimizers.machinery.papers import GOLAB
from saddlewalk.optimizers.machinery.quadratic import Modes, SecondOrderMethod, directed
from saddlewalk.optimizers.machinery.task import Optimizer, Result
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, P, StalledError, Walk, walk

_LARGEST_AMPLITUDE = 0.3  # radians; the quadratic model of a rotation holds about this far
_SMALLEST_AMPLITUDE = 1e-7  # the second-order change of a shorter step is lost in rounding
_NO_SLOPE = 1e-5  # a gradient this small would take many steps to lead away
# Errors of the ratio r, as in ``trust_region``. They are looser, since modes are cut one by one.
_REJECTED_ERROR = 1.0
_POOR_ERROR, _SHRINK = 0.5, 0.5
_GOOD_ERROR, _GROW = 0.25, 1.5


def mode_control(start: P, index: int, controls: Controls) -> Walk[P]:
    """Walk to a stationary point whose Hessian has ``index`` negative eigenvalues."""
    return walk(start, ModeControl(index, controls), controls)


NAMED = {
    "mode-control": Optimizer(
        lambda task, _: Result(mode_control(task.start, task.root - 1, task.controls)),
        description="mode-controlled Newton–Raphson steps",
        citation=GOLAB,
        resumable=True,
    )
}


class ModeControl(SecondOrderMethod[P]):
    """Climbs the lowest modes and descends the rest, each by at most ``amplitude``."""

    amplitude = _LARGEST_AMPLITUDE

    def rule(self, modes: Modes) -> tuple[Array, float]:
        index = self.index or 0
        modes = modes.without_rounding(index)
        signs = np.where(np.arange(len(modes.slopes)) < index, -1.0, 1.0)
        step = -signs * modes.slopes / abs(modes.curvatures)
        wrong = np.flatnonzero(modes.wrongly_curved(index))
        if len(wrong) and np.linalg.norm(modes.slopes) < _NO_SLOPE:
            # At a stationary point of the wrong index, only the curvature shows the way out.
            step[wrong[0]] = directed(self.amplitude, step[wrong[0]])
        return step.clip(-self.amplitude, self.amplitude), 0.0

    def advance(self, point: P) -> tuple[P, Iteration]:
        if self.amplitude < _SMALLEST_AMPLITUDE:
            raise StalledError("The limit on the amplitudes shrank to nothing.")
        trial, row = self.try_step(point, self.rule)
        error = abs(row.ratio - 1)
        row = row._replace(radius=self.amplitude, accepted=error < _REJECTED_ERROR)
        if error > _POOR_ERROR:
            self.amplitude = min(self.amplitude, row.step_norm) * _SHRINK
        elif error < _GOOD_ERROR:
            self.amplitude = min(_GROW * self.amplitude, _LARGEST_AMPLITUDE)
        return (trial if row.accepted else point), row

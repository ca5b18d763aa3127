"""Newton's method, damped, for the nearest stationary point of any index."""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.optimizers.machinery.quadratic import Modes
from saddlewalk.optimizers.machinery.task import Optimizer, Result
from saddlewalk.optimizers.machinery.walk import Controls, P, Walk, walk
from saddlewalk.optimizers.trust_region import TrustRegion, restricted_step

_FIRST_RADIUS = 0.3  # shorter than the trust-region walk's, since the nearest point is sought


def newton(start: P, controls: Controls) -> Walk[P]:
    """Walk to a nearby stationary point."""
    return walk(start, Newton(None, controls), controls)


NAMED = {
    "newton": Optimizer(
        lambda task, _: Result(newton(task.start, task.controls)),
        description="Newton’s method",
        resumable=True,
    )
}


class Newton(TrustRegion[P]):
    """Steps s_i = −g_i / (ε_i + μ sign ε_i), with μ ≥ 0 chosen to fit the trust radius.

    Every mode keeps the sign of its curvature, so each moves towards its own stationary point.
    """

    radius = _FIRST_RADIUS

    def rule(self, modes: Modes) -> tuple[Array, float]:
        order = np.argsort(abs(modes.curvatures))
        signs = np.sign(modes.curvatures)
        mirrored = Modes(abs(modes.curvatures)[order], (signs * modes.slopes)[order])
        step, shift = restricted_step(mirrored, 0, self.radius)
        return step[np.argsort(order)], shift

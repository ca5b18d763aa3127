"""State-averaged MCSCF: the minimum of a weighted mean of the lowest CI roots."""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.optimizers.walk import Controls, Walk
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.frame import Frame


def state_average(frame: Frame, weights: Array, controls: Controls) -> Walk[AveragedPoint]:
    """Minimise Σ w_k E_k over the orbitals."""
    start = AveragedPoint(frame, np.asarray(weights, dtype=float), controls.polished_norm / 10)
    return trust_region(start, 0, controls)

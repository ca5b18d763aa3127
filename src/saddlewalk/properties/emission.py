"""Spontaneous emission by an electric dipole."""

from __future__ import annotations

from math import nan

import numpy as np
from scipy import constants

from saddlewalk.arrays import Array

_PER_SECOND = 4 / 3 * constants.alpha**3 / constants.value("atomic unit of time")
_SLOWEST = 0.01  # per second; magnetic dipoles and quadrupoles often give as much


def einstein_a(gap: Array | float, strength: Array | float) -> Array:
    """Return A = 4/3 α³ ΔE³ |μ|² per second, from atomic units; 0 for a gap below 0.

    Args:
        strength: |μ|² from one upper state, summed over the states of the lower level.
    """
    return np.asarray(_PER_SECOND * np.maximum(gap, 0) ** 3 * strength)


def lifetime_ns(rate: float) -> float:
    """Return the lifetime at a rate per second; NaN if other ways to decay are likely to rule."""
    return 1e9 / rate if rate > _SLOWEST else nan

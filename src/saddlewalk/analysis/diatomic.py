"""The spectroscopic constants of a potential curve, in atomic units.

With the derivatives k, f₃ and f₄ of the curve at its minimum and the reduced mass μ, Dunham's
leading terms are ω_e = √(k/μ) and ω_e x_e = (5 f₃²/(48 k²) − f₄/(16 k))/μ.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from saddlewalk.arrays import Array

FEWEST_POINTS = 5  # the fourth derivative needs them
MOST_POINTS = 9
_POWERS = (-1.0, -2.0, 0.5)  # of r, as the polynomial's variable; the first gives the result
_SAFETY = 2.0


class Constants(NamedTuple):
    """r_e, the energy there, ω_e and ω_e x_e; or their uncertainties."""

    distance: float
    energy: float
    frequency: float
    anharmonicity: float


def fit_constants(
    distances: Array, energies: Array, lowest: int, mass: float
) -> tuple[Constants, Constants] | None:
    """Return the constants and their uncertainties, or None if the fits find no common minimum.

    A polynomial in 1/r goes through the points nearest the minimum. The uncertainty is twice the
    largest change on dropping an outer point, or on taking another power of r.

    Args:
        distances: Ascending, on one smooth curve.
        lowest: The position of a point that lies below both its neighbours.
    """
    first = max(0, min(lowest - MOST_POINTS // 2, len(distances) - MOST_POINTS))
    window = np.arange(first, min(first + MOST_POINTS, len(distances)))
    trials = [(window, power) for power in _POWERS]
    trials += [(part, _POWERS[0]) for part in (window[1:], window[:-1])]
    bracket = distances[lowest - 1], distances[lowest + 1]
    fits = np.array([_fit(distances[k], energies[k], power, bracket, mass) for k, power in trials])
    if np.isnan(fits).any():
        return None
    return Constants(*fits[0]), Constants(*_SAFETY * abs(fits - fits[0]).max(axis=0))


def _fit(
    distances: Array, energies: Array, power: float, bracket: tuple[float, float], mass: float
) -> Constants:
    curve = Polynomial.fit(distances**power, energies - energies.min(), len(distances) - 1)
    low, high = sorted(r**power for r in bracket)
    roots = (x.real for x in curve.deriv().roots() if x.imag == 0 and low < x.real < high)
    minima = [x for x in roots if curve.deriv(2)(x) > 0]
    if len(minima) != 1:
        return Constants(*[np.nan] * 4)
    distance = minima[0] ** (1 / power)
    ratios = [(power - n) / ((n + 1) * distance) for n in range(4)]
    variable = Polynomial(np.cumprod([minima[0], *ratios]))  # Taylor's series of r^power
    k, third, fourth = (curve(variable).deriv(n)(0.0) for n in (2, 3, 4))
    anharmonicity = (5 * third**2 / (48 * k**2) - fourth / (16 * k)) / mass
    return Constants(distance, energies.min() + curve(minima[0]), np.sqrt(k / mass), anharmonicity)

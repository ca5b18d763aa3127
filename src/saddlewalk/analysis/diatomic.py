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
_POINTS = (FEWEST_POINTS, 7, 9)
_POWERS = (-1.0, -2.0, 1.0)  # of r, as the polynomial's variable; the first gives the result
_SAFETY = 2.0
_USABLE = 0.1


class Constants(NamedTuple):
    """r_e, the energy there, ω_e and ω_e x_e; or their uncertainties."""

    distance: float
    energy: float
    frequency: float
    anharmonicity: float


class Fit(NamedTuple):
    """Constants, their uncertainties, and how many points gave them."""

    values: Constants
    errors: Constants
    points: int


def fit_constants(distances: Array, energies: Array, lowest: int, mass: float) -> Fit | None:
    """Return the constants, or None if the points do not fix ω_e to a tenth.

    A polynomial in 1/r goes through the 9, 7 or 5 points nearest the minimum. The uncertainty is
    twice the largest change on dropping any one point, or on taking another power of r. Few
    points may agree by chance, so each point given up must halve the uncertainty of ω_e.

    Args:
        distances: Ascending, on one smooth curve.
        lowest: The position of a point that lies below both its neighbours.
    """
    bracket, fits = (distances[lowest - 1], distances[lowest + 1]), []
    for count in sorted({min(count, len(distances)) for count in _POINTS}):
        window = np.arange(count) + np.clip(lowest - count // 2, 0, len(distances) - count)
        trials = [(window, power) for power in _POWERS]
        trials += [(window[window != k], _POWERS[0]) for k in window]
        found = np.array([_fit(distances[k], energies[k], q, bracket, mass) for k, q in trials])
        errors = _SAFETY * abs(found - found[0]).max(axis=0)
        fits.append(Fit(Constants(*found[0]), Constants(*errors), count))
    usable = (fit for fit in fits if fit.errors.frequency < _USABLE * fit.values.frequency)
    return min(usable, key=lambda fit: fit.errors.frequency / 2**fit.points, default=None)


def _fit(
    distances: Array, energies: Array, power: float, bracket: tuple[float, float], mass: float
) -> Constants:
    curve = Polynomial.fit(distances**power, energies - energies.min(), len(distances) - 1)
    low, high = sorted(r**power for r in bracket)
    roots = (x.real for x in map(complex, curve.deriv().roots()) if x.imag == 0)
    minima = [x for x in roots if low < x < high and curve.deriv(2)(x) > 0]
    if len(minima) != 1:
        return Constants(*[np.nan] * 4)
    distance = minima[0] ** (1 / power)
    ratios = [(power - n) / ((n + 1) * distance) for n in range(4)]
    variable = Polynomial(np.cumprod([minima[0], *ratios]))  # Taylor's series of r^power
    k, third, fourth = (curve(variable).deriv(n)(0.0) for n in (2, 3, 4))
    anharmonicity = (5 * third**2 / (48 * k**2) - fourth / (16 * k)) / mass
    return Constants(distance, energies.min() + curve(minima[0]), np.sqrt(k / mass), anharmonicity)

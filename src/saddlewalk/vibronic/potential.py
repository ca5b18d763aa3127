"""A well of a potential curve, interpolated between its points. All is in atomic units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import minimize_scalar

from saddlewalk.arrays import Array

SAFETY = 2.0  # an error is this many times the largest change from other interpolations
_RIVALS = ((5, 1.0), (5, -2.0), (4, -0.5), (7, -0.5))  # degree, and power of r
_NEAR = np.linspace(-0.02, 0.02, 9)  # bohr; where the derivatives at the minimum are taken from
_FAR = 2.0  # times r_e; nearer in, a flat stretch is the top of a barrier
_SLOWEST_TAIL = 3  # n of the term C/rⁿ between an atom and its own excited state
_LIMIT_REACHED = 0.01  # what the tail may still hold of the well's depth


class Minimum(NamedTuple):
    """Its place, its energy, and the second and third derivative there."""

    distance: float
    energy: float
    second: float
    third: float


@dataclass(frozen=True, eq=False)
class Potential:
    """A spline of this ``degree`` in r^``power``, which makes the wall and the tail gentler.

    Attributes:
        distances: Ascending, on one smooth curve.
        lowest: The position of a point that lies below both its neighbours.
    """

    distances: Array
    energies: Array
    lowest: int
    degree: int = 5
    power: float = -0.5

    def __call__(self, r: Array | float) -> Array:
        return np.asarray(self.energies[self.lowest] + self._spline(self._variable(r)))

    def _variable(self, r: Array | float) -> Array:
        return np.asarray(np.power(r, self.power) / self.power)

    @cached_property
    def _spline(self) -> BSpline:
        heights, degree = self.energies - self.energies[self.lowest], self.degree
        return make_interp_spline(
            self._variable(self.distances), heights, min(degree, len(heights) - 1)
        )

    @cached_property
    def rivals(self) -> list[Potential]:
        """Other interpolations of the same points, whose spread is the error of the grid."""
        return [Potential(self.distances, self.energies, self.lowest, *kind) for kind in _RIVALS]

    @cached_property
    def minimum(self) -> Minimum:
        def height(r: Array | float) -> Array:
            return np.asarray(self._spline(self._variable(r)))

        bounds = self.distances[[self.lowest - 1, self.lowest + 1]]
        r = float(minimize_scalar(height, bounds=bounds, options={"xatol": 1e-9}).x)
        local = Polynomial.fit(_NEAR, height(r + _NEAR), 6)
        return Minimum(r, float(self(r)), local.deriv(2)(0.0), local.deriv(3)(0.0))

    @cached_property
    def rims(self) -> tuple[int, int]:
        """The positions of the highest points on either side of the minimum."""
        inner, outer = self.energies[: self.lowest], self.energies[self.lowest + 1 :]
        return int(inner.argmax()), self.lowest + 1 + int(outer.argmax())

    def frequency(self, mass: float) -> float:
        """Return ω_e."""
        return float(np.sqrt(max(self.minimum.second, 0) / mass))

    def rotation(self, mass: float) -> Array:
        """Return B_e = 1/(2 μ r_e²), and Dunham's α_e = −6 B_e² (1 + r_e V‴/(3 V″))/ω_e."""
        r, _, second, third = self.minimum
        b = 1 / (2 * mass * r**2)
        return np.array([b, -6 * b**2 * (1 + r * third / (3 * second)) / self.frequency(mass)])

    def depth(self) -> tuple[float, float]:
        """Return D_e up to the last point, and its error; NaN unless the curve is flat there."""
        r, energies = self.distances[-3:], self.energies[-3:]
        slope = (energies[-1] - energies[-2]) / (r[-1] - r[-2])
        tail = max(abs(slope) * r[-1] / _SLOWEST_TAIL, np.ptp(energies))
        depth = energies[-1] - self.minimum.energy
        if r[-1] < _FAR * self.minimum.distance or tail > _LIMIT_REACHED * abs(depth):
            return nan, nan
        spread = max(abs(rival.minimum.energy - self.minimum.energy) for rival in self.rivals)
        return depth, float(tail + SAFETY * spread)

"""The vibrational levels of a well, without rotation. All is in atomic units.

−ψ″/(2μ) + V ψ = E ψ is solved in sinc functions on an even mesh (Colbert and Miller's DVR).
A level is *held* if the ends of the well hardly matter to it: a wall behind the action
S = ∫ √(2μ (V − E)) dr raises it by about ω exp(−2S)/2π.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, nan
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, toeplitz

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.vibronic.potential import SAFETY, Potential

_HELD = 0.1 / HARTREE_IN_WAVENUMBERS  # the most that the two ends may shift a level
_RESOLVED = 0.1  # of the way to the level below; with a larger error, a level means nothing
_PER_WAVELENGTH = 5  # points of the mesh, in the shortest wave; two would barely do
_FEWEST, _MOST = 400, 2500  # points of the mesh; the second takes seconds for each curve
_WIDEST_STEP = 0.05  # bohr; the wall of a shallow well is steeper than its waves
_LOOKOUT = np.linspace(0, 1, 400)[1:]
_SOFTEST = 0.1  # per bohr; Morse's exponent for a well that is not skewed outwards


class Levels(NamedTuple):
    """The levels from v = 0 up to the first that is not held.

    Attributes:
        errors: Of their heights above the minimum, from the grid of the scan and its ends.
        waves: Orthonormal columns over the mesh.
        rotation: B_v = ⟨1/(2μr²)⟩.
        coarse: Whether it is for want of points, and not of range, that there are no more.
    """

    energies: Array
    errors: Array
    waves: Array
    rotation: Array
    coarse: bool


def common_mesh(potentials: Sequence[Potential], mass: float) -> Array:
    """Return distances that resolve all these wells, and cover them unless the scan is vast."""
    ends = np.concatenate([p.distances[[p.rims[0], -1]] for p in potentials])
    depth = max(p.energies[list(p.rims)].min() - p.minimum.energy for p in potentials)
    wavelength = 2 * np.pi / np.sqrt(2 * mass * depth)
    step = min(wavelength / _PER_WAVELENGTH, _WIDEST_STEP)
    count = max(ceil(np.ptp(ends) / step), _FEWEST)
    return np.asarray(ends.min() + np.ptp(ends) * np.arange(min(count + 1, _MOST)) / count)


def no_levels(mesh: Array) -> Levels:
    """Return the levels of a curve without a well."""
    return Levels(np.zeros(0), np.zeros(0), np.zeros((len(mesh), 0)), np.zeros(0), False)


def solve(potential: Potential, mass: float, mesh: Array) -> Levels:
    """Return the levels of a well.

    Beyond a barrier, the wall stands where the curve falls below the highest level, since states
    out there would mingle with those of the well.
    """
    inner, rim, last = potential.distances[[*potential.rims, -1]]
    levels, energies = _between(potential, mass, mesh, inner, rim)
    beyond = mesh[(mesh > rim) & (mesh <= last)]
    for energy in energies[len(levels.energies) :] if len(beyond) else ():
        outer = min(beyond[potential(beyond) < energy], default=last)
        more = _between(potential, mass, mesh, inner, outer)[0]
        if len(more.energies) <= len(levels.energies):
            break
        levels = more
    return levels


def _between(
    potential: Potential, mass: float, mesh: Array, inner: float, outer: float
) -> tuple[Levels, Array]:
    """Return the levels that two walls hold, and the energies of all, held or not."""
    inside, step = (mesh >= inner) & (mesh <= outer), mesh[1] - mesh[0]
    r, floor = mesh[inside], potential.minimum.energy
    if len(r) < _PER_WAVELENGTH:
        return no_levels(mesh), np.zeros(0)
    heights, apart = potential(r) - floor, np.arange(1, len(r))
    kinetic = toeplitz([np.pi**2 / 6, *((-1.0) ** apart / apart**2)]) / (mass * step**2)
    top = min(heights[0], heights[-1])
    values, vectors = eigh(kinetic + np.diag(heights), subset_by_value=(-np.inf, top))
    below = heights[:, None] < values
    decay = step * np.sqrt(2 * mass * np.maximum(heights[:, None] - values, 0))
    beyond = below.cumsum(axis=0) == 0, below[::-1].cumsum(axis=0)[::-1] == 0
    leaks = sum(np.exp(-2 * (decay * side).sum(axis=0)) for side in beyond)
    shifts = potential.frequency(mass) / (2 * np.pi) * leaks
    changes = [
        (rival(r) - rival.minimum.energy - heights) @ vectors**2 for rival in potential.rivals
    ]
    # One level's change may vanish by chance, but it rests on all the points that lower ones do.
    errors = SAFETY * (np.maximum.accumulate(np.abs(changes).max(axis=0)) + shifts)
    held, sharp = shifts < _HELD, errors < _RESOLVED * np.diff(values, prepend=-values[:1])
    count = int(np.append(held & sharp, False).argmin())
    waves = np.zeros((len(mesh), count))
    waves[inside] = vectors[:, :count]
    rotation = mesh**-2.0 @ waves**2 / (2 * mass)
    coarse = bool(np.append(held, False)[count])
    return Levels(floor + values[:count], errors[:count], waves, rotation, coarse), floor + values


def next_energy(potential: Potential, mass: float, levels: Levels) -> float:
    """Estimate where the first level lies that is not held."""
    known, frequency = levels.energies, potential.frequency(mass)
    if len(known) > 2:
        return float(known[-3:] @ [1, -3, 3])
    return float(known[-1] + frequency if len(known) else potential.minimum.energy + frequency / 2)


def range_for(energy: float, potential: Potential, mass: float) -> tuple[float, float]:
    """Estimate the range that would hold a level of this energy; an end is NaN if none would.

    Beyond its points, the curve is taken to go on as the Morse curve that fits its minimum.
    """
    centre, _, second, third = potential.minimum
    exponent, frequency = max(-third / (3 * second), _SOFTEST), potential.frequency(mass)
    # Each end may cause a quarter of the shift, which leaves room for the estimate's own error.
    action = np.log(max(4 * frequency / (2 * np.pi * _HELD), 1)) / 2

    def morse(r: Array) -> Array:
        return np.asarray(second / (2 * exponent**2) * np.expm1(exponent * (centre - r)) ** 2)

    def end(farthest: float) -> float:
        r = centre + (farthest - centre) * _LOOKOUT
        nearest = np.clip(r, *potential.distances[[0, -1]])
        excess = potential(nearest) + morse(r) - morse(nearest) - energy
        decay = np.sqrt(2 * mass * np.maximum(excess, 0)) * abs(r[1] - r[0])
        return float(next(iter(r[decay.cumsum() > action]), nan))

    return end(0.0), end(3 * potential.distances[-1])

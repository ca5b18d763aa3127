"""The bands from the levels of one state to those of another. All is in atomic units.

A(v′ → v″) = 4/3 α³ ΔE³ g |⟨v′|μ(r)|v″⟩|², with μ between the cos(Λφ) components. The factor g
counts the lower components that one upper component reaches: 2 if Λ″ ≠ 0 and Λ″ ≠ Λ′, else 1.
"""

from __future__ import annotations

import itertools
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.properties.description import DIPOLE
from saddlewalk.properties.emission import einstein_a
from saddlewalk.tables import TARGET
from saddlewalk.vibronic.curves import Curve, stretch
from saddlewalk.vibronic.levels import Levels

_FORBIDDEN = 1e-6  # a dipole below this is what convergence leaves of zero
_UNCOVERED = 1e-4  # the probability that a level may have where its dipole is unknown


class Emission(NamedTuple):
    """The rates per second from each upper level. They are NaN where the dipole is unknown.

    Attributes:
        rates: To each lower level, shape (upper, lower).
        unlisted: The most that can go to the lower state's further levels and its continuum.
    """

    rates: Array
    unlisted: Array


def reached_components(group: str, upper: str, lower: str) -> int:
    """Return g for two irreps. In an abelian group, each component is a state of its own."""
    above, below = (point_group(group).states[irrep].momentum for irrep in (upper, lower))
    return 2 if below and below != above else 1


def transition_dipole(
    grid: Grid, transitions: pd.DataFrame, upper: Curve, lower: Curve, mesh: Array
) -> Array:
    """Return μ(r), shape (mesh, 3), as far from the upper minimum as it is smooth; NaN beyond."""
    assert upper.lowest is not None
    dipole, points = np.full((len(mesh), 3), nan), list(upper.rows.index)
    if transitions.empty:
        return dipole
    a, b = (transitions[[TARGET[0], *(f"{k}_{end}" for k in TARGET[1:])]] for end in "ab")
    pairs = [(upper.state, lower.state), (lower.state, upper.state)]
    either = np.any([a.eq(list(x)).all(axis=1) & b.eq(list(y)).all(axis=1) for x, y in pairs], 0)
    rows = transitions[either].set_index("point").reindex(points)
    values = rows[DIPOLE].to_numpy(float)
    known = ~np.isnan(values[:, 0])
    steps = upper.smooth_steps & lower.smooth_steps & known[:-1] & known[1:]
    if (abs(values[known]) < _FORBIDDEN).all():
        values = 0 * values  # and so no sign needs to be carried on
    else:
        for k, ends in enumerate(itertools.pairwise(points)):
            later = max(ends, key=grid.rank.__getitem__)
            steps[k] &= ends[0] in grid.neighbours[ends[1]] and rows["continuous"].eq(True)[later]
    own = stretch(steps, upper.lowest)
    if len(r := upper.distances[own]) > 1:
        dipole = CubicSpline(r, values[own], extrapolate=False)(mesh)
    return dipole


def emission(upper: Levels, lower: Levels, floor: float, dipole: Array, reached: int) -> Emission:
    """Return the rates.

    What the listed bands leave of ⟨v′|μ²|v′⟩ goes to levels above the last listed one.

    Args:
        floor: The lowest energy on the lower curve.
    """
    covered = np.isnan(dipole[:, 0]) @ upper.waves**2 < _UNCOVERED
    dipole, factor = np.nan_to_num(dipole), np.where(covered, reached, nan)
    strengths = np.square([upper.waves.T * part @ lower.waves for part in dipole.T]).sum(axis=0)
    rest = np.square(dipole).sum(axis=1) @ upper.waves**2 - strengths.sum(axis=1)
    gaps = upper.energies[:, None] - lower.energies
    widest = upper.energies - lower.energies.max(initial=floor)
    unlisted = einstein_a(widest, factor * np.maximum(rest, 0))
    return Emission(einstein_a(gaps, factor[:, None] * strengths), unlisted)

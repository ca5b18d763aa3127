"""Curves between points: CI vectors along great circles, orbitals by Löwdin's orthonormalization.

After Cancès, Galicher and Lewin, section 3.2.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint


def partial_turn(overlap: Array, fraction: float) -> Array:
    """Return the rotation a fraction of the way from the identity to ``overlap``."""
    return nearest_orthogonal((1 - fraction) * np.eye(len(overlap)) + fraction * overlap)


def great_circle(first: Array, second: Array, fraction: float) -> Array:
    """Return the unit vector a fraction of the way between two that are not opposite."""
    turns = np.arccos(np.clip(first @ second, -1, 1)) / np.pi
    rest = 1 - fraction
    mixed = rest * np.sinc(rest * turns) * first + fraction * np.sinc(fraction * turns) * second
    return mixed / np.linalg.norm(mixed)


def between(first: McscfPoint, second: McscfPoint, fraction: float) -> McscfPoint:
    """Return the point a fraction of the way between two whose orbitals correspond."""
    frame = first.frame
    if second.frame is not frame:
        turn = partial_turn(_orbital_overlap(frame, second.frame), fraction)
        frame = Frame(first.surface, frame.orbitals @ turn)
    return McscfPoint(frame, great_circle(first.ci, second.ci, fraction))


def displacement(origin: McscfPoint, other: McscfPoint) -> Array:
    """Return the tangent vector that leads to a nearby point, to first order."""
    overlap, surface = _orbital_overlap(origin.frame, other.frame), origin.surface
    generator = (overlap - overlap.T)[surface.layout.pairs] / 2
    # A rotation of two occupied orbitals appears among the pairs twice.
    generator[surface.layout.pairs[0] < surface.layout.n_occupied] /= 2
    return origin.join(surface.rotations.from_pairs(generator[None], +1), other.ci[None])[0]


def aligned(frame: Frame, reference: Frame) -> Frame:
    """Return a frame with the same CI space, whose orbitals are nearest to the reference's."""
    surface, layout = frame.surface, frame.surface.layout
    shells, overlap = layout.shells, _orbital_overlap(frame, reference)
    variable = set(surface.rotations.shell_pairs)
    redundant = [
        [a.species == b.species and not {(a, b), (b, a)} & variable for a in shells] for b in shells
    ]
    count, classes = connected_components(np.array(redundant))
    turn = np.zeros_like(overlap)
    for members in (np.flatnonzero(classes == k) for k in range(count)):
        components = np.array([layout.columns[shells[k]] for k in members]).T
        block = nearest_orthogonal(overlap[np.ix_(components[0], components[0])])
        for columns in components:
            turn[np.ix_(columns, columns)] = block
    return Frame(surface, frame.orbitals @ turn)


def _orbital_overlap(first: Frame, second: Frame) -> Array:
    return first.orbitals.T @ first.surface.hamiltonian.overlap @ second.orbitals

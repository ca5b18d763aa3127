"""Cartesian positions from bond lengths, angles and dihedral angles."""

from __future__ import annotations

import math
from collections.abc import Sequence

Position = tuple[float, float, float]


def place_atom(partners: Sequence[Position], internal: Sequence[float]) -> Position:
    """Return the position of the next atom of a Z-matrix.

    The first atom is at the origin, the second on +z and the third in the yz plane with y ≥ 0.
    Dihedral angles have IUPAC's sign.

    Args:
        partners: Positions of the up to three atoms that its line refers to.
        internal: As many of the length, the angle and the dihedral angle, in degrees.
    """
    if not partners:
        return (0.0, 0.0, 0.0)
    length = internal[0]
    if length <= 0:
        raise ValueError(f"a bond length must be positive, not {length:g}.")
    if len(partners) == 1:
        return (0.0, 0.0, length)
    if not 0 <= internal[1] <= 180:
        raise ValueError(f"a bond angle lies between 0 and 180 degrees, not at {internal[1]:g}.")
    cosine, sine = _cosine_and_sine(internal[1])
    axis = _direction(partners[0], partners[1])
    sideways: Sequence[float] = (0.0, 1.0, 0.0)
    if len(partners) == 3 and sine:
        sideways = _sideways(axis, _direction(partners[1], partners[2]), internal[2])
    x, y, z = (
        start + length * (cosine * along + sine * across)
        for start, along, across in zip(partners[0], axis, sideways, strict=True)
    )
    return x, y, z


def _sideways(axis: Position, third: Position, dihedral: float) -> list[float]:
    """Return the unit vector normal to ``axis`` that makes the dihedral angle with ``third``."""
    normal = _cross(third, axis)
    size = math.hypot(*normal)
    if size < 1e-8:
        raise ValueError(
            "the three atoms it refers to lie on a line, so the dihedral angle means nothing. "
            "Refer to a dummy atom X off that line."
        )
    cosine, sine = _cosine_and_sine(dihedral)
    in_plane = _cross(axis, normal)
    return [(cosine * a + sine * b) / size for a, b in zip(in_plane, normal, strict=True)]


def _cosine_and_sine(degrees: float) -> tuple[float, float]:
    """Exact at right angles, so that linear and planar molecules are exactly so."""
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (round(cosine), round(sine)) if degrees % 90 == 0 else (cosine, sine)


def _direction(start: Position, end: Position) -> Position:
    length = math.dist(start, end)
    if length < 1e-8:
        raise ValueError("two of the atoms it refers to coincide. Refer to others.")
    x, y, z = ((b - a) / length for a, b in zip(start, end, strict=True))
    return x, y, z


def _cross(a: Position, b: Position) -> Position:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])

"""The point group and the axes that a whole scan shares."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from pyscf import gto, symm
from pyscf.lib.exceptions import PointGroupSymmetryError
from pyscf.symm.param import D2H_OPS, OPERATOR_TABLE

from saddlewalk.arrays import Array
from saddlewalk.campaign.geometry import Atoms
from saddlewalk.hamiltonian.molecule import INPUT_AXES, Vector, centre_of_charge
from saddlewalk.hamiltonian.symmetry import point_group

Axes = tuple[Vector, ...]

_LARGEST_FIRST = ("Dooh", "Coov", "D2h", "C2v", "C2h", "D2", "Cs", "C2", "Ci", "C1")


class MissingSymmetryError(ValueError):
    """A geometry lacks the group that was asked for."""

    def __init__(self, position: int, found: str) -> None:
        self.position, self.found = position, found


def common_symmetry(geometries: Sequence[Atoms], wanted: str) -> tuple[str, list[Axes]]:
    """Return the group, and its axes at each geometry.

    The axes are PySCF's at the middle geometry, and stay wherever they still hold, so that a
    name such as B1 means the same all along the scan. ``auto`` gives the largest shared group.
    """
    middle = len(geometries) // 2
    if wanted != "auto":
        return wanted, _axes_along(geometries, middle, wanted, automatic=False)
    tried = set()
    while (group := _detect(geometries[middle])[0]) not in tried:
        tried.add(group)
        try:
            return group, _axes_along(geometries, middle, group, automatic=True)
        except MissingSymmetryError as lower:
            middle = lower.position
    for group in _LARGEST_FIRST[:-1]:
        try:
            return common_symmetry(geometries, group)
        except MissingSymmetryError:
            continue
    return common_symmetry(geometries, "C1")


def _axes_along(geometries: Sequence[Atoms], first: int, group: str, automatic: bool) -> list[Axes]:
    def find(position: int, preferred: list[Axes]) -> Axes:
        atoms = geometries[position]
        for axes in preferred:
            if _holds(atoms, group, np.array(axes)):
                return axes
        return _own_axes(atoms, group, position)

    shared = find(first, [] if automatic and group != "C1" else [INPUT_AXES])
    return [find(position, [shared]) for position in range(len(geometries))]


def _own_axes(atoms: Atoms, group: str, position: int) -> Axes:
    found, axes = _detect(atoms)
    candidates = [axes]
    try:
        top, _, top_axes = symm.detect_symm(
            list(zip(atoms.symbols, atoms.coordinates, strict=True))
        )
        candidates.insert(0, symm.as_subgroup(top, top_axes, group)[1])
    except (PointGroupSymmetryError, KeyError):
        pass  # PySCF does not list every subgroup; the turned axes below find the rest
    candidates += [np.roll(axes, turn, axis=0) for turn in (1, 2)]
    for candidate in candidates:
        if _holds(atoms, group, candidate):
            x, y = (axis * np.sign(axis[np.argmax(abs(axis).round(6))]) for axis in candidate[:2])
            rows = np.array([x, y, np.cross(x, y)]).round(14) + 0.0
            return tuple((float(a), float(b), float(c)) for a, b, c in rows)
    raise MissingSymmetryError(position, found)


def _detect(atoms: Atoms) -> tuple[str, Array]:
    """Return the group that PySCF would use, and its axes. An atom gets D2h."""
    top, _, axes = symm.detect_symm(list(zip(atoms.symbols, atoms.coordinates, strict=True)))
    group, axes = symm.as_subgroup(top, axes)
    return {"SO3": "D2h"}.get(group, group if group in _LARGEST_FIRST else "C1"), axes


def _holds(atoms: Atoms, name: str, axes: Array) -> bool:
    """Tell whether every operation of a group takes each atom to one of the same element."""
    group = point_group(name)
    positions = np.array(atoms.coordinates)
    positions = (positions - centre_of_charge(atoms.symbols, positions)) @ axes.T
    if group.linear and abs(positions[:, :2]).max() > symm.geom.TOLERANCE:
        return False
    images = positions @ np.array([D2H_OPS[op] for op in OPERATOR_TABLE[group.abelian]])
    charges = np.array([gto.charge(symbol) for symbol in atoms.symbols])
    meet = abs(images[:, :, None] - positions).max(axis=-1) < symm.geom.TOLERANCE
    return bool((meet & (charges[:, None] == charges)).any(axis=-1).all())

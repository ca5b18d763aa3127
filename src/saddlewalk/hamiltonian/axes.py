"""The point group and the axes that a whole scan shares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, permutations

import numpy as np
from pyscf import symm
from pyscf.lib.exceptions import PointGroupSymmetryError
from pyscf.symm.param import D2H_OPS, OPERATOR_TABLE

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import INPUT_AXES, Vector, centred
from saddlewalk.hamiltonian.operations import most_commuting
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.inputs.atoms import Atoms

Axes = tuple[Vector, ...]
Symmetry = tuple[str, list[Axes]]  # a group, and its axes at each geometry

_LARGEST_FIRST = ("Dooh", "Coov", "D2h", "C2v", "C2h", "D2", "Cs", "C2", "Ci", "C1")
_SHORTEST_GUIDE = 0.1  # bohr; a shorter vector gives its direction too roughly
_TIE_BREAK = 1e-10  # above rounding, and too small to turn a fit that is determined
_AXIS_DIGITS = 14  # so that an axis along x, y or z is exactly that
_TIE_DIGITS = 6  # components that agree to these decimals are equal, and the first counts


class MissingSymmetryError(ValueError):
    """A geometry lacks the group that was asked for."""

    def __init__(self, position: int, found: str) -> None:
        self.position, self.found = position, found


def largest_symmetry(geometries: Sequence[Atoms]) -> Symmetry:
    """Return the largest group that all geometries share; of equal ones, PySCF's choice."""
    usual = common_symmetry(geometries, "auto")
    return larger_symmetry(geometries, usual[0]) or usual


def larger_symmetry(geometries: Sequence[Atoms], than: str) -> Symmetry | None:
    """Return the largest shared group with more operations. PySCF gives Th only D2, and Ih Ci."""
    if point_group(than).linear:
        return None
    most = most_commuting(geometries[len(geometries) // 2])  # a failed try is slow
    for group in map(point_group, _LARGEST_FIRST):
        if not group.linear and len(point_group(than).states) < len(group.states) <= most:
            with suppress(MissingSymmetryError):
                return common_symmetry(geometries, group.name)
    return None


def common_symmetry(geometries: Sequence[Atoms], wanted: str) -> Symmetry:
    """Return the group, and its axes at each geometry; ``auto`` is the shared one that PySCF takes.

    The axes are PySCF's at one geometry, and turn with the molecule from there. Each operation
    thus exchanges the same atoms all along the scan, and a name such as B1 keeps its meaning.
    """
    reference, tried = len(geometries) // 2, []
    while reference not in tried:
        tried.append(reference)
        atoms = geometries[reference]
        group = _detect(atoms)[0] if wanted == "auto" else wanted
        keep_input = wanted != "auto" or group == "C1"
        try:
            frames = _axes_along(geometries, reference, group, keep_input)
        except MissingSymmetryError:  # PySCF detects a group more readily than it can use one
            break
        if len(frames) == len(geometries):
            return group, frames
        reference = len(frames)  # a geometry of lower symmetry is the better guide
    if wanted != "auto":
        raise MissingSymmetryError(reference, _detect(geometries[reference])[0])
    for group in _LARGEST_FIRST[:-1]:
        with suppress(MissingSymmetryError):
            return common_symmetry(geometries, group)
    return common_symmetry(geometries, "C1")


def _axes_along(
    geometries: Sequence[Atoms], reference: int, group: str, keep_input: bool
) -> list[Axes]:
    """Return the axes of each geometry, up to the first that lacks the reference's symmetry."""
    guide = geometries[reference]
    axes = np.array(INPUT_AXES)
    if not (keep_input and _exchanges(guide, group, axes)):
        axes = _own_axes(guide, group, reference)
    exchanges, frames = _exchanges(guide, group, axes), []
    for atoms in geometries:
        turned = axes
        if _exchanges(atoms, group, turned) != exchanges:
            # Kabsch's best fit; the small term only settles the turn of a linear molecule.
            u, _, vt = np.linalg.svd(axes @ centred(guide).T @ centred(atoms) + _TIE_BREAK * axes)
            turned = u @ np.diag([1, 1, np.sign(np.linalg.det(u @ vt))]) @ vt
            if _exchanges(atoms, group, turned) != exchanges:
                break
        frames.append(tuple((x, y, z) for x, y, z in (turned.round(_AXIS_DIGITS) + 0.0).tolist()))
    return frames


def _own_axes(atoms: Atoms, group: str, position: int) -> Array:
    found, axes = _detect(atoms)
    # PySCF does not list every subgroup; exchanging the axes finds the rest.
    candidates = [np.roll(axes, turn, axis=0) for turn in range(3)]
    with suppress(PointGroupSymmetryError, KeyError):
        candidates.insert(0, _detect(atoms, group)[1])
    for candidate in chain(candidates, _axes_from_atoms(atoms)):
        if _exchanges(atoms, group, candidate):
            x, y = (
                axis * np.sign(axis[np.argmax(abs(axis).round(_TIE_DIGITS))])
                for axis in candidate[:2]
            )
            return np.array([x, y, np.cross(x, y)])
    raise MissingSymmetryError(position, found)


def _axes_from_atoms(atoms: Atoms) -> Iterator[Array]:
    """Yield axes along the twofold axes and mirror normals that PySCF's own axes may miss.

    Such a direction is the sum, or the difference, of an atom's position and its image's.
    """
    positions, found = centred(atoms), []
    for guide in positions[np.argsort(-np.linalg.norm(positions, axis=1), kind="stable")[:4]]:
        for z in (*(guide + positions), *(guide - positions)):
            if (length := np.linalg.norm(z)) > _SHORTEST_GUIDE:
                frame = np.roll(np.linalg.svd([z / length])[2], -1, axis=0)
                if _exchanges(atoms, "C2", frame) or _exchanges(atoms, "Cs", frame):
                    found.append(frame[2])
                    yield frame
    for x, z in permutations(found, 2):
        if abs(x @ z) < symm.geom.TOLERANCE:
            y = np.cross(z, x) / np.linalg.norm(np.cross(z, x))
            yield from (np.roll([np.cross(y, z), y, z], turn, axis=0) for turn in range(3))


def _detect(atoms: Atoms, subgroup: str | None = None) -> tuple[str, Array]:
    """Return the group that PySCF would use, and its axes. An atom gets D2h."""
    top, _, axes = symm.detect_symm(list(zip(atoms.symbols, atoms.coordinates, strict=True)))
    group, axes = symm.as_subgroup(top, axes, subgroup)
    return {"SO3": "D2h"}.get(group, group if group in _LARGEST_FIRST else "C1"), axes


def _exchanges(atoms: Atoms, name: str, axes: Array) -> list[list[int]]:
    """Return where each operation takes each atom; nothing if the atoms lack the symmetry."""
    group, positions = point_group(name), centred(atoms) @ axes.T
    if group.linear and abs(positions[:, :2]).max() > symm.geom.TOLERANCE:
        return []
    images = positions @ np.array([D2H_OPS[op] for op in OPERATOR_TABLE[group.abelian]])
    symbols = np.array(atoms.symbols)
    meet = abs(images[:, :, None] - positions).max(axis=-1) < symm.geom.TOLERANCE
    meet &= symbols[:, None] == symbols
    return meet.argmax(axis=-1).tolist() if meet.any(axis=-1).all() else []

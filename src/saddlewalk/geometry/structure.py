"""Bond lengths, angles and dihedral angles, and how they change. Positions are in bohr."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from pyscf.data import elements as periodic_table
from pyscf.data.radii import COVALENT
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.tables import Row

_BONDED = 1.3  # times the sum of the covalent radii
_STRAIGHT = 1e-6  # the sine of an angle that was typed as 180°
_FLAT = 5.0  # degrees from a straight angle, within which a dihedral angle means little
_PLANAR = 1e-3  # degrees; a dihedral angle this near −180° is called 180°, whatever the rounding
_TWISTED = 0.5  # degrees; dihedral angles are many, so only those that change are listed


def elements(symbols: Sequence[str]) -> list[str]:
    """Return plain symbols: PySCF allows labels such as H1."""
    return [periodic_table.ELEMENTS[periodic_table.charge(symbol)] for symbol in symbols]


def masses(symbols: Sequence[str]) -> Array:
    """Return the mass of each element's most abundant isotope, in daltons."""
    table = periodic_table.COMMON_ISOTOPE_MASSES
    return np.array([table[periodic_table.charge(symbol)] for symbol in symbols])


def measure(points: Array) -> float:
    """Return the distance of two points, or the angle of three or four, in degrees."""
    arms = np.diff(points, axis=0)
    if len(arms) == 1:
        return float(np.linalg.norm(arms))
    normals = np.cross(arms[:-1], arms[1:])
    if len(arms) == 2:
        return float(np.degrees(np.arctan2(np.linalg.norm(normals), -arms[0] @ arms[1])))
    sine = np.linalg.norm(arms[1]) * arms[0] @ normals[1]
    return float(np.degrees(np.arctan2(sine, normals[0] @ normals[1])))


def is_straight(points: Array) -> bool:
    """Tell whether three points lie on a line."""
    return bool(np.sin(np.radians(measure(points))) < _STRAIGHT)


def widest_gap(symbols: Sequence[str], positions: Array) -> float:
    """Return the widest gap that parts the molecule in two, beyond the covalent radii, in bohr."""
    contacts = _contacts(symbols)
    offset = contacts.max() + 1  # a spanning tree needs positive lengths
    gaps = squareform(pdist(positions) - contacts + offset)
    return float(minimum_spanning_tree(gaps).max() - offset)


def structure_rows(symbols: Sequence[str], start: Array, end: Array) -> Iterator[Row]:
    """Yield the bonds and angles at both geometries, and the dihedral angles that change."""
    bonded = _bonds(symbols, start) | _bonds(symbols, end)
    for atoms in _chains(bonded):
        name = "–".join(f"{symbols[atom]}{atom + 1}" for atom in atoms)
        before, after = (measure(positions[list(atoms)]) for positions in (start, end))
        if len(atoms) == 2:
            values = {"start": before, "end": after, "change": after - before}
            row = {f"{key}_angstrom": BOHR_IN_ANGSTROM * value for key, value in values.items()}
            yield {"coordinate": name} | row
            continue
        before += 360 * (before < _PLANAR - 180)
        change = (after - before + 180) % 360 - 180
        if len(atoms) == 3 or (abs(change) > _TWISTED and has_planes(atoms, start, end)):
            row = {
                "start_degrees": before,
                "end_degrees": before + change,
                "change_degrees": change,
            }
            yield {"coordinate": name} | row


def _contacts(symbols: Sequence[str]) -> Array:
    """Return the sum of the covalent radii for each pair of atoms, in the order of ``pdist``."""
    radii = COVALENT[[min(periodic_table.charge(s), len(COVALENT) - 1) for s in symbols]]
    return np.add.outer(radii, radii)[np.triu_indices(len(radii), 1)]


def _bonds(symbols: Sequence[str], positions: Array) -> NDArray[np.bool_]:
    """Return which atoms are bonded. Separate parts are joined where they are nearest."""
    stretch = squareform(pdist(positions) / _contacts(symbols))
    tree = minimum_spanning_tree(stretch).toarray()
    # Every link that is as long as one of the tree's, so that equivalent atoms fare alike.
    joins = np.isclose(stretch[..., None], tree[tree > 0]).any(axis=-1)
    return (stretch > 0) & (joins | (stretch < _BONDED))


def _chains(bonded: NDArray[np.bool_]) -> Iterator[tuple[int, ...]]:
    """Yield bonds, angles, torsions, and for each atom of three bonds its improper dihedral."""
    neighbours = [np.flatnonzero(row).tolist() for row in bonded]
    bonds = [(a, b) for a, others in enumerate(neighbours) for b in others if a < b]
    yield from bonds
    for centre, others in enumerate(neighbours):
        yield from ((a, centre, b) for a, b in itertools.combinations(others, 2))
    for b, c in bonds:
        ends = itertools.product(neighbours[b], neighbours[c])
        yield from ((a, b, c, d) for a, d in ends if len({a, b, c, d}) == 4)
    for centre, others in enumerate(neighbours):
        if len(others) == 3:
            yield others[1], centre, others[0], others[2]


def has_planes(atoms: tuple[int, ...], *geometries: Array) -> bool:
    """Tell whether four atoms define a dihedral angle at every one of these geometries."""
    angles = (measure(at[list(three)]) for at in geometries for three in (atoms[:3], atoms[1:]))
    return all(_FLAT < angle < 180 - _FLAT for angle in angles)

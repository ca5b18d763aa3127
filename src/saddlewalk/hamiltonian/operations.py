"""The whole symmetry of a molecule, beyond the group in use: it is what makes levels degenerate."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyscf import gto
from scipy.spatial.transform import Rotation

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.molecule import Molecule, centred
from saddlewalk.inputs.atoms import Atoms
from saddlewalk.linalg.singular_values import nearest_orthogonal

_SAME_PLACE = 2e-3  # bohr; coordinates typed with four decimals in ångström are well within it
_SAME_OPERATION = 0.01  # in an element of its matrix; rounded coordinates cause less
_GENERIC_ANGLE = 1.0  # radians; no multiple of it is a whole turn, so it generates all angles
_AVERAGED = 1e-13  # the relative change at which an average over a continuous group has converged
_MOST_AVERAGINGS = 2000


@dataclass(frozen=True, eq=False)
class FullSymmetry:
    """The operations of a molecule's full point group, as 3×3 matrices about its centre of charge.

    Attributes:
        operations: All of a finite group; some that generate a continuous one. Twofold ones
            that commute come first, beginning with those that keep the axes of the group in use.
        axes: Of the continuous rotations, as rows: three for an atom, one for a linear molecule.
    """

    molecule: Molecule
    mol: gto.Mole
    operations: list[Array]
    axes: Array

    @classmethod
    def of(cls, molecule: Molecule, mol: gto.Mole) -> FullSymmetry:
        positions, frame = centred(molecule), np.array(molecule.axes)
        _, extents, directions = np.linalg.svd(np.vstack([positions, np.zeros((2, 3))]))
        dimensions = int((extents > _SAME_PLACE).sum())
        if dimensions > 1:
            axes, found = np.zeros((0, 3)), list(_finite_group(molecule.symbols, positions))
        else:
            axes = directions[:1] if dimensions else frame[::-1]
            found = list(_continuous_generators(axes, frame))
        kept = [r for r in found if _images(molecule.symbols, positions, r) is not None]
        kept.sort(key=lambda r: -round(float(abs(np.diag(frame @ r @ frame.T)).sum()), 3))
        twofold = _commuting_twofold(kept)
        rest = [r for r in kept if not any(r is other for other in twofold)]
        return cls(molecule, mol, twofold + rest, axes)

    @property
    def has_degenerate_levels(self) -> bool:
        """Whether the group is larger than D2h: some operation, done twice, is not the identity."""
        return any(not np.allclose(r @ r, np.eye(3), atol=_SAME_OPERATION) for r in self.operations)

    @cached_property
    def matrices(self) -> list[Array]:
        """Each operation as the matrix that takes orbital coefficients to those of the image."""
        return [self.matrix(operation) for operation in self.operations]

    @cached_property
    def twofold_matrices(self) -> list[Array]:
        """The matrices of some mirror planes, twofold axes or the inversion, which all commute."""
        return self.matrices[: len(_commuting_twofold(self.operations))]

    def matrix(self, operation: Array) -> Array:
        """Return what any operation of the group does to orbital coefficients."""
        mol, sign = self.mol, np.sign(np.linalg.det(operation))
        turned = np.asarray(gto.mole.ao_rotation_matrix(mol, sign * operation.T))
        momenta = np.repeat(mol._bas[:, gto.ANG_OF], np.diff(mol.ao_loc))
        images = _images(self.molecule.symbols, centred(self.molecule), operation)
        assert images is not None
        functions = [np.arange(first, last) for *_, first, last in mol.aoslice_by_atom()]
        result = np.empty_like(turned)
        result[np.concatenate([functions[atom] for atom in images])] = turned * sign**momenta
        return result

    def averaged(self, density: Array) -> Array:
        """Return the totally symmetric part of Σ |i⟩ n_i ⟨i|, given as Σ c_i n_i c_iᵀ."""
        for _ in range(_MOST_AVERAGINGS if len(self.axes) else 1):
            mean = np.mean([r @ density @ r.T for r in self.matrices], axis=0)
            density, change = mean, abs(mean - density).max()
            if change <= _AVERAGED * abs(mean).max():
                break
        return density


def most_commuting(atoms: Atoms) -> int:
    """Return the order of the largest subgroup of D2h that the atoms have, or nearly have."""
    positions = centred(atoms)
    if np.linalg.matrix_rank(positions, _SAME_PLACE) < 2:
        return 8
    twofold = [
        r
        for r in _finite_group(atoms.symbols, positions)
        if _commuting_twofold([r]) and _images(atoms.symbols, positions, r) is not None
    ]
    # Which operations commute with all before them depends on the first, so each has its turn.
    return max(len(_commuting_twofold(twofold[k:] + twofold[:k])) for k in range(len(twofold)))


def _commuting_twofold(operations: list[Array]) -> list[Array]:
    """Take each operation in turn that is its own inverse, and commutes with those taken."""
    taken: list[Array] = []
    for r in operations:
        pairs = [(r @ r, np.eye(3)), *((r @ other, other @ r) for other in taken)]
        if all(np.allclose(a, b, atol=_SAME_OPERATION) for a, b in pairs):
            taken.append(r)
    return taken


def _continuous_generators(axes: Array, frame: Array) -> Iterator[Array]:
    z = axes[0]
    x = frame[np.argmin(abs(frame @ z).round(6))]
    x = (x - x @ z * z) / np.linalg.norm(x - x @ z * z)
    yield np.eye(3)
    yield from (np.eye(3) - 2 * np.outer(normal, normal) for normal in (x, np.cross(z, x), z))
    yield from (Rotation.from_rotvec(_GENERIC_ANGLE * axis).as_matrix() for axis in axes)


def _finite_group(symbols: tuple[str, ...], positions: Array) -> Iterator[Array]:
    """Try every way to take two atoms that span a plane to two like ones."""
    radii = np.linalg.norm(positions, axis=1)
    a = int(radii.round(6).argmax())
    b = int(np.linalg.norm(np.cross(positions[a], positions), axis=1).round(6).argmax())

    def like(atom: int) -> IntArray:
        same_radius = abs(radii - radii[atom]) < _SAME_PLACE
        return np.flatnonzero(same_radius & (np.array(symbols) == symbols[atom]))

    def triad(first: int, second: int, hand: int) -> Array:
        normal = hand * np.cross(positions[first], positions[second])
        return np.transpose([positions[first], positions[second], normal])

    distance = np.linalg.norm(positions[a] - positions[b])
    for c, d, hand in itertools.product(like(a), like(b), (+1, -1)):
        if abs(np.linalg.norm(positions[c] - positions[d]) - distance) < 2 * _SAME_PLACE:
            yield nearest_orthogonal(triad(c, d, hand) @ np.linalg.inv(triad(a, b, +1)))


def _images(symbols: tuple[str, ...], positions: Array, operation: Array) -> IntArray | None:
    """Return the atom that each atom is taken to, or None if this is no symmetry."""
    meet = abs((positions @ operation.T)[:, None] - positions).max(axis=-1) < 3 * _SAME_PLACE
    meet &= np.array(symbols)[:, None] == np.array(symbols)
    return meet.argmax(axis=1) if meet.any(axis=1).all() else None

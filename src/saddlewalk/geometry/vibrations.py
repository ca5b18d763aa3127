"""Harmonic vibrations, from central differences of the gradient.

Each direction belongs to one irrep. Along one that breaks the symmetry, the step back is an image
of the step forward, and need not be computed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pyscf.data.nist import AMU2AU
from scipy.linalg import eigh

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.geometry.structure import masses
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.geometry.tracking import StateLostError, Step, Tracker
from saddlewalk.hamiltonian.molecule import Molecule, centred
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.conventions import positions as ranks

# Per cm. The differences leave this much in a mode that is really free, such as a loose rotor.
IMAGINARY_BELOW = -10.0
# Bohr. Even the very anharmonic bend of a nearly degenerate state is then within 0.3 per cm.
_DISPLACEMENT = 2e-3
_ON_A_LINE = 2e-2  # bohr; an optimization leaves a linear molecule far straighter
# The trapezoid rule gives a displacement's energy from its gradient, up to this share and the
# noise, in hartree. More means that the wavefunction has jumped.
_ANHARMONIC_SHARE, _NOISE = 0.1, 2e-8


class Direction(NamedTuple):
    """A unit vector, shape (atoms, 3), that neither moves nor turns the molecule as a whole."""

    irrep: int
    vector: Array


class Mode(NamedTuple):
    """A wavenumber per cm, negative if imaginary, and the atoms' motion, of unit length."""

    wavenumber: float
    irrep: str
    motion: Array


@dataclass(frozen=True)
class Vibrations:
    """The modes in ascending order.

    Attributes:
        left_out: How many more the molecule has.
        lost: Whether any of those is left out because a displacement lost the state.
    """

    modes: list[Mode]
    left_out: int
    lost: bool

    @property
    def imaginary(self) -> list[Mode]:
        return [mode for mode in self.modes if mode.wavenumber < IMAGINARY_BELOW]

    @property
    def zero_point_energy(self) -> float:
        """In hartree; NaN unless this is known to be a minimum."""
        if self.left_out or self.imaginary:
            return np.nan
        return sum(max(mode.wavenumber, 0) for mode in self.modes) / 2 / HARTREE_IN_WAVENUMBERS


def directions(molecule: Molecule) -> list[Direction]:
    """Return an orthonormal basis of the 3N − 6 or 3N − 5 vibrations, irrep by irrep."""
    symmetry, positions = AtomSymmetry.of(molecule), centred(molecule)
    size = positions.size
    rigid = [np.broadcast_to(axis, positions.shape) for axis in np.eye(3)]
    rigid += [np.cross(axis, positions) for axis in np.eye(3)]
    _, extents, motions = np.linalg.svd(np.reshape(rigid, (6, size)), full_matrices=False)
    motions = motions[extents > _ON_A_LINE]
    internal = np.eye(size) - motions.T @ motions
    found = []
    for irrep in symmetry.characters:
        projector = np.array([symmetry.part(row.reshape(-1, 3), irrep).ravel() for row in internal])
        weights, vectors = np.linalg.eigh(projector)
        basis = vectors[:, weights > 0.5]
        # By convention rather than by rounding, since separate jobs must agree on them.
        basis = basis @ np.linalg.eigh(basis.T * ranks(size) ** 2 @ basis)[1]
        found += [Direction(irrep, _signed(vector).reshape(-1, 3)) for vector in basis.T]
    return found


def usable_directions(step: Step) -> Iterator[tuple[int, Direction]]:
    """Number the directions, and yield those along which the state has one surface.

    A Π or Δ state in a linear group has none outside that group: a bend splits it in two.
    """
    degenerate = step.wavefunction.space.symmetry.momentum
    for number, direction in enumerate(directions(step.molecule)):
        if not (degenerate and direction.irrep):
            yield number, direction


def force_constants(tracker: Tracker, number: int, direction: Direction) -> Array | None:
    """Return the Hessian times a direction, at the tracker's start; None if the state is lost."""
    start, vector = tracker.start, direction.vector
    signs = {"plus": +1} if direction.irrep else {"plus": +1, "minus": -1}
    try:
        steps = {
            sign: tracker.reach(
                start, start.positions + sign * _DISPLACEMENT * vector, f"direction{number}{word}"
            )
            for word, sign in signs.items()
        }
    except StateLostError:
        return None
    slope = np.mean([sign * step.gradient for sign, step in steps.items()], axis=0)
    slope = AtomSymmetry.of(start.molecule).part(slope, direction.irrep)
    rise = np.mean([step.energy for step in steps.values()]) - start.energy
    expected = _DISPLACEMENT * np.vdot(slope, vector) / 2
    if abs(rise - expected) > _ANHARMONIC_SHARE * abs(expected) + _NOISE:
        return None
    return slope / _DISPLACEMENT


def vibrations(tracker: Tracker) -> Vibrations:
    """Return the modes at the tracker's start, which must be free of forces."""
    molecule, modes, lost = tracker.start.molecule, [], False
    usable = list(usable_directions(tracker.start))
    for irrep in dict.fromkeys(direction.irrep for _, direction in usable):
        own = [(number, direction) for number, direction in usable if direction.irrep == irrep]
        rows = [force_constants(tracker, *entry) for entry in own]
        if any(row is None for row in rows):
            lost = True
            continue
        basis = np.array([direction.vector.ravel() for _, direction in own])
        modes += _normal_modes(molecule, irrep, basis, np.reshape(np.array(rows), basis.shape))
    modes.sort(key=lambda mode: round(mode.wavenumber, 2))  # a degenerate pair keeps its order
    return Vibrations(modes, len(directions(molecule)) - len(modes), lost)


def _normal_modes(molecule: Molecule, irrep: int, basis: Array, products: Array) -> list[Mode]:
    """Solve Wilson's F v = ω² G⁻¹ v, with the directions as internal coordinates."""
    moved = basis / np.repeat(AMU2AU * masses(molecule.symbols), 3)
    inertia, forces = np.linalg.inv(moved @ basis.T), products @ basis.T
    squares, vectors = eigh((forces + forces.T) / 2, inertia)
    wavenumbers = np.sign(squares) * np.sqrt(abs(squares)) * HARTREE_IN_WAVENUMBERS
    motions = vectors.T @ inertia @ moved
    species = point_group(molecule.group).species.values()
    name = next(known.name for known in species if irrep in known.irreps)
    return [
        Mode(float(value), name, _signed(motion / np.linalg.norm(motion)).reshape(-1, 3))
        for value, motion in zip(wavenumbers, motions, strict=True)
    ]


def _signed(vector: Array) -> Array:
    """Make the first of the large components positive."""
    return vector * np.sign(vector[np.argmax(abs(vector) > 0.4 * abs(vector).max())])

"""The geometry to go on from at a saddle point, and what the state is called there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.geometry.tracking import Step
from saddlewalk.geometry.vibrations import Mode
from saddlewalk.hamiltonian.axes import largest_symmetry
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.inputs.atoms import Atoms

_PUSH = 0.2  # bohr, for the atom that moves most: well off the ridge, and short of the valley
_SAME_OPERATION = 1e-3  # in the elements of its matrix


def way_down(step: Step, mode: Mode) -> Array:
    """Return the positions after a push along an imaginary mode."""
    return step.positions + _PUSH * mode.motion / np.linalg.norm(mode.motion, axis=1).max()


def symmetry_at(step: Step, positions: Array) -> tuple[str, str | None]:
    """Return the group that a campaign would find at other positions, and the state's irrep in it.

    The irrep is None where that group has operations that the one in use lacks.
    """
    coordinates = tuple((x, y, z) for x, y, z in positions.tolist())
    name, (axes,) = largest_symmetry([Atoms(step.molecule.symbols, coordinates)])
    old = AtomSymmetry.of(step.molecule)
    new = AtomSymmetry.of(replace(step.molecule, coordinates=coordinates, group=name, axes=axes))
    state, states = step.wavefunction.space.symmetry, point_group(name).states.values()
    if point_group(name).linear:  # the axes across the line are arbitrary, and the term tells all
        term = state.name.replace("_g", "").replace("_u", "")
        return name, next(
            (known.name for known in states if known.name in (state.name, term)), None
        )
    same = abs(new.matrices[:, None] - old.matrices).max(axis=(2, 3)) < _SAME_OPERATION
    if not same.any(axis=1).all():
        return name, None
    characters = old.characters[state.irreps[0]][same.argmax(axis=1)]
    return name, next(s.name for s in states if (new.characters[s.irreps[0]] == characters).all())

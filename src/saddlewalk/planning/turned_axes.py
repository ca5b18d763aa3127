"""What to tell a user whose irreps are meant in their own axes, while the group's are turned."""

from __future__ import annotations

import numpy as np
from pyscf.symm.param import CHARACTER_TABLE, D2H_OPS, OPERATOR_TABLE

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.hamiltonian.symmetry import point_group

_PARALLEL = 1e-6  # in a cosine, and in the matrix of an operation


def direction(axis: Array) -> str:
    """Name a direction in the user's coordinates: z, or (0.71, 0.71, 0.00)."""
    if abs(axis).max() > 1 - _PARALLEL:
        return "xyz"[abs(axis).argmax()]
    return f"({', '.join(f'{x:.2f}' for x in axis.round(2) + 0.0)})"


def renamed_irrep(system: System, name: str | None) -> str | None:
    """Return the group's name for an irrep of the user's own axes, if it is another one."""
    if not isinstance(system, Molecule) or point_group(system.group).linear:
        return None
    own = np.array([D2H_OPS[operation] for operation in OPERATOR_TABLE[system.group]])
    axes = np.array(system.axes)
    same = abs((axes.T @ own @ axes)[:, None] - own).max(axis=(2, 3)) < _PARALLEL
    characters = {irrep: np.array(row) for irrep, *row in CHARACTER_TABLE[system.group]}
    if name not in characters or not same.any(axis=1).all():
        return None
    wanted = characters[name][same.argmax(axis=1)]
    return next((k for k, row in characters.items() if (row == wanted).all() and k != name), None)


def axes_hint(system: System, name: str | None) -> str:
    """Return sentences to follow the refusal of an irrep or species that the turn renames."""
    if not (isinstance(system, Molecule) and (other := renamed_irrep(system, name))):
        return ""
    x, y, z = map(direction, np.array(system.axes))
    return (
        f" The axes were turned: x, y and z of {system.group} are your {x}, {y} and {z}. So {name} "
        f"in your axes is {other} here. Write that, or keep your axes with "
        f"'symmetry: {system.group}'."
    )

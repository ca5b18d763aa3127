"""What the point group in use does to the atoms, and to vectors on them.

Vectors have the shape (atoms, 3), in the user's axes. A linear group acts through its abelian
subgroup, which already keeps every atom on the axis.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pyscf.symm.param import CHARACTER_TABLE, D2H_OPS, IRREP_ID_TABLE, OPERATOR_TABLE

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.molecule import Molecule, centre_of_charge, centred
from saddlewalk.hamiltonian.symmetry import point_group


@dataclass(frozen=True, eq=False)
class AtomSymmetry:
    """The operations of a molecule's abelian group. Each is its own inverse.

    Attributes:
        matrices: Shape (operations, 3, 3), about the centre of charge.
        images: Shape (operations, atoms): the atom that each is taken to.
        characters: For each irrep, by PySCF's number, its character under each operation.
    """

    symbols: tuple[str, ...]
    matrices: Array
    images: IntArray
    characters: dict[int, Array]

    @classmethod
    def of(cls, molecule: Molecule) -> AtomSymmetry:
        group, axes = point_group(molecule.group).abelian, np.array(molecule.axes)
        matrices = np.array([axes.T @ D2H_OPS[name] @ axes for name in OPERATOR_TABLE[group]])
        positions = centred(molecule)
        distances = np.linalg.norm((positions @ matrices)[:, :, None] - positions, axis=-1)
        characters = {
            IRREP_ID_TABLE[group][name]: np.array(row, dtype=float)
            for name, *row in CHARACTER_TABLE[group]
        }
        return cls(molecule.symbols, matrices, distances.argmin(axis=-1), characters)

    @property
    def multiplicities(self) -> IntArray:
        """For the first of each set of equivalent atoms, the size of the set; for the others, 0."""
        return np.bincount(self.images.min(axis=0), minlength=len(self.symbols))

    def part(self, vectors: Array, irrep: int = 0) -> Array:
        """Project vectors on an irrep; by default on the totally symmetric one."""
        moved = vectors[self.images] @ self.matrices
        return np.tensordot(self.characters[irrep], moved, 1) / len(moved)

    def symmetrized(self, positions: Array) -> Array:
        """Return the nearest geometry that has the symmetry exactly."""
        centre = centre_of_charge(self.symbols, positions)
        return centre + self.part(positions - centre)

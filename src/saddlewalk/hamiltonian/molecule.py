"""A molecule as plain numbers, and its PySCF counterpart."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyscf import gto, symm
from pyscf.lib.exceptions import PointGroupSymmetryError

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.inputs.atoms import Atoms

Vector = tuple[float, float, float]
INPUT_AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@dataclass(frozen=True)
class Molecule:
    """All that fixes a molecular Hamiltonian. It holds no text for PySCF to evaluate.

    Attributes:
        symbols: The element of each atom.
        coordinates: In bohr, as the user placed them.
        basis: Shells by element, in PySCF's internal format.
        ecp: Core potentials by element, likewise.
        group: The point group in use.
        axes: The group's x, y and z axes, as rows; they pass through the centre of charge.
        fitting_basis: Auxiliary shells by element, or None for exact integrals.
        relativistic: ``none``, or ``x2c`` for the spin-free one-electron X2C Hamiltonian.
    """

    symbols: tuple[str, ...]
    coordinates: tuple[Vector, ...]
    basis: dict[str, Any]
    ecp: dict[str, Any] = field(default_factory=dict)
    charge: int = 0
    cartesian: bool = False
    group: str = "C1"
    axes: tuple[Vector, ...] = INPUT_AXES
    fitting_basis: dict[str, Any] | None = None
    relativistic: str = "none"

    def __hash__(self) -> int:
        return hash((self.symbols, self.coordinates))

    @property
    def functions(self) -> int:
        """The size of the basis, counted without building any matrix."""
        return int(self._without_symmetry().nao)

    def to_pyscf(self) -> gto.Mole:
        """Build the PySCF molecule, in the abelian subgroup and with our axes."""
        mol = self._without_symmetry()
        mol.adapt(point_group(self.group).abelian, np.array(self.axes))
        return mol

    def _without_symmetry(self) -> FixedAxesMole:
        return FixedAxesMole().build(
            atom=list(zip(self.symbols, self.coordinates, strict=True)),
            unit="bohr",
            basis=self.basis,
            ecp=self.ecp,
            charge=self.charge,
            spin=None,
            cart=self.cartesian,
            verbose=0,
        )


class FixedAxesMole(gto.Mole):
    """A molecule that keeps its group and axes whenever PySCF builds it again.

    PySCF would choose axes anew, and could swap B1 and B2 along a scan. It also refuses some true
    subgroups of the group that it detects, such as D2 in D2h.
    """

    def adapt(self, group: str, axes: Array) -> None:
        """Make the symmetry-adapted functions of an abelian group with these axes."""
        origin = centre_of_charge(tuple(symbol for symbol, _ in self._atom), self.atom_coords())
        declare_symmetry(self, group, *symm.symm_adapted_basis(self, group, origin, axes))
        self._symm_orig, self._symm_axes = origin, axes

    def _build_symmetry(self, *_: object) -> gto.Mole:
        # The caller may since have asked for another group, or turned the molecule.
        if self.symmetry == self.groupname and self._symm_axes is not None:
            with suppress(PointGroupSymmetryError):
                self.adapt(self.groupname, self._symm_axes)
                return self
        return super()._build_symmetry()


def declare_symmetry(
    mol: gto.Mole, group: str, functions: Sequence[Array], irreps: list[int]
) -> None:
    """Give a built PySCF molecule its symmetry-adapted functions, one block per irrep."""
    mol.symmetry = mol.groupname = mol.topgroup = group
    mol.symm_orb, mol.irrep_id = functions, irreps
    mol.irrep_name = [symm.irrep_id2name(group, irrep) for irrep in irreps]


def centre_of_charge(symbols: tuple[str, ...], coordinates: Array) -> Array:
    """Return the centre of nuclear charge, which every symmetry operation leaves in place."""
    return np.average(coordinates, axis=0, weights=[gto.charge(s) for s in symbols])


def centred(atoms: Atoms | Molecule) -> Array:
    """Return the positions from the centre of nuclear charge."""
    positions = np.array(atoms.coordinates)
    return positions - centre_of_charge(atoms.symbols, positions)

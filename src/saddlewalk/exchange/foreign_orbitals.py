"""Orbitals that another program wrote, and their projection onto our basis."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
from pyscf import gto
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.local_frames import best_rotation, moved_with_atoms
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import one_particle_basis
from saddlewalk.hamiltonian.orbital_list import OrbitalList

_ORTHONORMAL = 0.02  # files round their coefficients, some to five decimals
_SURVIVES = 0.3  # least norm of the part of an orbital that is in our basis and is new
_SAME_PLACE = 1.0  # bohr


@dataclass(frozen=True, eq=False)
class ForeignOrbitals:
    """Orbitals over the basis of their own molecule, in the file's order.

    Attributes:
        place: The key that names the file, for messages.
    """

    place: str
    mol: gto.Mole
    coefficients: Array
    energies: Array
    occupations: Array

    def __post_init__(self) -> None:
        c, shapes = self.coefficients, {self.energies.shape, self.occupations.shape}
        if c.ndim != 2 or len(c) != self.mol.nao or shapes != {c.shape[1:]}:
            raise InputError(self.place, "the orbitals do not fit the file's basis. Write it anew.")
        with np.errstate(all="ignore"):
            error = orthonormality_error(c, self.mol.intor("int1e_ovlp"), self.occupations)
        if not error < _ORTHONORMAL:
            raise InputError(
                self.place,
                f"the orbitals are not orthonormal in the file's own basis (off by {error:.2g}), "
                "however it is normalized. It may be cut short or edited. Write it anew.",
            )

    @property
    def fingerprint(self) -> str:
        """A digest of the numbers that were read."""
        parts = self.mol._bas, self.mol._env, self.coefficients, self.energies, self.occupations
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()

    def distance_from(self, molecule: Molecule) -> float:
        """Measure how the two geometries differ in shape, in bohr."""
        own, other = self._positions_in(molecule), self.mol.atom_coords()
        return float(np.linalg.norm(pdist(own) - pdist(other)))

    def _positions_in(self, molecule: Molecule) -> Array:
        """Return where each of the file's atoms is in our molecule.

        Atoms correspond by their order, unless they fit better by where they stand.
        """
        symbols = tuple(self.mol.atom_pure_symbol(k) for k in range(self.mol.natm))
        if sorted(symbols) == sorted(molecule.symbols):
            ours = np.array(molecule.coordinates)
            old, new = (at - at.mean(axis=0) for at in (self.mol.atom_coords(), ours))
            unlike = np.array(symbols)[:, None] != np.array(molecule.symbols)
            order = linear_sum_assignment(np.where(unlike, np.inf, cdist(old, new) ** 2))[1]
            misfit = np.linalg.norm(old - new[order], axis=1).max()
            in_order = np.linalg.norm(old @ best_rotation(old, new).T - new, axis=1).max()
            if symbols == molecule.symbols and in_order < misfit + 1e-3:
                return ours
            if symbols == molecule.symbols or misfit < _SAME_PLACE:
                return ours[order]
        raise InputError(
            self.place,
            f"the file's atoms are {' '.join(symbols)}, but the molecule's are "
            f"{' '.join(molecule.symbols)}. List the same atoms in the same order.",
        )

    def projected(self, molecule: Molecule) -> OrbitalList:
        """Move the orbitals onto our atoms, project them, and orthonormalize the fullest first.

        Virtual orbitals for which our basis has no room are left out.
        """
        mol, overlap, basis = one_particle_basis(molecule)
        positions = self._positions_in(molecule)
        moved = moved_with_atoms(self.mol, self.coefficients, self.mol.atom_coords(), positions)
        placed = self.mol.set_geom_(positions, unit="bohr", symmetry=False, inplace=False)
        functions = np.hstack([component for shells in basis.values() for component in shells])
        columns = functions.T @ _cross_overlap(mol, placed) @ moved
        kept, found = [], np.zeros((len(columns), 0))
        for k in np.lexsort((self.energies, -self.occupations.round(6))):
            new = columns[:, k] - found @ (found.T @ columns[:, k])
            if (norm := np.linalg.norm(new)) > _SURVIVES:
                kept.append(int(k))
                found = np.column_stack([found, new / norm])
            elif 2 * len(kept) < mol.nelectron:
                raise InputError(
                    self.place,
                    f"the basis cannot represent the file's occupied orbital {k + 1}. "
                    "Use a basis with the same core potentials as the file's.",
                )
        if 2 * len(kept) < mol.nelectron:
            raise InputError(
                self.place, "the file has too few orbitals for the electrons. Write the core too."
            )
        numbers = [k + 1 for k in kept]
        values = self.energies[kept], self.occupations[kept]
        return OrbitalList(mol, overlap, basis, functions @ found, numbers, *values)


def orthonormality_error(coefficients: Array, overlap: Array, occupations: Array) -> float:
    """Return the largest departure of the orbitals' overlaps from the unit matrix.

    More orbitals than functions show that the writer left functions out, as PySCF does beyond g.
    Then only the occupied orbitals, which have little of those, can be checked.
    """
    if coefficients.shape[1] > len(coefficients) and occupations.any():
        coefficients = coefficients[:, occupations != 0]
    metric = coefficients.T @ overlap @ coefficients
    return float(abs(metric - np.eye(len(metric))).max())


def _cross_overlap(bra: gto.Mole, ket: gto.Mole) -> Array:
    """Return the overlap of two bases, of which either may be Cartesian."""
    left, right = (np.eye(m.nao) if m.cart else m.cart2sph_coeff() for m in (bra, ket))
    return left.T @ gto.intor_cross("int1e_ovlp_cart", bra, ket) @ right

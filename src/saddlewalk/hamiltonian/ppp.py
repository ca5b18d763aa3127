"""The Pariser-Parr-Pople Hamiltonian of a planar conjugated hydrocarbon.

H = Σ_bonds β_ij (E_ij + E_ji) + U Σ_i n_i↑ n_i↓ + Σ_{i<j} γ_ij (n_i − 1)(n_j − 1)

with one orthonormal π function on each carbon atom and β = β₀ + slope · (r − 1.397 Å). The energy
is zero for separate neutral atoms.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from pyscf import gto
from pyscf.data.nist import HARTREE2EV
from pyscf.lib.exceptions import PointGroupSymmetryError

from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.axes import MissingSymmetryError, common_symmetry
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.selection_rules import drop_forbidden
from saddlewalk.inputs.atoms import Atoms

# In angstrom.
REFERENCE_BOND = 1.397
SHORTEST_BOND = 1.0
LONGEST_BOND = 1.7
OUT_OF_PLANE = 0.1

_PLACE = "ppp.geometry"
_IN_PLANE = 1e-6  # atoms this near a plane lie in it, but for the digits that were typed
_PURE_PI = 1 - 1e-6  # a symmetry function lies wholly inside the π space, or outside


class PppParameters(Protocol):
    """β₀ and U in eV, the slope in eV per ångström, and the formula for γ: ohno or mataga."""

    @property
    def charge(self) -> int: ...
    @property
    def symmetry(self) -> str: ...
    @property
    def resonance_ev(self) -> float: ...
    @property
    def resonance_slope(self) -> float: ...
    @property
    def repulsion_ev(self) -> float: ...
    @property
    def repulsion_formula(self) -> str: ...


def ppp_integrals(section: PppParameters, atoms: Atoms) -> ModelIntegrals:
    """Return the integrals in hartree: over the atoms' functions, or their symmetry orbitals."""
    carbons = _carbons(atoms)
    electrons = len(carbons) - section.charge
    if not 0 < electrons <= 2 * len(carbons):
        problem = f"{len(carbons)} carbon atoms cannot hold {electrons} π electrons. Change it."
        raise InputError("ppp.charge", problem)
    distances = np.linalg.norm(carbons[:, None] - carbons, axis=-1)
    lengths = distances * BOHR_IN_ANGSTROM
    resonance = section.resonance_ev + section.resonance_slope * (lengths - REFERENCE_BOND)
    on_site = section.repulsion_ev / HARTREE2EV
    if section.repulsion_formula == "ohno":
        gamma = 1 / np.hypot(distances, 1 / on_site)
    else:
        gamma = 1 / (distances + 1 / on_site)
    attraction = gamma.sum(axis=1) - on_site
    core = np.where(_bonds(lengths), resonance / HARTREE2EV, 0.0) - np.diag(attraction)

    group, irreps, orbitals = _symmetry_orbitals(carbons, section.symmetry)
    p, q = np.tril_indices(len(carbons))
    densities = orbitals[:, p] * orbitals[:, q]
    repulsion = (densities.T @ gamma @ densities)[np.tril_indices(len(p))]
    integrals = ModelIntegrals(
        orbitals.T @ core @ orbitals, repulsion, attraction.sum() / 2, electrons, group, irreps
    )
    return drop_forbidden(integrals)[0]


def _carbons(atoms: Atoms) -> Array:
    """Return the carbon atoms' positions in bohr, shape (n, 3)."""
    if others := sorted(set(atoms.symbols) - {"C", "H"}):
        problem = f"there are parameters for carbon only, not for {others[0]}. Use 'molecule'."
        raise InputError(_PLACE, problem)
    positions = np.array(atoms.coordinates)
    carbons = positions[np.array(atoms.symbols) == "C"]
    if len(carbons) < 2:
        raise InputError(_PLACE, "a π system needs two carbon atoms or more. Add them.")
    return carbons


def _bonds(lengths: Array) -> NDArray[np.bool_]:
    """Return which pairs of atoms are bonded."""
    apart = lengths + np.diag(np.full(len(lengths), np.inf))
    for number, nearest in enumerate(apart.min(axis=1), start=1):
        if not SHORTEST_BOND <= nearest <= LONGEST_BOND:
            raise InputError(
                _PLACE,
                f"carbon {number} is {nearest:.3f} angstrom from the nearest other; a bond has "
                f"{SHORTEST_BOND} to {LONGEST_BOND}. Check the geometry and ppp.unit.",
            )
    return apart <= LONGEST_BOND


def _normal(carbons: Array) -> Array:
    """Return the direction of the π functions; x, where a straight skeleton leaves it open."""
    centred = carbons - carbons.mean(axis=0)
    for normal in (*np.eye(3), np.linalg.svd(centred)[2][-1]):
        if np.abs(centred @ normal).max() < _IN_PLANE:
            return normal
    if np.abs(centred @ normal).max() * BOHR_IN_ANGSTROM > OUT_OF_PLANE:
        problem = f"the model needs the carbon atoms within {OUT_OF_PLANE} angstrom of one plane."
        raise InputError(_PLACE, f"{problem} Flatten the skeleton, or use 'molecule'.")
    return normal


def _symmetry_orbitals(carbons: Array, symmetry: str) -> tuple[str, tuple[str, ...], Array]:
    """Return the group, each orbital's irrep, and the orbitals as columns over the atoms."""
    normal = _normal(carbons)
    if symmetry == "C1":
        return "C1", ("A",) * len(carbons), np.eye(len(carbons))
    skeleton = _p_shells(carbons, True if symmetry == "auto" else symmetry)
    if skeleton.groupname in ("Dooh", "Coov"):
        skeleton = _p_shells(carbons, {"Dooh": "D2h", "Coov": "C2v"}[skeleton.groupname])
    pi_functions = np.kron(np.eye(len(carbons)), normal)
    irreps: list[str] = []
    columns = []
    for name, block in zip(skeleton.irrep_name, skeleton.symm_orb, strict=True):
        vectors, weights, _ = np.linalg.svd(pi_functions @ block, full_matrices=False)
        columns.append(vectors[:, weights > _PURE_PI])
        irreps += [name] * columns[-1].shape[1]
    if len(irreps) != len(carbons):
        problem = "the π functions do not follow this group's axes. Put the skeleton in yz."
        raise InputError("ppp.symmetry", problem)
    return skeleton.groupname, tuple(irreps), np.hstack(columns)


def _p_shells(carbons: Array, symmetry: bool | str) -> gto.Mole:
    atoms, shells = Atoms(("C",) * len(carbons), tuple(map(tuple, carbons))), [[1, [1.0, 1.0]]]
    with suppress(PointGroupSymmetryError):
        given = [("C", position) for position in carbons]
        return gto.M(atom=given, unit="bohr", basis=shells, symmetry=symmetry, verbose=0)
    try:  # PySCF refuses some true subgroups
        group, (axes,) = common_symmetry([atoms], symmetry if isinstance(symmetry, str) else "auto")
    except MissingSymmetryError:
        problem = f"the skeleton lacks {symmetry} symmetry. Give more digits, or write auto."
        raise InputError("ppp.symmetry", problem) from None
    molecule = Molecule(atoms.symbols, atoms.coordinates, {"C": shells}, group=group, axes=axes)
    return molecule.to_pyscf()

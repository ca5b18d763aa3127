"""The Σ, Π or Δ label of a linear molecule's state that was computed in a subgroup."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.surfaces.carrying import basis_rotation
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

_ANGLE = 5e-3  # radians
_STRAIGHT = 1e-5  # bohr
_PURE = 0.1  # how far ⟨L_z²⟩ may lie from Λ²
_NAMES = ("Sigma", "Pi", "Delta", "Phi", "Gamma")
_REFLECTION = {"A1": "+", "Ag": "+", "B1u": "+", "A2": "-", "B1g": "-", "Au": "-"}


def axial_labels(system: System, basis_overlap: Array) -> AxialLabels | None:
    """Return the labels of a linear molecule whose point group takes no account of its axis."""
    if not isinstance(system, Molecule) or point_group(system.group).linear:
        return None
    _, extents, directions = np.linalg.svd(np.array(system.coordinates) - system.coordinates[0])
    linear = (extents > _STRAIGHT).sum() == 1
    return AxialLabels(system, directions[0], basis_overlap) if linear else None


class AxialLabels:
    """Labels the states of one linear molecule."""

    def __init__(self, molecule: Molecule, axis: Array, basis_overlap: Array) -> None:
        self._overlap = basis_overlap
        turn = Rotation.from_rotvec(_ANGLE * axis).as_matrix()
        self._turn = basis_rotation(molecule.to_pyscf(), turn)
        self._along_z = abs(axis @ molecule.axes[2]) > 0.99

    def momentum_squared(self, wavefunction: Wavefunction) -> float:
        """Return ⟨L_z²⟩, core included, from ⟨Ψ|exp(−iφL_z)|Ψ⟩ = 1 − ½φ²⟨L_z²⟩ + O(φ⁴)."""
        turned = replace(wavefunction, orbitals=self._turn @ wavefunction.orbitals)
        return 2 * (1 - overlap(wavefunction, turned, self._overlap)) / _ANGLE**2

    def label(self, wavefunction: Wavefunction) -> str:
        """Return a name such as ``Delta_g``, or ``mixed`` if Λ is not a good quantum number."""
        squared, irrep = self.momentum_squared(wavefunction), wavefunction.space.irrep
        momentum = round(abs(squared) ** 0.5)
        if abs(squared - momentum**2) > _PURE:
            return "mixed"
        name = _NAMES[momentum] if momentum < len(_NAMES) else f"Lambda={momentum}"
        name += f"_{irrep[-1]}" if irrep[-1] in "gu" else ""
        if momentum == 0 and self._along_z and wavefunction.space.group in ("C2v", "D2h"):
            name += _REFLECTION.get(irrep, "")
        return name

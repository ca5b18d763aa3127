"""Telling a chemist what the zero modes of A−B are."""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.linalg.singular_values import null_space
from saddlewalk.surfaces.mcscf import McscfPoint

_NO_CHANGE = 1e-4  # a smaller change of the state is what convergence left
_CONTAINED = 0.99  # share of a rotation that must lie in the zero modes to name one
_ON_AXIS = 1e-5  # bohr; the tolerance within which a geometry counts as symmetric


def name_zero_modes(point: McscfPoint, modes: Array) -> tuple[str, ...]:
    """Return one phrase per zero mode. ``modes`` holds them as orthonormal rows."""
    names: list[str] = []
    for turn in _rigid_rotations(point) if len(modes) else ():
        inside = modes @ turn
        if np.linalg.norm(turn) > _NO_CHANGE and inside @ inside > _CONTAINED * (turn @ turn):
            names.append("rotation of the wavefunction about an axis through the nuclei")
            modes = null_space(inside[None]).T @ modes
    if len(modes):
        visible = int((np.linalg.svd(point.metric(modes), compute_uv=False) > _NO_CHANGE).sum())
        names += ["mixing with a state of the same energy"] * visible
        names += ["a rotation of orbitals that this state does not tell apart"] * (
            len(modes) - visible
        )
    return tuple(names)


def _rigid_rotations(point: McscfPoint) -> Array:
    """Return the tangent vectors of rotations about the axes that pass through all nuclei."""
    surface = point.surface
    molecule, mol = surface.hamiltonian.system, surface.hamiltonian.mol
    if not isinstance(molecule, Molecule):
        return np.zeros(0)
    positions = np.array(molecule.coordinates) - mol._symm_orig
    _, extents, directions = np.linalg.svd(np.vstack([positions, np.zeros((2, 3))]))
    spread = int((extents > _ON_AXIS).sum())
    if spread > 1:
        return np.zeros(0)
    with mol.with_common_origin(mol._symm_orig):
        derivatives = np.tensordot(directions[: 1 if spread else 3], mol.intor("int1e_cg_irxp"), 1)
    generators = point.frame.orbitals.T @ derivatives @ point.frame.orbitals
    a, p = surface.layout.pairs
    inner = np.where(a < surface.layout.n_occupied, 0.5, 1.0)  # these pairs are listed twice
    parameters = surface.rotations.from_pairs(generators[:, a, p] * inner, +1)
    redundant = generators - surface.rotations.generators(parameters, +1)
    active = surface.layout.active
    return point.join(
        parameters, point.state.one_electron_product(redundant[:, active, active], -1)
    )

"""Degenerate levels: their size, their components, and one energy for all of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.operations import FullSymmetry
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.linalg.conventions import with_conventional_signs
from saddlewalk.optimizers.keep_character import keep_character
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.rotations import Rotations
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.level import Components, LevelPoint, in_other_irrep, multiplicity_of
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.nearest import density_matrix, symmetric_orbitals, with_roles
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap, projection

_SMALL_ANGLE = 5e-3  # radians
# In hartree. Rounded coordinates split a level by less, even in symmetric orbitals.
_ONE_LEVEL = 2e-4
# In hartree. Orbitals or configurations that lack the symmetry split a level by less.
_NEARLY_ONE_LEVEL = 0.01
_SPLIT_SHELL = 0.05  # hartree; what a spare orbital may gain for one component alone
_OTHER_CHARACTER = 0.3  # the eigenvalues of an operation, cos(mφ), that differ by this are distinct
_PARTNERS = 0.3  # overlap of one component with the image of another
_LEFT = 0.1  # orbitals' worth of the active space that an operation takes out of it
_MOST_ROOTS = 64
_MEMBER = 0.5  # a state's weight in a level; no two orthogonal levels can both have more
_NO_SPLITTING = 2e-5  # hartree; half a meV, below the last digit of an excitation energy
_SPLITTING_GROWTH = 5.0  # how much relaxing may widen a splitting that rounded coordinates cause


def _image(wavefunction: Wavefunction, matrix: Array) -> Wavefunction:
    return replace(wavefunction, orbitals=matrix @ wavefunction.orbitals)


def level_size(hamiltonian: Hamiltonian, state: Wavefunction) -> int:
    """Return the number of spatial components of a state's level, in all irreps together.

    In a finite group the mean of ⟨Ψ|R|Ψ⟩² over all operations is 1/size (Schur). In a continuous
    one, ⟨Ψ|exp(−iφL)|Ψ⟩ = 1 − ½φ²⟨L²⟩ + O(φ⁴) gives the angular momentum.
    """
    if not (symmetry := hamiltonian.full_symmetry):
        return 1

    def kept(matrix: Array) -> float:
        return overlap(state, _image(state, matrix), hamiltonian.overlap)

    if not len(symmetry.axes):
        return round(1 / float(np.mean([kept(matrix) ** 2 for matrix in symmetry.matrices])))
    turns = Rotation.from_rotvec(_SMALL_ANGLE * symmetry.axes).as_matrix()
    squared = sum(2 * (1 - kept(symmetry.matrix(turn))) for turn in turns) / _SMALL_ANGLE**2
    if len(symmetry.axes) == 1:
        return 1 if squared < 0.5 else 2
    return 2 * round(np.sqrt(abs(squared) + 0.25) - 0.5) + 1


class Level(NamedTuple):
    """The components of a level in common orbitals, which are stationary for their mean energy."""

    energy: float
    components: list[Wavefunction]

    def holds(self, state: Wavefunction, basis_overlap: Array) -> bool:
        """Tell whether a state, in orbitals of its own, is a component of this level."""
        alike = (own for own in self.components if own.space.irrep == state.space.irrep)
        return sum(overlap(own, state, basis_overlap) ** 2 for own in alike) > _MEMBER


def level_energy(state: Wavefunction, levels: Iterable[Level], basis: Array) -> float | None:
    """Return the lowest energy among the levels that hold a state, or None if none does.

    Components may correlate with different spare orbitals, and so lead to different stationary
    points of their level. Given all of those, each component gets the same energy.
    """
    return min((level.energy for level in levels if level.holds(state, basis)), default=None)


def level_of(surface: McscfSurface, state: Wavefunction, size: int) -> Level | None:
    """Return a state's level, in orbitals that leave its components degenerate.

    It is None if the space does not hold every component, or no such orbitals were found.
    """
    if not (orbitals := symmetric_orbitals(surface, with_roles(density_matrix(state), state))):
        return None
    frame = surface.frame(orbitals)
    components = _components(frame, state)
    if sum(multiplicity_of(other) * len(vectors) for other, vectors in components.items()) != size:
        return None
    start = LevelPoint(in_other_irrep(frame, next(iter(components))), components)
    allowed = max(_NO_SPLITTING, _SPLITTING_GROWTH * start.splitting)
    # Spare orbitals can lower the mean by correlating one component alone. That breaks the
    # symmetry, and the symmetric point is then a saddle, which only the second walk stays on.
    for descend in (True, False):
        walk = keep_character(start, Controls(), descend)
        if walk.outcome == Outcome.CONVERGED and walk.point.splitting < allowed:
            return Level(walk.point.energy, walk.point.wavefunctions)
    return None


def _components(frame: Frame, state: Wavefunction) -> Components:
    """Return the CI roots of every irrep that share the energy of the one most like the state."""
    surface, hamiltonian = frame.surface, frame.surface.hamiltonian
    target = projection(state, surface.space, frame.orbitals, hamiltonian.overlap)
    energies, vectors = _roots_up_to(frame, McscfPoint(frame, target).energy + _NEARLY_ONE_LEVEL)
    same_level = abs(energies[:, None] - energies) < _ONE_LEVEL
    energy = energies[np.argmax(same_level @ (vectors @ target) ** 2)]
    components = {}
    for irrep in hamiltonian.group.states:
        if csf_basis(space := replace(surface.space, irrep=irrep)).size:
            other = McscfSurface(hamiltonian, space)
            energies, vectors = _roots_up_to(in_other_irrep(frame, other), energy + _ONE_LEVEL)
            if (members := abs(energies - energy) < _ONE_LEVEL).any():
                components[other] = vectors[members]
    # An orbital that one irrep always fills, or never uses, matters to the others.
    pairs = list(
        dict.fromkeys(pair for other in components for pair in other.rotations.shell_pairs)
    )
    for other in components:
        other.rotations = Rotations(other.layout, pairs)
    return components


def _roots_up_to(frame: Frame, energy: float) -> tuple[Array, Array]:
    count, most = 2, min(frame.surface.basis.size, _MOST_ROOTS)
    while (roots := frame.ci_roots(min(count, most), 1e-6)).values[-1] < energy and count < most:
        count *= 2
    return roots.values, roots.vectors


def splits_a_shell(frame: Frame) -> bool:
    """Tell whether some operation takes an active orbital out of the active space."""
    hamiltonian, active = frame.surface.hamiltonian, frame.orbitals[:, frame.surface.layout.active]
    matrices = hamiltonian.full_symmetry.matrices if hamiltonian.full_symmetry else []
    kept = (np.square(active.T @ hamiltonian.overlap @ r @ active).sum() for r in matrices)
    return any(weight < active.shape[1] - _LEFT for weight in kept)


def adapted_roots(
    hamiltonian: Hamiltonian, roots: list[Wavefunction], energies: Array, split: bool = False
) -> tuple[list[Wavefunction], Array, IntArray]:
    """Turn the CI roots of each degenerate level into eigenfunctions of commuting operations.

    Components that differ in such a symmetry stay orthogonal when each relaxes its own orbitals,
    and do not depend on rounding. Nor do their signs, which steer a matrix-free walk.

    Args:
        roots: In one space and one set of orbitals, ascending.
        split: Whether their active space holds only a part of some degenerate shell.

    Returns:
        The roots, their energies, and a number for each that the components of a level share.
    """
    vectors, levels = np.array([root.ci for root in roots]), np.arange(len(roots))
    energies, symmetry = energies.copy(), hamiltonian.full_symmetry
    widest = _SPLIT_SHELL if split else _NEARLY_ONE_LEVEL
    clusters = np.split(levels.copy(), np.flatnonzero(np.diff(energies) > widest) + 1)
    for members in (cluster for cluster in clusters if len(cluster) > 1):
        if symmetry and not (hamiltonian.group.linear and len(symmetry.axes) == 1):
            matrices = _represented(symmetry, [roots[k] for k in members], hamiltonian.overlap)
            turn = _adapted(matrices, energies[members])
            vectors[members], energies[members] = (
                turn @ vectors[members],
                turn**2 @ energies[members],
            )
            linked = np.max([abs(turn @ matrix @ turn.T) for matrix in matrices], axis=0)
            levels[members] = members[0] + connected_components(linked > _PARTNERS, False)[1]
    vectors = with_conventional_signs(vectors)
    return [replace(root, ci=ci) for root, ci in zip(roots, vectors, strict=True)], energies, levels


def _represented(symmetry: FullSymmetry, roots: list[Wavefunction], basis: Array) -> list[Array]:
    """Return ⟨j|R|k⟩ for each operation."""
    space, orbitals, vectors = roots[0].space, roots[0].orbitals, [root.ci for root in roots]
    return [
        np.inner([projection(_image(root, r), space, orbitals, basis) for root in roots], vectors)
        for r in symmetry.matrices
    ]


def _adapted(matrices: list[Array], energies: Array) -> Array:
    """Split a space by each operation in turn; within what stays together, go by the energy."""
    parts = [np.eye(len(energies))]
    for matrix in matrices:
        finer = []
        for part in parts:
            values, vectors = np.linalg.eigh(part @ (matrix + matrix.T) @ part.T / 2)
            edges = np.flatnonzero(np.diff(values) > _OTHER_CHARACTER) + 1
            finer += np.split(vectors.T @ part, edges)
        parts = finer
    return np.vstack([np.linalg.eigh(part * energies @ part.T)[1].T @ part for part in parts])

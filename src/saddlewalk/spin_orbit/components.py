"""Orthonormal spatial components: the states as they are given, and their degenerate partners."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from saddlewalk.analysis.levels import Level, level_of, level_size
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.level import multiplicity_of
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

# Weight outside the span of the others. Orbitals that lack the symmetry leave far less.
_NEW_COMPONENT = 0.1
_TURNS = (np.pi / 2, np.pi / 4, np.pi / 8)  # one takes cos(Λφ) to sin(Λφ), for any Λ below 8

Combination = dict[Wavefunction, float]


@dataclass(frozen=True, eq=False)
class Components:
    """Orthonormal combinations of some wavefunctions, their *parts*.

    Attributes:
        vectors: Their coefficients, shape (parts, components).
        owners: For each, the position of the given state that it is, or is a partner of.
    """

    parts: list[Wavefunction]
    vectors: Array
    owners: list[int]


def in_level_orbitals(hamiltonian: Hamiltonian, states: list[Wavefunction]) -> list[Wavefunction]:
    """Put each component of a degenerate level in the orbitals of the whole level, if it has any.

    A component's own orbitals lack the molecule's symmetry, so its couplings would depend on the
    point group in use, and would split what must be degenerate.
    """
    basis, levels, result = hamiltonian.overlap, list[Level](), []
    for state in states:
        surface, size = McscfSurface(hamiltonian, state.space), level_size(hamiltonian, state)
        if size > multiplicity_of(surface):
            if not any(level.holds(state, basis) for level in levels):
                levels += filter(None, [level_of(surface, state, size)])
            if level := next((level for level in levels if level.holds(state, basis)), None):
                alike = [own for own in level.components if own.space == state.space]
                ci = np.sum([overlap(own, state, basis) * own.ci for own in alike], axis=0)
                state = replace(alike[0], ci=ci / np.linalg.norm(ci)) if alike else state
        result.append(state)
    return result


def all_components(hamiltonian: Hamiltonian, states: Sequence[Combination]) -> Components:
    """Complete each state's level with its images under the molecule's symmetry.

    A state that repeats earlier ones is left out. The others come first, in their order.
    """
    kept: list[tuple[int, Combination]] = []

    @cache
    def between(a: Wavefunction, b: Wavefunction) -> float:
        return overlap(a, b, hamiltonian.overlap)

    def products(others: list[Combination], state: Combination) -> Array:
        terms = (
            sum(c * d * between(a, b) for a, c in other.items() for b, d in state.items())
            for other in others
        )
        return np.fromiter(terms, float)

    def gram() -> Array:
        members = [member for _, member in kept]
        return np.reshape([products(members, member) for member in members], (len(kept),) * 2)

    def keep_if_new(owner: int, state: Combination) -> None:
        *shared, norm = products([*(member for _, member in kept), state], state)
        if 1 - np.dot(shared, np.linalg.solve(gram(), shared)) / norm > _NEW_COMPONENT:
            kept.append((owner, state))

    operations = _operations(hamiltonian)

    @cache
    def image(part: Wavefunction, operation: int) -> Wavefunction:
        return replace(part, orbitals=operations[operation] @ part.orbitals)

    for owner, state in enumerate(states):
        keep_if_new(owner, state)
    sizes = [level_size(hamiltonian, max(s, key=lambda part: abs(s[part]))) for s in states]
    for owner, state in kept:  # which grows, so that images have their turn too
        for k in range(len(operations)):
            if sum(other == owner for other, _ in kept) < sizes[owner]:
                keep_if_new(owner, {image(part, k): c for part, c in state.items()})
    parts = list(dict.fromkeys(part for _, state in kept for part in state))
    vectors = np.array([[state.get(part, 0.0) for _, state in kept] for part in parts])
    orthonormal = vectors @ np.linalg.inv(np.linalg.cholesky(gram())).T
    return Components(parts, orthonormal, [owner for owner, _ in kept])


def _operations(hamiltonian: Hamiltonian) -> list[Array]:
    """Return what some operations do to orbitals: enough to reach every component."""
    if not (symmetry := hamiltonian.full_symmetry):
        return []
    if not len(symmetry.axes):
        return symmetry.matrices
    turns = (Rotation.from_rotvec(angle * axis) for angle in _TURNS for axis in axes(hamiltonian))
    return [symmetry.matrix(turn.as_matrix()) for turn in turns]


def axes(hamiltonian: Hamiltonian) -> Array:
    """Return the axes of continuous rotations as rows, with signs that hold along a scan."""
    found = hamiltonian.full_symmetry.axes if hamiltonian.full_symmetry else np.zeros((0, 3))
    if len(found) != 1:
        return found
    first, second, *_ = hamiltonian.mol.atom_coords()
    return np.asarray(found * np.sign(found @ (second - first)))

"""The mean energy of the components of a degenerate level, in common orbitals."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.surfaces.ci_state import CiState
from saddlewalk.surfaces.frame import Densities, Frame, McscfSurface
from saddlewalk.surfaces.orbital_hessian import OrbitalHessian, orbital_gradient
from saddlewalk.surfaces.wavefunction import Wavefunction

Components = dict[McscfSurface, Array]  # for each irrep, orthonormal CI vectors as rows


def in_other_irrep(frame: Frame, surface: McscfSurface) -> Frame:
    """Return the same orbitals and integrals, for the CI problem of another irrep."""
    other = copy.copy(frame)
    other.surface = surface
    for name in ("ci_matrix", "ci_diagonal"):
        vars(other).pop(name, None)
    return other


def multiplicity_of(surface: McscfSurface) -> int:
    """Return how many components one CI vector stands for: two for Π or Δ in a linear group."""
    return 2 if surface.space.symmetry.momentum else 1


class LevelPoint:
    """E = Σ w_k ⟨c_k|H|c_k⟩ over components of several irreps. Implements ``Point``.

    A tangent vector holds the orbital rotations, then √w_k z_k for each component. The part of z_k
    within the level does nothing, and is given unit curvature. The CI vectors are variables, not
    the lowest roots, so the level may be an excited one.
    """

    def __init__(self, frame: Frame, components: Components) -> None:
        self.frame, self.surface = frame, frame.surface
        self._components, self._states = {}, []
        for surface, vectors in components.items():
            own = in_other_irrep(frame, surface)
            vectors = np.linalg.eigh(vectors @ own.ci_product(vectors).T)[1].T @ vectors
            self._components[surface] = vectors
            self._states += [CiState(own, ci) for ci in vectors]
        counts = np.array([multiplicity_of(state.frame.surface) for state in self._states])
        self._weights = counts / counts.sum()
        self.energy = float(self._weights @ [state.energy for state in self._states])

    @property
    def splitting(self) -> float:
        """The energy from the lowest component to the highest; 0 in symmetric orbitals."""
        return float(np.ptp([state.energy for state in self._states]))

    @property
    def wavefunctions(self) -> list[Wavefunction]:
        orbitals = self.frame.orbitals
        return [Wavefunction(s.frame.surface.space, orbitals, s.ci) for s in self._states]

    @cached_property
    def _densities(self) -> Densities:
        parts = zip(*(state.densities for state in self._states), strict=True)
        return Densities(*(np.tensordot(self._weights, part, 1) for part in parts))

    @cached_property
    def _orbital_hessian(self) -> OrbitalHessian:
        return OrbitalHessian(self.frame, self._densities, self._densities.two, +1)

    @cached_property
    def gradient(self) -> Array:
        ci = [2 * w**0.5 * s.residual for w, s in zip(self._weights, self._states, strict=True)]
        return np.concatenate([orbital_gradient(self.frame, self._densities), *ci])

    def _split(self, vectors: Array) -> list[Array]:
        sizes = [self.surface.rotations.size, *(len(state.ci) for state in self._states)]
        return np.hsplit(vectors, np.cumsum(sizes)[:-1])

    def _outside(self, state: CiState, vectors: Array) -> Array:
        level = self._components[state.frame.surface]
        return vectors - vectors @ level.T @ level

    def hessian(self, vectors: Array) -> Array:
        parameters, *changes = self._split(vectors)
        columns = [self._orbital_hessian.product(parameters)]
        for weight, state, change in zip(self._weights, self._states, changes, strict=True):
            outside = self._outside(state, change)
            force, product = state.couple(weight**0.5 * parameters, outside, +1)
            columns[0] += 2 * weight**0.5 * force
            columns.append(2 * self._outside(state, product) + change - outside)
        return np.hstack(columns)

    def metric(self, vectors: Array) -> Array:
        """Return vectors whose length tells how much each tangent vector changes the level."""
        (parameters, *changes), layout = self._split(vectors), self.surface.layout
        density = np.diag(2.0 * (np.arange(layout.size) < layout.n_core))
        density[layout.active, layout.active] = self._densities.one
        moved = self.surface.rotations.generators(parameters, +1) @ density
        return np.hstack([self.surface.rotations.from_pairs(moved[:, *layout.pairs], -1), *changes])

    def preconditioner(self) -> BlockDiagonal:
        return self._preconditioner

    @cached_property
    def _preconditioner(self) -> BlockDiagonal:
        gaps = [2 * (s.frame.ci_diagonal + s.frame.core_energy - s.energy) for s in self._states]
        return BlockDiagonal.of(self._orbital_hessian.model(), np.concatenate(gaps))

    def step(self, vector: Array) -> LevelPoint:
        (parameters,), *changes = self._split(vector[None])
        moved: dict[McscfSurface, list[Array]] = {surface: [] for surface in self._components}
        for weight, state, change in zip(self._weights, self._states, changes, strict=True):
            moved[state.frame.surface].append(
                state.ci + self._outside(state, change)[0] / weight**0.5
            )
        components = {
            surface: nearest_orthogonal(np.array(rows)) for surface, rows in moved.items()
        }
        return LevelPoint(self.frame.rotated(parameters), components)

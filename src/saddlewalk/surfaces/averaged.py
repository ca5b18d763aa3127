"""The weighted mean of the lowest CI roots, as a function of the orbitals."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.surfaces.ci_state import CiState
from saddlewalk.surfaces.frame import CI_TOLERANCE, Densities, Frame
from saddlewalk.surfaces.held_holes import PenaltyDerivatives, penalty
from saddlewalk.surfaces.orbital_hessian import OrbitalHessian, orbital_gradient
from saddlewalk.surfaces.paths import Path

_SMALLEST_GAP = 1e-9  # where roots of unequal weight cross, the mean has a cusp


class AveragedPoint:
    """E = Σ w_k E_k, with the CI problem solved anew after every step. Implements ``Point``.

    A tangent vector holds the orbital rotations, then √w_k z_k for each root of non-zero weight.
    The CI vectors z_k carry the relaxation of the roots, which makes Newton steps exact.
    Their parts along the roots themselves do nothing, and are given unit curvature.
    """

    def __init__(
        self,
        frame: Frame,
        weights: Array,
        tolerance: float = CI_TOLERANCE,
        guesses: Array | None = None,
    ) -> None:
        self.frame, self.surface = frame, frame.surface
        self.weights, self._tolerance = weights / weights.sum(), tolerance
        self.energies, self.roots, _ = frame.ci_roots(len(weights), tolerance, guesses)
        self.energy = float(self.weights @ self.energies)
        self._weighted = np.flatnonzero(weights)
        if self.surface.filling.size:
            self.energy += penalty(self._plain_gradient[self.surface.filling])

    @cached_property
    def _states(self) -> list[CiState]:
        return [CiState(self.frame, ci) for ci in self.roots]

    @cached_property
    def densities(self) -> Densities:
        parts = zip(*(state.densities for state in self._states), strict=True)
        return Densities(*(np.tensordot(self.weights, part, 1) for part in parts))

    @cached_property
    def gradient(self) -> Array:
        plain = self._plain_gradient
        if not self.surface.filling.size:
            return plain
        fock = self.frame.generalized_fock(self.densities)
        return plain + self._penalty.gradient(plain, self.surface.rotations, fock)

    @cached_property
    def _penalty(self) -> PenaltyDerivatives:
        size = len(self._plain_gradient)
        return PenaltyDerivatives(self.surface.filling, size, self._plain_hessian)

    @cached_property
    def _plain_gradient(self) -> Array:
        ci = [2 * self.weights[k] ** 0.5 * self._states[k].residual for k in self._weighted]
        return np.concatenate([orbital_gradient(self.frame, self.densities), *ci])

    @cached_property
    def orbital_hessian(self) -> OrbitalHessian:
        """The Hessian at fixed CI vectors."""
        return OrbitalHessian(self.frame, self.densities, self.densities.two, +1)

    @cached_property
    def _mixing(self) -> tuple[Array, Array]:
        """The mixing among the roots adds Σ c v vᵀ to the orbital block: c = 2Δw/ΔE, and v."""
        still = np.zeros((1, self.surface.rotations.size))
        factors: list[float] = []
        forces: list[Array] = [still[:0]]
        for j, k in itertools.combinations(range(len(self.weights)), 2):
            if excess := self.weights[k] - self.weights[j]:
                forces.append(self._states[k].couple(still, self.roots[[j]], +1)[0])
                factors.append(2 * excess / max(self.energies[k] - self.energies[j], _SMALLEST_GAP))
        return np.array(factors), np.vstack(forces)

    def _split(self, vectors: Array) -> tuple[Array, list[Array]]:
        count = self.surface.rotations.size
        return vectors[:, :count], np.hsplit(vectors[:, count:], len(self._weighted))

    def _outside_roots(self, vectors: Array) -> Array:
        return vectors - vectors @ self.roots.T @ self.roots

    def hessian(self, vectors: Array) -> Array:
        plain = self._plain_hessian(vectors)
        return plain + self._penalty.hessian(vectors) if self.surface.filling.size else plain

    def _plain_hessian(self, vectors: Array) -> Array:
        result, (factors, forces) = np.empty_like(vectors), self._mixing
        for batch in self.surface.batches(len(vectors)):
            parameters, changes = self._split(vectors[batch])
            columns = [parameters @ forces.T * factors @ forces]
            for k, change in zip(self._weighted, changes, strict=True):
                scale, outside = self.weights[k] ** 0.5, self._outside_roots(change)
                force, product = self._states[k].couple(scale * parameters, outside, +1)
                columns[0] += 2 * scale * force
                columns.append(2 * self._outside_roots(product) + change - outside)
            result[batch] = np.hstack(columns)
        count = self.surface.rotations.size
        result[:, :count] += self.orbital_hessian.product(vectors[:, :count])
        return result

    def preconditioner(self) -> BlockDiagonal:
        return self._preconditioner

    @cached_property
    def _preconditioner(self) -> BlockDiagonal:
        diagonal = self.frame.ci_diagonal + self.frame.core_energy
        gaps = [2 * abs(diagonal - self.energies[k]) + 0.05 for k in self._weighted]
        if self.surface.path != Path.BLOCK:
            return BlockDiagonal.of(self.orbital_hessian.model(), np.concatenate(gaps))
        factors, forces = self._mixing
        block = self.orbital_hessian.matrix + forces.T * factors @ forces
        return BlockDiagonal.of(block, np.concatenate(gaps))

    def step(self, vector: Array) -> AveragedPoint:
        (parameters,), changes = self._split(vector[None])
        guesses = self.roots.copy()
        guesses[self._weighted] += np.vstack(changes) / np.sqrt(self.weights[self._weighted, None])
        return AveragedPoint(self.frame.rotated(parameters), self.weights, self._tolerance, guesses)

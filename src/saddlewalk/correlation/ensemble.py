"""One set of orbitals for the requested states of all spins and irreps.

Equal weights on N roots give a cusp where root N + 1 crosses root N, and the orbitals jump there.
So the weights are smeared, as the occupations of a metal's bands are. Within each symmetry,

    w_k = ½ − ½ sin(π x_k / W),    x_k = E_k − μ, cut off at ±W/2,    Σ w_k = N.

They are the derivatives by E_k of F = N μ + Σ Φ(x_k), where Φ′ = w, and the orbitals minimise the
sum of these F. If root N + 1 lies more than W above root N, this is the usual average.
"""

from __future__ import annotations

import copy
import itertools
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.optimizers.machinery.walk import Controls, Walk
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.spaces.rotations import Rotations
from saddlewalk.surfaces.ci_state import CiState
from saddlewalk.surfaces.frame import CI_TOLERANCE, Densities, Frame, McscfSurface
from saddlewalk.surfaces.level import in_other_irrep, multiplicity_of
from saddlewalk.surfaces.orbital_hessian import OrbitalHessian, orbital_gradient
from saddlewalk.surfaces.paths import Path

# W, in hartree. It must exceed what orbitals gain by favouring one of two crossing states, or they
# would flip; and a root that lies further off should not spoil the orbitals of the others.
WIDTH = 1.8 / HARTREE_IN_EV
NO_WEIGHT = 1e-10
_SMALLEST_GAP = 1e-9  # hartree; between degenerate roots, Δw/ΔE would be 0/0

Members = dict[McscfSurface, int]  # how many roots each symmetry has in the average


def with_common_rotations(members: Members) -> Members:
    """Let all surfaces turn the same orbitals: a shell may be full in only some symmetries."""
    first = next(iter(members))
    pairs = dict.fromkeys(pair for surface in members for pair in surface.rotations.shell_pairs)
    rotations, common = Rotations(first.layout, list(pairs)), {}
    for surface, count in members.items():
        own = copy.copy(surface)
        own.rotations, own.path, common[own] = rotations, first.path, count
    return common


class Smeared(NamedTuple):
    """The weights w, their derivatives by x, and F."""

    weights: Array
    slopes: Array
    free_energy: float


def smeared(energies: Array, count: int, width: float) -> Smeared:
    """Share ``count`` among ascending energies."""
    if len(energies) == count or energies[count] - energies[count - 1] >= width:
        weights = (np.arange(len(energies)) < count).astype(float)
        return Smeared(weights, 0 * weights, float(weights @ energies))
    relative = energies - energies[count - 1]

    def angles(level: float) -> Array:
        return np.pi * np.clip((relative - level) / width, -0.5, 0.5)

    level = brentq(lambda m: (1 - np.sin(angles(m))).sum() / 2 - count, -width, width, xtol=1e-15)
    angle, deep = angles(level), np.minimum(relative - level + width / 2, 0)
    primitive = width * ((angle + np.cos(angle)) / (2 * np.pi) - 1 / 4) + deep
    free_energy = count * (level + energies[count - 1]) + primitive.sum()
    return Smeared((1 - np.sin(angle)) / 2, -np.pi * np.cos(angle) / (2 * width), free_energy)


class Share:
    """The CI roots of one symmetry that have any weight, and those weights.

    Args:
        earlier: The same in nearby orbitals. No fewer roots are kept than it has.
    """

    roots: Array
    _guesses: Array

    def __init__(self, frame: Frame, count: int, width: float, earlier: Share | None) -> None:
        self.frame, size = frame, frame.surface.basis.size
        kept, vectors = (len(earlier.roots), earlier._guesses) if earlier else (count, None)
        solved = kept + 1
        while True:
            energies, vectors, _ = frame.ci_roots(min(solved, size), CI_TOLERANCE / 10, vectors)
            weights, slopes, self.free_energy = smeared(energies, count, width)
            if weights[-1] < NO_WEIGHT or solved >= size:
                break
            solved += 2
        kept = max(kept, int((weights >= NO_WEIGHT).sum()))
        self.weights, self.slopes = weights[:kept], slopes[:kept]
        self.energies, self.roots = energies[:kept], vectors[:kept]
        self._guesses = vectors[: kept + 1]

    @cached_property
    def states(self) -> list[CiState]:
        return [CiState(self.frame, ci) for ci in self.roots]

    def outside(self, vectors: Array) -> Array:
        return vectors - vectors @ self.roots.T @ self.roots

    def rank_one_terms(self) -> list[tuple[float, Array]]:
        """Return c and v of the terms c v vᵀ in the orbital Hessian of F.

        Roots of unequal weight mix, and weight flows from one to another.
        """
        still, terms = np.zeros((1, self.frame.surface.rotations.size)), []
        for j, k in itertools.combinations(range(len(self.roots)), 2):
            if excess := self.weights[k] - self.weights[j]:
                force = self.states[k].couple(still, self.roots[[j]], +1)[0][0]
                gap = max(self.energies[k] - self.energies[j], _SMALLEST_GAP)
                terms.append((2 * excess / gap, force))
        if self.slopes.any():
            forces = np.array([orbital_gradient(self.frame, s.densities) for s in self.states])
            mean = self.slopes @ forces / self.slopes.sum()
            terms += zip(self.slopes, forces - mean, strict=True)
        return terms


class Ensemble:
    """The sum of F over the symmetries, per state. Implements ``Point``.

    A tangent vector holds the orbital rotations, then √w_k z_k for each root, as for an
    ``AveragedPoint``. A Π or Δ root counts twice, so that a whole atomic term is spherical.
    """

    def __init__(
        self, frame: Frame, members: Members, width: float, earlier: Ensemble | None = None
    ) -> None:
        self.frame, self.surface = frame, frame.surface
        self._members, self._width = members, width
        self.shares: list[Share] = [
            Share(
                in_other_irrep(frame, surface), count, width, earlier.shares[k] if earlier else None
            )
            for k, (surface, count) in enumerate(members.items())
        ]
        components = np.array([multiplicity_of(surface) for surface in members])
        self._scales = components / (components @ list(members.values()))
        self.energy = float(self._scales @ [share.free_energy for share in self.shares])

    @cached_property
    def _roots(self) -> list[tuple[Share, CiState, float]]:
        return [
            (share, state, scale * weight)
            for share, scale in zip(self.shares, self._scales, strict=True)
            for state, weight in zip(share.states, share.weights, strict=True)
        ]

    @cached_property
    def densities(self) -> Densities:
        _, states, weights = zip(*self._roots, strict=True)
        parts = zip(*(state.densities for state in states), strict=True)
        return Densities(*(np.tensordot(weights, part, 1) for part in parts))

    @cached_property
    def gradient(self) -> Array:
        ci = [2 * weight**0.5 * state.residual for _, state, weight in self._roots]
        return np.concatenate([orbital_gradient(self.frame, self.densities), *ci])

    @cached_property
    def _orbital_hessian(self) -> OrbitalHessian:
        return OrbitalHessian(self.frame, self.densities, self.densities.two, +1)

    @cached_property
    def _rank_one_terms(self) -> tuple[Array, Array]:
        pairs = zip(self._scales, self.shares, strict=True)
        terms = [(scale * c, v) for scale, share in pairs for c, v in share.rank_one_terms()]
        forces = np.reshape([v for _, v in terms], (len(terms), self.surface.rotations.size))
        return np.array([c for c, _ in terms]), forces

    def _split(self, vectors: Array) -> list[Array]:
        sizes = [self.surface.rotations.size, *(len(state.ci) for _, state, _ in self._roots)]
        return np.hsplit(vectors, np.cumsum(sizes)[:-1])

    def hessian(self, vectors: Array) -> Array:
        return np.vstack([self._hessian(vectors[b]) for b in self.surface.batches(len(vectors))])

    def _hessian(self, vectors: Array) -> Array:
        (parameters, *changes), (factors, forces) = self._split(vectors), self._rank_one_terms
        columns = [self._orbital_hessian.product(parameters)]
        columns[0] += parameters @ forces.T * factors @ forces
        for (share, state, weight), change in zip(self._roots, changes, strict=True):
            outside = share.outside(change)
            force, product = state.couple(weight**0.5 * parameters, outside, +1)
            columns[0] += 2 * weight**0.5 * force
            columns.append(2 * share.outside(product) + change - outside)
        return np.hstack(columns)

    def preconditioner(self) -> BlockDiagonal:
        return self._preconditioner

    @cached_property
    def _preconditioner(self) -> BlockDiagonal:
        states = (state for _, state, _ in self._roots)
        gaps = [
            2 * abs(s.frame.ci_diagonal + s.frame.core_energy - s.energy) + 0.05 for s in states
        ]
        if self.surface.path != Path.BLOCK:
            return BlockDiagonal.of(self._orbital_hessian.model(), np.concatenate(gaps))
        factors, forces = self._rank_one_terms
        block = self._orbital_hessian.matrix + forces.T * factors @ forces
        return BlockDiagonal.of(block, np.concatenate(gaps))

    def step(self, vector: Array) -> Ensemble:
        frame = self.frame.rotated(vector[: self.surface.rotations.size])
        moved = Ensemble(frame, self._members, self._width, self)
        if len(moved._roots) > len(self._roots):
            raise _RootEnteredError(Ensemble(self.frame, self._members, self._width, moved))
        return moved


class _RootEnteredError(Exception):
    """Tangent vectors must grow, so the walk begins anew from the point that this carries."""


def minimised(start: Ensemble) -> Walk[Ensemble]:
    """Go down to a minimum."""
    try:
        return trust_region(start, 0, Controls())
    except _RootEnteredError as entered:
        return minimised(*entered.args)

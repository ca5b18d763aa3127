"""Bacalis's F_n as a surface over the orbitals and CI coefficients of one MCSCF state."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.surfaces.couplings import coupling, coupling_with_gradients
from saddlewalk.surfaces.functional import above_pole, bacalis_functional
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction


class Approximants:
    """The fixed lower states of F_n, and their energies."""

    def __init__(self, hamiltonian: Hamiltonian, states: Sequence[Wavefunction]) -> None:
        self.states = states
        self.energies = np.array([coupling(hamiltonian, s, s).hamiltonian for s in states])


class FunctionalPoint:
    """Implements ``Point``, with F_n as its ``energy``: infinite at and beyond the pole.

    The gradient is exact. The Hessian leaves out terms in the residuals E S_i − H_i, which vanish
    at an exact eigenstate (the Gauss–Newton approximation).
    """

    def __init__(self, state: McscfPoint, lower: Approximants) -> None:
        self.state, self._lower = state, lower
        elements = [coupling_with_gradients(other, state) for other in lower.states]
        self._overlaps, couplings = np.reshape([values for values, _ in elements], (-1, 2)).T
        shape = len(elements), 2, len(state.gradient)
        self._d_overlaps, self._d_couplings = np.reshape([g for _, g in elements], shape).swapaxes(
            0, 1
        )
        self._functional = bacalis_functional(
            state.energy, lower.energies, self._overlaps, couplings
        )
        valid = above_pole(state.energy, lower.energies, self._overlaps)
        self.energy = self._functional.value if valid else inf

    @cached_property
    def gradient(self) -> Array:
        partial = self._functional
        return (
            partial.d_energy * self.state.gradient
            + partial.d_overlaps @ self._d_overlaps
            + partial.d_couplings @ self._d_couplings
        )

    def hessian(self, vectors: Array) -> Array:
        energy, overlaps = self.state.energy, self._overlaps
        slopes = energy * self._d_overlaps - self._d_couplings
        slopes += np.outer(overlaps, self.state.gradient)
        weights = 4 / (energy - self._lower.energies) / (1 - overlaps @ overlaps)
        return self.state.hessian(vectors) + vectors @ slopes.T * weights @ slopes

    def preconditioner(self) -> BlockDiagonal:
        model = self.state.preconditioner()
        return BlockDiagonal(abs(model.eigenvalues), model.leading)

    def step(self, vector: Array) -> FunctionalPoint:
        return FunctionalPoint(self.state.step(vector), self._lower)

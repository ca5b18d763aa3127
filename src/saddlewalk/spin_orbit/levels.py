"""The levels of the spin–orbit Hamiltonian at one geometry. This computes no chemistry."""

from __future__ import annotations

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.spin_orbit.elements import Elements
from saddlewalk.spin_orbit.spin import Complex, spin_factors, spin_matrices

_ONE_LEVEL = 0.01 / HARTREE_IN_WAVENUMBERS  # convergence splits a level by less
_DECIMALS = 10  # of a hartree; levels that agree in these are ordered by Ω, not by rounding


class Level(NamedTuple):
    """One level.

    Attributes:
        vectors: Its states as columns, over each spatial component's spin components in turn.
        omega: |Ω| in a linear molecule, else NaN.
    """

    energy: float
    vectors: Complex
    omega: float = nan

    @property
    def degeneracy(self) -> int:
        return int(self.vectors.shape[1])


def coupling_matrix(coupling: Array, spins: Sequence[int]) -> Complex:
    """Return H_SO over all spin components; ``spins`` has each spatial one's multiplicity."""
    return np.block(
        [
            [
                1j * np.tensordot(coupling[:, j, k], spin_factors(a, b), 1)
                for k, b in enumerate(spins)
            ]
            for j, a in enumerate(spins)
        ]
    )


def with_spin(matrix: Array, spins: Sequence[int]) -> Array:
    """Return a spin-free operator, shape (..., n, n), over all spin components."""
    spatial = np.repeat(np.arange(len(spins)), spins)
    projections = np.concatenate([np.arange(spin) for spin in spins])
    return np.asarray(
        matrix[..., spatial[:, None], spatial] * (projections[:, None] == projections)
    )


def solve(elements: Elements, energies: Array, spins: Sequence[int], axis: Array) -> list[Level]:
    """Return the levels, ascending.

    Args:
        energies: Of the spatial components, in hartree.
        axis: Of a linear molecule, or zero. Each Ω is then solved alone, so that levels of
            different Ω stay apart where they are degenerate.
    """
    zero = energies.min()
    matrix = coupling_matrix(elements.coupling, spins) + np.diag(np.repeat(energies - zero, spins))
    if not axis.any():
        values, vectors = np.linalg.eigh(matrix)
        edges = np.flatnonzero(np.diff(values) > _ONE_LEVEL) + 1
        groups = zip(np.split(values, edges), np.hsplit(vectors, edges), strict=True)
        return [Level(zero + own.mean(), states) for own, states in groups]
    spin = block_diag(*(np.tensordot(axis, spin_matrices(s), 1) for s in spins))
    projections, functions = np.linalg.eigh(spin - 1j * with_spin(elements.turning, spins))
    half = (spins[0] - 1) % 2 / 2
    omegas, levels = np.round(projections - half) + half, []
    for omega in np.unique(abs(omegas)):
        blocks = [functions[:, omegas == own] for own in sorted({omega, -omega})]
        solved = [np.linalg.eigh(block.conj().T @ matrix @ block) for block in blocks]
        states = np.stack([b @ own for b, (_, own) in zip(blocks, solved, strict=True)], axis=-1)
        levels += [Level(zero + e, states[:, k], omega) for k, e in enumerate(solved[0][0])]
    return sorted(levels, key=lambda level: (round(level.energy - zero, _DECIMALS), level.omega))


def line_strengths(levels: list[Level], dipole: Array, spins: Sequence[int]) -> Array:
    """Return Σ |⟨i|μ|j⟩|² over all states of each two levels, in atomic units."""
    vectors = np.hstack([level.vectors for level in levels])
    squares = np.square(abs(vectors.conj().T @ with_spin(dipole, spins) @ vectors)).sum(axis=0)
    members = np.repeat(np.eye(len(levels)), [level.degeneracy for level in levels], axis=0)
    return np.asarray(members.T @ squares @ members)


def total_coupling(coupling: Array, bra: int, ket: int) -> float:
    """Return √Σ |⟨a M|H|b M′⟩|² over all M, M′ and the given elements V of two multiplicities."""
    return float(np.linalg.norm(coupling) * np.linalg.norm(spin_factors(bra, ket)[2]))

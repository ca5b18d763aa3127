"""A small CI that reaches beyond the active space, to see the states that lie outside it.

Its orbitals are the active ones, the highest of the core and the lowest virtual ones. Its
configurations are those of the lowest mean energy, and the leading ones of the space's own roots.
It lacks most correlation and all relaxation, so it finds states but does not order them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.special import comb

from saddlewalk.analysis import start_thresholds as limits
from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, diagonalize, expectation_values
from saddlewalk.spaces.configurations import fillings
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import MOST_ACTIVE_ORBITALS, Shell, Space, ordered_counts
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.spaces.slater_condon import DeterminantList
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.wavefunction import Wavefunction


@dataclass(frozen=True, eq=False)
class CanonicalOrbitals:
    """Orbitals by species, with the energy of each shell in hartree.

    The core diagonalizes the Fock operator. The virtual orbitals diagonalize that of the cation,
    so that they are those of excited states. The active ones are natural, if the space is complete.
    """

    orbitals: SpeciesOrbitals
    energies: dict[str, Array]
    highest_occupied: float

    @classmethod
    def of(cls, frame: Frame, active_density: Array) -> CanonicalOrbitals:
        surface, layout = frame.surface, frame.surface.layout
        space, dual = surface.space, surface.hamiltonian.overlap @ frame.orbitals
        fock = frame.inactive_fock + frame.active_fock(active_density)
        hole = np.tensordot(active_density, frame.coulomb, 2) / max(space.electrons, 1)
        neutral, cation = dual @ fock @ dual.T, dual @ (fock - hole) @ dual.T
        density = dual[:, layout.active] @ active_density @ dual[:, layout.active].T
        orbitals, energies, occupied = {}, {}, []
        for name, shells in layout.by_species(frame.orbitals).items():
            edges = [dict(space.core).get(name, 0), space.occupied_counts.get(name, 0)]
            core, active, virtual = np.split(shells, edges, axis=2)
            (below, core), (above, virtual) = (
                diagonalize(core, neutral),
                diagonalize(virtual, cation),
            )
            active = diagonalize(active, -density)[1] if space.complete else active
            within = expectation_values(active, neutral)
            occupied += [*below, *within[expectation_values(active, density) > 0.5]]
            orbitals[name] = np.concatenate([core, active, virtual], axis=2)
            energies[name] = np.concatenate([below, within, above])
        return cls(orbitals, energies, max(occupied, default=0.0))

    def energy(self, shell: Shell) -> float:
        return float(self.energies[shell.species.name][shell.number - 1])


class Window:
    """The CI problem in the wider set of orbitals.

    Args:
        roots: The low CI roots of the space itself, in the canonical orbitals.

    Attributes:
        added: The shells that are active here, but not in the space itself.
    """

    def __init__(
        self, hamiltonian: Hamiltonian, canonical: CanonicalOrbitals, roots: list[Wavefunction]
    ) -> None:
        self._hamiltonian, self._roots, self._own = hamiltonian, roots, roots[0].space
        self._canonical = canonical
        self._complete = _widened(self._own, canonical, hamiltonian.shell_counts)
        own = set(self._own.active_shells)
        self.added = [shell for shell in self._complete.active_shells if shell not in own]
        layout = OrbitalLayout(self._complete, hamiltonian.shell_counts)
        self._orbitals = layout.arrange(canonical.orbitals)

    @cached_property
    def _integrals(self) -> tuple[Array, Array]:
        """The inactive Fock matrix and (tu|vw)."""
        hamiltonian, space = self._hamiltonian, self._complete
        core, active, _ = np.hsplit(self._orbitals, [space.n_core, space.n_core + space.n_active])
        coulomb, exchange = pyscf_solver(hamiltonian).get_jk(dm=2 * core @ core.T)
        one = active.T @ (hamiltonian.one_electron + coulomb - exchange / 2) @ active
        return one, hamiltonian.repulsion.between(active, active)

    @cached_property
    def _nearby(self) -> IntArray:
        return _low_configurations(self._leading_configurations(), *self._integrals)

    @cached_property
    def _space(self) -> Space:
        space, nearby = self._complete, self._nearby
        is_open = nearby == 1
        irreps = np.bitwise_xor.reduce(is_open * np.array(space.active_irreps), axis=1)
        fitting = (irreps == space.symmetry.irreps[0]) & (is_open.sum(1) >= space.multiplicity - 1)
        rows, opens = nearby[fitting], is_open[fitting].sum(axis=1)
        determinants = np.cumsum(comb(opens, (opens + space.multiplicity - 1) // 2))
        rows = rows[: max(1, np.searchsorted(determinants, limits.MOST_DETERMINANTS))]
        first = np.cumsum([0] + [shell.size for shell in space.active_shells])[:-1]
        shells = np.unique(np.add.reduceat(rows, first, axis=1), axis=0)
        return replace(space, configurations=tuple(map(tuple, shells.tolist())))

    def _leading_configurations(self) -> IntArray:
        """Return the heavy configurations of the space's own roots, over the window's orbitals."""
        own, basis, shells = self._own, csf_basis(self._own), self._complete.active_shells
        weights = np.max(
            [np.bincount(basis.configuration_of, r.ci**2) for r in self._roots], axis=0
        )
        heaviest = np.argsort(-weights.round(8), kind="stable")[: limits.BEAM]
        full, rows = {shell: 2 * shell.size for shell in own.core_shells}, []
        for k in heaviest[weights[heaviest] >= min(limits.LEADING_WEIGHT, weights.max())]:
            filled = full | dict(zip(own.active_shells, basis.configurations[k], strict=True))
            rows += fillings([s.size for s in shells], [int(filled.get(s, 0)) for s in shells])
        return np.array(rows, dtype=np.int8)

    @cached_property
    def _determinants(self) -> DeterminantList:
        return DeterminantList(csf_basis(self._space).determinants, self._space.n_active)

    def in_symmetry(self, multiplicity: int, irrep: str) -> Window | None:
        """Return the same window for other states, if it has any. The integrals are shared."""
        other = Window(self._hamiltonian, self._canonical, self._roots)
        other._complete = replace(self._complete, multiplicity=multiplicity, irrep=irrep)
        other._integrals, other._nearby = self._integrals, self._nearby
        has_spin = multiplicity in self._complete.multiplicities
        return (
            other
            if has_spin and other._space.configurations and csf_basis(other._space).size
            else None
        )

    def roots(self, count: int) -> tuple[Array, list[Wavefunction]]:
        """Return the lowest roots, with their energies above that of the window's core."""
        basis = csf_basis(self._space)
        matrix = self._determinants.hamiltonian(*self._integrals)
        matrix = sparse.csr_array(basis.project(basis.project(matrix).T))
        lowest = 0, min(matrix.shape[0], count) - 1
        energies, vectors = eigh(matrix.toarray(), subset_by_index=lowest)
        return energies, [Wavefunction(self._space, self._orbitals, c) for c in vectors.T]

    def active_density(self, root: Wavefunction) -> Array:
        return self._determinants.density(csf_basis(self._space).expand(root.ci))

    def weight_outside(self, root: Wavefunction) -> float:
        """Return the weight of the configurations that have a hole or a particle in ``added``."""
        basis = csf_basis(self._space)
        outside = (basis.configurations != self._idle)[:, self._is_added].any(axis=1)
        return float(root.ci**2 @ outside[basis.configuration_of])

    def changes(self, root: Wavefunction) -> dict[Shell, float]:
        """Return the electrons that each added shell has gained, or lost."""
        basis = csf_basis(self._space)
        gained = root.ci**2 @ (basis.configurations - self._idle)[basis.configuration_of]
        return dict(zip(self.added, gained[self._is_added], strict=True))

    @cached_property
    def _is_added(self) -> IntArray:
        return np.flatnonzero([shell in self.added for shell in self._complete.active_shells])

    @cached_property
    def _idle(self) -> IntArray:
        core = set(self._own.core_shells)
        return np.array([2 * s.size * (s in core) for s in self._complete.active_shells])


def _widened(space: Space, canonical: CanonicalOrbitals, shell_counts: dict[str, int]) -> Space:
    """Return the complete space of the window's orbitals."""
    virtual = OrbitalLayout(space, shell_counts).shells[
        len(space.core_shells + space.active_shells) :
    ]
    floor = canonical.highest_occupied - limits.CORE_DEPTH
    shallow = [shell for shell in space.core_shells if canonical.energy(shell) > floor]
    holes = _first(shallow, [-canonical.energy(s) for s in shallow], limits.CORE_ORBITALS)
    particles = _first(virtual, [canonical.energy(s) for s in virtual], limits.VIRTUAL_ORBITALS)
    if space.n_active + sum(shell.size for shell in holes + particles) > MOST_ACTIVE_ORBITALS // 2:
        holes, particles = [], []  # (tu|vw) of so many orbitals would outgrow the calculation
    core, active = dict(space.core), dict(space.active)
    for shell in holes:
        core[shell.species.name] -= 1
    for shell in holes + particles:
        active[shell.species.name] = active.get(shell.species.name, 0) + 1
    counts = (ordered_counts(space.group, part) for part in (core, active))
    electrons = space.electrons + 2 * sum(shell.size for shell in holes)
    return Space(
        space.group, next(counts), next(counts), electrons, space.multiplicity, space.irrep
    )


def _first(shells: list[Shell], keys: list[float], orbitals: int) -> list[Shell]:
    """Return the shells of lowest key, up to a number of orbitals, and any degenerate with them."""
    order = np.argsort(keys, kind="stable")
    within = order[np.cumsum([shells[k].size for k in order]) <= orbitals]
    edge = keys[within[-1]] + limits.ONE_SHELL if len(within) else -np.inf
    return [shell for shell, key in zip(shells, keys, strict=True) if key < edge]


def _low_configurations(leading: IntArray, one: Array, two: Array) -> IntArray:
    """Return the leading occupations, then those within a few moves of them by mean energy."""
    coulomb, exchange = np.einsum("ttuu->tu", two), np.einsum("tuut->tu", two)
    pair = coulomb - exchange / 2
    np.fill_diagonal(pair, 0.0)

    def by_energy(rows: IntArray) -> IntArray:
        energies = rows @ np.diag(one) + (rows == 2) @ np.diag(coulomb)
        energies += (rows @ pair * rows).sum(axis=1) / 2
        return rows[np.argsort(energies.round(6), kind="stable")]

    unit = np.eye(len(one), dtype=np.int8)
    moves, found = (unit[:, None] - unit).reshape(-1, len(one)), by_energy(leading)
    for _ in range(limits.MOVES):
        moved = (found[: limits.BEAM, None] + moves).reshape(-1, len(one))
        found = by_energy(
            _distinct(np.vstack([found, moved[((moved >= 0) & (moved <= 2)).all(1)]]))
        )
    return _distinct(np.vstack([leading, found]))


def _distinct(rows: IntArray) -> IntArray:
    """Drop repeated occupations, and keep the order."""
    keys = rows.astype(np.int64) @ 3 ** np.arange(rows.shape[1])
    return rows[np.sort(np.unique(keys, return_index=True)[1])]

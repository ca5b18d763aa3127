"""The state interaction among the survey's states and the solutions: the reference states."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np

from saddlewalk.analysis.known_states import KnownStates, held_states, reference_states
from saddlewalk.analysis.solutions import Pool, energy_order
from saddlewalk.search.runs import Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.surfaces.couplings import Coupling, KeptIntegrals, coupling, is_cheap
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

_REPEATS = 0.99  # a wavefunction that overlaps more with a lower one adds nothing
_TOO_HIGH = 0.1  # hartree above every surveyed state; such a solution is no concern of the search


class Interactor:
    """Keeps a pool's ``known`` up to date. Each coupling is computed once."""

    def __init__(self, runner: Runner, pool: Pool) -> None:
        self._runner, self._pool = runner, pool
        self._integrals: KeptIntegrals = {}
        self._coupling = cache(self._computed)
        self._overlaps = pool.known.overlaps if pool.known else {}

    def _computed(self, bra: Wavefunction, ket: Wavefunction) -> Coupling:
        return coupling(self._runner.site.hamiltonian, bra, ket, self._integrals)

    def update(self) -> KnownStates:
        """Take in the pool's present solutions."""
        runner, pool = self._runner, self._pool
        names = [solution.name for solution in pool.solutions]
        name = runner.file("references", depends_on=[runner.survey_file, names])
        runner.store.tree(name, "references", self._solve)
        pool.known = known_states(runner, pool, name)
        pool.known.overlaps.update(self._overlaps)
        self._overlaps = pool.known.overlaps
        return pool.known

    def _solve(self) -> Tree:
        held, basis = held_states(self._runner.surveyed), self._pool.basis_overlap
        members = [state.wavefunction for state in held]
        if not is_cheap(members[0]):
            return _as_surveyed(members, [state.energy for state in held], basis)
        names, ceiling = [], held[-1].energy + _TOO_HIGH
        for solution in sorted(self._pool.solutions, key=lambda s: energy_order(s.energy)):
            own, lower = solution.wavefunction, members[len(held) :]
            repeats = (abs(overlap(own, other, basis)) > _REPEATS for other in lower)
            if solution.energy < ceiling and not any(repeats):
                members.append(own)
                names.append(solution.name)
        matrices = np.empty((2, len(members), len(members)))
        for j, k in itertools.combinations_with_replacement(range(len(members)), 2):
            matrices[:, j, k] = matrices[:, k, j] = self._coupling(members[j], members[k])
            for pair in ((members[j], members[k]), (members[k], members[j])):
                self._overlaps[pair] = float(matrices[0, j, k])
        energies, coefficients = reference_states(*matrices)
        return {"solutions": " ".join(names), "energies": energies, "coefficients": coefficients}


def _as_surveyed(members: list[Wavefunction], energies: Sequence[float], basis: np.ndarray) -> Tree:
    """Where couplings cost too much, take the surveyed states for eigenstates."""
    overlaps = np.array([[overlap(a, b, basis) for a in members] for b in members])
    values, coefficients = reference_states(
        overlaps, overlaps * np.add.outer(energies, energies) / 2
    )
    return {"solutions": "", "energies": values, "coefficients": coefficients}


def known_states(runner: Runner, pool: Pool, name: str) -> KnownStates:
    """Return what an ``Interactor`` has kept under this name."""
    tree = runner.store.read_tree(name, "references")
    by_name = {solution.name: solution.wavefunction for solution in pool.solutions}
    members = [state.wavefunction for state in held_states(runner.surveyed)]
    members += [by_name[solution] for solution in tree["solutions"].split()]
    energies, coefficients = tree["energies"], tree["coefficients"]
    return KnownStates(runner.surveyed, members, energies, coefficients, pool.basis_overlap, name)

"""The state interaction among the survey's states and the solutions: the reference states."""

from __future__ import annotations

import itertools

import numpy as np

from saddlewalk.analysis import start_thresholds as limits
from saddlewalk.analysis.known_states import KnownStates, Overlaps, held_states
from saddlewalk.analysis.solutions import Solution, energy_order
from saddlewalk.search.runs import Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.surfaces.couplings import Coupling, KeptIntegrals, coupling, is_cheap


class Interactor:
    """Gives the reference states of some solutions. Each coupling is computed once."""

    def __init__(self, runner: Runner, overlaps: Overlaps) -> None:
        self._runner, self._overlaps = runner, overlaps
        self._integrals: KeptIntegrals = {}
        self._couplings: dict[tuple[str, str], Coupling] = {}  # by the names of two members

    def known_states(self, solutions: list[Solution], name: str = "") -> KnownStates:
        """Return the reference states of these solutions, or those kept under a name."""
        runner, by_name = self._runner, {solution.name: solution for solution in solutions}
        name = name or runner.file("references", depends_on=[runner.survey_file, list(by_name)])
        tree = runner.store.tree(name, "references", lambda: self._solve(solutions))
        held, added = held_states(runner.surveyed), tree["solutions"].split()
        members = [state.wavefunction for state in held] + [by_name[s].wavefunction for s in added]
        names = _member_names(len(held), added)
        for j, k in np.ndindex(len(names), len(names)):
            found = self._couplings[names[j], names[k]] = Coupling(*tree["matrices"][:, j, k])
            self._overlaps.kept[members[j], members[k]] = float(found.overlap)
        solved = tree["energies"], tree["coefficients"]
        return KnownStates(runner.surveyed, members, *solved, self._overlaps, name)

    def _solve(self, solutions: list[Solution]) -> Tree:
        """Solve H c = E S c without the nearly dependent directions; c are the columns."""
        held, added = held_states(self._runner.surveyed), list[Solution]()
        ceiling = held[-1].energy + limits.TOO_HIGH
        # Two descriptions of a core hole differ by states that lie far below both.
        is_coupled = is_cheap(held[0].wavefunction) and not held[0].wavefunction.space.held
        for new in sorted(solutions if is_coupled else (), key=lambda s: energy_order(s.energy)):
            sizes = (abs(self._overlaps(new.wavefunction, old.wavefunction)) for old in added)
            if new.energy < ceiling and all(size <= limits.REPEATS for size in sizes):
                added.append(new)
        members = [state.wavefunction for state in held] + [s.wavefunction for s in added]
        names = _member_names(len(held), [solution.name for solution in added])
        self._couplings |= {(s.name, s.name): Coupling(1.0, s.energy) for s in added}
        matrices = np.empty((2, len(members), len(members)))
        for j, k in itertools.combinations_with_replacement(range(len(members)), 2):
            if is_coupled:
                matrices[:, j, k] = self._couplings.get((names[j], names[k])) or coupling(
                    self._runner.site.hamiltonian, members[j], members[k], self._integrals
                )
            else:  # the surveyed states pass for eigenstates
                size = self._overlaps(members[j], members[k])
                matrices[:, j, k] = size, size * (held[j].energy + held[k].energy) / 2
            matrices[:, k, j] = matrices[:, j, k]
        values, vectors = np.linalg.eigh(matrices[0])
        basis = vectors[:, values > limits.DEPENDENT] / np.sqrt(values[values > limits.DEPENDENT])
        energies, mixing = np.linalg.eigh(basis.T @ matrices[1] @ basis)
        solved = {"matrices": matrices, "energies": energies, "coefficients": basis @ mixing}
        return solved | {"solutions": " ".join(names[len(held) :])}


def _member_names(surveyed: int, solutions: list[str]) -> list[str]:
    return [*map(str, range(surveyed)), *solutions]

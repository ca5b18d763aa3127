"""The correlated states of one sector at one geometry, whichever orbitals they have."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linear_sum_assignment

from saddlewalk.arrays import Array
from saddlewalk.states import Goal
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row


@dataclass(frozen=True, eq=False)
class Mixed:
    """Combinations of some MCSCF states, their *parts*. Energies are in hartree.

    Attributes:
        goals: What each part is called.
        energies: Of the combinations, ascending.
        vectors: Their coefficients, as columns.
        weights: Of each part in each combination; a column sums to 1.
        uncorrelated: ``energies``, as they are without the second order.
        unmixed: Each part's energy with its correction.
        intruders: For each part, the weight that tells of an intruder.
        idle: For each part, what settling its idle orbitals has changed.
        twins: The names that repeat a part.
    """

    goals: list[Goal]
    parts: list[Wavefunction]
    energies: Array
    vectors: Array
    weights: Array
    uncorrelated: Array
    unmixed: Array
    intruders: Array
    idle: Array
    twins: dict[Goal, Goal] = field(default_factory=dict)

    @property
    def sources(self) -> list[int]:
        """The part that each combination stems from; no two have the same."""
        return list(linear_sum_assignment(self.weights.T.round(6), maximize=True)[1].tolist())

    @property
    def columns(self) -> dict[Goal, int]:
        """Each state's combination. A name keeps its character, and the roots ascend."""
        stems = [self.goals[part] for part in self.sources]
        roots = iter(sorted((goal for goal in stems if goal.root), key=lambda goal: goal.root))
        columns = {goal if goal.name else next(roots): k for k, goal in enumerate(stems)}
        return columns | {name: stems.index(twin) for name, twin in self.twins.items()}

    def row(self, column: int) -> Row:
        """Return the energy of a combination, and the evidence on it."""
        weights, source = self.weights[:, column], self.sources[column]
        return {
            "energy_hartree": self.energies[column],
            "uncorrelated": self.uncorrelated[column],
            "unmixed_hartree": self.unmixed[source],
            "mcscf_root": self.goals[source].root,
            "weight": weights[source],
            "intruder": weights @ np.abs(self.intruders),
            "idle": weights @ self.idle,
        }

"""Which solution is the state that was asked for by name.

A solution's *weight* is the share of it that is what was asked for. The orbitals of any state
relax, so that share is taken within what the solution's own orbitals can hold.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap, projection

# A configuration is often shared by two states, and correlation takes some more of it.
LEAST_WEIGHT, SURE_WEIGHT = 0.2, 0.35
CLEAR_WEIGHT = 0.7  # no other state can have as much
_LEAST_HELD = 0.5  # orbitals that hold less have not relaxed, but turned into others
_AS_HEAVY = 0.15  # weights that differ by less do not decide between two states
_MAJORITY = 0.55  # clear of one half, which symmetry can give to each of two states
_GROUND_STATE = 0.7  # overlap with the ground state, from which a solution is that state


def enough_weight(best: float, functions: int) -> float:
    """Return the weight from which a state is a candidate, beside one of the best weight.

    A configuration with several spin couplings has as many states. The lowest is meant. Beyond a
    majority, more weight is no merit: the heaviest solution is often the one without correlation.
    """
    return LEAST_WEIGHT if functions > 1 else min(max(LEAST_WEIGHT, best - _AS_HEAVY), _MAJORITY)


@dataclass(frozen=True, eq=False)
class Wanted:
    """What a named state should be like at one geometry.

    Attributes:
        likeness: Orthonormal wavefunctions: one checkpoint, or the CSFs of one configuration.
        starts: Points of the state's own space, the most promising first.
        start_energies: Each start is a CI root, and relaxing its orbitals should lower it.
        ground: The ground state, if it is known and is not what was asked for.
    """

    likeness: list[Wavefunction]
    starts: list[Wavefunction]
    start_energies: Array
    ground: Wavefunction | None = None
    _weights: dict[Wavefunction, float] = field(default_factory=dict)

    def weight(self, state: Wavefunction, basis_overlap: Array) -> float:
        """Return Σ ⟨likeness|state⟩² / ⟨likeness|P|likeness⟩, with P the state's CI space."""
        if state not in self._weights:
            parts = np.array(
                [projection(w, state.space, state.orbitals, basis_overlap) for w in self.likeness]
            )
            held = np.maximum((parts**2).sum(axis=1), _LEAST_HELD)
            self._weights[state] = min(float((parts @ state.ci) ** 2 @ (1 / held)), 1.0)
        return self._weights[state]

    def unrelaxed_energy(self, state: Wavefunction, basis_overlap: Array) -> float:
        """Return the energy of the start that is most like a state."""
        sizes = [abs(overlap(start, state, basis_overlap)) for start in self.starts]
        return float(self.start_energies[np.argmax(sizes)])

    def descriptions(self, states: list[Wavefunction], basis_overlap: Array) -> list[int]:
        """Return the positions of the states that have most of the likeness, if any has enough.

        The ground state counts only if it has more than any other state could.
        """
        weights = np.array([self.weight(state, basis_overlap) for state in states])
        for k in np.flatnonzero(weights < _MAJORITY) if self.ground else ():
            assert self.ground is not None
            weights[k] *= abs(overlap(self.ground, states[k], basis_overlap)) < _GROUND_STATE
        least = enough_weight(weights.max(initial=0.0), len(self.likeness))
        return np.flatnonzero(weights >= least).tolist()

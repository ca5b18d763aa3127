"""What is known of the states of one sector, apart from any one stationary point.

The survey's wavefunctions and the solutions span a space. The eigenvectors of H in it, the
*reference states*, are orthogonal, and their energies are upper bounds to the exact ones
(Hylleraas and Undheim). So every reference state below a solution proves a state below it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from saddlewalk.analysis.start_thresholds import AS_HEAVY, LEAST_HELD, LEAST_WEIGHT, MAJORITY
from saddlewalk.arrays import Array
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap, projection


@dataclass(frozen=True, eq=False)
class Overlaps:
    """⟨a|b⟩ at one geometry, from the overlap of the basis functions. Each is computed once."""

    basis: Array
    kept: dict[tuple[Wavefunction, Wavefunction], float] = field(default_factory=dict)

    def __call__(self, a: Wavefunction, b: Wavefunction) -> float:
        if (a, b) not in self.kept:
            self.kept[a, b] = self.kept[b, a] = self.once(a, b)
        return self.kept[a, b]

    def once(self, a: Wavefunction, b: Wavefunction) -> float:
        """Return an overlap without keeping it, or the two wavefunctions."""
        return overlap(a, b, self.basis)


class Place(StrEnum):
    """Where a surveyed state lies."""

    INSIDE = "inside"  # the active space, in averaged orbitals
    OUTSIDE = "outside"  # it, but the space holds the state once an active orbital has turned
    BEYOND = "beyond"  # what the space can hold


@dataclass(frozen=True, eq=False)
class Surveyed:
    """A state that the survey saw.

    Attributes:
        wavefunction: A point of the surface to start from; in a wider space if ``BEYOND``.
        energy: An estimate, in hartree.
        level: A number that the components of a degenerate level share.
        character: Its leading configuration, or the excitation that leads to it.
        needs: The orbitals outside the active space that it needs.
        alone: The same state with spare orbitals that correlate it, and do not describe other
            states. It is the better start for a method that keeps the character.
    """

    wavefunction: Wavefunction
    energy: float
    place: Place
    level: int
    character: str
    needs: str = ""
    alone: Wavefunction | None = None


@dataclass(frozen=True, eq=False)
class KnownStates:
    """The survey, and the reference states.

    Attributes:
        members: The surveyed states that the space holds, in order; then further wavefunctions.
        energies: Of the reference states, ascending, in hartree.
        coefficients: Shape (members, reference states).
        name: Of its checkpoint.
    """

    surveyed: list[Surveyed]
    members: list[Wavefunction]
    energies: Array
    coefficients: Array
    overlap: Overlaps
    name: str = ""

    @property
    def held(self) -> list[Surveyed]:
        return held_states(self.surveyed)

    def weights(self, wavefunction: Wavefunction) -> Array:
        """Return the weight of each reference state in a wavefunction."""
        return np.square([self.overlap(m, wavefunction) for m in self.members] @ self.coefficients)

    def weight_within(self, wavefunction: Wavefunction, others: Sequence[Wavefunction]) -> float:
        """Return the weight of a wavefunction in the span of some independent others."""
        if not others:
            return 0.0
        metric = [[self.overlap(a, b) for a in others] for b in others]
        along = np.array([self.overlap(wavefunction, other) for other in others])
        return float(along @ np.linalg.solve(metric, along))


def held_states(surveyed: list[Surveyed]) -> list[Surveyed]:
    """Return the surveyed states that the space holds."""
    return [state for state in surveyed if state.place != Place.BEYOND]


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

    def weight(self, state: Wavefunction, overlaps: Overlaps) -> float:
        """Return Σ ⟨likeness|state⟩² / ⟨likeness|P|likeness⟩, with P the state's CI space.

        The divisor takes out what relaxing the orbitals costs any state.
        """
        if state not in self._weights:
            parts = np.array(
                [projection(w, state.space, state.orbitals, overlaps.basis) for w in self.likeness]
            )
            held = np.maximum((parts**2).sum(axis=1), LEAST_HELD)
            self._weights[state] = min(float((parts @ state.ci) ** 2 @ (1 / held)), 1.0)
        return self._weights[state]


def enough_weight(best: float, functions: int) -> float:
    """Return the weight from which a state is a candidate, beside one of the best weight.

    A configuration with several spin couplings has as many states. The lowest is meant. Beyond a
    majority, more weight is no merit: the heaviest solution is often the one without correlation.
    """
    return LEAST_WEIGHT if functions > 1 else min(max(LEAST_WEIGHT, best - AS_HEAVY), MAJORITY)

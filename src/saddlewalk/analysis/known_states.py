"""What is known of the low states of one symmetry, apart from any one stationary point.

The survey's wavefunctions and the solutions span a space. The eigenvectors of H in it, the
*reference states*, are orthogonal, and their energies are upper bounds to the exact ones
(Hylleraas and Undheim). So every reference state below a solution proves a state below it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

# Overlap eigenvalues below this are dropped. Such a direction is the difference of two
# descriptions of one state, and would give that state alone some more correlation.
_DEPENDENT = 0.01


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
    basis_overlap: Array
    name: str = ""
    overlaps: dict[tuple[Wavefunction, Wavefunction], float] = field(default_factory=dict)

    @property
    def held(self) -> list[Surveyed]:
        return held_states(self.surveyed)

    def overlap(self, a: Wavefunction, b: Wavefunction) -> float:
        """Return ⟨a|b⟩, which is computed once."""
        if (a, b) not in self.overlaps:
            self.overlaps[a, b] = self.overlaps[b, a] = overlap(a, b, self.basis_overlap)
        return self.overlaps[a, b]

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


def reference_states(overlaps: Array, couplings: Array) -> tuple[Array, Array]:
    """Solve H c = E S c without the nearly dependent directions; c are the columns."""
    values, vectors = np.linalg.eigh(overlaps)
    basis = vectors[:, values > _DEPENDENT] / np.sqrt(values[values > _DEPENDENT])
    energies, mixing = np.linalg.eigh(basis.T @ couplings @ basis)
    return energies, basis @ mixing

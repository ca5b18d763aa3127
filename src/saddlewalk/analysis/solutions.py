"""The distinct stationary points at one geometry, and what they are judged against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.analysis.known_states import KnownStates, Overlaps, Wanted
from saddlewalk.analysis.start_thresholds import SAME_ENERGY, SAME_OCCUPATIONS, SAME_WAVEFUNCTION
from saddlewalk.arrays import Array
from saddlewalk.states import Goal
from saddlewalk.surfaces.wavefunction import Wavefunction


def energy_order(energy: float) -> float:
    """Return a key by which energies that differ only by rounding keep their order."""
    return round(energy, 8)


@dataclass(eq=False)
class Found:
    """A stationary point."""

    energy: float
    wavefunction: Wavefunction

    @cached_property
    def occupations(self) -> Array:
        return np.sort([electrons for _, electrons in self.wavefunction.natural_occupations()])


@dataclass(eq=False)
class Solution(Found):
    """A characterized point, and who reached it.

    Attributes:
        name: Its checkpoint; unique at one geometry.
        found_by: The optimizer and the start of each run that ended here.
        sought: The states that those runs were after.
        branch: Shared by the solutions that continue one another along a scan.
        hits: How many starts of the census ended here.
    """

    name: str
    evidence: Evidence
    found_by: list[tuple[str, str]] = field(default_factory=list)
    sought: set[Goal] = field(default_factory=set)
    branch: int | None = None
    hits: int = 0


@dataclass(eq=False)
class Pool:
    """The solutions of one sector at one geometry. It holds data, and starts no calculation.

    Attributes:
        goals: Roots 1 to N, and then the names.
        gradient_norm: Below this, a point is stationary.
        upper_bounds: For each excited root N, the energy of CI root N in averaged orbitals.
        wanted: What each named state should be like.
        known: The survey and the reference states. Without them, only verdicts can choose.
    """

    overlaps: Overlaps
    goals: Sequence[Goal]
    gradient_norm: float
    upper_bounds: dict[int, float] = field(default_factory=dict)
    wanted: dict[Goal, Wanted] = field(default_factory=dict)
    solutions: list[Solution] = field(default_factory=list)
    known: KnownStates | None = None

    def named(self, name: str) -> Solution:
        return next(solution for solution in self.solutions if solution.name == name)

    def overlap(self, a: Solution, b: Solution) -> float:
        """Return |⟨a|b⟩|."""
        return min(abs(self.overlaps(a.wavefunction, b.wavefunction)), 1.0)

    def weight(self, goal: Goal, solution: Solution) -> float:
        """Return the share of a solution that is what a name asks for."""
        return self.wanted[goal].weight(solution.wavefunction, self.overlaps)

    def is_stationary(self, solution: Solution) -> bool:
        return solution.evidence.is_stationary(self.gradient_norm)

    def are_one(self, a: Solution, b: Solution) -> bool:
        return abs(a.energy - b.energy) < SAME_ENERGY and self.overlap(a, b) > SAME_WAVEFUNCTION


_Known = TypeVar("_Known", bound=Found)


def duplicated(point: Found, known: Sequence[_Known], overlaps: Overlaps) -> _Known | None:
    """Return the known point that a stationary point duplicates, if any.

    Images under a symmetry that was not declared count as duplicates: they overlap little,
    but share their energy and natural occupations.
    """
    near = [other for other in known if abs(other.energy - point.energy) < SAME_ENERGY]
    sizes = [abs(overlaps.once(other.wavefunction, point.wavefunction)) for other in near]
    for k in np.argsort(sizes)[::-1]:
        if sizes[k] > SAME_WAVEFUNCTION or np.allclose(
            near[k].occupations, point.occupations, rtol=0, atol=SAME_OCCUPATIONS
        ):
            return near[k]
    return None

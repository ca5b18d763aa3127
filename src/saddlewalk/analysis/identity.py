"""Which state each solution describes, and which states have no solution.

Solutions are grouped into states by their overlaps. The groups are matched to the reference states
in one assignment, and only then are the states put in order of energy.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from saddlewalk.analysis.known_states import KnownStates, Place, Surveyed
from saddlewalk.analysis.solutions import Pool, Solution, energy_order
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.surfaces.wavefunction import Wavefunction

SAME_STATE = 0.5  # solutions that overlap more than this describe one state
ALIKE = 0.9  # two descriptions of a state that overlap more are as good as each other
# Reference states closer than this may mix freely: the correlation that the space lacks could
# change their order.
RESOLUTION = 0.5 / HARTREE_IN_EV
# A solution's *purity* as a state is the weight in it of the reference states near that state.
PURE = 0.7  # from here on, it is that state beyond doubt
_RECOGNIZABLE = 0.4  # and below this it is not that state at all
_AS_PURE = 0.1  # a description that is less pure than the best by this much is no alternative
_AS_LOW = 0.2 / HARTREE_IN_EV  # nor is one that lies this far above the lowest
_MOSTLY = 0.5  # the weight from which a wavefunction counts as lying in a span
_SHARP = 0.85  # weight of one surveyed state in a solution; relaxation alone takes less away
_ALIGNED = 0.01  # the most that a level's component overlaps with the survey's other components


@dataclass(frozen=True, eq=False)
class Assigned:
    """A state that has a root number.

    Attributes:
        reference: Its place among the reference states.
        energy: Of its purest description; without one, an estimate on the same scale.
        surveyed: The surveyed state that is most like it.
        purities: The solutions that describe it, with their purity. None do if it is missing.
        estimate: The survey's energy for a missing state, which allows for relaxation.
    """

    reference: int
    energy: float
    surveyed: Surveyed
    purities: dict[Solution, float] = field(default_factory=dict)
    estimate: float = np.inf


class Skipped(NamedTuple):
    """A state that has no root number, since the space does not hold it."""

    energy: float
    character: str
    needs: str


class Assignment(NamedTuple):
    """The states of one symmetry at one geometry, each list in order of energy.

    Attributes:
        unreached: Those of the skipped states that the space may yet hold.
    """

    states: list[Assigned]
    skipped: list[Skipped]
    unreached: list[Assigned]


def assign(pool: Pool, known: KnownStates, gradient_norm: float) -> Assignment:
    """Group the stationary points into states, and find the states that none of them describes."""
    stationary = [s for s in pool.solutions if s.evidence.is_stationary(gradient_norm)]
    weights = {solution: known.weights(solution.wavefunction) for solution in stationary}
    near = abs(known.energies[:, None] - known.energies) < RESOLUTION
    purities = {solution: near @ weights[solution] for solution in stationary}
    aligned = {solution for solution in stationary if aligned_with(solution, known)}
    leaders = _leaders(weights, purities, aligned, known)
    matrix = np.reshape([weights[leader] for leader in leaders], (len(leaders), len(near)))
    matched = {
        leaders[row]: int(column)
        for row, column in zip(*linear_sum_assignment(matrix, maximize=True), strict=True)
        if purities[leaders[row]][column] > _RECOGNIZABLE
    }
    surveyed = np.array([known.weights(state.wavefunction) for state in known.held])
    states = []
    for leader, reference in matched.items():
        group = [s for s in stationary if _describes(s, leader, list(matched), known)]
        group = [s for s in group if s in aligned] if leader in aligned else group
        least = min(PURE, purities[leader][reference] - _AS_PURE)
        pure = {s: float(purities[s][reference]) for s in group if purities[s][reference] >= least}
        highest = max(known.energies[reference], min(s.energy for s in pure)) + _AS_LOW
        pure = {solution: purity for solution, purity in pure.items() if solution.energy < highest}
        like = known.held[int(surveyed[:, reference].argmax())]
        states.append(Assigned(reference, leader.energy, like, pure))
    missing, unreached = _without_solution(states, surveyed, known)
    skipped = [
        Skipped(state.energy, state.surveyed.character, state.surveyed.needs)
        if surveyed[:, state.reference].max() > _RECOGNIZABLE
        else Skipped(state.energy, "a state that only the state interaction shows", "")
        for state in unreached
    ]
    found = [leader.wavefunction for leader in matched]
    highest = max((state.energy for state in states), default=-np.inf)
    skipped += [
        Skipped(state.energy, state.character, state.needs)
        for state in known.surveyed
        if state.place == Place.BEYOND
        and state.energy < highest
        and known.weight_within(state.wavefunction, found) < _MOSTLY
    ]
    ordered = sorted(states + missing, key=lambda state: energy_order(state.energy))
    return Assignment(ordered, sorted(skipped), unreached)


def aligned_with(solution: Solution, known: KnownStates) -> Surveyed | None:
    """Return the surveyed component of a level that a solution is, with none of its partners."""
    sizes = np.abs([known.overlap(s.wavefunction, solution.wavefunction) for s in known.held])
    own = int(sizes.argmax())
    partners = [
        k for k, s in enumerate(known.held) if s.level == known.held[own].level and k != own
    ]
    is_aligned = partners and sizes[own] ** 2 > PURE and sizes[partners].max() < _ALIGNED
    return known.held[own] if is_aligned else None


def _blends(purity: dict[Solution, float], known: KnownStates) -> set[Solution]:
    """Return the solutions that mix two states, each of which has a pure solution of its own.

    Two close states of different symmetry often have a pair of such mixtures below them, mirror
    images that break a symmetry which was not declared. Purity cannot tell those from the states.
    """
    shares = {
        solution: max(known.overlap(s.wavefunction, solution.wavefunction) ** 2 for s in known.held)
        for solution in purity
    }
    sharp = [s.wavefunction for s in purity if shares[s] > _SHARP and purity[s] > _SHARP]

    def is_blend(own: Wavefunction) -> bool:
        parts = [other for other in sharp if abs(known.overlap(own, other)) > SAME_STATE]
        return any(abs(known.overlap(a, b)) <= SAME_STATE for a, b in combinations(parts, 2))

    return {s for s in purity if shares[s] < _SHARP and is_blend(s.wavefunction)}


def _leaders(
    weights: dict[Solution, Array],
    purities: dict[Solution, Array],
    aligned: set[Solution],
    known: KnownStates,
) -> list[Solution]:
    """Return one solution for each state: the purest that does not repeat an earlier one."""
    purity = {solution: purities[solution][weights[solution].argmax()] for solution in weights}
    blends = _blends(purity, known)

    def merit(s: Solution) -> tuple[bool, bool, float, float]:
        return s not in aligned, s in blends, -round(purity[s], 2), energy_order(s.energy)

    leaders: list[Solution] = []
    for solution in sorted(weights, key=merit):
        own, others = solution.wavefunction, [leader.wavefunction for leader in leaders]
        distinct = all(abs(known.overlap(own, other)) <= SAME_STATE for other in others)
        if distinct and known.weight_within(own, others) < _MOSTLY:
            leaders.append(solution)
    return leaders


def _describes(
    solution: Solution, leader: Solution, leaders: list[Solution], known: KnownStates
) -> bool:
    """Tell whether a solution is the leader's state, and no other."""
    return all(
        (abs(known.overlap(solution.wavefunction, other.wavefunction)) > SAME_STATE)
        == (other is leader)
        for other in leaders
    )


def _without_solution(
    states: list[Assigned], surveyed: Array, known: KnownStates
) -> tuple[list[Assigned], list[Assigned]]:
    """Return the other reference states: those inside the space, and those outside it."""
    rows = [k for k, state in enumerate(known.held) if state.place == Place.INSIDE]
    found = sorted(states, key=lambda state: state.reference)
    # Solutions lie a little above their reference states, which gain by mixing descriptions.
    references = [known.energies[state.reference] for state in found]
    shifts = [state.energy - energy for state, energy in zip(found, references, strict=True)]
    missing, unreached = [], []
    for k in sorted(set(range(len(known.energies))) - {state.reference for state in states}):
        energy = known.energies[k]
        energy += np.interp(energy, references, shifts) if found else 0.0
        like = known.held[int(surveyed[:, k].argmax())]
        estimate = like.energy if surveyed[:, k].max() > PURE else np.inf
        state = Assigned(k, float(energy), like, estimate=estimate)
        if surveyed[rows, k].sum() > _MOSTLY:
            missing.append(state)
        else:
            unreached.append(state)
    return missing, unreached

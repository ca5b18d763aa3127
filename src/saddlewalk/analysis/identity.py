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

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.known_states import KnownStates, Place, Surveyed, enough_weight
from saddlewalk.analysis.solutions import Pool, Solution, energy_order
from saddlewalk.analysis.start_thresholds import MAJORITY
from saddlewalk.arrays import Array
from saddlewalk.states import Goal
from saddlewalk.surfaces.wavefunction import Wavefunction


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
    """A state that has no root number, since the space does not hold it.

    It has no ``character`` if only the state interaction shows it.
    """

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


def assign(pool: Pool, known: KnownStates) -> Assignment:
    """Group the stationary points into states, and find the states that none of them describes."""
    stationary = list(filter(pool.is_stationary, pool.solutions))
    weights = {solution: known.weights(solution.wavefunction) for solution in stationary}
    near = abs(known.energies[:, None] - known.energies) < thresholds.RESOLUTION
    purities = {solution: near @ weights[solution] for solution in stationary}
    aligned = {solution for solution in stationary if aligned_with(solution, known)}
    leaders = _leaders(weights, purities, aligned, known)
    matrix = np.reshape([weights[leader] for leader in leaders], (len(leaders), len(near)))
    matched = {
        leaders[row]: int(column)
        for row, column in zip(*linear_sum_assignment(matrix, maximize=True), strict=True)
        if purities[leaders[row]][column] > thresholds.RECOGNIZABLE
    }
    surveyed = np.array([known.weights(state.wavefunction) for state in known.held])
    states = []
    for leader, reference in matched.items():
        group = [s for s in stationary if _describes(s, leader, list(matched), known)]
        group = [s for s in group if s in aligned] if leader in aligned else group
        least = min(thresholds.PURE, purities[leader][reference] - thresholds.AS_PURE)
        pure = {s: float(purities[s][reference]) for s in group if purities[s][reference] >= least}
        highest = max(known.energies[reference], min(s.energy for s in pure)) + thresholds.AS_LOW
        pure = {solution: purity for solution, purity in pure.items() if solution.energy < highest}
        like = known.held[int(surveyed[:, reference].argmax())]
        states.append(Assigned(reference, leader.energy, like, pure))
    missing, unreached = _without_solution(states, surveyed, known)
    skipped = [
        Skipped(state.energy, state.surveyed.character, state.surveyed.needs)
        if surveyed[:, state.reference].max() > thresholds.RECOGNIZABLE
        else Skipped(state.energy, "", "")
        for state in unreached
    ]
    found = [leader.wavefunction for leader in matched]
    highest = max((state.energy for state in states), default=-np.inf)
    skipped += [
        Skipped(state.energy, state.character, state.needs)
        for state in known.surveyed
        if state.place == Place.BEYOND
        and state.energy < highest
        and known.weight_within(state.wavefunction, found) < thresholds.MOSTLY
    ]
    ordered = sorted(states + missing, key=lambda state: energy_order(state.energy))
    return Assignment(ordered, sorted(skipped), unreached)


def like_enough(pool: Pool, goal: Goal) -> list[Solution]:
    """Return the stationary points that have most of a name's likeness, if any has enough.

    The ground state counts only if it has more than any other state could.
    """
    weights = {s: pool.weight(goal, s) for s in filter(pool.is_stationary, pool.solutions)}
    if not weights:
        return []
    wanted = pool.wanted[goal]
    for solution in (s for s, weight in weights.items() if weight < MAJORITY):
        size = abs(pool.overlaps(wanted.ground, solution.wavefunction)) if wanted.ground else 0.0
        weights[solution] *= size < thresholds.GROUND_STATE
    least = enough_weight(max(weights.values()), len(wanted.likeness))
    return [solution for solution, weight in weights.items() if weight >= least]


def aligned_with(solution: Solution, known: KnownStates) -> Surveyed | None:
    """Return the surveyed component of a level that a solution is, with none of its partners."""
    sizes = np.abs([known.overlap(s.wavefunction, solution.wavefunction) for s in known.held])
    own = int(sizes.argmax())
    partners = [
        k for k, s in enumerate(known.held) if s.level == known.held[own].level and k != own
    ]
    is_aligned = (
        partners
        and sizes[own] ** 2 > thresholds.PURE
        and sizes[partners].max() < thresholds.ALIGNED
    )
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
    sharp = [
        s.wavefunction
        for s in purity
        if shares[s] > thresholds.SHARP and purity[s] > thresholds.SHARP
    ]

    def is_blend(own: Wavefunction) -> bool:
        parts = [other for other in sharp if abs(known.overlap(own, other)) > thresholds.SAME_STATE]
        return any(
            abs(known.overlap(a, b)) <= thresholds.SAME_STATE for a, b in combinations(parts, 2)
        )

    return {s for s in purity if shares[s] < thresholds.SHARP and is_blend(s.wavefunction)}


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
        distinct = all(abs(known.overlap(own, other)) <= thresholds.SAME_STATE for other in others)
        if distinct and known.weight_within(own, others) < thresholds.MOSTLY:
            leaders.append(solution)
    return leaders


def _describes(
    solution: Solution, leader: Solution, leaders: list[Solution], known: KnownStates
) -> bool:
    """Tell whether a solution is the leader's state, and no other."""
    return all(
        (abs(known.overlap(solution.wavefunction, other.wavefunction)) > thresholds.SAME_STATE)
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
        estimate = like.energy if surveyed[:, k].max() > thresholds.PURE else np.inf
        state = Assigned(k, float(energy), like, estimate=estimate)
        if surveyed[rows, k].sum() > thresholds.MOSTLY:
            missing.append(state)
        else:
            unreached.append(state)
    return missing, unreached

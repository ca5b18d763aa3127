"""Which solution stands for each root, at every point of a scan.

``identity`` says which solutions describe state N. Among those the best verdict comes first; then
continuity along the scan; then being CI root N, which makes the energy an upper bound; then the
lowest energy. A verdict never chooses between different states.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from saddlewalk.analysis.choice import Choice, Chosen, assess
from saddlewalk.analysis.continuity import smoothest
from saddlewalk.analysis.doubts import DoubtKind
from saddlewalk.analysis.identity import ALIKE, PURE, RESOLUTION, Assigned, Assignment, assign
from saddlewalk.analysis.named_selection import select_named
from saddlewalk.analysis.solutions import SAME_ENERGY, Pool, Solution, energy_order
from saddlewalk.analysis.verdict import Verdict, above_bound, fitting_roots
from saddlewalk.arrays import HARTREE_IN_EV


def select(
    pools: list[Pool], roots: int, gradient_norm: float, neighbours: Sequence[list[int]] = ()
) -> list[Chosen]:
    """Choose roots 1 to ``roots`` and the named states. One without any run is left out.

    Args:
        neighbours: For each pool, the positions of those next to it in the scan.
    """
    assignments = [numbered_states(pool, gradient_norm) for pool in pools]
    picked: list[dict[Assigned, Solution]] = [{} for _ in pools]
    for root in range(1, roots + 1):
        states = [found.states[root - 1 : root] for found in assignments]
        rivals = [
            _best_descriptions(own[0], root, pool, gradient_norm) if own else []
            for own, pool in zip(states, pools, strict=True)
        ]
        for position, winner in smoothest(rivals, neighbours).items():
            picked[position][states[position][0]] = winner.solution
    numbered = (
        _Judge(pool, assignments[k], picked[k], gradient_norm).choices(roots)
        if pool.known
        else _by_verdict(pool, roots, gradient_norm)
        for k, pool in enumerate(pools)
    )
    named = select_named(pools, gradient_norm, neighbours)
    return [by_root | by_name for by_root, by_name in zip(numbered, named, strict=True)]


def _by_verdict(pool: Pool, roots: int, gradient_norm: float) -> Chosen:
    """Choose without knowing the states: for each root, the best that was sought for it or fits."""
    chosen: Chosen = {}
    for root in range(1, roots + 1):
        if best := _best_attempt(pool.solutions, root, pool, chosen, gradient_norm):
            chosen[root] = best
    return chosen


def numbered_states(pool: Pool, gradient_norm: float) -> Assignment:
    """Return the states in the order of their best descriptions; root N is the Nth."""
    if not pool.known:
        return Assignment([], [], [])
    assignment, states = assign(pool, pool.known, gradient_norm), []
    for root, state in enumerate(assignment.states, start=1):
        best = _best_descriptions(state, root, pool, gradient_norm)
        energy = min(best, key=lambda c: c.preference).solution.energy if best else state.energy
        states.append(replace(state, energy=energy))
    return assignment._replace(states=sorted(states, key=lambda s: energy_order(s.energy)))


def worth_following(pool: Pool, roots: int, gradient_norm: float) -> list[Choice]:
    """Return the choice for each root at one geometry, and whatever else fits a root."""
    chosen = select([pool], roots, gradient_norm)[0]
    judged = (
        (assess(solution, root, pool, chosen, gradient_norm), best)
        for root, best in chosen.items()
        for solution in (pool.solutions if root > 0 else [best.solution])
    )
    return [choice for choice, best in judged if choice.fits or choice.solution is best.solution]


def _standing(choice: Choice) -> tuple[int, bool]:
    return choice.judgement.verdict.rank, choice.solution.evidence.looks_spurious


def _best_descriptions(
    state: Assigned, root: int, pool: Pool, gradient_norm: float
) -> list[Choice]:
    judged = [assess(solution, root, pool, {}, gradient_norm) for solution in state.purities]
    best = min(map(_standing, judged), default=None)
    return [choice for choice in judged if _standing(choice) == best]


def _best_attempt(
    solutions: list[Solution], root: int, pool: Pool, lower: Chosen, gradient_norm: float
) -> Choice | None:
    def standing(choice: Choice) -> tuple[int, float, tuple[bool, float]]:
        evidence, verdict = choice.solution.evidence, choice.judgement.verdict
        if verdict == Verdict.UNCONVERGED:
            flaw = evidence.gradient_norm
        elif choice.fits:
            flaw = evidence.looks_spurious
        else:  # the point nearest the state-averaged energy is the most telling
            flaw = energy_order(abs(evidence.energy - pool.upper_bounds.get(root, evidence.energy)))
        return verdict.rank, flaw, choice.preference

    candidates = (
        assess(solution, root, pool, lower, gradient_norm)
        for solution in solutions
        if root in solution.sought or root in fitting_roots(solution.evidence)
    )
    return min(candidates, key=standing, default=None)


class _Judge:
    """Gives the solutions picked at one geometry their root numbers, verdicts and doubts."""

    def __init__(
        self,
        pool: Pool,
        assignment: Assignment,
        picked: dict[Assigned, Solution],
        gradient_norm: float,
    ) -> None:
        self._pool, self._assignment, self._picked = pool, assignment, picked
        self._tolerance = gradient_norm
        self._chosen: Chosen = {}

    def choices(self, roots: int) -> Chosen:
        # Continuity may have picked a description that lies on the other side of a neighbour.
        states = sorted(self._assignment.states[:roots], key=self._energy)
        for root, state in enumerate(states, start=1):
            if state in self._picked:
                self._chosen[root] = self._found(root, state, states[: root - 1])
            elif attempt := self._missing(root, state):
                self._chosen[root] = attempt
        return self._chosen

    def _energy(self, state: Assigned) -> float:
        return energy_order(self._picked.get(state, state).energy)

    def _assess(self, solution: Solution, root: int) -> Choice:
        return assess(solution, root, self._pool, self._chosen, self._tolerance)

    def _found(self, root: int, state: Assigned, lower: list[Assigned]) -> Choice:
        solution = self._picked[state]
        skipped = tuple(s for s in self._assignment.skipped if s.energy < solution.energy)
        choice = self._assess(solution, root)._replace(skipped=skipped)
        if (purity := state.purities[solution]) < PURE:
            sentence = f"Only {purity:.0%} of it is one state; the rest belongs to others."
            choice = choice.doubting(DoubtKind.MIXED, sentence)
        if gaps := [str(k) for k, other in enumerate(lower, start=1) if not other.purities]:
            sentence = f"Its number rests on an estimate for the missing root {', '.join(gaps)}."
            choice = choice.doubting(DoubtKind.LOWER_MISSING, sentence)
        bound = self._pool.upper_bounds.get(root, math.inf)
        if above_bound(solution.energy, root, bound):
            gap = HARTREE_IN_EV * (solution.energy - bound)
            sentence = f"It lies {gap:.2f} eV above an upper bound to state {root}."
            choice = choice.doubting(DoubtKind.TOO_HIGH, sentence)
        return self._noting_rivals(choice, state)

    def _noting_rivals(self, choice: Choice, state: Assigned) -> Choice:
        """Mention each other description that is as good. Only an unlike one is a doubt."""
        for other in sorted(state.purities, key=lambda solution: solution.energy):
            gap, rival = other.energy - choice.solution.energy, self._assess(other, choice.root)
            if abs(gap) > SAME_ENERGY and rival.fits and _standing(rival) == _standing(choice):
                size = self._pool.overlap(other, choice.solution)
                sentence = (
                    f"Another {rival.judgement.verdict} solution for this state lies "
                    f"{1000 * abs(gap):.3g} mEh {'above' if gap > 0 else 'below'} "
                    f"(overlap {size:.4f})."
                )
                if size < ALIKE and abs(gap) > RESOLUTION:
                    choice = choice.doubting(DoubtKind.RIVAL, sentence)
                else:
                    choice = choice._replace(judgement=choice.judgement.adding(sentence))
        return choice

    def _missing(self, root: int, state: Assigned) -> Choice | None:
        """Return the point that came nearest, or else the best of the runs for this root."""
        pool, known = self._pool, self._pool.known
        assert known is not None
        spare = [s for s in pool.solutions if s not in self._picked.values()]
        weights = {s: known.weights(s.wavefunction)[state.reference] for s in spare}
        nearest = max(spare, key=weights.__getitem__, default=None)
        attempt = self._assess(nearest, root) if nearest and weights[nearest] > PURE else None
        for solutions in (spare, pool.solutions):
            attempt = attempt or _best_attempt(solutions, root, pool, self._chosen, self._tolerance)
        sentence = (
            f"No stationary point was found for the state {state.surveyed.character}, near "
            f"{state.energy:.3f} hartree."
        )
        return attempt and attempt.doubting(DoubtKind.NOT_FOUND, sentence)

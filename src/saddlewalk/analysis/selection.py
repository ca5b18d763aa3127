"""Which solution stands for each state, at every point of a scan. It computes only overlaps.

``identity`` says which solutions describe a state. Among those a root takes the best verdict first.
Then come continuity along the scan; being CI root N, which makes the energy an upper bound; and the
lowest energy. A verdict never chooses between different states.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.choice import Choice, Chosen, judged_as
from saddlewalk.analysis.continuity import smoothest
from saddlewalk.analysis.doubts import DoubtKind, remark
from saddlewalk.analysis.identity import Assigned, Assignment, assign, like_enough
from saddlewalk.analysis.scrutiny import name_remarks, root_remarks
from saddlewalk.analysis.solutions import Pool, Solution, energy_order
from saddlewalk.analysis.verdict import Verdict, fitting_roots
from saddlewalk.states import Goal


def select(pools: list[Pool], neighbours: Sequence[list[int]] = ()) -> list[Chosen]:
    """Choose a solution for each goal of each pool. A goal without any run is left out.

    Args:
        neighbours: For each pool, the positions of those next to it in the scan.
    """
    selectors = [Selector(pool) for pool in pools]
    picks: list[dict[Goal, Solution]] = [{} for _ in pools]
    for goal in pools[0].goals:
        rivals = [selector.rivals(goal) for selector in selectors]
        for position, winner in smoothest(rivals, neighbours).items():
            picks[position][goal] = winner.solution
    return [selector.choices(picked) for selector, picked in zip(selectors, picks, strict=True)]


def worth_following(pool: Pool) -> list[Choice]:
    """Return the choice for each state at one geometry, and whatever else fits a root."""
    (chosen,) = select([pool])
    judged = (
        (judged_as(solution, goal, pool, chosen), best)
        for goal, best in chosen.items()
        for solution in (pool.solutions if goal.root else [best.solution])
    )
    return [choice for choice, best in judged if choice.fits or choice.solution is best.solution]


def numbered_states(pool: Pool) -> Assignment:
    """Return the states in the order of their best descriptions; root N is the Nth."""
    if not pool.known:
        return Assignment([], [], [])
    assignment, states = assign(pool, pool.known), []
    for root, state in enumerate(assignment.states, start=1):
        best = _best_descriptions(state, Goal(root), pool)
        energy = min(best, key=lambda c: c.preference).solution.energy if best else state.energy
        states.append(replace(state, energy=energy))
    return assignment._replace(states=sorted(states, key=lambda s: energy_order(s.energy)))


def _best_descriptions(state: Assigned, goal: Goal, pool: Pool) -> list[Choice]:
    judged = [judged_as(solution, goal, pool, {}) for solution in state.purities]
    best = min((choice.standing for choice in judged), default=None)
    return [choice for choice in judged if choice.standing == best]


class Selector:
    """The candidates at one geometry, and the choices that follow from a pick among them."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._assignment = pool, numbered_states(pool)
        roots = [goal for goal in pool.goals if goal.root]
        self._states = dict(zip(roots, self._assignment.states, strict=False))

    def rivals(self, goal: Goal) -> list[Choice]:
        """Return the solutions that describe a state equally well."""
        pool = self._pool
        if goal.name:
            return [judged_as(solution, goal, pool, {}) for solution in like_enough(pool, goal)]
        return _best_descriptions(self._states[goal], goal, pool) if goal in self._states else []

    def choices(self, picks: dict[Goal, Solution]) -> Chosen:
        """Give the picked solutions their roots, verdicts and doubts, and the rest an attempt."""
        pool, chosen = self._pool, Chosen()
        picked = {state: picks[goal] for goal, state in self._states.items() if goal in picks}
        # Continuity may have picked a description that lies on the other side of a neighbour.
        energies = {s: picked[s].energy if s in picked else s.energy for s in self._states.values()}
        states = sorted(energies, key=lambda state: energy_order(energies[state]))
        for goal in pool.goals:
            state = states[goal.root - 1] if goal in self._states else None
            if (solution := picked.get(state) if state else picks.get(goal)) is not None:
                choice = judged_as(solution, goal, pool, chosen)
                if state:
                    below = [s for s in self._assignment.skipped if s.energy < solution.energy]
                    choice = choice._replace(skipped=tuple(below))
                    chosen[goal] = choice.noting(*root_remarks(choice, states, pool, chosen))
                else:
                    chosen[goal] = choice.noting(*name_remarks(choice, pool, chosen))
            elif attempt := self._attempt(goal, state, list(picked.values()), chosen):
                chosen[goal] = attempt
        return chosen

    def _nearest_to_name(self, goal: Goal) -> Choice | None:
        """Return where the runs for a name ended: best a stationary point, and the most like it."""
        pool, missing = self._pool, remark("not found", DoubtKind.NOT_FOUND)
        ends = [solution for solution in pool.solutions if goal in solution.sought]
        ends.sort(key=lambda s: (not pool.is_stationary(s), -round(pool.weight(goal, s), 6)))
        return judged_as(ends[0], goal, pool, {}).noting(missing) if ends else None

    def _attempt(
        self, goal: Goal, state: Assigned | None, taken: list[Solution], lower: Chosen
    ) -> Choice | None:
        """Return the point nearest to a missing state. Without a survey, verdicts must choose."""
        pool, known = self._pool, self._pool.known
        if goal.name:
            return self._nearest_to_name(goal)
        if not known:
            best = _best_of_runs(pool.solutions, goal, pool, lower)
            is_missing = best and not pool.is_stationary(best.solution)
            return best and best.noting(
                *[remark("not found", DoubtKind.NOT_FOUND)] * bool(is_missing)
            )
        if not state:
            return None
        spare = [s for s in pool.solutions if not any(pool.are_one(s, other) for other in taken)]
        weights = {s: known.weights(s.wavefunction)[state.reference] for s in spare}
        nearest = max(spare, key=lambda s: (round(weights[s], 6), -s.energy), default=None)
        is_near = nearest and weights[nearest] > thresholds.PURE
        attempt = judged_as(nearest, goal, pool, lower) if nearest and is_near else None
        for solutions in (spare, pool.solutions):
            attempt = attempt or _best_of_runs(solutions, goal, pool, lower)
        facts = {"character": state.surveyed.character, "energy": state.energy}
        return attempt and attempt.noting(remark("root not found", DoubtKind.NOT_FOUND, **facts))


def _best_of_runs(
    solutions: list[Solution], goal: Goal, pool: Pool, lower: Chosen
) -> Choice | None:
    """Return the best of those that were sought as a root, or that fit it."""

    def merit(choice: Choice) -> tuple[int, float, tuple[bool, float]]:
        evidence, verdict = choice.solution.evidence, choice.judgement.verdict
        if verdict == Verdict.UNCONVERGED:
            flaw = evidence.gradient_norm
        elif choice.fits:
            flaw = evidence.looks_spurious
        else:  # the point nearest the state-averaged energy is the most telling
            bound = pool.upper_bounds.get(goal.root, evidence.energy)
            flaw = energy_order(abs(evidence.energy - bound))
        return verdict.rank, flaw, choice.preference

    own = (s for s in solutions if goal in s.sought or goal.root in fitting_roots(s.evidence))
    return min((judged_as(s, goal, pool, lower) for s in own), key=merit, default=None)

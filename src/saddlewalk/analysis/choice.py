"""A solution as judged for one state."""

from __future__ import annotations

import math
from typing import NamedTuple

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.doubts import Identity, Remark, identity_of, remark
from saddlewalk.analysis.identity import Skipped
from saddlewalk.analysis.solutions import Pool, Solution, energy_order
from saddlewalk.analysis.verdict import Judgement, Verdict, fitting_roots, judge_as
from saddlewalk.states import Goal


class Choice(NamedTuple):
    """A solution with its verdict as a state and, if it is the chosen one, what else is known.

    Attributes:
        skipped: The states below it that have no root number.
    """

    solution: Solution
    goal: Goal
    judgement: Judgement
    skipped: tuple[Skipped, ...] = ()

    @property
    def doubts(self) -> list[Remark]:
        return [found for found in self.judgement.remarks if found.doubt]

    @property
    def identity(self) -> Identity:
        return identity_of([found.doubt for found in self.judgement.remarks if found.doubt])

    @property
    def preference(self) -> tuple[bool, float]:
        """Among equals, the least is chosen: an upper bound, and then the lowest energy."""
        first, count = self.solution.evidence.ci_root, self.solution.evidence.degeneracy
        return not first <= self.goal.root < first + count, energy_order(self.solution.energy)

    @property
    def fits(self) -> bool:
        """Whether the solution has the indices of the root, and is no copy or higher state."""
        return self.judgement.verdict in (Verdict.PROPER, Verdict.PARTIAL)

    @property
    def standing(self) -> tuple[int, bool]:
        """The least is the best: by verdict, and then whether it looks like an impostor."""
        return self.judgement.verdict.rank, self.solution.evidence.looks_spurious

    def noting(self, *remarks: Remark) -> Choice:
        return self._replace(judgement=self.judgement.adding(*remarks))


Chosen = dict[Goal, Choice]  # at one geometry: the roots in order, and then the names


def above_bound(solution: Solution, root: int, pool: Pool) -> float:
    """Return how far a point lies above CI root N in other orbitals, or 0 if that is not far.

    That root bounds the exact state N from above. A far higher state can still have the indices
    of root N, if its own orbitals hide the states between.
    """
    gap = solution.energy - pool.upper_bounds.get(root, math.inf)
    return gap if gap >= thresholds.BOUND_MARGIN else 0.0


def judged_as(solution: Solution, goal: Goal, pool: Pool, chosen: Chosen) -> Choice:
    """Judge a solution as a state, given the choices for the lower roots."""
    choice = Choice(solution, goal, judge_as(solution.evidence, goal, pool.gradient_norm))
    if goal.name or not pool.is_stationary(solution):
        return choice
    for lower in (c for g, c in chosen.items() if g.root and g.root < goal.root and c.fits):
        if (size := pool.overlap(solution, lower.solution)) > thresholds.SAME_STATE:
            copy = remark("copy", root=lower.goal.root, overlap=size)
            further = [] if choice.fits else choice.judgement.remarks
            return choice._replace(judgement=Judgement(Verdict.IMPROPER, [copy, *further]))
    if choice.fits and (gap := above_bound(solution, goal.root, pool)):
        higher = remark("higher state", gap=gap, root=goal.root)
        return choice._replace(judgement=Judgement(Verdict.IMPROPER, [higher]))
    return choice


def natural_choice(solution: Solution, pool: Pool, chosen: Chosen) -> Choice:
    """Judge a solution as the state it was chosen for, or the root it fits or was sought for."""
    for choice in chosen.values():
        if choice.solution is solution:
            return choice
    numbered = [goal.root for goal in solution.sought if goal.root]
    if solution.sought and not numbered:
        return judged_as(solution, min(solution.sought, key=pool.goals.index), pool, chosen)
    roots = fitting_roots(solution.evidence) or numbered or [solution.evidence.index_real + 1]
    return judged_as(solution, Goal(min(roots)), pool, chosen)

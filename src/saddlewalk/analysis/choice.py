"""A solution as judged for one root."""

from __future__ import annotations

import math
from typing import NamedTuple

from saddlewalk.analysis.doubts import Doubt, DoubtKind, Identity, identity_of
from saddlewalk.analysis.identity import SAME_STATE, Skipped
from saddlewalk.analysis.solutions import Pool, Solution, energy_order
from saddlewalk.analysis.verdict import (
    Judgement,
    Verdict,
    above_bound,
    fitting_roots,
    judge,
    judge_without_root,
)


class Choice(NamedTuple):
    """A solution with its verdict as a root and, if it is the chosen one, what else is known.

    Attributes:
        skipped: The states below it that have no root number.
    """

    solution: Solution
    root: int
    judgement: Judgement
    doubts: tuple[Doubt, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    @property
    def identity(self) -> Identity:
        return identity_of([doubt.kind for doubt in self.doubts])

    @property
    def preference(self) -> tuple[bool, float]:
        """Among equals, the least is chosen: an upper bound, and then the lowest energy."""
        return not self.is_upper_bound, energy_order(self.solution.energy)

    def doubting(self, kind: DoubtKind, sentence: str) -> Choice:
        """Return the same choice with a further doubt, which its reason mentions too."""
        doubts = (*self.doubts, Doubt(kind, sentence))
        return self._replace(judgement=self.judgement.adding(sentence), doubts=doubts)

    @property
    def fits(self) -> bool:
        """Whether the solution has the indices of the root, and is no copy or higher state."""
        return self.judgement.verdict in (Verdict.PROPER, Verdict.PARTIAL)

    @property
    def is_upper_bound(self) -> bool:
        evidence = self.solution.evidence
        return evidence.ci_root <= self.root < evidence.ci_root + evidence.degeneracy


Chosen = dict[int, Choice]  # by root, at one geometry


def assess(
    solution: Solution, root: int, pool: Pool, chosen: Chosen, gradient_norm: float
) -> Choice:
    """Judge a solution as a root, given the choices for the lower roots."""
    if root < 0:
        return Choice(solution, root, judge_without_root(solution.evidence, gradient_norm))
    judgement = judge(solution.evidence, root, gradient_norm)
    if judgement.verdict != Verdict.UNCONVERGED:
        for lower in (c for c in chosen.values() if 0 < c.root < root and c.fits):
            if (size := pool.overlap(solution, lower.solution)) > SAME_STATE:
                reason = (
                    f"A copy of the state chosen for root {lower.root}: they overlap by {size:.3f}."
                )
                if judgement.verdict == Verdict.IMPROPER:
                    reason += f" {judgement.reason}"
                return Choice(solution, root, Judgement(Verdict.IMPROPER, reason))
    choice = Choice(solution, root, judgement)
    too_high = above_bound(solution.energy, root, pool.upper_bounds.get(root, math.inf))
    return choice._replace(judgement=too_high) if choice.fits and too_high else choice


def natural_choice(solution: Solution, pool: Pool, chosen: Chosen, gradient_norm: float) -> Choice:
    """Judge a solution as the root it was chosen for, or fits, or else was sought for."""
    for choice in chosen.values():
        if choice.solution is solution:
            return choice
    numbered = [root for root in solution.sought if root > 0]
    if solution.sought and not numbered:  # only named states led here
        return assess(solution, max(solution.sought), pool, chosen, gradient_norm)
    roots = fitting_roots(solution.evidence) or numbered or [solution.evidence.index_real + 1]
    return assess(solution, min(roots), pool, chosen, gradient_norm)

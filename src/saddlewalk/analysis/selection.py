"""Which solution stands for each root, at every point of a scan.

The best verdict comes first; then continuity along the scan; then being CI root N, which makes
the energy an upper bound; then the lowest energy. Lowest energy alone would pick impostors.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from saddlewalk.analysis.doubts import Doubt, DoubtKind
from saddlewalk.analysis.evidence import DEGENERATE
from saddlewalk.analysis.solutions import SAME_ENERGY, Pool, Solution, energy_order
from saddlewalk.analysis.verdict import Judgement, Verdict, above_bound, fitting_roots, judge

SAME_STATE = 0.5  # solutions that overlap more than this describe one state


class Choice(NamedTuple):
    """A solution as judged for one root."""

    solution: Solution
    root: int
    judgement: Judgement
    doubts: tuple[Doubt, ...] = ()

    def doubting(self, kind: DoubtKind, sentence: str) -> Choice:
        """Return the same choice with a further doubt, which its reason mentions too."""
        doubts = (*self.doubts, Doubt(kind, sentence))
        return self._replace(judgement=self.judgement.adding(sentence), doubts=doubts)

    @property
    def fits(self) -> bool:
        """Whether the solution can stand for the root."""
        return self.judgement.verdict in (Verdict.PROPER, Verdict.PARTIAL)

    @property
    def is_upper_bound(self) -> bool:
        evidence = self.solution.evidence
        return evidence.ci_root <= self.root < evidence.ci_root + evidence.degeneracy


Chosen = dict[int, Choice]  # by root, at one geometry


def select(
    pools: list[Pool], roots: int, gradient_norm: float, neighbours: Sequence[list[int]] = ()
) -> list[Chosen]:
    """Choose roots 1 to ``roots`` at each geometry. A root without any run is left out.

    Args:
        neighbours: For each pool, the positions of those next to it in the scan.
    """
    chosen: list[Chosen] = [{} for _ in pools]
    for root in range(1, roots + 1):
        rivals = [
            _best_verdicts(pool, root, lower, gradient_norm)
            for pool, lower in zip(pools, chosen, strict=True)
        ]
        winners = {k: min(found, key=_preference) for k, found in enumerate(rivals) if found}
        on_branches = [_continuable(*pair) for pair in zip(rivals, pools, strict=True)]
        winners |= _along_branches(on_branches)
        _shift_jumps(winners, on_branches, neighbours)
        for k, winner in winners.items():
            chosen[k][root] = _noting_rivals(winner, pools[k], chosen[k], gradient_norm)
    return chosen


def assess(
    solution: Solution, root: int, pool: Pool, chosen: Chosen, gradient_norm: float
) -> Choice:
    """Judge a solution as a root, given the choices for the lower roots."""
    judgement = judge(solution.evidence, root, gradient_norm)
    if judgement.verdict != Verdict.UNCONVERGED:
        for lower in (choice for choice in chosen.values() if choice.root < root and choice.fits):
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
    roots = (
        fitting_roots(solution.evidence) or solution.sought or [solution.evidence.index_real + 1]
    )
    return assess(solution, min(roots), pool, chosen, gradient_norm)


def worth_following(pool: Pool, roots: int, gradient_norm: float) -> list[Choice]:
    """Return whatever fits a root at one geometry, and the choice for a root that nothing fits."""
    chosen = select([pool], roots, gradient_norm)[0]
    return [
        choice
        for root, best in chosen.items()
        for choice in _candidates(pool, root, chosen, gradient_norm)
        if choice.fits or choice.solution is best.solution
    ]


def _candidates(pool: Pool, root: int, lower: Chosen, gradient_norm: float) -> list[Choice]:
    return [
        assess(solution, root, pool, lower, gradient_norm)
        for solution in pool.solutions
        if root in solution.sought or root in fitting_roots(solution.evidence)
    ]


def _best_verdicts(pool: Pool, root: int, lower: Chosen, gradient_norm: float) -> list[Choice]:
    def standing(choice: Choice) -> tuple[int, float]:
        evidence, verdict = choice.solution.evidence, choice.judgement.verdict
        if verdict == Verdict.UNCONVERGED:
            return verdict.rank, evidence.gradient_norm
        if choice.fits:
            return verdict.rank, evidence.looks_spurious
        # Of the improper points, the one nearest the state-averaged energy is the most telling.
        estimate = pool.upper_bounds.get(root, evidence.energy)
        return verdict.rank, energy_order(abs(evidence.energy - estimate))

    candidates = _candidates(pool, root, lower, gradient_norm)
    best = min(map(standing, candidates), default=None)
    return [choice for choice in candidates if standing(choice) == best]


def _preference(choice: Choice) -> tuple[bool, float]:
    return not choice.is_upper_bound, energy_order(choice.solution.energy)


def _continuable(rivals: list[Choice], pool: Pool) -> list[Choice]:
    """Return the rivals for which continuity is an argument.

    It is none for a solution above a different state that is as good a bound: past a crossing,
    it would keep the ground state on the upper curve.
    """
    return [
        choice
        for choice in rivals
        if choice.solution.branch is not None
        and not any(
            other.is_upper_bound >= choice.is_upper_bound
            for other in _other_states_below(choice, rivals, pool)
        )
    ]


def _along_branches(candidates: list[list[Choice]]) -> dict[int, Choice]:
    """Cover the scan with as few branches as may be, the longest first."""
    branches: dict[int | None, dict[int, Choice]] = defaultdict(dict)
    for position, choices in enumerate(candidates):
        for choice in choices:
            branches[choice.solution.branch][position] = choice

    def merit(stretch: dict[int, Choice]) -> tuple[int, int, float]:
        flips, energies = zip(*map(_preference, stretch.values()), strict=True)
        return -len(stretch), sum(flips), sum(energies)

    covered: dict[int, Choice] = {}
    stretches = list(branches.values())
    while stretches := [stretch for stretch in stretches if len(stretch) > 1]:
        covered |= min(stretches, key=merit)
        stretches = [
            {k: c for k, c in stretch.items() if k not in covered} for stretch in stretches
        ]
    return covered


def _shift_jumps(
    winners: dict[int, Choice], candidates: list[list[Choice]], neighbours: Sequence[list[int]]
) -> None:
    """Beside a jump, either branch is as continuous as the other: let the later rules decide."""

    def links(choice: Choice, position: int) -> int:
        beside = (winners[k].solution.branch for k in neighbours[position] if k in winners)
        return sum(branch == choice.solution.branch for branch in beside)

    waiting = list(range(len(neighbours)))
    while waiting:
        position = waiting.pop()
        for choice in candidates[position]:
            held = winners[position]
            as_continuous = links(choice, position) >= max(links(held, position), 1)
            if as_continuous and _preference(choice) < _preference(held):
                winners[position] = choice
                waiting += neighbours[position]


def _other_states_below(choice: Choice, others: list[Choice], pool: Pool) -> list[Choice]:
    return [
        other
        for other in others
        if other.solution.energy < choice.solution.energy - DEGENERATE
        and pool.overlap(other.solution, choice.solution) < SAME_STATE
    ]


def _noting_rivals(winner: Choice, pool: Pool, lower: Chosen, gradient_norm: float) -> Choice:
    """Add a doubt for whatever else could stand for this root, and for a wrong order."""
    judgement, solution = winner.judgement, winner.solution
    candidates = _candidates(pool, winner.root, lower, gradient_norm) if winner.fits else []
    others = [
        c for c in candidates if c.fits and abs(c.solution.energy - solution.energy) > SAME_ENERGY
    ]
    below = _other_states_below(winner, others, pool)
    for other in sorted(others, key=lambda other: other.solution.energy):
        gap = 1000 * (other.solution.energy - solution.energy)
        size = pool.overlap(other.solution, solution)
        facts = (
            f"{other.judgement.verdict} solution {abs(gap):.3g} mEh "
            f"{'above' if gap > 0 else 'below'} (overlap {size:.4f})"
        )
        if other in below:
            winner = winner.doubting(
                DoubtKind.RIVAL, f"Ambiguous: a {facts} fits too, so this may be a higher state."
            )
        elif other.judgement.verdict == judgement.verdict:
            winner = winner.doubting(DoubtKind.RIVAL, f"Ambiguous: a {facts} competes with it.")
    # Whatever its verdict, CI root N bounds the exact state N from above.
    bounds = [c for c in candidates if c.is_upper_bound and not c.fits]
    if rejected := _other_states_below(winner, bounds, pool):
        gap = 1000 * (solution.energy - min(c.solution.energy for c in rejected))
        winner = winner.doubting(
            DoubtKind.RIVAL,
            f"Ambiguous: a rejected solution {gap:.3g} mEh below is CI root {winner.root}, an "
            "upper bound, so this may be a higher state.",
        )
    if winner.fits and any(
        c.fits and c.solution.energy > solution.energy + DEGENERATE for c in lower.values()
    ):
        winner = winner.doubting(
            DoubtKind.ORDER, "It lies below the state chosen for a lower root."
        )
    return winner

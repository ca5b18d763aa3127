"""Which solution stands for each root, at every point of a scan.

The best verdict comes first; then continuity along the scan; then being CI root N, which makes
the energy an upper bound; then the lowest energy. Lowest energy alone would pick impostors.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.analysis.verdict import Judgement, Verdict, fitting_roots, judge

SAME_STATE = 0.5  # solutions that overlap more than this describe one state


class Choice(NamedTuple):
    """A solution as judged for one root."""

    solution: Solution
    root: int
    judgement: Judgement
    is_copy: bool = False

    @property
    def fits(self) -> bool:
        """Whether the solution can stand for the root."""
        return self.judgement.verdict in (Verdict.PROPER, Verdict.PARTIAL)

    @property
    def is_upper_bound(self) -> bool:
        evidence = self.solution.evidence
        return evidence.ci_root <= self.root < evidence.ci_root + evidence.degeneracy


Chosen = dict[int, Choice]  # by root, at one geometry


def select(pools: list[Pool], roots: int, gradient_norm: float) -> list[Chosen]:
    """Choose roots 1 to ``roots`` at each geometry. A root without any run is left out."""
    chosen: list[Chosen] = [{} for _ in pools]
    for root in range(1, roots + 1):
        rivals = [
            _best_verdicts(pool, root, lower, gradient_norm)
            for pool, lower in zip(pools, chosen, strict=True)
        ]
        continued = _along_branches(pools, rivals)
        for position, candidates in enumerate(rivals):
            if candidates:
                winner = continued.get(position) or min(candidates, key=_preference)
                chosen[position][root] = _noting_rivals(
                    winner, pools[position], chosen[position], gradient_norm
                )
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
                return Choice(solution, root, Judgement(Verdict.IMPROPER, reason), is_copy=True)
    return Choice(solution, root, judgement)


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
    def standing(choice: Choice) -> tuple[int, bool, float]:
        evidence, verdict = choice.solution.evidence, choice.judgement.verdict
        misfit = abs(evidence.index_real + 1 - root) + abs(evidence.index_imag + 1 - root)
        distance = evidence.gradient_norm if verdict == Verdict.UNCONVERGED else misfit
        return verdict.rank, choice.is_copy, 0 if choice.fits else distance

    candidates = _candidates(pool, root, lower, gradient_norm)
    best = min(map(standing, candidates), default=None)
    return [choice for choice in candidates if standing(choice) == best]


def _preference(choice: Choice) -> tuple[bool, float]:
    return not choice.is_upper_bound, round(choice.solution.energy, 8)


def _along_branches(pools: list[Pool], rivals: list[list[Choice]]) -> dict[int, Choice]:
    """Cover the scan with as few branches as may be, the longest first.

    Continuity is no argument for a solution that lies above a different state with the same
    verdict: past a crossing, it would keep the ground state on the upper curve.
    """
    branches: dict[int, dict[int, Choice]] = defaultdict(dict)
    for position, (pool, candidates) in enumerate(zip(pools, rivals, strict=True)):
        for choice in candidates:
            if choice.solution.branch is not None and not _other_states_below(
                choice, candidates, pool
            ):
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


def _other_states_below(choice: Choice, others: list[Choice], pool: Pool) -> list[Choice]:
    return [
        other
        for other in others
        if other.solution.energy < choice.solution.energy - 1e-7
        and pool.overlap(other.solution, choice.solution) < SAME_STATE
    ]


def _noting_rivals(winner: Choice, pool: Pool, lower: Chosen, gradient_norm: float) -> Choice:
    """Add to the reason whatever else could stand for this root."""
    judgement, solution = winner.judgement, winner.solution
    others = [
        other
        for other in _candidates(pool, winner.root, lower, gradient_norm)
        if winner.fits and other.fits and abs(other.solution.energy - solution.energy) > 1e-8
    ]
    below = _other_states_below(winner, others, pool)
    for other in sorted(others, key=lambda other: other.solution.energy):
        gap = 1000 * (other.solution.energy - solution.energy)
        facts = (
            f"{other.judgement.verdict} solution {abs(gap):.3g} mEh "
            f"{'above' if gap > 0 else 'below'} (overlap {pool.overlap(other.solution, solution):.4f})"
        )
        if other in below:
            judgement = judgement.adding(
                f"Ambiguous: a {facts} fits too, so this may be a higher state."
            )
        elif other.judgement.verdict == judgement.verdict:
            judgement = judgement.adding(f"Ambiguous: a {facts} competes with it.")
    if winner.fits and any(
        c.fits and c.solution.energy > solution.energy + 1e-7 for c in lower.values()
    ):
        judgement = judgement.adding("It lies below the state chosen for a lower root.")
    return winner._replace(judgement=judgement)

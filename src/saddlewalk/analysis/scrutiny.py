"""What is to be said of a chosen solution: its doubts, and its rivals."""

from __future__ import annotations

from collections.abc import Iterator

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.choice import Choice, Chosen, above_bound, judged_as
from saddlewalk.analysis.doubts import DoubtKind, Remark, remark
from saddlewalk.analysis.identity import Assigned, like_enough
from saddlewalk.analysis.solutions import Pool
from saddlewalk.analysis.start_thresholds import SAME_ENERGY


def root_remarks(
    choice: Choice, states: list[Assigned], pool: Pool, lower: Chosen
) -> Iterator[Remark]:
    """Yield the remarks on a root, which is the Nth of ``states``."""
    root, solution = choice.goal.root, choice.solution
    purities = states[root - 1].purities
    if purities[solution] < thresholds.PURE:
        yield remark("impure", DoubtKind.MIXED, purity=purities[solution])
    if gaps := [k for k in range(1, root) if not states[k - 1].purities]:
        yield remark("lower missing", DoubtKind.LOWER_MISSING, roots=gaps)
    if excess := above_bound(solution, root, pool):
        yield remark("above bound", DoubtKind.TOO_HIGH, gap=excess, root=root)
    others = sorted(purities, key=lambda other: other.energy)
    for k, other in enumerate(others):
        gap, rival = other.energy - solution.energy, judged_as(other, choice.goal, pool, lower)
        is_new = abs(gap) > SAME_ENERGY and not any(pool.are_one(other, s) for s in others[:k])
        if is_new and rival.fits and rival.standing == choice.standing:
            size = pool.overlap(other, solution)
            is_unlike = size < thresholds.ALIKE and abs(gap) > thresholds.RESOLUTION
            facts = {"verdict": rival.judgement.verdict, "gap": gap, "overlap": size}
            yield Remark("rival", facts, DoubtKind.RIVAL if is_unlike else None)


def name_remarks(choice: Choice, pool: Pool, earlier: Chosen) -> Iterator[Remark]:
    """Yield the remarks on a named state."""
    solution, wanted = choice.solution, pool.wanted[choice.goal]
    weight = pool.weight(choice.goal, solution)
    yield remark(
        "weight", DoubtKind.MIXED if weight < thresholds.SURE_NAME else None, weight=weight
    )
    sizes = [abs(pool.overlaps(start, solution.wavefunction)) for start in wanted.starts]
    excess = solution.energy - wanted.start_energies[sizes.index(max(sizes))]
    if excess > thresholds.RESOLUTION:
        yield remark("above start", DoubtKind.TOO_HIGH, gap=excess)
    rivals = like_enough(pool, choice.goal)
    if others := [s for s in rivals if pool.overlap(s, solution) < thresholds.SAME_STATE]:
        yield remark("as heavy", gap=min((s.energy - solution.energy for s in others), key=abs))
    twins = (g for g, c in earlier.items() if g.name and c.solution is solution and not c.doubts)
    if any(
        wanted.weight(pool.wanted[g].starts[0], pool.overlaps) < thresholds.SURE_NAME for g in twins
    ):
        yield remark("other name", DoubtKind.MIXED)

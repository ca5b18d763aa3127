"""Choosing a solution for each named state, at every point of a scan."""

from __future__ import annotations

from collections.abc import Sequence

from saddlewalk.analysis.choice import Choice, Chosen, assess
from saddlewalk.analysis.continuity import smoothest
from saddlewalk.analysis.doubts import DoubtKind
from saddlewalk.analysis.identity import RESOLUTION, SAME_STATE
from saddlewalk.analysis.named import SURE_WEIGHT
from saddlewalk.analysis.solutions import Pool
from saddlewalk.arrays import HARTREE_IN_EV


def select_named(
    pools: list[Pool], gradient_norm: float, neighbours: Sequence[list[int]] = ()
) -> list[Chosen]:
    """Choose by weight, then by continuity, then by energy. A state without any run is left out."""
    chosen: list[Chosen] = [{} for _ in pools]
    for root in dict.fromkeys(root for pool in pools for root in pool.wanted):
        rivals = [_descriptions(pool, root, gradient_norm) for pool in pools]
        winners = smoothest(rivals, neighbours)
        for k, pool in enumerate(pools):
            if k in winners:
                chosen[k][root] = _with_doubts(winners[k], rivals[k], pool, chosen[k])
            elif attempt := _missing(pool, root, gradient_norm):
                chosen[k][root] = attempt
    return chosen


def _descriptions(pool: Pool, root: int, gradient_norm: float) -> list[Choice]:
    found = [s for s in pool.solutions if s.evidence.is_stationary(gradient_norm)]
    if not found:
        return []
    best = pool.wanted[root].descriptions([s.wavefunction for s in found], pool.basis_overlap)
    return [assess(found[k], root, pool, {}, gradient_norm) for k in best]


def _with_doubts(choice: Choice, rivals: list[Choice], pool: Pool, earlier: Chosen) -> Choice:
    solution, wanted = choice.solution, pool.wanted[choice.root]
    weight = wanted.weight(solution.wavefunction, pool.basis_overlap)
    sentence = f"What was asked for makes up {weight:.0%} of it."
    if weight < SURE_WEIGHT:
        choice = choice.doubting(DoubtKind.MIXED, sentence)
    else:
        choice = choice._replace(judgement=choice.judgement.adding(sentence))
    excess = solution.energy - wanted.unrelaxed_energy(solution.wavefunction, pool.basis_overlap)
    if excess > RESOLUTION:
        sentence = (
            f"It lies {HARTREE_IN_EV * excess:.2f} eV above the same state in unrelaxed orbitals."
        )
        choice = choice.doubting(DoubtKind.TOO_HIGH, sentence)
    others = [c.solution for c in rivals if pool.overlap(c.solution, solution) < SAME_STATE]
    if others:
        gap = HARTREE_IN_EV * min((s.energy - solution.energy for s in others), key=abs)
        side = "above" if gap > 0 else "below"
        sentence = f"Another state, {abs(gap):.2f} eV {side}, has as much of that."
        choice = choice._replace(judgement=choice.judgement.adding(sentence))
    for other in earlier.values():
        is_same = other.solution is solution and not other.doubts
        start = pool.wanted[other.root].starts[0]
        if is_same and wanted.weight(start, pool.basis_overlap) < SURE_WEIGHT:
            return choice.doubting(DoubtKind.MIXED, "A state of another name is this one too.")
    return choice


def _missing(pool: Pool, root: int, gradient_norm: float) -> Choice | None:
    """Return where the runs for a state ended: best a stationary point, and the most like it."""
    wanted, ends = pool.wanted.get(root), [s for s in pool.solutions if root in s.sought]
    if not (wanted and ends):
        return None
    weights = {s: wanted.weight(s.wavefunction, pool.basis_overlap) for s in ends}
    end = max(ends, key=lambda s: (s.evidence.is_stationary(gradient_norm), round(weights[s], 6)))
    sentence = "No stationary point was found for this state."
    return assess(end, root, pool, {}, gradient_norm).doubting(DoubtKind.NOT_FOUND, sentence)

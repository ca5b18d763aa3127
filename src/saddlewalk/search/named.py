"""Searching on for a named state, if its planned runs leave any doubt."""

from __future__ import annotations

from saddlewalk.analysis.choice import Choice
from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.identity import SAME_STATE
from saddlewalk.analysis.named import CLEAR_WEIGHT
from saddlewalk.analysis.named_selection import select_named
from saddlewalk.search.pooling import Collector
from saddlewalk.search.request import Named
from saddlewalk.search.runs import LIKE_START, Run
from saddlewalk.search.targets import NEWTON
from saddlewalk.surfaces.wavefunction import overlap


def pursue_named(collector: Collector, named: Named) -> None:
    """Add the planned runs to the pool, and those from further starts until the state is clear."""
    runner, root = collector.runner, named.root
    runs = [run for optimizer in named.optimizers for run in runner.runs(root, optimizer)]
    states = [runner.finished(run) for run in runs]
    for run, state in zip(runs, states, strict=True):
        collector.add_run(run, state)
    if not any(states):
        return  # every job failed
    # Runs that disagree have met several minima of the weakly occupied orbitals.
    agree = len({end for run, _, end in collector.outcomes if run in runs}) == 1
    first, *others = collector.pool.wanted[root].starts
    for number, start in enumerate(others, start=2):
        is_variant = abs(overlap(first, start, collector.pool.basis_overlap)) > SAME_STATE
        if _is_clear(_choice(collector, root), collector) and (agree or not is_variant):
            continue
        for optimizer in named.optimizers:
            runs.append(Run(root, optimizer, f"{LIKE_START}{number}"))
            collector.run(runs[-1])
    if not _choice(collector, root):
        # Unlike the others, this run does not give up, so it shows what the state turns into.
        runs.append(Run(root, NEWTON, f"{LIKE_START}1"))
        collector.run(runs[-1])
        if not any(root in solution.sought for solution in collector.pool.solutions):
            collector.keep_attempt(runs)


def _choice(collector: Collector, root: int) -> Choice | None:
    """Return the best solution so far, if any is the state."""
    choice = select_named([collector.pool], collector.runner.convergence.gradient_norm)[0].get(root)
    return choice if choice and choice.identity != Identity.MISSING else None


def _is_clear(choice: Choice | None, collector: Collector) -> bool:
    if not choice or choice.doubts:
        return False
    pool, state = collector.pool, choice.solution.wavefunction
    return pool.wanted[choice.root].weight(state, pool.basis_overlap) > CLEAR_WEIGHT

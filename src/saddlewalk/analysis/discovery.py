"""Whether a census has run out of new stationary points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

_FEWEST_CONVERGED = 20  # starts; fewer say nothing, even if they all end alike

Ends = Sequence[Hashable | None]  # where each start ended; None if it did not converge


class Saturation(NamedTuple):
    """A census in numbers and in words."""

    starts: int
    converged_starts: int
    solutions: int
    seen_once: int
    saturated: bool
    description: str


def discovery_curve(ends: Ends) -> list[tuple[int, int]]:
    """Return (starts made, distinct solutions) at the beginning, each discovery and the end."""
    seen, curve = set(), {0: 0}
    for made, end in enumerate(ends, start=1):
        if end is not None and end not in seen:
            seen.add(end)
            curve[made] = len(seen)
    return list((curve | {len(ends): len(seen)}).items())


def saturation(ends: Ends, missed: int = 0) -> Saturation:
    """Judge a census, which ``missed`` some solutions that are known by other means.

    The share of starts that ended on a solution seen only once estimates the chance that the
    next start finds a new one (Good and Turing).
    """
    hits = Counter(end for end in ends if end is not None)
    once, curve = sum(n == 1 for n in hits.values()), discovery_curve(ends)
    last = next(made for made, count in curve if count == len(hits))
    doubts = {
        f"only {hits.total()} starts converged": hits.total() < _FEWEST_CONVERGED,
        f"start {last} still found a new solution": 2 * last > len(ends),
        f"{once} of the solutions turned up only once": once,
        f"it missed {missed} that the other searches found": missed,
    }
    if reasons := [reason for reason, holds in doubts.items() if holds]:
        text = f"Not saturated: {'; '.join(reasons)}. More starts may find more."
    else:
        text = (
            f"Saturated: nothing new after start {last} of {len(ends)}, and every solution "
            "turned up more than once. A solution with a very small basin may still be missing."
        )
    return Saturation(len(ends), hits.total(), len(hits), once, not reasons, text)

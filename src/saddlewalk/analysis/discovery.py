"""Whether a census has run out of new stationary points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.doubts import Remark, remark

Ends = Sequence[Hashable | None]  # where each start ended; None if it did not converge


class Saturation(NamedTuple):
    """A census in numbers."""

    starts: int
    converged_starts: int
    solutions: int
    seen_once: int
    saturated: bool
    finding: Remark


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
    few = hits.total() if hits.total() < thresholds.FEWEST_CONVERGED else None
    late = last if 2 * last > len(ends) else 0
    is_saturated = few is None and not (late or once or missed)
    if is_saturated:
        finding = remark("saturated", last=last, starts=len(ends))
    else:
        finding = remark("unsaturated", few=few, late=late, once=once, missed=missed)
    return Saturation(len(ends), hits.total(), len(hits), once, is_saturated, finding)

"""The rows of the lowest point at which two states of different symmetry have one energy."""

from __future__ import annotations

from collections.abc import Sequence

from saddlewalk.geometry.descent import descend
from saddlewalk.geometry.journeys import Journey, file_stem, tracker_of
from saddlewalk.geometry.objectives import Seam
from saddlewalk.geometry.request import Held
from saddlewalk.properties.chosen import Judged
from saddlewalk.tables import Rows


def crossing_rows(number: int, pair: Sequence[Judged], doubted: Sequence[bool], held: Held) -> Rows:
    """Search the seam of two states, and yield a row for each."""
    key = [held, [state.solution for state in pair]]
    trackers = [tracker_of(state, "crossing", key) for state in pair]
    descent = descend(trackers, Seam(), held, [bool(state.goal.name) for state in pair])
    stem = file_stem(pair[0].site, f"crossing{number}")
    for k, state in enumerate(pair if descent.path else ()):
        journey = Journey(state, doubted[k], trackers[k], descent, descent.steps(k), stem)
        gap = journey.steps[-1].energy - descent.path[-1][1 - k].energy
        rows = [("crossings", journey.ending_row(journey.account)[0] | {"gap_hartree": gap})]
        rows += journey.step_rows(journey.account)
        rows += journey.geometry_rows() if k == 0 else ()
        yield from ((table, {"crossing": number} | state.target | row) for table, row in rows)

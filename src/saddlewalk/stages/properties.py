"""The rule that computes the properties of the chosen states."""

from __future__ import annotations

from saddlewalk.jobs.found_states import point_states
from saddlewalk.jobs.molden_files import write_molden_files
from saddlewalk.jobs.work import Work
from saddlewalk.properties.registry import property_rows


def properties(work: Work) -> None:
    """Record every property at each point of a pack."""
    for here in point_states(work):
        work.record(here.position, property_rows(here))
    if len(work.plan.points) > 1:
        write_molden_files(work)

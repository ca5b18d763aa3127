"""The rules that add dynamic correlation."""

from __future__ import annotations

from saddlewalk.correlation.rows import average_rows, correlation_rows
from saddlewalk.jobs.found_states import lowest_point, point_states
from saddlewalk.jobs.work import Work


def average(work: Work) -> None:
    """Carry averaged orbitals along the whole scan, from where the ground state is lowest."""
    if start := lowest_point(work):
        work.record(start.position, average_rows(start))


def correlation(work: Work) -> None:
    """Record the correlated states at each point of a pack."""
    assert work.plan.campaign.correlation
    averages = {key[0]: rows[0]["name"] for key, rows in work.received("_average").items()}
    for here in point_states(work):
        work.record(here.position, correlation_rows(here, work.plan.campaign.correlation, averages))

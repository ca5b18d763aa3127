"""The rules that see one symmetry along the whole scan."""

from __future__ import annotations

from saddlewalk.analysis.selection import select
from saddlewalk.jobs.solution_rows import pool_rows, read_pools
from saddlewalk.jobs.work import Work
from saddlewalk.search import following
from saddlewalk.search.rows import choice_rows


def follow(work: Work) -> None:
    """Record the pools with their new solutions and their branches, and the events."""
    pools = read_pools(work, "_solutions")
    for event in following.follow(pools, work.grid, work.runner):
        work.record(event.position, [("events", event.row())])
    for position, pool in enumerate(pools):
        work.record(position, pool_rows("_followed", pool))


def compare(work: Work) -> None:
    """Choose the states along the whole scan, and record them with all their rivals."""
    pools = read_pools(work, "_followed", "_solutions")
    choices = select(pools, work.grid.neighbours)
    for position, (pool, chosen) in enumerate(zip(pools, choices, strict=True)):
        work.record(position, choice_rows(work.runner(position), pool, chosen))

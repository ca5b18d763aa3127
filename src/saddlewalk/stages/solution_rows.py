"""Handing pools of solutions from one stage to the next, as rows that name their checkpoints."""

from __future__ import annotations

import json

from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.stages.jobs import Row, Work
from saddlewalk.stages.pooling import empty_pool, solution_from
from saddlewalk.stages.runs import Runner
from saddlewalk.storage.state import load_state


def solution_row(solution: Solution) -> Row:
    """Return what a solution's checkpoint does not hold."""
    history: Row = {"found_by": solution.found_by, "sought": sorted(solution.sought)}
    history |= {"branch": solution.branch, "hits": solution.hits}
    return {"name": solution.name, "history": json.dumps(history)}


def read_pools(work: Work, *tables: str) -> list[Pool]:
    """Undo ``solution_row`` at each of a job's points, from the first table that has rows."""
    received, sector = next(filter(None, map(work.received, tables)), {}), work.sector
    return [
        _read_pool(
            Runner(site, sector),
            received.get((site.position, sector.multiplicity, sector.irrep), []),
        )
        for site in work.sites()
    ]


def _read_pool(runner: Runner, rows: list[Row]) -> Pool:
    site = runner.site
    pool = empty_pool(runner) if rows else Pool(site.basis_overlap)
    for row in rows:
        solution = solution_from(row["name"], load_state(site.folder / row["name"]))
        history = json.loads(row["history"])
        solution.found_by = [(optimizer, start) for optimizer, start in history["found_by"]]
        solution.sought, solution.branch = set(history["sought"]), history["branch"]
        solution.hits = history["hits"]
        pool.solutions.append(solution)
    return pool

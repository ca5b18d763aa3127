"""Handing pools of solutions from one stage to the next, as rows that name their checkpoints."""

from __future__ import annotations

import json

from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.jobs.work import Work
from saddlewalk.search.interaction import known_states
from saddlewalk.search.pooling import empty_pool, solution_from
from saddlewalk.search.runs import Runner
from saddlewalk.tables import Row, Rows


def pool_rows(table: str, pool: Pool) -> Rows:
    """Yield a row for each solution."""
    known = {"known": pool.known.name if pool.known else ""}
    return ((table, _solution_row(solution) | known) for solution in pool.solutions)


def _solution_row(solution: Solution) -> Row:
    """Return what a solution's checkpoint does not hold."""
    history: Row = {"found_by": solution.found_by, "sought": sorted(solution.sought)}
    history |= {"branch": solution.branch, "hits": solution.hits}
    return {"name": solution.name, "history": json.dumps(history)}


def read_pools(work: Work, *tables: str) -> list[Pool]:
    """Undo ``pool_rows`` at each of a job's points, from the first table that has rows."""
    received, sector = next(filter(None, map(work.received, tables)), {}), work.sector
    return [
        _read_pool(work.runner(k), received.get((k, sector.multiplicity, sector.irrep), []))
        for k in work.positions
    ]


def _read_pool(runner: Runner, rows: list[Row]) -> Pool:
    pool = empty_pool(runner) if rows else Pool(runner.site.basis_overlap)
    for row in rows:
        solution = solution_from(row["name"], runner.store.read_state(row["name"]))
        history = json.loads(row["history"])
        solution.found_by = [(optimizer, start) for optimizer, start in history["found_by"]]
        solution.sought, solution.branch = set(history["sought"]), history["branch"]
        solution.hits = history["hits"]
        pool.solutions.append(solution)
    if rows and rows[0]["known"]:
        pool.known = known_states(runner, pool, rows[0]["known"])
    return pool

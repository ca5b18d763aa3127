"""Handing pools of solutions from one stage to the next, as rows that name their checkpoints."""

from __future__ import annotations

import json
from dataclasses import astuple

from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.jobs.work import Work
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.pooling import new_pool, solution_from
from saddlewalk.search.runs import Runner
from saddlewalk.states import Goal
from saddlewalk.tables import Row, Rows


def pool_rows(table: str, pool: Pool) -> Rows:
    """Yield a row for each solution."""
    known = {"known": pool.known.name if pool.known else ""}
    return ((table, _solution_row(solution) | known) for solution in pool.solutions)


def _solution_row(solution: Solution) -> Row:
    """Return what a solution's checkpoint does not hold."""
    sought = sorted(map(astuple, solution.sought))
    history: Row = {"found_by": solution.found_by, "sought": sought}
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
    with runner.store.reading():
        pool = new_pool(runner, is_judged=bool(rows))
        pool.solutions = [_read_solution(runner, row) for row in rows]
        if rows and (name := rows[0]["known"]):
            pool.known = Interactor(runner, pool.overlaps).known_states(pool.solutions, name)
    return pool


def _read_solution(runner: Runner, row: Row) -> Solution:
    solution = solution_from(row["name"], runner.store.read_state(row["name"]))
    history = json.loads(row["history"])
    solution.found_by = [(optimizer, start) for optimizer, start in history["found_by"]]
    solution.sought = {Goal(*goal) for goal in history["sought"]}
    solution.branch, solution.hits = history["branch"], history["hits"]
    return solution

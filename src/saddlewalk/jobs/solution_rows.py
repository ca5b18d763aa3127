"""Handing solutions and their ways from one stage to the next, as rows that name checkpoints."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import astuple

from saddlewalk.analysis.branches import Lead
from saddlewalk.analysis.listing import Listed, Listing, Way, Ways
from saddlewalk.jobs.work import Work
from saddlewalk.states import Goal
from saddlewalk.tables import Row

# The listings after the search, after following a stretch, and after joining the stretches.
SEARCHED, FOLLOWED, JOINED, WAYS = "_solutions", "_followed", "_joined", "_ways"


def record_listing(work: Work, table: str, position: int, listing: Listing) -> None:
    """Record a point's listing as one row."""
    row = vars(listing) | {"solutions": json.dumps(list(map(_plain, listing.solutions)))}
    work.record(position, [(table, row)])


def _plain(listed: Listed) -> Row:
    goals = {name: sorted(map(astuple, getattr(listed, name))) for name in ("sought", "picked")}
    return vars(listed) | goals | {
        "travels_as": listed.travels_as and astuple(listed.travels_as),
        "rivals": [(astuple(goal), preference) for goal, preference in listed.rivals.items()],
    }  # fmt: skip


def _listed(row: Row) -> Listed:
    row |= {name: {Goal(*goal) for goal in row[name]} for name in ("sought", "picked")}
    row["travels_as"] = row["travels_as"] and Goal(*row["travels_as"])
    row["rivals"] = {Goal(*goal): tuple(preference) for goal, preference in row["rivals"]}
    row["found_by"] = list(map(tuple, row["found_by"]))
    return Listed(**row)


def read_listings(work: Work, *tables: str) -> dict[int, Listing]:
    """Return each point's listing from the last table that has it. Any other point's is empty."""
    rows = {key[0]: row for table in tables for key, (row,) in work.received(table).items()}
    listings = defaultdict[int, Listing](Listing)
    for position, row in rows.items():
        solutions = list(map(_listed, json.loads(row["solutions"])))
        listings[position] = Listing(solutions, row["known"], row["first_known"])
    return listings


def record_ways(work: Work, ways: Ways) -> None:
    """Record what became of each solution that was carried."""
    for way, lead in ways.items():
        row = lead._asdict() | {"name": way.name, "away": way.away, "reached": lead.reached or ""}
        work.record(way.home, [(WAYS, row)])


def read_ways(work: Work) -> Ways:
    """Undo ``record_ways``."""
    return {
        Way(home, row["name"], row["away"]): Lead(
            row["reached"] or None, row["fraction"], row["energy"], row["fold"]
        )
        for (home, *_), rows in work.received(WAYS).items()
        for row in rows
    }

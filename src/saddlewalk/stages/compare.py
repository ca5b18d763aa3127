"""The rules that see one symmetry along the scan: in stretches, and as a whole by its rows."""

from __future__ import annotations

from functools import lru_cache

from saddlewalk.analysis.branches import Leads
from saddlewalk.analysis.choice import Chosen
from saddlewalk.analysis.events import find_events
from saddlewalk.analysis.listing import Way, Ways, link, pick
from saddlewalk.analysis.selection import Selector, select
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.jobs import solution_rows as rows
from saddlewalk.jobs.solution_rows import FOLLOWED, JOINED, SEARCHED
from saddlewalk.jobs.work import Work
from saddlewalk.search.following import Follower
from saddlewalk.search.pooling import read_pool
from saddlewalk.search.rows import choice_rows


def follow(work: Work) -> None:
    """Give the points of a stretch what their neighbours' solutions lead to."""
    listings, ways = rows.read_listings(work, SEARCHED), Ways()
    Follower(listings, ways, work.grid, work.runner).spread(work.positions)
    for position in work.positions:
        rows.record_listing(work, FOLLOWED, position, listings[position])
    rows.record_ways(work, ways)


def join(work: Work) -> None:
    """Carry on what has left its stretch, number the branches, and pick among rival solutions."""
    found, ways = rows.read_listings(work, SEARCHED, FOLLOWED), rows.read_ways(work)
    listings = [found[position] for position in work.positions]
    if work.plan.campaign.follow:
        Follower(found, ways, work.grid, work.runner).spread(work.positions)
        link(listings, work.grid, ways)
    pick(listings, work.grid)
    for position, listing in enumerate(listings):
        rows.record_listing(work, JOINED, position, listing)
        for listed, goal in ((s, goal) for s in listing.solutions for goal in s.picked):
            work.record(position, [("_picked", goal.columns() | {"energy": listed.energy})])
    rows.record_ways(work, ways)


def compare(work: Work) -> None:
    """Record the chosen states of a stretch with all their rivals, and what befalls them."""
    joined, ways = rows.read_listings(work, JOINED), rows.read_ways(work)
    listings, grid = joined or rows.read_listings(work, SEARCHED), work.grid

    @lru_cache(len(work.plan.points[0].values) + 1)
    def judged(position: int) -> tuple[Pool, Chosen]:
        own, runner = listings[position], work.runner(position)
        pool = read_pool(runner, own.solutions, own.known, is_searched=bool(own.solutions))
        if not joined:  # there is one point, or the join has failed
            return pool, select([pool])[0]
        pairs = zip(own.solutions, pool.solutions, strict=True)
        return pool, Selector(pool).choices({g: s for listed, s in pairs for g in listed.picked})

    for here in work.in_turn():
        work.record(here, choice_rows(work.runner(here), *judged(here)))
        for ahead in grid.ahead(here) if ways else ():
            ends = {k: judged(k) for k in (here, ahead)}
            leads: Leads[Solution] = {
                (solution, b): lead.among(ends[b][0].named)
                for a, b in ((here, ahead), (ahead, here))
                for solution in ends[a][0].solutions
                if (lead := ways.get(Way(a, solution.name, b)))
            }
            for event in find_events(ends, grid, leads):
                if work.sector.request(event.goal).requested:
                    work.record(here, [("events", event.row())])

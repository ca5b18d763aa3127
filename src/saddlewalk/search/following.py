"""Carrying solutions along a scan, until every point has what its neighbours' lead to.

Whether a solution travels on depends only on itself and on the search of its point. So the same
ways are gone in the end, in whatever order and in however many jobs.
"""

from __future__ import annotations

import heapq
import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.branches import Grid, Lead
from saddlewalk.analysis.listing import Listed, Listing, Way, Ways, travellers
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.progress import begin_point
from saddlewalk.search.carrying import carry
from saddlewalk.search.pooling import Collector, read_pool, read_solution
from saddlewalk.search.runs import Runner

_KEPT_POINTS = 3  # with their integrals

log = logging.getLogger(__name__)


class Follower:
    """Adds to the listings of some points, and to the ways that have been gone.

    Args:
        listings: By position: of the points to be filled, and of their neighbours.
        runner_at: Gives the runner at a position in the grid.
    """

    def __init__(
        self,
        listings: Mapping[int, Listing],
        ways: Ways,
        grid: Grid,
        runner_at: Callable[[int], Runner],
    ) -> None:
        self._listings, self._ways, self._grid = listings, ways, grid
        self._runner = lru_cache(_KEPT_POINTS)(runner_at)
        self._pool = lru_cache(_KEPT_POINTS)(self._read_pool)
        self._waiting: list[tuple[int, Way]] = []  # a heap, by the rank of the lower end
        self._grown: set[int] = set()

    def spread(self, within: range) -> None:
        """Go every open way that ends at one of these positions."""
        for home, listing in self._listings.items():
            for listed in listing.solutions:
                self._set_out(home, listed)
        for way, lead in self._ways.items():
            self._turn_back(way, lead)
        while self._waiting:
            _, way = heapq.heappop(self._waiting)
            if way.away in within and way not in self._ways and self._has_room(way.home):
                begin_point(within.index(way.away) + 1, len(within))
                self._ways[way] = lead = self._go(way)
                self._turn_back(way, lead)
        for position in sorted(self._grown):
            runner, listing = self._runner(position), self._listings[position]
            pool = read_pool(runner, listing.solutions, is_searched=True)
            listing.judge(Collector(runner, pool).up_to_date(listing.known))

    def _wait(self, way: Way) -> None:
        if way not in self._ways:
            heapq.heappush(self._waiting, (min(self._grid.rank[k] for k in way[::2]), way))

    def _set_out(self, home: int, listed: Listed) -> None:
        for away in self._grid.neighbours[home] if listed.travels_as else ():
            self._wait(Way(home, listed.name, away))

    def _turn_back(self, way: Way, lead: Lead[str]) -> None:
        if lead.reached:
            self._wait(Way(way.away, lead.reached, way.home))

    def _has_room(self, position: int) -> bool:
        most = thresholds.MOST_NEW_PER_ROOT * len(self._runner(position).sector.requests)
        if is_full := sum(s.arrived for s in self._listings[position].solutions) > most:
            log.warning("Too many solutions at %s to follow them all.", self._grid.values[position])
        return not is_full

    def _read_pool(self, position: int) -> Pool:
        stationary = [listed for listed in self._listings[position].solutions if listed.stationary]
        return read_pool(self._runner(position), stationary)

    def _go(self, way: Way) -> Lead[str]:
        home, listing, pool = self._runner(way.home), self._listings[way.away], self._pool(way.away)
        source, count = self._listings[way.home][way.name], len(pool.solutions)
        lead = carry(read_solution(home, source), home, Collector(self._runner(way.away), pool))
        for new in pool.solutions[count:]:
            new.found_by, new.sought = source.credit(self._grid.place(way.home, way.away))
            listing.solutions.append(listed := replace(Listed.of(new, pool), arrived=True))
            listed.travels_as = travellers(self._beside_the_search(new, way.away)).get(new.name)
            self._set_out(way.away, listed)
            self._grown.add(way.away)
        return lead.among(lambda solution: solution.name)

    def _beside_the_search(self, new: Solution, position: int) -> Pool:
        """Return a pool of what the search of a point found, and one more solution."""
        listing = self._listings[position]
        searched = [listed for listed in listing.solutions if not listed.arrived]
        pool = read_pool(self._runner(position), searched, listing.first_known, is_searched=True)
        return replace(pool, solutions=[*pool.solutions, new])

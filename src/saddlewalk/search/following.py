"""Carrying solutions along a scan, and linking them into branches."""

from __future__ import annotations

import heapq
import logging
from collections.abc import Callable
from functools import lru_cache

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.branches import Grid, Lead, Leads, number_branches
from saddlewalk.analysis.events import Event, find_events
from saddlewalk.analysis.selection import select, worth_following
from saddlewalk.analysis.solutions import Found, Pool, Solution
from saddlewalk.search.pooling import Collector, new_pool
from saddlewalk.search.runs import Runner
from saddlewalk.search.walking import carried
from saddlewalk.states import Goal
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_wavefunction
from saddlewalk.surfaces.carrying import Passage

_KEPT_POINTS = 3  # with their integrals

log = logging.getLogger(__name__)


def follow(pools: list[Pool], grid: Grid, runner_at: Callable[[int], Runner]) -> list[Event]:
    """Give the pools what their neighbours' solutions lead to, and branches. Return the events.

    Args:
        runner_at: Gives the runner at a position in the grid.
    """
    runner_at = lru_cache(_KEPT_POINTS)(runner_at)
    sector = runner_at(0).sector
    attempts = [[s for s in pool.solutions if not pool.is_stationary(s)] for pool in pools]
    for pool in pools:
        pool.solutions = list(filter(pool.is_stationary, pool.solutions))
    counts = [len(pool.solutions) for pool in pools]
    leads = _Follower(pools, grid, runner_at).spread()
    number_branches(pools, grid, leads)
    for position, pool in enumerate(pools):
        has_grown = len(pool.solutions) > counts[position]
        pool.solutions += attempts[position]
        if has_grown:
            Collector(runner_at(position), pool).up_to_date()
    events = find_events(pools, select(pools, grid.neighbours), grid, leads)
    return [event for event in events if sector.request(event.goal).requested]


class _Follower:
    """Fills the pools with what their neighbours' solutions lead to."""

    def __init__(self, pools: list[Pool], grid: Grid, runner: Callable[[int], Runner]) -> None:
        self.pools, self.grid, self.leads = pools, grid, Leads()
        self._room = [len(p.solutions) + thresholds.MOST_NEW_PER_ROOT * len(p.goals) for p in pools]
        self._waiting = list(range(len(pools)))  # a heap of ranks in the grid
        self._runner = runner
        self._passage = lru_cache(2)(lambda a, b: Passage(runner(a).surface, runner(b).surface))

    def spread(self) -> Leads:
        """Visit every point, and again whenever it has gained a solution."""
        while self._waiting:
            home = self.grid.order[heapq.heappop(self._waiting)]
            if len(self.pools[home].solutions) > self._room[home]:
                log.warning("Too many solutions at %s to follow them all.", self.grid.values[home])
                continue
            travellers = worth_following(self.pools[home])
            for away in self.grid.neighbours[home]:
                for choice in travellers:
                    if reached := self._carry(choice.solution, home, away, choice.goal):
                        self._carry(reached, away, home, choice.goal)
        return self.leads

    def _carry(self, solution: Solution, home: int, away: int, goal: Goal) -> Solution | None:
        """Return the solution that one leads to at a neighbouring point."""
        if (solution, away) not in self.leads:
            runner = self._runner(away)
            if not self.pools[away].solutions:  # its jobs may have failed, and left it nothing
                self.pools[away] = new_pool(runner)
            pool = self.pools[away]

            def compute() -> Tree:
                start = self._runner(home).point_of(solution.wavefunction)
                return carried(start, self._passage(home, away), pool.gradient_norm, runner.site)

            name = runner.file("carried", depends_on=self._runner(home).store.path(solution.name))
            tree = runner.store.tree(name, "carried", compute)
            reached, count = None, len(pool.solutions)
            if "wavefunction" in tree:
                found = Found(tree["energy"], read_wavefunction(tree["wavefunction"]))
                reached = Collector(runner, pool).add(name, found)
            if reached and len(pool.solutions) > count:
                variable = self.grid.variable(home, away)
                start = f"{variable}={self.grid.values[home][variable]:.10g}"
                reached.found_by.append(("follow", start))
                reached.sought.add(goal)
                heapq.heappush(self._waiting, self.grid.rank[away])
            ending = (tree[key] for key in ("fraction", "energy", "fold"))
            self.leads[solution, away] = Lead(reached, *ending)
        return self.leads[solution, away].reached

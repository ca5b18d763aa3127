"""Carrying solutions along a scan, and linking them into branches."""

from __future__ import annotations

import heapq
import logging
from collections.abc import Callable
from functools import lru_cache

from saddlewalk.analysis.branches import Grid, Lead, Leads, number_branches
from saddlewalk.analysis.events import Event, find_events
from saddlewalk.analysis.selection import select, worth_following
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.machinery.walk import NUMERICAL_ERRORS, Controls
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_wavefunction, wavefunction_tree
from saddlewalk.surfaces.carrying import Passage

_KEPT_POINTS = 3  # with their integrals
_MOST_NEW_PER_ROOT = 12  # at one point; a rugged surface could offer new solutions without end

log = logging.getLogger(__name__)


def follow(pools: list[Pool], grid: Grid, runner_at: Callable[[int], Runner]) -> list[Event]:
    """Give the pools what their neighbours' solutions lead to, and branches. Return the events.

    Args:
        runner_at: Gives the runner at a position in the grid.
    """
    runner_at = lru_cache(_KEPT_POINTS)(runner_at)
    targets, tolerance = runner_at(0).sector.targets, runner_at(0).convergence.gradient_norm
    counts = [len(pool.solutions) for pool in pools]
    attempts = [pool.remove_unconverged(tolerance) for pool in pools]
    leads = _Follower(pools, grid, runner_at).spread()
    number_branches(pools, grid, leads)
    for position, (pool, unconverged) in enumerate(zip(pools, attempts, strict=True)):
        pool.solutions += unconverged
        if pool.known and len(pool.solutions) > counts[position]:
            Interactor(runner_at(position), pool).update()
    choices = select(pools, len(targets), tolerance, grid.neighbours)
    numbered = [{root: c for root, c in chosen.items() if root > 0} for chosen in choices]
    events = find_events(pools, numbered, grid, leads, tolerance)
    return [event for event in events if targets[event.root - 1].requested]


class _Follower:
    """Fills the pools with what their neighbours' solutions lead to."""

    def __init__(self, pools: list[Pool], grid: Grid, runner: Callable[[int], Runner]) -> None:
        self.pools, self.grid, self.roots = pools, grid, len(runner(0).sector.targets)
        self.tolerance = runner(0).convergence.gradient_norm
        self.leads: Leads = {}
        room = _MOST_NEW_PER_ROOT * len(runner(0).sector.requests)
        self._room = [len(pool.solutions) + room for pool in pools]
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
            is_surveyed = self._runner(home).sector.is_surveyed
            if is_surveyed and self.pools[home].solutions and not self.pools[home].known:
                Interactor(self._runner(home), self.pools[home]).update()
            travellers = worth_following(self.pools[home], self.roots, self.tolerance)
            for away in self.grid.neighbours[home]:
                for choice in travellers:
                    if reached := self._carry(choice.solution, home, away, choice.root):
                        self._carry(reached, away, home, choice.root)
        return self.leads

    def _carry(self, solution: Solution, home: int, away: int, root: int) -> Solution | None:
        """Return the solution that one leads to at a neighbouring point."""
        if (solution, away) not in self.leads:
            runner, pool = self._runner(away), self.pools[away]
            source = self._runner(home).store.path(solution.name)
            name = runner.file("carried", depends_on=source)
            tree = runner.store.tree(name, "carried", lambda: self._continue(solution, home, away))
            reached, count = None, len(pool.solutions)
            if "wavefunction" in tree:
                wavefunction = read_wavefunction(tree["wavefunction"])
                reached = Collector(runner, pool).add(name, tree["energy"], wavefunction)
            if reached and len(pool.solutions) > count:
                variable = self.grid.variable(home, away)
                start = f"{variable}={self.grid.values[home][variable]:.10g}"
                reached.found_by.append(("follow", start))
                reached.sought.add(root)
                heapq.heappush(self._waiting, self.grid.rank[away])
            self.leads[solution, away] = Lead(
                reached, tree["fraction"], tree["energy"], tree["fold"]
            )
        return self.leads[solution, away].reached

    def _continue(self, solution: Solution, home: int, away: int) -> Tree:
        controls = Controls.reaching(self.tolerance)
        way = f"{solution.name} from {self.grid.values[home]} to {self.grid.values[away]}"
        try:
            start = self._runner(home).point_of(solution.wavefunction)
            ending = continue_along(start, self._passage(home, away), controls)
        except NUMERICAL_ERRORS:
            log.exception("Carrying %s failed.", way)
            self._runner(away).store.note_failure()
            return {"fraction": 0.0, "energy": solution.energy, "fold": False}
        log.info("%s: %.4f of the way%s.", way, ending.t, ", to a fold" * ending.fold)
        tree: Tree = {"fraction": ending.t, "energy": ending.point.energy, "fold": ending.fold}
        if ending.t == 1:
            tree["wavefunction"] = wavefunction_tree(ending.point.wavefunction)
        return tree

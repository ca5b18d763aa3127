"""The stage that carries solutions along the scan, and links them into branches."""

from __future__ import annotations

import heapq
import logging
from functools import lru_cache

from saddlewalk.analysis.branches import Grid, Lead, Leads, number_branches
from saddlewalk.analysis.events import find_events
from saddlewalk.analysis.selection import select, worth_following
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.walk import NUMERICAL_ERRORS, Controls
from saddlewalk.stages.jobs import Work
from saddlewalk.stages.pooling import Collector
from saddlewalk.stages.runs import Runner
from saddlewalk.stages.solution_rows import read_pools, solution_row
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_wavefunction, wavefunction_tree
from saddlewalk.surfaces.carrying import Passage

_KEPT_POINTS = 3  # with their integrals
_MOST_NEW_PER_ROOT = 12  # at one point; a rugged surface could offer new solutions without end

log = logging.getLogger(__name__)


def follow(work: Work) -> None:
    """Record the pools with their new solutions and their branches, and the events."""
    sector, tolerance = work.sector, work.plan.campaign.convergence.gradient_norm
    pools = read_pools(work, "_solutions")
    attempts = [pool.remove_unconverged(tolerance) for pool in pools]
    grid = Grid([point.values for point in work.plan.points])
    leads = _Follower(work, pools, grid).spread()
    number_branches(pools, grid, leads)
    for site, pool, unconverged in zip(work.sites(), pools, attempts, strict=True):
        pool.solutions += unconverged
        for solution in pool.solutions:
            work.record("_followed", site, sector, solution_row(solution))
    choices = select(pools, len(sector.targets), tolerance, grid.neighbours)
    for event in find_events(pools, choices, grid, leads, tolerance):
        if sector.targets[event.root - 1].requested:
            row = event._asdict()
            site, place = work.site(row.pop("position")), {row.pop("variable"): row.pop("value")}
            work.record("events", site, sector, row | place)


class _Follower:
    """Fills the pools with what their neighbours' solutions lead to."""

    def __init__(self, work: Work, pools: list[Pool], grid: Grid) -> None:
        self.pools, self.grid, self.roots = pools, grid, len(work.sector.targets)
        self.tolerance = work.plan.campaign.convergence.gradient_norm
        self.leads: Leads = {}
        self._room = [len(pool.solutions) + _MOST_NEW_PER_ROOT * self.roots for pool in pools]
        self._waiting = list(range(len(pools)))  # a heap of ranks in the grid
        runner = lru_cache(_KEPT_POINTS)(lambda k: Runner(work.site(k), work.sector))
        self._runner = runner
        self._passage = lru_cache(2)(lambda a, b: Passage(runner(a).surface, runner(b).surface))

    def spread(self) -> Leads:
        """Visit every point, and again whenever it has gained a solution."""
        while self._waiting:
            home = self.grid.order[heapq.heappop(self._waiting)]
            if len(self.pools[home].solutions) > self._room[home]:
                log.warning("Too many solutions at %s to follow them all.", self.grid.values[home])
                continue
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
            source = self._runner(home).site.point.key, solution.name
            name = runner.file("carried", depends_on=source)
            tree = runner.site.tree(name, "carried", lambda: self._continue(solution, home, away))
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
            return {"fraction": 0.0, "energy": solution.energy, "fold": False}
        log.info("%s: %.4f of the way%s.", way, ending.t, ", to a fold" * ending.fold)
        tree: Tree = {"fraction": ending.t, "energy": ending.point.energy, "fold": ending.fold}
        if ending.t == 1:
            tree["wavefunction"] = wavefunction_tree(ending.point.wavefunction)
        return tree

"""Gathering the runs at one scan point into distinct, characterized solutions."""

from __future__ import annotations

from functools import partial

import numpy as np

from saddlewalk.analysis.choice import Chosen
from saddlewalk.analysis.evidence import degenerate_partners, examine
from saddlewalk.analysis.selection import select
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.naming import digest
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.runs import Run, Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence
from saddlewalk.storage.state import State
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap
from saddlewalk.tables import Row

_CI_SOLVER_ERROR = 1e-5  # gradient that an iterative CI solver may leave on a stationary partner
# An image under a symmetry that overlaps less has over 1% of another component's amplitude.
_OTHER_COMPONENT = 0.99995


class Collector:
    """Builds the pool of one multiplicity and irrep.

    Args:
        pool: One to add to. A new one takes ``upper_bounds``, or else those of averaged orbitals.

    Attributes:
        outcomes: Each run, the notes of its checkpoint (None without one), and its solution.
        rows: What the census adds to the tables.
    """

    def __init__(
        self, runner: Runner, pool: Pool | None = None, upper_bounds: dict[int, float] | None = None
    ) -> None:
        self.runner, self.site, self.store = runner, runner.site, runner.store
        self.pool = pool or empty_pool(runner, upper_bounds)
        self.outcomes: list[tuple[Run, Tree | None, Solution | None]] = []
        self.rows: list[tuple[str, Row]] = []

    def add(
        self, origin: str, energy: float, wavefunction: Wavefunction, keep_images: bool = False
    ) -> Solution:
        """Return the pool's solution for a stationary point; characterize it if it is new.

        Args:
            origin: Identifies the point, for example by the checkpoint that holds it.
            keep_images: Whether the image of a known solution under a symmetry is new.
        """
        if known := self.pool.match(energy, wavefunction):
            size = abs(overlap(known.wavefunction, wavefunction, self.pool.basis_overlap))
            if size > _OTHER_COMPONENT or not keep_images:
                return known
            return self._characterized(origin, wavefunction)
        solution = self._characterized(origin, wavefunction)
        if solution.evidence.degeneracy > 1 and solution.evidence.zero_modes:
            point = self.runner.point_of(solution.wavefunction)
            partners = degenerate_partners(point, solution.evidence.index_real)
            tolerance = self.runner.convergence.gradient_norm
            for k, partner in enumerate(partners):
                if np.linalg.norm(partner.gradient) > max(_CI_SOLVER_ERROR, tolerance):
                    continue  # its own orbitals would differ
                walk = newton(partner, Controls.reaching(tolerance))
                if walk.outcome == Outcome.CONVERGED:
                    twin = self._characterized(f"{origin} partner {k}", walk.point.wavefunction)
                    twin.found_by = solution.found_by
        return solution

    def _characterized(self, origin: str, wavefunction: Wavefunction) -> Solution:
        def compute() -> State:
            at = self.runner.point_of(wavefunction)
            notes = {"evidence": vars(examine(at)), "stationary_below": tolerance}
            return State(at.energy, self.site.system, at.wavefunction, notes)

        tolerance = self.runner.convergence.gradient_norm
        name = f"{self.runner.sector.name}-solution-{digest(origin)}.h5"
        if kept := next((s for s in self.pool.solutions if s.name == name), None):
            return kept
        self.pool.solutions.append(solution_from(name, self.store.state(name, compute)))
        return self.pool.solutions[-1]

    def add_run(self, run: Run, state: State | None) -> None:
        solution = None
        if state and state.notes["run"]["outcome"] == Outcome.CONVERGED:
            origin = self.store.origin(self.runner.run_file(run))
            # A run that keeps its character may have gone for another component of a level.
            keep_images = OPTIMIZERS[run.optimizer.name].keeps_character
            solution = self.add(origin, state.energy, state.wavefunction, keep_images)
            _credit(solution, run._replace(start=state.notes["run"]["start"]))
        self.outcomes.append((run, state.notes if state else None, solution))

    def add_runs_below(self, root: int) -> None:
        for run in self.runner.runs_below(root):
            self.add_run(run, self.runner.finished(run))

    def run(self, run: Run, start: McscfPoint | None = None) -> None:
        """Make a further run, unless it has been made, and add it."""
        if all(run != made for made, *_ in self.outcomes):
            self.add_run(run, self.runner.finish(run, start))

    def chosen(self, roots: int) -> Chosen:
        """Return the choice for each root, on this point's evidence alone."""
        return select([self.pool], roots, self.runner.convergence.gradient_norm)[0]

    def state_of(self, solution: Solution) -> State:
        """Return a solution as the first run that reached it left it, or else as characterized."""
        runs = (run for run, _, reached in self.outcomes if reached is solution)
        return self.store.read_state(next(map(self.runner.run_file, runs), solution.name))

    def keep_attempt(self, runs: list[Run]) -> None:
        """Characterize the point of smallest gradient among those where these runs gave up."""
        ended = [(run, notes) for run, notes, reached in self.outcomes if notes and not reached]
        if attempts := [
            (notes["run"]["gradient_norm"], run) for run, notes in ended if run in runs
        ]:
            _, run = min(attempts, key=lambda attempt: attempt[0])
            name = self.runner.run_file(run)
            state = self.store.read_state(name)
            solution = self._characterized(self.store.origin(name), state.wavefunction)
            _credit(solution, run._replace(start=state.notes["run"]["start"]))


def empty_pool(runner: Runner, upper_bounds: dict[int, float] | None = None) -> Pool:
    """Return a pool that knows what its solutions are judged against."""
    pool = Pool(runner.site.basis_overlap, upper_bounds or _averaged_bounds(runner))
    pool.wanted = {named.root: runner.wanted(named.root) for named in runner.sector.named}
    return pool


def _averaged_bounds(runner: Runner) -> dict[int, float]:
    """Return an upper bound to each excited root N: CI root N in averaged orbitals."""

    def compute(root: int, averaged: int) -> Tree:
        frame = runner.start_frame("state-average", averaged)
        return {"energy": McscfPoint.at_root(frame, root).energy}

    bounds, count = {}, len(runner.sector.targets)
    for root in range(2, count + 1):
        averaged = count if runner.sector.thrifty else root  # the survey has those orbitals
        name = runner.file("upper-bound", root, depends_on=averaged)
        bounds[root] = runner.store.tree(name, "bound", partial(compute, root, averaged))["energy"]
    return bounds


def _credit(solution: Solution, run: Run) -> None:
    if (run.optimizer.label, run.start) not in solution.found_by:
        solution.found_by.append((run.optimizer.label, run.start))
    solution.sought.add(run.root)


def solution_from(name: str, state: State) -> Solution:
    """Return the solution that a characterized state's checkpoint holds."""
    return Solution(name, state.wavefunction, read_evidence(state.notes["evidence"]))


def lower_states(runner: Runner, root: int) -> tuple[Wavefunction, ...]:
    """Return the best states that the planned runs found for the roots below this one."""
    collector = Collector(runner)
    collector.add_runs_below(root)
    chosen = collector.chosen(root - 1).values()
    return tuple(choice.solution.wavefunction for choice in chosen if choice.root > 0)

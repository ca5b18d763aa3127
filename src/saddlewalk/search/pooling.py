"""Gathering the runs at one scan point into distinct, characterized solutions."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from saddlewalk.analysis.evidence import degenerate_partners, examine
from saddlewalk.analysis.selection import Chosen, select
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.naming import digest
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.newton import newton
from saddlewalk.search.runs import Run, Runner
from saddlewalk.search.starts import further_starts
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence
from saddlewalk.storage.state import State
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row

_CI_SOLVER_ERROR = 1e-5  # gradient that an iterative CI solver may leave on a stationary partner
_RESCUE_STARTS = 16
_RESCUE_OPTIMIZERS = [OptimizerChoice.plain(name) for name in ("mode-control", "trust-region")]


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
        self.pool = pool or Pool(self.site.basis_overlap, upper_bounds or averaged_bounds(runner))
        self.outcomes: list[tuple[Run, Tree | None, Solution | None]] = []
        self.rows: list[tuple[str, Row]] = []

    def add(self, origin: str, energy: float, wavefunction: Wavefunction) -> Solution:
        """Return the pool's solution for a stationary point; characterize it if it is new.

        Args:
            origin: Identifies the point, for example by the checkpoint that holds it.
        """
        if known := self.pool.match(energy, wavefunction):
            return known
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
        self.pool.solutions.append(solution_from(name, self.store.state(name, compute)))
        return self.pool.solutions[-1]

    def add_run(self, run: Run, state: State | None) -> None:
        solution = None
        if state and state.notes["run"]["outcome"] == Outcome.CONVERGED:
            origin = self.store.origin(self.runner.run_file(run))
            solution = self.add(origin, state.energy, state.wavefunction)
            _credit(solution, run)
        self.outcomes.append((run, state.notes if state else None, solution))

    def add_runs_below(self, root: int) -> None:
        for run in self.runner.runs_below(root):
            self.add_run(run, self.runner.finished(run))

    def chosen(self, roots: int) -> Chosen:
        """Return the choice for each root, on this point's evidence alone."""
        return select([self.pool], roots, self.runner.convergence.gradient_norm)[0]

    def lacks(self, root: int) -> bool:
        """Tell whether no solution fits a root, or only one that looks spurious."""
        choice = self.chosen(root).get(root)
        return not (choice and choice.fits) or choice.solution.evidence.looks_spurious

    def state_of(self, solution: Solution) -> State:
        """Return a solution as the first run that reached it left it, or else as characterized."""
        runs = (run for run, _, reached in self.outcomes if reached is solution)
        return self.store.read_state(next(map(self.runner.run_file, runs), solution.name))

    def rescue(self, root: int) -> None:
        """Try further starts for as long as a root is lacking."""
        if not self.lacks(root):
            return
        # Between nearly degenerate roots the way up is too flat to be climbed on purpose.
        nearest = Run(root, OptimizerChoice.plain("newton"), "state-average")
        self.add_run(nearest, self.runner.finish(nearest))
        frames = [
            self.runner.start_frame(name, root) for name in ("state-average", "improved-virtuals")
        ]
        for k, point in enumerate(itertools.islice(further_starts(frames, root), _RESCUE_STARTS)):
            if not self.lacks(root):
                return
            for optimizer in _RESCUE_OPTIMIZERS:
                run = Run(root, optimizer, f"rescue-{k + 1}")
                self.add_run(run, self.runner.finish(run, point))

    def keep_best_attempt(self, root: int) -> None:
        """If no run for a root converged, characterize the one that came nearest."""
        attempts = [(run, notes) for run, notes, _ in self.outcomes if notes and run.root == root]
        if attempts and root not in self.chosen(root):
            run, _ = min(attempts, key=lambda attempt: attempt[1]["run"]["gradient_norm"])
            name = self.runner.run_file(run)
            wavefunction = self.store.read_state(name).wavefunction
            _credit(self._characterized(self.store.origin(name), wavefunction), run)


def averaged_bounds(runner: Runner) -> dict[int, float]:
    """Return an upper bound to each excited root N: CI root N in averaged orbitals."""

    def compute(root: int) -> Tree:
        return {
            "energy": McscfPoint.at_root(runner.start_frame("state-average", root), root).energy
        }

    bounds = {}
    for root in range(2, len(runner.sector.targets) + 1):
        name = runner.file("upper-bound", root)
        bounds[root] = runner.store.tree(name, "bound", partial(compute, root))["energy"]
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
    return tuple(choice.solution.wavefunction for choice in collector.chosen(root - 1).values())

"""Gathering the runs at one scan point into distinct, characterized solutions."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from saddlewalk.analysis.evidence import degenerate_partners, examine
from saddlewalk.analysis.selection import Chosen, select
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.campaign.plan import digest
from saddlewalk.campaign.states import OptimizerChoice
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.starts import further_starts
from saddlewalk.optimizers.walk import Controls, Outcome
from saddlewalk.stages.runs import Run, Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence
from saddlewalk.storage.state import State, load_state
from saddlewalk.surfaces.wavefunction import Wavefunction

_CI_SOLVER_ERROR = 1e-5  # gradient that an iterative CI solver may leave on a stationary partner
_RESCUE_STARTS = 16
_RESCUE_OPTIMIZERS = [OptimizerChoice.plain(name) for name in ("mode-control", "trust-region")]


class Collector:
    """Builds the pool of one multiplicity and irrep.

    Attributes:
        outcomes: Each run, the notes of its checkpoint (None without one), and its solution.
    """

    def __init__(self, runner: Runner, pool: Pool | None = None) -> None:
        self.runner, self.site = runner, runner.site
        self.pool = pool or empty_pool(runner)
        self.outcomes: list[tuple[Run, Tree | None, Solution | None]] = []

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
            return State(
                at.energy, self.site.system, at.wavefunction, {"evidence": vars(examine(at))}
            )

        name = f"{self.runner.sector.name}-solution-{digest(origin)}.h5"
        self.pool.solutions.append(solution_from(name, self.site.state(name, compute)))
        return self.pool.solutions[-1]

    def add_run(self, run: Run, state: State | None) -> None:
        solution = None
        if state and state.notes["run"]["outcome"] == Outcome.CONVERGED:
            solution = self.add(self.runner.run_file(run), state.energy, state.wavefunction)
            _credit(solution, run)
        self.outcomes.append((run, state.notes if state else None, solution))

    def add_runs_below(self, root: int) -> None:
        for run in self.runner.runs_below(root):
            self.add_run(run, self.runner.finished(run))

    def chosen(self, roots: int) -> Chosen:
        """Return the choice for each root, on this point's evidence alone."""
        return select([self.pool], roots, self.runner.convergence.gradient_norm)[0]

    def rescue(self, root: int) -> None:
        """Try further starts until a solution fits the root, and does not look spurious."""

        def missing() -> bool:
            choice = self.chosen(root).get(root)
            return not (choice and choice.fits) or choice.solution.evidence.looks_spurious

        if not missing():
            return
        # Between nearly degenerate roots the way up is too flat to be climbed on purpose.
        nearest = Run(root, OptimizerChoice.plain("newton"), "state-average")
        self.add_run(nearest, self.runner.finish(nearest))
        frames = [
            self.runner.start_frame(name, root) for name in ("state-average", "improved-virtuals")
        ]
        for k, point in enumerate(itertools.islice(further_starts(frames, root), _RESCUE_STARTS)):
            if not missing():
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
            wavefunction = load_state(self.site.folder / name).wavefunction
            _credit(self._characterized(name, wavefunction), run)


def empty_pool(runner: Runner) -> Pool:
    """Return a pool that knows an upper bound to each excited root."""

    def compute(root: int) -> Tree:
        return {"energy": runner.start_frame("state-average", root).ci_roots(root, 1e-4).values[-1]}

    site, bounds = runner.site, {}
    for root in range(2, len(runner.sector.targets) + 1):
        name = runner.file("upper-bound", root)
        bounds[root] = site.tree(name, "bound", partial(compute, root))["energy"]
    return Pool(site.basis_overlap, bounds)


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

"""Gathering the runs at one scan point into distinct, characterized solutions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.discovery import discovery_curve, saturation
from saddlewalk.analysis.doubts import recorded
from saddlewalk.analysis.evidence import degenerate_partners, examine
from saddlewalk.analysis.known_states import Overlaps
from saddlewalk.analysis.listing import Listed
from saddlewalk.analysis.solutions import Found, Pool, Solution, duplicated
from saddlewalk.inputs.settings import Census
from saddlewalk.naming import digest
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.census import KINDS, take_census
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.runs import Run, Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence, read_wavefunction
from saddlewalk.storage.state import State
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row

_CI_SOLVER_ERROR = 1e-5  # gradient that an iterative CI solver may leave on a stationary partner


class Made(NamedTuple):
    """A run, the notes of its checkpoint (None if its job failed), and the solution it reached."""

    run: Run
    notes: Tree | None
    solution: Solution | None

    @property
    def start(self) -> str:
        """Where it began, which for a ``First`` start only the run can tell."""
        return self.notes["run"]["start"] if self.notes else str(self.run.start)


def new_pool(runner: Runner, is_judged: bool = True) -> Pool:
    """Return a pool without solutions, and if it ``is_judged`` with what they are held against."""
    goals = [request.goal for request in runner.sector.requests]
    pool = Pool(Overlaps(runner.site.basis_overlap), goals, runner.convergence.gradient_norm)
    if is_judged:
        pool.upper_bounds = runner.upper_bounds()
        pool.wanted = {goal: runner.wanted(goal) for goal in goals if goal.name}
    return pool


def solution_from(name: str, state: State) -> Solution:
    """Return the solution that a characterized state's checkpoint holds."""
    evidence = read_evidence(state.notes["evidence"])
    return Solution(evidence.energy, state.wavefunction, name, evidence)


def read_solution(runner: Runner, listed: Listed) -> Solution:
    """Return a solution that an earlier stage has kept."""
    solution = solution_from(listed.name, runner.store.read_state(listed.name))
    solution.found_by, solution.sought = listed.found_by, listed.sought
    solution.branch, solution.hits = listed.branch, listed.hits
    return solution


def read_pool(
    runner: Runner, solutions: list[Listed], known: str = "", is_searched: bool = False
) -> Pool:
    """Return a pool of kept solutions, and the ``known`` states of that name.

    Args:
        is_searched: Whether to add what they are held against. A failed search has left none of
            that, and it is then computed.
    """
    pool = new_pool(runner, is_searched)
    pool.solutions = [read_solution(runner, listed) for listed in solutions]
    if known:
        with runner.store.reading():
            pool.known = Interactor(runner, pool.overlaps).known_states(pool.solutions, known)
    return pool


class Collector:
    """Fills the pool of one sector and site.

    Attributes:
        rows: What the census adds to the tables.
    """

    def __init__(self, runner: Runner, pool: Pool | None = None) -> None:
        self.runner, self.store, self.pool = runner, runner.store, pool or new_pool(runner)
        self.made: list[Made] = []
        self.rows: list[tuple[str, Row]] = []
        self._interactor = Interactor(runner, self.pool.overlaps)
        self._taken_in = -1

    def up_to_date(self, earlier: str = "") -> Pool:
        """Return the pool, with the reference states of its present solutions.

        Args:
            earlier: Those of fewer solutions, whose couplings need not be computed again.
        """
        if self.runner.is_surveyed and self._taken_in != len(self.pool.solutions):
            if earlier:
                self._interactor.known_states(self.pool.solutions, earlier)
            self.pool.known = self._interactor.known_states(self.pool.solutions)
            self._taken_in = len(self.pool.solutions)
        return self.pool

    def add(self, origin: str, found: Found, keep_images: bool = False) -> Solution:
        """Return the pool's solution for a stationary point; characterize it if it is new.

        Args:
            origin: Identifies the point, for example by the checkpoint that holds it.
            keep_images: Whether the image of a known solution under a symmetry is new.
        """
        pool, wavefunction = self.pool, found.wavefunction
        if known := duplicated(found, pool.solutions, pool.overlaps):
            size = abs(pool.overlaps.once(known.wavefunction, wavefunction)) if keep_images else 1
            is_image = size <= thresholds.OTHER_COMPONENT
            return self._characterized(origin, wavefunction) if is_image else known
        solution = self._characterized(origin, wavefunction)
        if solution.evidence.degeneracy > 1 and solution.evidence.zero_modes:
            point = self.runner.point_of(solution.wavefunction)
            for k, partner in enumerate(degenerate_partners(point, solution.evidence.index_real)):
                if np.linalg.norm(partner.gradient) > max(_CI_SOLVER_ERROR, pool.gradient_norm):
                    continue  # its own orbitals would differ
                walk = newton(partner, Controls.reaching(pool.gradient_norm))
                if walk.outcome == Outcome.CONVERGED:
                    twin = self._characterized(f"{origin} partner {k}", walk.point.wavefunction)
                    twin.found_by = solution.found_by
        return solution

    def _characterized(self, origin: str, wavefunction: Wavefunction) -> Solution:
        def compute() -> State:
            at = self.runner.point_of(wavefunction)
            notes = {"evidence": vars(examine(at)), "stationary_below": self.pool.gradient_norm}
            return State(at.energy, self.runner.site.system, at.wavefunction, notes)

        name = f"{self.runner.sector.name}-solution-{digest(origin)}.h5"
        if kept := next((s for s in self.pool.solutions if s.name == name), None):
            return kept
        self.pool.solutions.append(solution_from(name, self.store.state(name, compute)))
        return self.pool.solutions[-1]

    def add_run(self, run: Run, state: State | None) -> None:
        made = Made(run, state.notes if state else None, None)
        if state and state.converged:
            # A run that keeps its character may have gone for another component of a level.
            keep_images = OPTIMIZERS[run.optimizer.name].keeps_character
            origin = self.store.origin(self.runner.run_file(run))
            solution = self.add(origin, Found(state.energy, state.wavefunction), keep_images)
            made = made._replace(solution=_credited(solution, made))
        self.made.append(made)

    def add_attempt(self, made: Made) -> None:
        """Characterize the point where a run gave up."""
        name = self.runner.run_file(made.run)
        wavefunction = self.store.read_state(name).wavefunction
        _credited(self._characterized(self.store.origin(name), wavefunction), made)

    def add_census(self, settings: Census) -> None:
        """Add the census, with the hits, its discovery curve and its summary."""
        ends: list[Solution | None] = []
        for name, tree in take_census(self.runner, settings, 0, 1):
            points = tree["points"].items()
            found = {k: Found(p["energy"], read_wavefunction(p["wavefunction"])) for k, p in points}
            solutions = {int(k): self.add(f"{name} {k}", point) for k, point in found.items()}
            ends += map(solutions.get, tree["ends"])
        for start, solution in enumerate(ends):
            if solution:
                solution.hits += 1
                if (finder := ("census", KINDS[start % len(KINDS)])) not in solution.found_by:
                    solution.found_by.append(finder)
        for starts, count in discovery_curve(ends):
            self.rows.append(("discovery", {"starts": starts, "solutions": count}))
        missed = sum("census" not in dict(solution.found_by) for solution in self.pool.solutions)
        row = saturation(ends, missed)._asdict()
        finding = recorded([row.pop("finding")])
        self.rows.append(("census", row | {"_description": finding}))

    def state_of(self, solution: Solution) -> State:
        """Return a solution as the first run that reached it left it, or else as characterized."""
        runs = (made.run for made in self.made if made.solution is solution)
        return self.store.read_state(next(map(self.runner.run_file, runs), solution.name))


def _credited(solution: Solution, made: Made) -> Solution:
    if (finder := (made.run.optimizer.label, made.start)) not in solution.found_by:
        solution.found_by.append(finder)
    solution.sought.add(made.run.goal)
    return solution

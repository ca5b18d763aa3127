"""Optimizer runs at one scan point, each kept as a checkpoint."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.known_states import Surveyed, held_states
from saddlewalk.analysis.solutions import energy_order
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.naming import digest, slug
from saddlewalk.optimizers.machinery.task import Result, Task
from saddlewalk.optimizers.machinery.walk import (
    NUMERICAL_ERRORS,
    Controls,
    Iteration,
    Outcome,
    Walk,
)
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.optimizers.state_average import StateAverageOptions, describe_weights, state_average
from saddlewalk.progress import working_on
from saddlewalk.search import starts
from saddlewalk.search.guide import guided_start
from saddlewalk.search.request import FILE_START, Sector, Settings
from saddlewalk.search.site import Site
from saddlewalk.search.survey import roots_to_average, survey
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import (
    read_rows,
    read_survey,
    survey_tree,
    table_tree,
    wavefunction_tree,
)
from saddlewalk.storage.state import State
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.protocol import Point
from saddlewalk.surfaces.wavefunction import Wavefunction

GROUND_STATE_OPTIMIZER = OptimizerChoice.plain("trust-region")
SURVEY_START = "survey-"  # and the number of the state among those that the space holds
SECONDS_BETWEEN_ITERATES = 30.0
_PLAIN_STARTS = (FILE_START, *starts.FROM_MEAN_FIELD)  # those that need no optimization

log = logging.getLogger(__name__)


class Run(NamedTuple):
    """One optimizer going for one root from one start."""

    root: int
    optimizer: OptimizerChoice
    start: str
    origin: str = ""  # identifies a start that its name does not


class Runner:
    """The runs of one multiplicity and irrep at one scan point."""

    def __init__(self, site: Site, sector: Sector, settings: Settings) -> None:
        self.site, self.sector, self.settings = site, sector, settings
        self.store, self.convergence = site.store, settings.convergence
        self.first_start = FILE_START if settings.from_file else "scf"

    @cached_property
    def surface(self) -> McscfSurface:
        return self.site.surface(self.sector)

    @property
    def controls(self) -> Controls:
        goal = self.convergence.gradient_norm
        return Controls.reaching(goal) if self.settings.polished else Controls().roughly(goal)

    def file(self, *words: object, depends_on: object = None) -> str:
        """Name a checkpoint by words for people, and a digest of all that it depends on."""
        accuracy = self.convergence.model_dump(), self.settings.polished
        key = digest(self.sector.space, accuracy, words, depends_on)
        return f"{slug(self.sector.name, *words)}-{key}.h5"

    def run_file(self, run: Run) -> str:
        choice = run.optimizer
        depends_on: list[object] = [choice.options, run.origin]
        if run.start == "ground-state":
            depends_on.append([ground.start for ground in self.ground_state_runs()])
        if run.start.startswith(SURVEY_START):
            depends_on.append(self.survey_file)
        if weights := self.weighted_starts(run.root).get(run.start):
            depends_on.append(weights)
        if OPTIMIZERS[choice.name].needs_lower_states:
            depends_on.append([self.run_file(lower) for lower in self.runs_below(run.root)])
        return self.file(f"root{run.root}", choice.name, run.start, depends_on=depends_on)

    def ground_state_runs(self) -> list[Run]:
        """The runs that give the ground state, whichever optimizers the campaign names."""
        named = self.settings.starts if self.settings.named_starts else ()
        given = [name for name in named if name in _PLAIN_STARTS]
        names = given or dict.fromkeys([self.first_start, *starts.GROUND_STATE_STARTS])
        return [Run(1, GROUND_STATE_OPTIMIZER, name) for name in names]

    def runs(self, root: int, optimizer: OptimizerChoice) -> list[Run]:
        """One run from each of the campaign's starts, or from the survey's state of this number."""
        if OPTIMIZERS[optimizer.name].keeps_character and not self.settings.named_starts:
            return [Run(root, optimizer, f"{SURVEY_START}{root}")]
        names = []
        for name in self.settings.starts:
            if name == "turned":
                names += [f"turned-{k + 1}" for k in range(len(starts.turns(self.surface)))]
            elif (name, root) != ("ground-state", 1):
                names.append(name)
        if "state-average" in names and optimizer.name != "state-average":
            names += self.weighted_starts(root)
        return [Run(root, optimizer, name) for name in names or [self.first_start]]

    def weighted_starts(self, root: int) -> dict[str, tuple[float, ...]]:
        """Name a start after each set of weights that `state-average` has for this root."""
        given = (
            StateAverageOptions.model_validate(choice.options).weights
            for target in self.sector.targets[root - 1 : root]
            for choice in target.optimizers
            if choice.name == "state-average"
        )
        return {
            f"state-average {describe_weights(weights)}": weights
            for weights in given
            if weights and len(weights) <= self.surface.basis.size
        }

    def runs_below(self, root: int) -> list[Run]:
        """Every planned run for the roots below this one, in the campaign's order."""
        planned = [
            run
            for target in self.sector.targets[: root - 1]
            for optimizer in target.optimizers
            for run in self.runs(target.root, optimizer)
        ]
        return planned + [
            run for run in self.ground_state_runs() if root > 1 and run not in planned
        ]

    @property
    def survey_file(self) -> str:
        depends_on = self.first_start, self.settings.picked_orbitals
        return self.file("survey", len(self.sector.targets), depends_on=depends_on)

    @cached_property
    def surveyed(self) -> list[Surveyed]:
        """The low states of this symmetry, a few more than were asked for."""

        def compute() -> Tree:
            roots = len(self.sector.targets)
            averaged = self.start_frame("state-average", roots)
            if (wider := roots_to_average(averaged, roots)) > roots:
                averaged = self.start_frame("state-average", wider)
            return survey_tree(survey(averaged, roots, not self.settings.picked_orbitals))

        return read_survey(self.store.tree(self.survey_file, "survey", compute))

    def start_point(self, run: Run) -> McscfPoint:
        """Return the surveyed state that a run names, or else its CI root in its orbitals."""
        if run.start.startswith(SURVEY_START):
            number = int(run.start.removeprefix(SURVEY_START))
            return self.point_of(held_states(self.surveyed)[number - 1].wavefunction)
        return McscfPoint.at_root(self.start_frame(run.start, run.root), run.root)

    def start_frame(self, name: str, root: int) -> Frame:
        return Frame(self.surface, self.start_orbitals(name, root))

    def start_orbitals(self, name: str, root: int) -> Array:
        """Return the starting orbitals of this name for a root. Costly ones are kept."""
        layout = self.surface.layout
        if name in _PLAIN_STARTS:
            return layout.arrange(self.plain_start(name))
        if name == "ground-state":
            states = [self.finish(run) for run in self.ground_state_runs()]
            return min(states, key=lambda state: energy_order(state.energy)).wavefunction.orbitals
        if name.startswith("turned-"):
            turn = starts.turns(self.surface)[int(name.removeprefix("turned-")) - 1]
            return self.start_frame(self.first_start, root).rotated(turn).orbitals
        weights = self.weighted_starts(root).get(name)

        def compute() -> Tree:
            frame = self.start_frame(self.first_start, root)
            if weights:
                averaged = state_average(frame, weights, Controls()).point.frame
            else:
                averaged = starts.averaged_start(frame, root)
            return {"orbitals": layout.by_species(averaged.orbitals)}

        file = self.file(name, max(root, 2), depends_on=weights)
        return layout.arrange(self.store.tree(file, "orbitals", compute)["orbitals"])

    def plain_start(self, name: str) -> SpeciesOrbitals:
        """Return starting orbitals that need no optimization. All irreps of a spin share them."""
        site, multiplicity = self.site, self.sector.multiplicity

        def compute() -> Tree:
            if name == FILE_START and site.given_orbitals:
                return {"orbitals": site.given_orbitals}
            if site.guide:
                return {"orbitals": guided_start(name, site, self.surface.space)}
            field = site.mean_field(multiplicity)
            return {"orbitals": starts.FROM_MEAN_FIELD[name](site.hamiltonian, field)}

        return self.store.tree(f"orbitals-{name}-{multiplicity}.h5", "orbitals", compute)[
            "orbitals"
        ]

    def point_of(self, wavefunction: Wavefunction) -> McscfPoint:
        return McscfPoint.of(self.surface, wavefunction)

    def finished(self, run: Run) -> State | None:
        """Return a run's checkpoint, if it has one."""
        return self.store.find_state(self.run_file(run))

    def finish(
        self,
        run: Run,
        start: McscfPoint | None = None,
        lower_states: Callable[[], tuple[Wavefunction, ...]] = tuple,
    ) -> State:
        """Return a run's checkpoint; make the run first if there is none.

        Args:
            start: The starting point, where the run's start is not one of the named ones.
        """
        name = self.run_file(run)
        iterate = f"iterate-{name}"
        with working_on(f"{self.sector.name} root {run.root}, {run.optimizer.label}"):
            state = self.store.state(
                name, lambda: self._optimize(run, iterate, start, lower_states)
            )
        self.store.discard(iterate)
        return state

    def _optimize(
        self,
        run: Run,
        iterate: str,
        start: McscfPoint | None,
        lower_states: Callable[[], tuple[Wavefunction, ...]],
    ) -> State:
        optimizer, began = OPTIMIZERS[run.optimizer.name], time.perf_counter()
        earlier: list[Iteration] = []
        if saved := self.store.find_state(iterate):
            point = self.point_of(saved.wavefunction)
            earlier = [Iteration(**row) for row in read_rows(saved.notes["trace"])]
            log.info("Resuming %s after %d iterations.", iterate, len(earlier))
        else:
            point = start or self.start_point(run)
        most = self.convergence.max_iterations or optimizer.max_iterations
        controls = replace(
            self.controls,
            max_iterations=most - len(earlier),
            observer=self._iterate_saver(iterate, earlier) if optimizer.resumable else None,
        )
        task = Task(
            point, run.root, controls, lower_states() if optimizer.needs_lower_states else ()
        )
        try:
            result = optimizer.run(task, optimizer.options.model_validate(run.optimizer.options))
        except NUMERICAL_ERRORS as error:
            log.exception("%s failed.", iterate)
            self.store.note_failure()
            result = Result(Walk(point, Outcome.ERROR, message=f"{type(error).__name__}: {error}"))
        walk = replace(result.walk, trace=earlier + result.walk.trace)
        log.info(
            "%s: %s, E = %.9f", iterate.removeprefix("iterate-"), walk.outcome, walk.point.energy
        )
        notes: Tree = {
            "run": _walk_tree(walk) | {"seconds": time.perf_counter() - began},
            "tables": {name: table_tree(rows) for name, rows in result.tables.items()},
        }
        notes["run"] |= {"root": run.root, "optimizer": run.optimizer.name, "start": run.start}
        if own := result.unpolished:
            notes["unpolished"] = _walk_tree(own) | {
                "wavefunction": wavefunction_tree(own.point.wavefunction)
            }
        return State(walk.point.energy, self.site.system, walk.point.wavefunction, notes)

    def _iterate_saver(
        self, name: str, earlier: list[Iteration]
    ) -> Callable[[Point, list[Iteration]], None]:
        last = time.monotonic()

        def save(point: Point, trace: list[Iteration]) -> None:
            nonlocal last
            if (
                isinstance(point, McscfPoint)
                and time.monotonic() - last >= SECONDS_BETWEEN_ITERATES
            ):
                notes = {"trace": _trace_tree(earlier + trace)}
                state = State(point.energy, self.site.system, point.wavefunction, notes)
                self.store.keep(name, state)
                last = time.monotonic()

        return save


def _trace_tree(trace: list[Iteration]) -> Tree:
    return table_tree([row._asdict() for row in trace])


def _walk_tree(walk: Walk[McscfPoint]) -> Tree:
    return {
        "outcome": walk.outcome,
        "message": walk.message,
        "accepted": walk.accepted,
        "energy": walk.point.energy,
        "gradient_norm": np.linalg.norm(walk.point.gradient),
        "iterations": max(len(walk.trace) - 1, 0),
        "trace": _trace_tree(walk.trace),
    }

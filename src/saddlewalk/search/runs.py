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
from saddlewalk.analysis.named import Wanted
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
from saddlewalk.search.guide import guided_orbitals
from saddlewalk.search.likeness import likeness_at, starts_like
from saddlewalk.search.request import FILE_START, Named, Sector, Settings
from saddlewalk.search.site import Site
from saddlewalk.search.survey import roots_to_average, survey
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import (
    read_rows,
    read_survey,
    read_wanted,
    survey_tree,
    table_tree,
    wanted_tree,
    wavefunction_tree,
)
from saddlewalk.storage.state import State
from saddlewalk.surfaces.carrying import carried_from
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.protocol import Point
from saddlewalk.surfaces.wavefunction import Wavefunction

GROUND_STATE_OPTIMIZER = OptimizerChoice.plain("trust-region")
SURVEY_START = "survey-"  # and the number of the state among those that the space holds
ALONE_START = "alone-"  # and the same number; see ``Surveyed.alone``
LIKE_START = "like-"  # and the number of a named state's start
FIRST_START = "first"  # the solution at the neighbouring scan point, or else the likeliest start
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
    """The runs of one multiplicity and irrep at one scan point.

    Attributes:
        neighbour: Those of the scan point whose solutions are the first starts here.
    """

    def __init__(self, site: Site, sector: Sector, settings: Settings) -> None:
        self.site, self.sector, self.settings = site, sector, settings
        self.store, self.convergence = site.store, settings.convergence
        self.first_start = FILE_START if settings.from_file else "scf"
        self.neighbour: Runner | None = None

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
        if run.root < 0:
            depends_on.append(self.named_file(run.root))
            return self.file("named", choice.name, run.start, depends_on=depends_on)
        if run.start == "ground-state":
            depends_on.append([ground.start for ground in self.ground_state_runs()])
        if (run.root, run.start) == (1, FIRST_START):
            depends_on.append(self._likeliest_plain_start)
        elif run.start.startswith((SURVEY_START, ALONE_START, FIRST_START)):
            depends_on.append(self.survey_file)
        if weights := self.weighted_starts(run.root).get(run.start):
            depends_on.append(weights)
        if OPTIMIZERS[choice.name].needs_lower_states:
            depends_on.append([self.run_file(lower) for lower in self.runs_below(run.root)])
        return self.file(f"root{run.root}", choice.name, run.start, depends_on=depends_on)

    def ground_state_runs(self) -> list[Run]:
        """The runs that give the ground state, whichever optimizers the campaign names."""
        if not self.sector.targets:
            return []
        if self.sector.thrifty:
            return [Run(1, GROUND_STATE_OPTIMIZER, FIRST_START)]
        named = self.settings.starts if self.settings.named_starts else ()
        given = [name for name in named if name in _PLAIN_STARTS]
        names = given or dict.fromkeys([self.first_start, *starts.GROUND_STATE_STARTS])
        return [Run(1, GROUND_STATE_OPTIMIZER, name) for name in names]

    def ground_state(self) -> Wavefunction:
        """Return the lowest end of those runs."""
        states = [self.finish(run) for run in self.ground_state_runs()]
        return min(states, key=lambda state: energy_order(state.energy)).wavefunction

    def runs(self, root: int, optimizer: OptimizerChoice) -> list[Run]:
        """The planned runs of an optimizer: from its best start, or from each of the campaign's."""
        if root < 0:
            return [Run(root, optimizer, f"{LIKE_START}1")]
        if OPTIMIZERS[optimizer.name].keeps_character and not self.settings.named_starts:
            return [Run(root, optimizer, f"{ALONE_START}{root}")]
        if self.sector.thrifty:
            return [Run(root, optimizer, FIRST_START)]
        return self.runs_from_every_start(root, optimizer)

    def runs_from_every_start(self, root: int, optimizer: OptimizerChoice) -> list[Run]:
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
        lowest = [run.start for run in self.ground_state_runs()]
        depends_on = self.first_start, self.settings.picked_orbitals, lowest
        return self.file("survey", len(self.sector.targets), depends_on=depends_on)

    @cached_property
    def surveyed(self) -> list[Surveyed]:
        """The low states of this symmetry, a few more than were asked for."""

        def compute() -> Tree:
            roots = len(self.sector.targets)
            averaged = self.start_frame("state-average", roots)
            if (wider := roots_to_average(averaged, roots)) > roots:
                averaged = self.start_frame("state-average", wider)
            is_picked = self.settings.picked_orbitals
            picked = self.start_orbitals(self.first_start, 1) if is_picked else None
            return survey_tree(survey(averaged, self.ground_state(), roots, picked))

        return read_survey(self.store.tree(self.survey_file, "survey", compute))

    def named_file(self, root: int) -> str:
        request, ground = self.sector.request(root), self.settings.ground
        assert isinstance(request, Named)
        lowest = ground and (ground.space, ground.thrifty, self.settings.starts)
        return self.file("wanted", depends_on=[request.key, self.first_start, lowest])

    def wanted(self, root: int) -> Wanted:
        """Return what a named state should be like here, with its starts."""

        def compute() -> Tree:
            request, ground = self.sector.request(root), self.settings.ground
            assert isinstance(request, Named)
            lowest = Runner(self.site, ground, self.settings) if ground else self
            likeness = likeness_at(self.site, request, lowest.sector.multiplicity)
            state = lowest.ground_state() if ground else None
            found = starts_like(likeness, self.surface, lowest._spare_orbitals(state))
            return wanted_tree(Wanted(likeness, *found, state if request.excited else None))

        return read_wanted(self.store.tree(self.named_file(root), "wanted", compute))

    def _spare_orbitals(self, ground: Wavefunction | None) -> list[Wavefunction]:
        """Return where a named state may take the active orbitals from that it does not need."""
        space, names = self.surface.space, [self.first_start]
        if space.complete and self._likeliest_plain_start not in names:
            names.append(self._likeliest_plain_start)
        plain = [Wavefunction(space, self.start_orbitals(n, 1), np.zeros(0)) for n in names]
        return plain + ([ground] if ground else [])

    def start_point(self, run: Run) -> McscfPoint:
        """Return the state that a run's start names, or else its CI root in those orbitals."""
        kind, _, number = run.start.rpartition("-")
        if f"{kind}-" == LIKE_START:
            return self.point_of(self.wanted(run.root).starts[int(number) - 1])
        if f"{kind}-" in (SURVEY_START, ALONE_START):
            state = held_states(self.surveyed)[int(number) - 1]
            alone = state.alone if f"{kind}-" == ALONE_START else None
            return self.point_of(alone or state.wavefunction)
        return McscfPoint.at_root(self.start_frame(run.start, run.root), run.root)

    @property
    def _likeliest_plain_start(self) -> str:
        """MP2 finds the orbitals that correlate, but is costly and less telling for open shells."""
        is_given = self.settings.from_file or self.settings.picked_orbitals
        return self.first_start if is_given or self.sector.multiplicity > 1 else "mp2"

    def _first_start(self, run: Run) -> tuple[str, McscfPoint]:
        """Return the start that ``FIRST_START`` stands for here, and its name.

        The run's checkpoint does not depend on which it is, so a longer scan reuses it.
        """
        if (state := self.neighbour and self.neighbour.finished(run)) and state.converged:
            return "neighbour", carried_from(state.system, state.wavefunction, self.surface)
        name = self._likeliest_plain_start if run.root == 1 else f"{SURVEY_START}{run.root}"
        return name, self.start_point(run._replace(start=name))

    def start_frame(self, name: str, root: int) -> Frame:
        return Frame(self.surface, self.start_orbitals(name, root))

    def start_orbitals(self, name: str, root: int) -> Array:
        """Return the starting orbitals of this name for a root. Costly ones are kept."""
        layout = self.surface.layout
        if name in _PLAIN_STARTS:
            return layout.arrange(self.plain_start(name))
        if name == "ground-state":
            return self.ground_state().orbitals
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
                space = self.surface.space
                return {"orbitals": guided_orbitals(name, site, space, site.guide, multiplicity)}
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
        named = (state.name for state in self.sector.named if state.root == run.root)
        subject = next(named, f"root {run.root}")
        with working_on(f"{self.sector.name} {subject}, {run.optimizer.label}"):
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
        if run.start == FIRST_START:
            name, start = self._first_start(run)
            run = run._replace(start=name)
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

"""The calculations of one sector at one geometry, each kept as a checkpoint."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.known_states import Surveyed, Wanted
from saddlewalk.analysis.solutions import energy_order
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.naming import digest, slug
from saddlewalk.optimizers.machinery.task import Task
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.optimizers.state_average import StateAverageOptions
from saddlewalk.progress import working_on
from saddlewalk.search import starts
from saddlewalk.search.guide import FROM_MEAN_FIELD, guided_orbitals
from saddlewalk.search.likeness import likeness_at, starts_like
from saddlewalk.search.request import FILE_START, Named, Sector, Settings
from saddlewalk.search.site import Site
from saddlewalk.search.starts import Averaged, First, FromSurvey, Like, LowestRoot, Plain, Start
from saddlewalk.search.survey import roots_to_average, survey
from saddlewalk.search.targets import IMPATIENT, TRUST_REGION
from saddlewalk.search.walking import optimized
from saddlewalk.states import LOWEST, Goal
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_survey, read_wanted, survey_tree, wanted_tree
from saddlewalk.storage.state import State
from saddlewalk.surfaces.carrying import carried_from
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction


class Run(NamedTuple):
    """One optimizer going for one state from one start."""

    goal: Goal
    optimizer: OptimizerChoice
    start: Start


class Runner:
    """The runs of one sector at one site, and what they start from.

    Attributes:
        neighbour: That of the scan point whose solutions are the first starts here.
        is_surveyed: Whether the search looks at the low states before it seeks them.
    """

    def __init__(self, site: Site, sector: Sector, settings: Settings) -> None:
        self.site, self.sector, self.settings = site, sector, settings
        self.store, self.convergence = site.store, settings.convergence
        self.first_start = Plain(FILE_START if settings.from_file else "scf")
        self.neighbour: Runner | None = None
        self.is_surveyed = sector.is_surveyed and not settings.hasty

    @cached_property
    def surface(self) -> McscfSurface:
        return self.site.surface(self.sector)

    def point_of(self, wavefunction: Wavefunction) -> McscfPoint:
        return McscfPoint.of(self.surface, wavefunction)

    def file(self, *words: object, depends_on: object = None) -> str:
        """Name a checkpoint by words for people, and a digest of all that it depends on."""
        accuracy = self.convergence.model_dump(), self.settings.hasty
        key = digest(self.sector.space, accuracy, words, depends_on)
        return f"{slug(self.sector.name, *words)}-{key}.h5"

    def run_file(self, run: Run) -> str:
        depends_on = [run.optimizer.options, run.start.depends_on(self, run.goal)]
        if OPTIMIZERS[run.optimizer.name].needs_lower_states:
            depends_on.append([self.run_file(lower) for lower in self.runs_below(run.goal.root)])
        subject = "named" if run.goal.name else f"root{run.goal.root}"
        return self.file(subject, run.optimizer.name, str(run.start), depends_on=depends_on)

    def lowest_root_runs(self) -> list[Run]:
        """The runs that give root 1, whichever optimizers the campaign names."""
        if not self.sector.targets or self.settings.hasty:
            return []
        if self.sector.thrifty:
            return [Run(LOWEST, IMPATIENT, First())]
        named = self.settings.starts if self.settings.named_starts else ()
        given = [Plain(name) for name in named if name in (FILE_START, *FROM_MEAN_FIELD)]
        usual = dict.fromkeys([self.first_start, Plain("scf"), Plain("mp2")])
        return [Run(LOWEST, TRUST_REGION, start) for start in given or usual]

    def planned_runs(self, goal: Goal) -> list[Run]:
        """The runs for a state that are made whatever they find."""
        optimizers = self.sector.request(goal).optimizers
        if self.settings.hasty:
            is_last = goal == self.sector.targets[-1].goal
            return [Run(goal, optimizers[0], self.first_start)] if is_last else []
        return [Run(goal, o, start) for o in optimizers for start in self._planned_starts(goal, o)]

    def _planned_starts(self, goal: Goal, optimizer: OptimizerChoice) -> list[Start]:
        """An optimizer's best start, or else each of the campaign's."""
        if goal.name:
            return [Like(1)]
        if OPTIMIZERS[optimizer.name].keeps_character and not self.settings.named_starts:
            return [FromSurvey(goal.root, alone=True)]
        if self.sector.thrifty:
            return [First()]
        found: list[Start] = []
        for name in self.settings.starts:
            if name == "turned":
                found += [starts.Turned(k + 1) for k in range(len(starts.turns(self.surface)))]
            elif (start := starts.start_named(name), goal) != (LowestRoot(), LOWEST):
                found.append(start)
        if Averaged() in found and optimizer.name != "state-average":
            averages = (
                o for o in self.sector.request(goal).optimizers if o.name == "state-average"
            )
            weights = (StateAverageOptions.model_validate(o.options).weights for o in averages)
            found += [Averaged(w) for w in weights if w and len(w) <= self.surface.basis.size]
        return list(dict.fromkeys(found)) or [self.first_start]

    def runs_below(self, root: int) -> list[Run]:
        """Every planned run for the roots below this one, in the campaign's order."""
        planned = [run for k in range(1, root) for run in self.planned_runs(Goal(k))]
        return planned + [run for run in self.lowest_root_runs() if root > 1 and run not in planned]

    def finished(self, run: Run) -> State | None:
        """Return a run's checkpoint, if it has one."""
        return self.store.find_state(self.run_file(run))

    def finish(
        self, run: Run, lower_states: Callable[[], tuple[Wavefunction, ...]] = tuple
    ) -> State:
        """Return a run's checkpoint; make the run first if there is none."""
        name, optimizer = self.run_file(run), OPTIMIZERS[run.optimizer.name]

        def compute() -> State:
            limit, (start, point) = self.convergence.gradient_norm, self._start_of(run)
            controls = (
                Controls().roughly(limit) if self.settings.hasty else Controls.reaching(limit)
            )
            most = self.convergence.max_iterations or optimizer.max_iterations
            lower = lower_states() if optimizer.needs_lower_states else ()
            task = Task(point, run.goal.root, replace(controls, max_iterations=most), lower)
            state = optimized(self.site, run.optimizer, task, f"iterate-{name}")
            state.notes["run"] |= {"root": run.goal.root, "start": start}
            return state

        with working_on(f"{self.sector.name} {run.goal}, {run.optimizer.label}"):
            state = self.store.state(name, compute)
        self.store.discard(f"iterate-{name}")
        return state

    def _start_of(self, run: Run) -> tuple[str, McscfPoint]:
        start = run.start
        if start == First():
            if (state := self.neighbour and self.neighbour.finished(run)) and state.converged:
                return "neighbour", carried_from(state.system, state.wavefunction, self.surface)
            start = self.likeliest_plain_start if run.goal == LOWEST else FromSurvey(run.goal.root)
        return str(start), start.point(self, run.goal)

    @property
    def likeliest_plain_start(self) -> Plain:
        """MP2 finds the orbitals that correlate, but is costly and less telling for open shells."""
        is_given = self.settings.from_file or self.settings.picked_orbitals
        return self.first_start if is_given or self.sector.multiplicity > 1 else Plain("mp2")

    def plain_orbitals(self, kind: str) -> SpeciesOrbitals:
        """Return starting orbitals that need no optimization. All irreps of a spin share them."""
        site, spin = self.site, self.sector.multiplicity

        def compute() -> Tree:
            if kind == FILE_START and site.given_orbitals:
                return {"orbitals": site.given_orbitals}
            if site.guide:
                return {
                    "orbitals": guided_orbitals(kind, site, self.surface.space, site.guide, spin)
                }
            return {"orbitals": FROM_MEAN_FIELD[kind](site.hamiltonian, site.mean_field(spin))}

        return self.store.tree(f"orbitals-{kind}-{spin}.h5", "orbitals", compute)["orbitals"]

    def lowest_root(self) -> Wavefunction:
        """Return the lowest end of the runs for root 1."""
        states = [self.finish(run) for run in self.lowest_root_runs()]
        return min(states, key=lambda state: energy_order(state.energy)).wavefunction

    def upper_bounds(self) -> dict[int, float]:
        """Return CI root N in averaged orbitals, or a hasty search's own, for each excited root."""
        start, count = (
            self.first_start if self.settings.hasty else Averaged(),
            len(self.sector.targets),
        )

        def compute(root: int, averaged: int) -> Tree:
            return {"energy": McscfPoint.at_root(start.frame(self, averaged), root).energy}

        bounds = {}
        for root in range(2, count + 1):
            averaged = count if self.sector.thrifty else root  # the survey has those orbitals
            name = self.file("upper-bound", root, depends_on=averaged)
            bounds[root] = self.store.tree(name, "bound", partial(compute, root, averaged))[
                "energy"
            ]
        return bounds

    @property
    def survey_file(self) -> str:
        lowest = LowestRoot().depends_on(self, LOWEST)
        depends_on = str(self.first_start), self.settings.picked_orbitals, lowest
        return self.file("survey", len(self.sector.targets), depends_on=depends_on)

    @cached_property
    def surveyed(self) -> list[Surveyed]:
        """The low states of this sector, a few more than were asked for."""

        def compute() -> Tree:
            roots = len(self.sector.targets)
            averaged = Averaged().frame(self, roots)
            if (wider := roots_to_average(averaged, roots)) > roots:
                averaged = Averaged().frame(self, wider)
            picked = (
                self.first_start.frame(self).orbitals if self.settings.picked_orbitals else None
            )
            return survey_tree(survey(averaged, self.lowest_root(), roots, picked))

        return read_survey(self.store.tree(self.survey_file, "survey", compute))

    def _named(self, goal: Goal) -> Named:
        return next(named for named in self.sector.named if named.goal == goal)

    def wanted_file(self, goal: Goal) -> str:
        ground = self.settings.ground
        lowest = ground and (ground.space, ground.thrifty, self.settings.starts)
        return self.file(
            "wanted", depends_on=[self._named(goal).key, str(self.first_start), lowest]
        )

    def wanted(self, goal: Goal) -> Wanted:
        """Return what a named state should be like here, with its starts."""

        def compute() -> Tree:
            named, ground = self._named(goal), self.settings.ground
            lowest = Runner(self.site, ground, self.settings) if ground else self
            likeness = likeness_at(self.site, named, lowest.sector.multiplicity)
            state = lowest.lowest_root() if ground else None
            found = starts_like(likeness, self.surface, lowest._spare_orbitals(state))
            return wanted_tree(Wanted(likeness, *found, state if named.excited else None))

        return read_wanted(self.store.tree(self.wanted_file(goal), "wanted", compute))

    def _spare_orbitals(self, ground: Wavefunction | None) -> list[Wavefunction]:
        """Return where a named state may take the active orbitals from that it does not need."""
        space = self.surface.space
        own = dict.fromkeys([self.first_start, *[self.likeliest_plain_start] * space.complete])
        plain = [Wavefunction(space, start.frame(self).orbitals, np.zeros(0)) for start in own]
        return plain + ([ground] if ground else [])

"""Where runs begin. No one start reaches every state, so a search tries several.

A start has the name that the tables show, knows what else it depends on, and makes its point.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from saddlewalk.analysis import start_thresholds as limits
from saddlewalk.analysis.known_states import KnownStates, held_states
from saddlewalk.arrays import Array
from saddlewalk.linalg.conventions import with_conventional_signs
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, walk
from saddlewalk.optimizers.state_average import (
    averaged_point,
    describe_weights,
    equal_weights,
    state_average,
)
from saddlewalk.optimizers.trust_region import TrustRegion
from saddlewalk.search.guide import FROM_MEAN_FIELD
from saddlewalk.search.request import FILE_START
from saddlewalk.states import Goal
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import projection

if TYPE_CHECKING:
    from saddlewalk.search.runs import Runner

STARTS = (*FROM_MEAN_FIELD, "ground-state", "state-average", "turned")  # that a campaign may name
DEFAULT_STARTS = ("scf", "improved-virtuals", "ground-state", "state-average")


def default_starts(from_file: bool, listed_configurations: bool = False) -> tuple[str, ...]:
    """Return the starts of a search that names none."""
    return (FILE_START,) * from_file + DEFAULT_STARTS + ("turned",) * listed_configurations


@dataclass(frozen=True)
class Start:
    """Give either ``frame``, for a start at CI root N in some orbitals, or else ``point``."""

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return None

    def frame(self, runner: Runner, root: int) -> Frame:
        raise NotImplementedError

    def point(self, runner: Runner, goal: Goal) -> McscfPoint:
        return McscfPoint.at_root(self.frame(runner, goal.root), goal.root)


@dataclass(frozen=True)
class Plain(Start):
    """Orbitals that need no optimization: those of a file, or of the mean field."""

    kind: str

    def __str__(self) -> str:
        return self.kind

    def frame(self, runner: Runner, root: int = 1) -> Frame:
        return runner.surface.frame(runner.plain_orbitals(self.kind))


@dataclass(frozen=True)
class LowestRoot(Start):
    """The orbitals of the optimized root 1."""

    def __str__(self) -> str:
        return "ground-state"

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return [str(run.start) for run in runner.lowest_root_runs()]

    def frame(self, runner: Runner, root: int) -> Frame:
        return Frame(runner.surface, runner.lowest_root().orbitals)


@dataclass(frozen=True)
class Averaged(Start):
    """Orbitals for the given weights, or else roughly for equal ones up to the root."""

    weights: tuple[float, ...] = ()

    def __str__(self) -> str:
        return "state-average" + (f" {describe_weights(self.weights)}" if self.weights else "")

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return self.weights

    def frame(self, runner: Runner, root: int) -> Frame:
        layout = runner.surface.layout

        def compute() -> Tree:
            frame = runner.first_start.frame(runner)
            if self.weights:
                frame = state_average(frame, self.weights, Controls()).point.frame
            else:
                frame = averaged_start(frame, root)
            return {"orbitals": layout.by_species(frame.orbitals)}

        file = runner.file(str(self), max(root, 2), depends_on=self.weights)
        orbitals = runner.store.tree(file, "orbitals", compute)["orbitals"]
        return Frame(runner.surface, layout.arrange(orbitals))


@dataclass(frozen=True)
class Turned(Start):
    """The first orbitals after one of the ``turns``, counted from 1."""

    number: int

    def __str__(self) -> str:
        return f"turned-{self.number}"

    def frame(self, runner: Runner, root: int) -> Frame:
        return runner.first_start.frame(runner).rotated(turns(runner.surface)[self.number - 1])


@dataclass(frozen=True)
class First(Start):
    """The solution at the neighbouring scan point, or else the likeliest start.

    A run's checkpoint does not depend on which it is, so a longer scan reuses it.
    """

    def __str__(self) -> str:
        return "first"

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return str(runner.likeliest_plain_start) if goal.root == 1 else runner.survey_file


@dataclass(frozen=True)
class FromSurvey(Start):
    """One of the surveyed states that the space holds, counted from 1; perhaps ``alone``."""

    number: int
    alone: bool = False

    def __str__(self) -> str:
        return f"{'alone' if self.alone else 'survey'}-{self.number}"

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return runner.survey_file

    def point(self, runner: Runner, goal: Goal) -> McscfPoint:
        state = held_states(runner.surveyed)[self.number - 1]
        return runner.point_of((state.alone if self.alone else None) or state.wavefunction)


@dataclass(frozen=True)
class FromReference(Start):
    """A retry at a surveyed state, from its reference state as one member's orbitals hold it.

    It is the same retry, however the reference states have changed meanwhile.
    """

    number: int
    retry: int
    known: KnownStates = field(compare=False)
    reference: int = field(compare=False)

    def __str__(self) -> str:
        return f"reference-{self.retry}"

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return self.known.name, self.reference

    def point(self, runner: Runner, goal: Goal) -> McscfPoint:
        members, basis = self.known.members, runner.site.basis_overlap
        weights = [self.known.weights(member)[self.reference] for member in members]
        heaviest = members[int(np.argmax(np.round(weights, 6)))]
        parts = [projection(m, heaviest.space, heaviest.orbitals, basis) for m in members]
        ci = with_conventional_signs(self.known.coefficients[:, self.reference] @ parts)
        point = McscfPoint(Frame(runner.surface, heaviest.orbitals), ci)
        if (shakes := self.retry - 2) > 0:  # the first two retries differ in their optimizers
            return shaken(point, np.random.default_rng(self.retry), limits.SHAKE * shakes)
        return point


@dataclass(frozen=True)
class Like(Start):
    """One of a named state's own starts, counted from 1."""

    number: int

    def __str__(self) -> str:
        return f"like-{self.number}"

    def depends_on(self, runner: Runner, goal: Goal) -> object:
        return runner.wanted_file(goal)

    def point(self, runner: Runner, goal: Goal) -> McscfPoint:
        return runner.point_of(runner.wanted(goal).starts[self.number - 1])


def start_named(name: str) -> Start:
    """Return one of a campaign's ``starts``, other than the ``turned`` ones."""
    return {str(start): start for start in (LowestRoot(), Averaged())}.get(name, Plain(name))


def averaged_start(frame: Frame, root: int) -> Frame:
    """Return roughly converged orbitals for the ``equal_weights`` of a root."""
    weights = equal_weights(root, frame.surface)
    controls = Controls(max_iterations=30, dense_limit=frame.surface.dense_limit)
    controls = controls.roughly(limits.AVERAGE_GRADIENT)
    start = averaged_point(frame, weights, controls)
    return walk(start, _Downhill(0, controls), controls).point.frame


class _Downhill(TrustRegion[AveragedPoint]):
    """Proving that a start is a minimum would cost as much as finding it."""

    def accepts(self, point: AveragedPoint) -> bool:
        return True

    def describe(self, point: AveragedPoint) -> Iteration:
        return Iteration()


def turns(surface: McscfSurface) -> list[Array]:
    """Return rotations, in both senses, among active orbitals that the CI cannot undo.

    An incomplete space often has a separate solution on each side of such a rotation.
    """
    active, rotations = set(surface.space.active_shells), surface.rotations
    within = [k for k, pair in enumerate(rotations.shell_pairs) if set(pair) <= active]
    directions = np.eye(len(within))
    if len(within) > limits.MOST_TURNS:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (limits.MOST_TURNS, len(within)))
        directions = signs / np.sqrt(len(within))
    parameters = np.zeros((len(directions), rotations.size))
    parameters[:, within] = limits.TURN * directions
    return [sense * turn for turn in parameters for sense in (+1, -1)]


def shaken(point: McscfPoint, rng: np.random.Generator, angle: float) -> McscfPoint:
    """Turn the orbitals at random by an angle, most where that costs the least energy."""
    kick = rng.normal(size=point.surface.rotations.size)
    kick /= abs(point.orbital_diagonal()) + limits.SOFTEST
    length = np.linalg.norm(kick)
    return McscfPoint(point.frame.rotated(kick * angle / length), point.ci) if length else point

"""Searching on, for the states that the planned runs have left without a good solution."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis.identity import PURE, Assigned
from saddlewalk.analysis.known_states import KnownStates, held_states
from saddlewalk.analysis.selection import numbered_states
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import SURVEY_START, Run
from saddlewalk.search.starts import further_starts, shaken
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import projection

_KEEP = OptimizerChoice.plain("keep-character")
_KEEP_NEAREST = _KEEP.model_copy(update={"options": {"weak_orbitals": "nearest"}})
_NEWTON = OptimizerChoice.plain("newton")
_BY_INDEX = [OptimizerChoice.plain(name) for name in ("mode-control", "trust-region")]
# In hartree, above the highest root. An unrelaxed state this near may come to lie below it.
_MARGIN = 0.03
_ROUNDS = 6  # of attempts at each state that still lacks a pure solution
_SHAKE = 0.25  # radians
_UNCROWDED_ROOTS = 2  # above this, and in a degenerate level, right states often fail the tests
_STARTS_FOR_A_VERDICT = 2  # further starts for a state that is found, but does not fit its root


class Rescue:
    """The further runs at one geometry. They join the collector's pool."""

    def __init__(self, collector: Collector, interactor: Interactor) -> None:
        self._collector, self._interactor, self._runner = collector, interactor, collector.runner
        self._roots = len(self._runner.sector.targets)
        self._attempts: dict[int, list[Run]] = {}  # by the number of the surveyed state

    def run(self) -> None:
        self._relax_the_survey()
        for attempt in range(_ROUNDS):
            known = self._interactor.update()
            if not (wanting := self._wanting()):
                break
            for state in wanting:
                self._try_again(state, known, attempt)
        else:
            self._interactor.update()
        for root in range(1, self._roots + 1):
            self._improve_verdict(root)
        # Where a run gave up tells more of a missing state's energy than the survey does.
        for state in self._wanting():
            if not state.purities:
                self._collector.keep_attempt(self._attempts.get(self._number(state), []))

    def _relax_the_survey(self) -> None:
        held = held_states(self._runner.surveyed)
        for number, state in enumerate(held, start=1):
            if state.energy < held[self._roots - 1].energy + _MARGIN:
                self._attempt(number, Run(number, _KEEP, f"{SURVEY_START}{number}"))

    def _attempt(self, number: int, run: Run, start: McscfPoint | None = None) -> None:
        self._attempts.setdefault(number, []).append(run)
        self._collector.run(run, start)

    def _number(self, state: Assigned) -> int:
        return held_states(self._runner.surveyed).index(state.surveyed) + 1

    def _wanting(self) -> list[Assigned]:
        """Return the states without a pure solution that may be among the roots."""
        found = numbered_states(self._collector.pool, self._runner.convergence.gradient_norm)
        top = found.states[: self._roots][-1].energy
        return [
            state
            for state in found.states + found.unreached
            if max(state.purities.values(), default=0) < PURE
            and state.energy <= top + (0 if state.purities else _MARGIN)
        ]

    def _try_again(self, state: Assigned, known: KnownStates, attempt: int) -> None:
        number = self._number(state)
        if attempt == 0:
            for optimizer in (_KEEP, _KEEP_NEAREST):
                self._attempt(number, Run(number, optimizer, f"{SURVEY_START}{number}"))
            return
        start, origin = self._reference_point(state, known), f"{known.name} {state.reference}"
        if attempt > 2:
            start = shaken(start, np.random.default_rng(attempt), _SHAKE * (attempt - 2))
        optimizers = [_NEWTON, *_BY_INDEX] if attempt == 2 else [_KEEP, _KEEP_NEAREST]
        for optimizer in optimizers:
            run = Run(state.reference + 1, optimizer, f"reference-{attempt}", origin)
            self._attempt(number, run, start)

    def _reference_point(self, state: Assigned, known: KnownStates) -> McscfPoint:
        """Return a reference state, as nearly as the orbitals of its heaviest member hold it."""
        weights = [known.weights(member)[state.reference] for member in known.members]
        heaviest = known.members[int(np.argmax(np.round(weights, 6)))]
        space, orbitals = heaviest.space, heaviest.orbitals
        parts = [projection(m, space, orbitals, known.basis_overlap) for m in known.members]
        ci = known.coefficients[:, state.reference] @ parts
        return McscfPoint(Frame(self._runner.surface, orbitals), ci)

    def _improve_verdict(self, root: int) -> None:
        """Look for a description that passes Golab's tests, where there is reason to expect one."""
        collector, count = self._collector, len(self._collector.pool.solutions)
        held = held_states(self._runner.surveyed)
        levels = [state.level for state in held[: root + 1]]
        if root > _UNCROWDED_ROOTS or len(set(levels)) < len(levels):
            return
        for run, start in self._runs_by_index(root):
            choice = collector.chosen(self._roots).get(root)
            sound = choice and choice.fits and not choice.solution.evidence.looks_spurious
            if sound or (choice and choice.skipped):
                break
            collector.run(run, start)
        if len(collector.pool.solutions) > count:
            self._interactor.update()

    def _runs_by_index(self, root: int) -> Iterator[tuple[Run, McscfPoint | None]]:
        # Between nearly degenerate roots the way up is too flat to be climbed on purpose.
        yield Run(root, _NEWTON, "state-average"), None
        frames = [self._runner.start_frame(s, root) for s in ("state-average", "improved-virtuals")]
        starts = itertools.islice(further_starts(frames, root), _STARTS_FOR_A_VERDICT)
        for number, point in enumerate(starts, start=1):
            yield from ((Run(root, o, f"rescue-{number}"), point) for o in _BY_INDEX)

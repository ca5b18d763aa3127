"""Searching on, for the states that the planned runs have left without a good solution."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis.choice import Choice
from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.identity import ALIKE, PURE, Assigned, aligned_with
from saddlewalk.analysis.known_states import KnownStates, held_states
from saddlewalk.analysis.selection import numbered_states
from saddlewalk.analysis.solutions import SAME_ENERGY
from saddlewalk.analysis.verdict import Verdict
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.linalg.conventions import with_conventional_signs
from saddlewalk.search.checks import checked
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import (
    ALONE_START,
    FIRST_START,
    GROUND_STATE_OPTIMIZER,
    SURVEY_START,
    Run,
)
from saddlewalk.search.starts import further_starts, shaken
from saddlewalk.search.targets import KEEP, KEEP_NEAREST, NEWTON
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import projection

_BY_INDEX = [OptimizerChoice.plain(name) for name in ("mode-control", "trust-region")]
# In hartree, above the highest root. An unrelaxed state this near may come to lie below it.
_MARGIN = 0.03
_LIKELIEST = "state-average"  # of the full search's starts; it also needs the fewest steps
_ROUNDS = 6  # of attempts at each state that still lacks a pure solution
_SHAKE = 0.25  # radians
_UNCROWDED_ROOTS = 2  # above this, and in a degenerate level, right states often fail the tests
_STARTS_FOR_A_VERDICT = 2  # further starts for a state that is found, but does not fit its root


def _is_sound(choice: Choice) -> bool:
    return choice.fits and not choice.solution.evidence.looks_spurious


class Rescue:
    """The further runs at one geometry. They join the collector's pool."""

    def __init__(self, collector: Collector, interactor: Interactor) -> None:
        self._collector, self._interactor, self._runner = collector, interactor, collector.runner
        self._roots = len(self._runner.sector.targets)
        self._attempts: dict[int, list[Run]] = {}  # by the number of the surveyed state

    def run(self) -> None:
        self._relax_the_survey()
        known = self._pursue_the_wanting()
        self._align_components(known)
        for root in range(1, self._roots + 1):
            if self._runner.sector.thrifty:
                self._search_more_widely(root)
            self._improve_verdict(root)
        # Where a run gave up tells more of a missing state's energy than the survey does.
        for state in self._wanting():
            if not state.purities:
                self._collector.keep_attempt(self._attempts.get(self._number(state), []))

    def _pursue_the_wanting(self) -> KnownStates:
        for attempt in range(_ROUNDS):
            known = self._interactor.update()
            if not (wanting := self._wanting()):
                return known
            for state in wanting:
                self._try_again(state, known, attempt)
        return self._interactor.update()

    def _align_components(self, known: KnownStates) -> None:
        """Seek the symmetric point of each component of a level that has strayed from it.

        Spare orbitals can lower a component by breaking its symmetry. It then overlaps with its
        partners, and rounding decides where it ends. The nearest stationary point is symmetric.
        """
        pool, sizes = self._collector.pool, Counter(state.level for state in known.held)
        if all(size == 1 for size in sizes.values()):
            return
        found = numbered_states(pool, self._runner.convergence.gradient_norm)
        strayed = {
            state.surveyed.level
            for state in found.states[: self._roots]
            if sizes[state.surveyed.level] > 1
            and not any(aligned_with(solution, known) for solution in state.purities)
        }
        if not strayed:
            return
        reached = [aligned_with(solution, known) for solution in pool.solutions]
        for number, component in enumerate(known.held, start=1):
            if component.level in strayed and component not in reached:
                self._attempt(number, Run(number, KEEP_NEAREST, f"{SURVEY_START}{number}"))
        self._interactor.update()

    def _search_more_widely(self, root: int) -> None:
        """Go through the starts of the full search, for as long as the root is in doubt."""
        collector, runner = self._collector, self._runner
        runs = [run for o in _BY_INDEX for run in runner.runs_from_every_start(root, o)]
        if root == 1 and self._is_settled(root, is_retried=True):
            if not self._is_settled(root, is_retried=False):
                self._seek_other_minima(runs)
            return
        starts = sorted(dict.fromkeys(run.start for run in runs), key=lambda s: s != _LIKELIEST)
        for tried, start in enumerate(starts):
            if self._is_settled(root, tried > 0):
                return
            count = len(collector.pool.solutions)
            for run in (run for run in runs if run.start == start):
                collector.run(run)
            if len(collector.pool.solutions) > count:
                self._interactor.update()

    def _seek_other_minima(self, runs: list[Run]) -> None:
        """One optimizer will do, and the survey has already come from averaged orbitals."""
        outcomes = self._collector.outcomes
        tried = {notes["run"]["start"] for run, notes, _ in outcomes if notes and run.root == 1}
        for run in runs:
            if run.optimizer == GROUND_STATE_OPTIMIZER and run.start not in (*tried, _LIKELIEST):
                self._collector.run(run)
        self._interactor.update()

    def _is_settled(self, root: int, is_retried: bool) -> bool:
        """Tell whether a root is confirmed and, unless it is retried, its first runs agree."""
        collector = self._collector
        choice = collector.chosen(self._roots).get(root)
        if not choice or checked(choice, self._runner).identity != Identity.CONFIRMED:
            return False
        # A resonance makes a right state partial from any start, so one more start must do.
        passes = choice.judgement.verdict == Verdict.PROPER or (is_retried and _is_sound(choice))
        if self._is_uncrowded(root) and not (passes or choice.skipped):
            return False
        first = FIRST_START, f"{ALONE_START}{root}"
        ends = [
            end for run, _, end in collector.outcomes if run.root == root and run.start in first
        ]
        alike = (end and collector.pool.overlap(end, choice.solution) > ALIKE for end in ends)
        if root == 1:  # of two minima the lower counts, however alike they are
            alike = (end and end.energy - choice.solution.energy < SAME_ENERGY for end in ends)
        return is_retried or all(alike)

    def _is_uncrowded(self, root: int) -> bool:
        """Tell whether there is reason to expect a point that passes Golab's tests."""
        levels = [state.level for state in held_states(self._runner.surveyed)[: root + 1]]
        return root <= _UNCROWDED_ROOTS and len(set(levels)) == len(levels)

    def _relax_the_survey(self) -> None:
        held = held_states(self._runner.surveyed)
        for number, state in enumerate(held, start=1):
            if state.energy < held[self._roots - 1].energy + _MARGIN:
                self._attempt(number, Run(number, KEEP, f"{ALONE_START}{number}"))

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
            and min(state.energy, state.estimate) <= top + (0 if state.purities else _MARGIN)
        ]

    def _try_again(self, state: Assigned, known: KnownStates, attempt: int) -> None:
        number = self._number(state)
        if attempt == 0:
            runs = [(KEEP, ALONE_START), (KEEP_NEAREST, SURVEY_START)]
            for optimizer, kind in runs + [(KEEP, SURVEY_START)] * bool(state.surveyed.alone):
                self._attempt(number, Run(number, optimizer, f"{kind}{number}"))
            return
        start, origin = self._reference_point(state, known), f"{known.name} {state.reference}"
        if attempt > 2:
            start = shaken(start, np.random.default_rng(attempt), _SHAKE * (attempt - 2))
        optimizers = [NEWTON, *_BY_INDEX] if attempt == 2 else [KEEP, KEEP_NEAREST]
        for optimizer in optimizers:
            run = Run(state.reference + 1, optimizer, f"reference-{attempt}", origin)
            self._attempt(number, run, start)

    def _reference_point(self, state: Assigned, known: KnownStates) -> McscfPoint:
        """Return a reference state, as nearly as the orbitals of its heaviest member hold it."""
        weights = [known.weights(member)[state.reference] for member in known.members]
        heaviest = known.members[int(np.argmax(np.round(weights, 6)))]
        space, orbitals = heaviest.space, heaviest.orbitals
        parts = [projection(m, space, orbitals, known.basis_overlap) for m in known.members]
        ci = with_conventional_signs(known.coefficients[:, state.reference] @ parts)
        return McscfPoint(Frame(self._runner.surface, orbitals), ci)

    def _improve_verdict(self, root: int) -> None:
        """Look for a description that passes Golab's tests, where there is reason to expect one."""
        collector, count = self._collector, len(self._collector.pool.solutions)
        if not self._is_uncrowded(root):
            return
        for run, start in self._runs_by_index(root):
            choice = collector.chosen(self._roots).get(root)
            if choice and (_is_sound(choice) or choice.skipped):
                break
            collector.run(run, start)
        if len(collector.pool.solutions) > count:
            self._interactor.update()

    def _runs_by_index(self, root: int) -> Iterator[tuple[Run, McscfPoint | None]]:
        # Between nearly degenerate roots the way up is too flat to be climbed on purpose.
        yield Run(root, NEWTON, "state-average"), None
        frames = [self._runner.start_frame(s, root) for s in ("state-average", "improved-virtuals")]
        starts = itertools.islice(further_starts(frames, root), _STARTS_FOR_A_VERDICT)
        for number, point in enumerate(starts, start=1):
            yield from ((Run(root, o, f"rescue-{number}"), point) for o in _BY_INDEX)

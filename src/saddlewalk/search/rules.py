"""Which runs come next, where the planned ones leave doubt. Nothing here computes.

A rule offers groups of runs. The first group that has a new run is made, and all is assessed anew.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.choice import Chosen
from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.identity import Assigned, Assignment, aligned_with
from saddlewalk.analysis.known_states import Surveyed
from saddlewalk.analysis.selection import numbered_states
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.analysis.verdict import Verdict
from saddlewalk.search.pooling import Made
from saddlewalk.search.request import Named, Sector, Settings
from saddlewalk.search.runs import Run
from saddlewalk.search.starts import (
    Averaged,
    First,
    FromReference,
    FromSurvey,
    Like,
    LowestRoot,
    start_named,
)
from saddlewalk.search.targets import BY_INDEX, IMPATIENT, KEEP, KEEP_NEAREST, NEWTON
from saddlewalk.states import LOWEST, Goal

Offers = Iterator[list[Run]]
Inherited = dict[Goal, Solution]  # what the states of the point before have led to


@dataclass(frozen=True)
class Assessment:
    """Where the search of one sector at one geometry stands."""

    sector: Sector
    settings: Settings
    pool: Pool
    made: list[Made]
    chosen: Chosen
    inherited: Inherited = field(default_factory=dict)

    @cached_property
    def roots(self) -> list[Goal]:
        """Those to search on for: none if the user chose the runs, or nothing was surveyed."""
        is_free = any(target.rescue and target.requested for target in self.sector.targets)
        return [t.goal for t in self.sector.targets] if is_free and self.pool.known else []

    @cached_property
    def names(self) -> list[Named]:
        """The named states, but for those whose jobs all failed."""
        tried = {made.run.goal for made in self.made if made.notes}
        return [named for named in self.sector.named if named.goal in tried]

    @cached_property
    def held(self) -> list[Surveyed]:
        return self.pool.known.held if self.pool.known and self.roots else []

    @cached_property
    def assignment(self) -> Assignment:
        return numbered_states(self.pool) if self.roots else Assignment([], [], [])

    @cached_property
    def wanting(self) -> list[tuple[int, Assigned]]:
        """The states without a pure solution that may be roots, by their numbers in the survey."""
        states = self.assignment.states
        top = max((state.energy for state in states[: len(self.roots)]), default=0.0)
        return [
            (self.held.index(state.surveyed) + 1, state)
            for state in states + self.assignment.unreached
            if max(state.purities.values(), default=0) < thresholds.PURE
            and min(state.energy, state.estimate)
            <= top + thresholds.MAY_SINK * (not state.purities)
        ]

    def is_inherited(self, goal: Goal) -> bool:
        """Tell whether a root is confirmed, and is what the previous point's state leads to."""
        choice = self.chosen.get(goal)
        is_confirmed = choice and choice.identity == Identity.CONFIRMED
        return bool(choice and is_confirmed and choice.solution is self.inherited.get(goal))

    def is_settled(self, goal: Goal, is_retried: bool) -> bool:
        """Tell whether a root is confirmed and, unless it is retried, its first runs agree."""
        choice = self.chosen.get(goal)
        if not choice or choice.identity != Identity.CONFIRMED:
            return False
        if self.is_inherited(goal):  # the search has been made there
            return True
        levels = [state.level for state in self.held[: goal.root + 1]]
        if goal.root <= thresholds.UNCROWDED_ROOTS and len(set(levels)) == len(levels):
            # A resonance makes a right state partial from any start, so one more start must do.
            is_sound = is_retried and choice.fits and not choice.solution.evidence.looks_spurious
            if not (choice.judgement.verdict == Verdict.PROPER or is_sound or choice.skipped):
                return False
        first, best = (First(), FromSurvey(goal.root, alone=True)), choice.solution
        ends = [m.solution for m in self.made if m.run.goal == goal and m.run.start in first]
        return is_retried or all(e and self.pool.overlap(e, best) > thresholds.ALIKE for e in ends)


def relax_the_survey(now: Assessment) -> Offers:
    """Relax each surveyed state that may come to lie among the roots."""
    yield [
        Run(Goal(number), KEEP, FromSurvey(number, alone=True))
        for number, state in enumerate(now.held, start=1)
        if state.energy < now.held[len(now.roots) - 1].energy + thresholds.MAY_SINK
    ]


def vary_the_survey(now: Assessment) -> Offers:
    """Start a state that lacks a pure solution from the survey in each way."""
    ways = [(KEEP, True), (KEEP_NEAREST, False), (KEEP, False)]
    yield [
        Run(Goal(number), optimizer, FromSurvey(number, alone))
        for number, state in now.wanting
        for optimizer, alone in ways[: 3 if state.surveyed.alone else 2]
    ]


def retry_from_the_reference(now: Assessment) -> Offers:
    """Start a state without a pure solution from its reference: as it is, by index, then shaken."""
    tried, roots = {made.run.start for made in now.made}, now.assignment.states[: len(now.roots)]
    # Above roots that their neighbours lead to, the neighbours' search has been made.
    is_inherited = all(now.is_inherited(goal) for goal in now.roots)
    wanting = [pair for pair in now.wanting if not is_inherited or any(pair[1] is s for s in roots)]
    for retry in range(1, thresholds.RETRIES + 1):
        yield [
            Run(Goal(state.reference + 1), optimizer, start)
            for number, state in wanting
            if now.pool.known
            and (start := FromReference(number, retry, now.pool.known, state.reference))
            not in tried
            for optimizer in ((NEWTON, *BY_INDEX) if retry == 2 else (KEEP, KEEP_NEAREST))
        ]


def align_components(now: Assessment) -> Offers:
    """Seek the symmetric point of each component of a level that has strayed from it.

    Spare orbitals can lower a component by breaking its symmetry. It then overlaps with its
    partners, and rounding decides where it ends. The nearest stationary point is symmetric.
    """
    known, sizes = now.pool.known, Counter(state.level for state in now.held)
    if known and max(sizes.values(), default=1) > 1:
        reached = {solution: aligned_with(solution, known) for solution in now.pool.solutions}
        strayed = {
            state.surveyed.level
            for state in now.assignment.states[: len(now.roots)]
            if sizes[state.surveyed.level] > 1 and not any(map(reached.get, state.purities))
        }
        yield [
            Run(Goal(number), KEEP_NEAREST, FromSurvey(number))
            for number, component in enumerate(now.held, start=1)
            if component.level in strayed and component not in reached.values()
        ]


def search_more_widely(now: Assessment) -> Offers:
    """While a root is in doubt, go by index from the full search's starts, likeliest first."""
    starts = sorted(map(start_named, now.settings.starts), key=lambda start: start != Averaged())
    made = [m.run for m in now.made]
    for goal in now.roots if now.sector.thrifty else ():
        is_retried = goal == LOWEST or Run(goal, IMPATIENT, starts[0]) in made
        if not now.is_settled(goal, is_retried):
            own = (start for start in starts if (goal, start) != (LOWEST, LowestRoot()))
            yield from ([Run(goal, optimizer, start) for optimizer in BY_INDEX] for start in own)


def try_other_likenesses(now: Assessment) -> Offers:
    """Use a name's further starts until it is clear; and its variants, if its first runs differ."""
    for named in now.names:
        goal, choice = named.goal, now.chosen.get(named.goal)
        is_found = choice and not choice.doubts
        is_clear = (
            choice and is_found and now.pool.weight(goal, choice.solution) > thresholds.CLEAR_NAME
        )
        # Runs that disagree have met several minima of the weakly occupied orbitals.
        planned = [Run(goal, optimizer, Like(1)) for optimizer in named.optimizers]
        disagree = len({made.solution for made in now.made if made.run in planned}) > 1
        first, *others = now.pool.wanted[goal].starts
        for number, start in enumerate(others, start=2):
            if not is_clear or (
                disagree and abs(now.pool.overlaps(first, start)) > thresholds.SAME_STATE
            ):
                yield [Run(goal, optimizer, Like(number)) for optimizer in named.optimizers]


def see_what_it_becomes(now: Assessment) -> Offers:
    """Let a missing named state go where it will: unlike the others, this run does not give up."""
    for goal in (named.goal for named in now.names):
        if goal not in now.chosen or now.chosen[goal].identity == Identity.MISSING:
            yield [Run(goal, NEWTON, Like(1))]


RULES: tuple[Callable[[Assessment], Offers], ...] = (
    relax_the_survey,
    vary_the_survey,
    retry_from_the_reference,
    align_components,
    search_more_widely,
    try_other_likenesses,
    see_what_it_becomes,
)


def next_runs(now: Assessment) -> list[Run]:
    """Return the new runs of the first rule that has any. None means that the search is over."""
    known = [made.run for made in now.made]
    for runs in (runs for rule in RULES for runs in rule(now)):
        if new := [run for k, run in enumerate(runs) if run not in known + runs[:k]]:
            return new
    return []


def best_attempts(now: Assessment) -> Iterator[Made]:
    """Yield the run that came nearest, for each state that none has reached.

    Where it gave up tells more of the state's energy than the survey does.
    """
    failed = {
        k: m.notes["run"]["gradient_norm"]
        for k, m in enumerate(now.made)
        if m.notes and not m.solution
    }
    ranked = [now.made[k] for k in sorted(failed, key=failed.__getitem__)]
    for number in (number for number, state in now.wanting if not state.purities):
        kinds = FromSurvey, FromReference
        yield from [
            m for m in ranked if isinstance(m.run.start, kinds) and m.run.start.number == number
        ][:1]
    for goal in (goal for goal in now.pool.goals if goal not in now.chosen):
        yield from [made for made in ranked if made.run.goal == goal][:1]

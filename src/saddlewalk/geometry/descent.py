"""The loop of every geometry optimization: geomeTRIC proposes, and the trackers follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.geometry.objectives import NoStepError, Objective
from saddlewalk.geometry.request import Held
from saddlewalk.geometry.structure import widest_gap
from saddlewalk.geometry.tracking import StateLostError, Step, Tracker

MOST_STEPS = 150  # a molecule of twenty atoms needs about thirty
# Overlap with the start. Relaxing alone can halve it, as when a Rydberg orbital turns valence.
_SAME_CHARACTER = 0.3
_SHORTENING = 0.6  # share of the way to where the state was lost
_LEAST_FRACTION = 1 / 16  # the tracker resolves no less
_SHORTEST_STEP = 5e-3  # bohr; if a shorter one is called for, the state ends here
_MOST_LOSSES = 8  # each costs as much as many steps
# Bohr beyond the covalent radii. Two helium atoms are bound at 4.5, which is the loosest bond.
_APART, _DRIFTED = 5.0, 2.0


class Ending(StrEnum):
    """How a geometry optimization ended. Only ``converged`` means that no force is left."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max-iterations"
    STALLED = "stalled"
    BRANCH_ENDED = "branch-ended"
    STATE_CHANGED = "state-changed"
    DISSOCIATED = "dissociated"
    NOT_STARTED = "not-started"
    FAILED = "failed"


@dataclass
class Descent:
    """The geometries that stood, each with a step of every state, and how it ended.

    Attributes:
        shortened: How many steps lost a state, and were taken back.
        detail: Why it stalled, if it did.
    """

    path: list[tuple[Step, ...]] = field(default_factory=list)
    ending: Ending = Ending.MAX_ITERATIONS
    shortened: int = 0
    detail: str = ""

    def steps(self, state: int = 0) -> list[Step]:
        return [steps[state] for steps in self.path]


def descend(
    trackers: Sequence[Tracker], objective: Objective, held: Held, named: Sequence[bool]
) -> Descent:
    """Minimise an objective over the geometry, in the symmetry of the start.

    Args:
        named: For each state, whether it is known by its character. Otherwise it is known as a
            root, and may change its character through an avoided crossing.
    """
    descent = Descent()
    try:
        descent.path.append(tuple(tracker.first() for tracker in trackers))
        descent.ending = _walk(descent, trackers, objective, held, named)
    except StateLostError:
        descent.ending = Ending.NOT_STARTED
    except NoStepError as error:
        descent.ending, descent.detail = Ending.STALLED, str(error)
    return descent


def _walk(
    descent: Descent,
    trackers: Sequence[Tracker],
    objective: Objective,
    held: Held,
    named: Sequence[bool],
) -> Ending:
    from saddlewalk.geometry.stepping import Stepper  # geomeTRIC is slow to import

    (here,) = descent.path
    stepper = Stepper(here[0].molecule, held, *objective(here))
    for number in range(1, MOST_STEPS + 1):
        if stepper.converged and objective.is_met(here):
            break
        objective.adapt(here, stepper.free_part)
        stepper.revise(*objective(here))
        positions = stepper.propose()
        try:
            there = tuple(
                tracker.reach(step, positions, f"step{number}")
                for tracker, step in zip(trackers, here, strict=True)
            )
        except StateLostError as lost:
            descent.shortened += 1
            limit = stepper.shorten(_SHORTENING * max(lost.fraction, _LEAST_FRACTION))
            if limit < _SHORTEST_STEP or descent.shortened == _MOST_LOSSES:
                return Ending.BRANCH_ENDED if lost.fraction < 1 else Ending.STATE_CHANGED
            continue
        if not stepper.tell(*objective(there)):
            continue
        if any(map(_is_another, trackers, descent.path[0], there, named)):
            return Ending.STATE_CHANGED
        descent.path.append(here := there)
        if _has_parted(descent.path[0][0], here[0]):
            return Ending.DISSOCIATED
    done = stepper.converged and objective.is_met(here)
    return Ending.CONVERGED if done else Ending.MAX_ITERATIONS


def _is_another(tracker: Tracker, first: Step, step: Step, named: bool) -> bool:
    """Tell whether a step has kept neither the start's character nor its place among the roots."""
    if step.start_overlap >= _SAME_CHARACTER:
        return False
    return named or not same_place(tracker.evidence(first), tracker.evidence(step))


def same_place(a: Evidence, b: Evidence) -> bool:
    """Tell whether two points may have the same real index. A zero mode counts either way."""
    if not (a.settled and b.settled):
        return True
    return max(a.index_real, b.index_real) <= min(e.index_real + e.zero_modes for e in (a, b))


def _has_parted(first: Step, step: Step) -> bool:
    before, now = (widest_gap(s.molecule.symbols, s.positions) for s in (first, step))
    return now > max(_APART, before + _DRIFTED)

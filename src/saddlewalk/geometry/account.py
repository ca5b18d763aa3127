"""What became of a state on its way: the evidence at the end, and the reasons for doubt."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from enum import StrEnum

from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.evidence import Evidence
from saddlewalk.geometry.descent import MOST_STEPS, Descent, Ending, same_place
from saddlewalk.geometry.tracking import Step, Tracker

_CHANGED = 0.5  # overlap with the start; below it, three quarters of the state are new

ENDINGS = {
    Ending.MAX_ITERATIONS: f"Forces remain after {MOST_STEPS} steps.",
    Ending.BRANCH_ENDED: (
        "The run stopped short: just beyond this geometry the state's branch ends, and no "
        "stationary point is like it. A larger active space may carry it further."
    ),
    Ending.STATE_CHANGED: (
        "The run stopped short: just beyond this geometry the state becomes another."
    ),
    Ending.DISSOCIATED: "The molecule falls apart, so the run stopped.",
    Ending.NOT_STARTED: "The search found no stationary point to start from.",
    Ending.FAILED: "The calculation failed; see the logs folder.",
}


class Event(StrEnum):
    """What may happen to a state on its way. The tables show these codes."""

    DOUBTFUL_START = "doubtful-start"
    PASSED = "passed"
    INDICES = "indices-changed"
    JUMPED = "jumped"
    CHARACTER = "character-changed"
    LOST = "lost"


# A root must keep its place among the states, and a named state its character.
_HARMLESS = {False: {Event.CHARACTER}, True: {Event.PASSED, Event.INDICES}}


@dataclass(frozen=True)
class Account:
    """One state's way.

    Attributes:
        evidence: On the last step.
        events: Each with the number of the step at which it shows, and a sentence.
    """

    named: bool
    evidence: Evidence
    events: tuple[tuple[Event, int, str], ...]

    def adding(self, event: Event, step: int, sentence: str) -> Account:
        return replace(self, events=(*self.events, (event, step, sentence)))

    @property
    def doubts(self) -> list[Event]:
        kinds = dict.fromkeys(event for event, *_ in self.events)
        return [event for event in kinds if event not in _HARMLESS[self.named]]

    @property
    def identity(self) -> Identity:
        return Identity.DOUBTFUL if self.doubts else Identity.CONFIRMED

    @property
    def sentences(self) -> list[str]:
        return [sentence for *_, sentence in self.events if sentence]


def account_of(tracker: Tracker, steps: list[Step], ending: Ending, named: bool) -> Account:
    """Characterize the last step, and compare it with the first."""
    first, last = tracker.evidence(steps[0]), tracker.evidence(steps[-1])
    account, passing = Account(named, last, ()), None
    if not same_place(first, last):
        passing = bisect_left(steps, True, key=lambda s: not same_place(first, tracker.evidence(s)))
        account = account.adding(*_index_change(first, last, passing))
    for number, step in enumerate(steps):
        if step.jumped and number != passing:
            sentence = (
                f"Before step {number} its branch ends, and it goes on as another solution for "
                f"the same state (overlap {step.overlap:.2f})."
            )
            account = account.adding(Event.JUMPED, number, sentence)
    if steps[-1].start_overlap < _CHANGED:
        number = next(k for k, step in enumerate(steps) if step.start_overlap < _CHANGED)
        sentence = (
            "Its character changes gradually: the overlap with the start falls to "
            f"{steps[-1].start_overlap:.2f}."
        )
        account = account.adding(Event.CHARACTER, number, sentence)
    if ending in (Ending.BRANCH_ENDED, Ending.STATE_CHANGED):
        account = account.adding(Event.LOST, len(steps) - 1, "")
    return account


def ending_sentences(descent: Descent) -> list[str]:
    """Say why an optimization stopped, unless it converged."""
    return [text for text in (ENDINGS.get(descent.ending), descent.detail) if text]


def _index_change(first: Evidence, last: Evidence, step: int) -> tuple[Event, int, str]:
    before, after = (f"({e.index_real}, {e.index_imag})" for e in (first, last))
    where, change = f"Between steps {step - 1} and {step}", last.index_real - first.index_real
    indices = f"its Hessian indices change from {before} to {after}"
    if change * (last.index_imag - first.index_imag) <= 0:
        return Event.INDICES, step, f"{where} {indices}, so another solution may lie near."
    side = "above" if change > 0 else "below"
    sentence = f"{where} it passes another state of its symmetry, and ends {side} it: {indices}."
    return Event.PASSED, step, sentence

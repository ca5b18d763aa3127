"""The errors that a user is meant to read."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place (a key such as ``space.active``) and the fix."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place}: {problem}")
        self.place = place
        self.problem = problem

    def __reduce__(self) -> tuple[type[InputError], tuple[str, str]]:
        return type(self), (self.place, self.problem)


class CheckpointError(OSError):
    """A checkpoint is missing, damaged, or of another kind or a newer format."""


class NewerFormatError(CheckpointError):
    """A checkpoint comes from a later release. It must not be taken for damaged and replaced."""


class BusyError(RuntimeError):
    """Another run is using the results folder."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of ``choices``, or all of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.7)
    listed = f"Choose from: {', '.join(by_lower_case.values())}."
    return f"Did you mean '{by_lower_case[close[0]]}'? {listed}" if close else listed

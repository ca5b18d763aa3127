"""The loop that every optimizer shares, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from math import nan
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from saddlewalk.linalg.subspace import DENSE_LIMIT
from saddlewalk.progress import Pace
from saddlewalk.surfaces.protocol import Point

P = TypeVar("P", bound=Point)

# These end one walk, and not the campaign. LinAlgError is a ValueError.
NUMERICAL_ERRORS = (ArithmeticError, ValueError, RuntimeError)
_POLISHING_STEPS = 4  # ample for Newton steps; a slower method is not kept waiting


class Outcome(StrEnum):
    """How a run ended. Only ``converged`` means a stationary point."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max-iterations"
    STALLED = "stalled"
    ERROR = "error"


class Iteration(NamedTuple):
    """One row of a trace: a point, and the step tried from it. NaN is "not computed"."""

    energy_hartree: float = nan
    gradient_norm: float = nan
    index_real: float = nan
    index_imag: float = nan
    ratio: float = nan
    level_shift: float = nan
    radius: float = nan
    step_norm: float = nan
    newton_norm: float = nan
    accepted: bool = True


@dataclass(frozen=True)
class Controls:
    """When a walk stops, and how it solves its equations.

    Attributes:
        gradient_norm: A point with a smaller gradient is stationary.
        polished_norm: A few more steps are spent on reaching this, since zero modes can only
            be told from soft modes at a very small gradient.
        dense_limit: Hessians up to this size are built in full.
        observer: Called with each accepted point and the trace so far.
    """

    gradient_norm: float = 1e-6
    polished_norm: float = 1e-9
    max_iterations: int = 150
    dense_limit: int = DENSE_LIMIT
    observer: Callable[[Point, list[Iteration]], None] | None = None

    @classmethod
    def reaching(cls, gradient_norm: float) -> Controls:
        """Return the default controls for a campaign's threshold, however tight it is."""
        return cls(gradient_norm, min(cls.polished_norm, gradient_norm))

    def roughly(self, gradient_norm: float) -> Controls:
        """Return controls for a point that only serves as a start."""
        return replace(
            self, gradient_norm=gradient_norm, polished_norm=gradient_norm, observer=None
        )


@dataclass(frozen=True)
class Walk(Generic[P]):
    """The last point of a run, and how it got there.

    Attributes:
        accepted: Whether the point is stationary, and of the kind that the method sought.
    """

    point: P
    outcome: Outcome
    trace: list[Iteration] = field(default_factory=list)
    message: str = ""
    accepted: bool = False


class StalledError(Exception):
    """A method can make no further progress; the message says why."""


class Method(Protocol[P]):
    """One run of an optimizer. It may keep state, such as a trust radius, between steps."""

    def advance(self, point: P) -> tuple[P, Iteration]:
        """Try a step. A rejected one returns ``point`` itself. May raise ``StalledError``."""

    def accepts(self, point: P) -> bool:
        """Tell whether a stationary point is of the kind sought."""

    def describe(self, point: P) -> Iteration:
        """Return the trace's row for the last point."""


def walk(start: P, method: Method[P], controls: Controls) -> Walk[P]:
    """Apply a method until it accepts a stationary point, or gives up."""
    point, trace, polishing, accepted = start, [], 0, False
    outcome = Outcome.MAX_ITERATIONS
    message = f"Not stationary after {controls.max_iterations} iterations."
    pace = Pace(controls.gradient_norm, controls.max_iterations)
    for _ in range(controls.max_iterations):
        norm = float(np.linalg.norm(point.gradient))
        pace.reached(norm)
        polishing += norm <= controls.gradient_norm
        polished = norm <= min(controls.polished_norm, controls.gradient_norm)
        if polished or (norm <= controls.gradient_norm and polishing > _POLISHING_STEPS):
            if accepted := method.accepts(point):
                break
            polishing = 0
        try:
            following, row = method.advance(point)
        except StalledError as stop:
            outcome, message = Outcome.STALLED, str(stop)
            break
        trace.append(row._replace(energy_hartree=point.energy, gradient_norm=norm))
        if following is not point and controls.observer:
            controls.observer(following, trace)
        point = following

    norm = float(np.linalg.norm(point.gradient))
    trace.append(method.describe(point)._replace(energy_hartree=point.energy, gradient_norm=norm))
    if norm <= controls.gradient_norm:
        outcome, message = Outcome.CONVERGED, ""
    return Walk(point, outcome, trace, message, accepted)

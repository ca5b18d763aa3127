"""Bacalis's minimum principle: minimise F_n, or let it recognise the root to follow.

After N. C. Bacalis, "The Need, Benefits, and Demonstration of a Minimization Principle for
Excited States". The lower targets' states are the approximants.
"""

from __future__ import annotations

from math import isfinite
from typing import Any

import numpy as np
from pydantic import Field

from saddlewalk.inputs.section import Section
from saddlewalk.optimizers.machinery.papers import BACALIS
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Iteration, Outcome, StalledError, Walk, walk
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.trust_region import TrustRegion, trust_region
from saddlewalk.surfaces.couplings import coupling, within_reach
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.functional import bacalis_functional, recognize_root
from saddlewalk.surfaces.functional_point import Approximants, FunctionalPoint
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.tables import OF_RUN, Table, counts, numbers, texts

_MINIMUM_GRADIENT = 1e-5  # enough for a minimum that Newton's method goes on from
_CI_RESIDUAL = 1e-10  # F_n errs to first order in the CI vectors, unlike the energy


class Options(Section):
    """What F_n is used for."""

    follow_root: bool = Field(
        False, description="Do not minimise F_n; take Newton steps on the CI root of lowest F_n."
    )


def minimise(task: Task, lower: Approximants) -> Result:
    """Find a minimum of F_n, and from there the nearest stationary point of the energy."""
    start = FunctionalPoint(task.start, lower)
    if not isfinite(start.energy):
        return _refusal(task, "The start is not above the lower states, where F_n has a pole.")
    goal = max(_MINIMUM_GRADIENT, task.controls.gradient_norm)
    descent = trust_region(start, 0, task.controls.roughly(goal))
    minimum = descent.point
    polished = newton(minimum.state, task.controls)
    row = {
        "outcome": descent.outcome.value,
        "functional_hartree": minimum.energy,
        "functional_gradient_norm": float(np.linalg.norm(minimum.gradient)),
        "energy_hartree": minimum.state.energy,
        "polished_energy_hartree": polished.point.energy,
    }
    unpolished = Walk(minimum.state, descent.outcome, descent.trace, descent.message)
    return Result(polished, unpolished, {"functional_minima": [row]})


class RootFollowing(TrustRegion[McscfPoint]):
    """Restricted Newton steps, after each of which the CI vector becomes the root of lowest F_n."""

    def __init__(self, task: Task, lower: Approximants) -> None:
        super().__init__(task.root - 1, task.controls)
        self._lower, self._count = lower, min(task.root + 1, task.start.surface.basis.size)
        self.rows: list[dict[str, Any]] = []

    def advance(self, point: McscfPoint) -> tuple[McscfPoint, Iteration]:
        trial, row = super().advance(point)
        return (point if trial is point else self.recognized(trial.frame)), row

    def recognized(self, frame: Frame) -> McscfPoint:
        """Return the CI root that continues the state in these orbitals."""
        energies, vectors, _ = frame.ci_roots(self._count, _CI_RESIDUAL)
        roots, lower = [McscfPoint(frame, ci) for ci in vectors], self._lower
        hamiltonian = frame.surface.hamiltonian
        elements = [coupling(hamiltonian, s, r.wavefunction) for r in roots for s in lower.states]
        overlaps, couplings = np.reshape(elements, (len(roots), -1, 2)).transpose(2, 0, 1)
        k = recognize_root(energies, lower.energies, overlaps, couplings)
        if k is None:
            raise StalledError("No CI root lies above the lower states.")
        value = bacalis_functional(energies[k], lower.energies, overlaps[k], couplings[k]).value
        row = {"ci_root": k + 1, "energy_hartree": roots[k].energy, "functional_hartree": value}
        self.rows.append({"iteration": len(self.rows)} | row)
        return roots[k]


def follow_root(task: Task, lower: Approximants) -> Result:
    """Follow the state through root flips."""
    method = RootFollowing(task, lower)
    try:
        start = method.recognized(task.start.frame)
    except StalledError as stop:
        return _refusal(task, str(stop))
    return Result(walk(start, method, task.controls), tables={"followed_roots": method.rows})


def _run(task: Task, options: Options) -> Result:
    if task.root == 1:  # F_0 is the energy
        return Result(trust_region(task.start, 0, task.controls))
    if len(task.lower_states) < task.root - 1:
        return _refusal(task, "F_n needs every lower state, and one was not found.")
    if not within_reach(task.start.wavefunction):
        return _refusal(task, "The active space is too large for couplings between states.")
    lower = Approximants(task.start.surface.hamiltonian, task.lower_states)
    return (follow_root if options.follow_root else minimise)(task, lower)


def _refusal(task: Task, reason: str) -> Result:
    return Result(Walk(task.start, Outcome.STALLED, message=reason))


_TABLES = (
    Table(
        "functional_minima",
        (
            *OF_RUN,
            *texts("outcome"),
            *numbers("functional_hartree", "functional_gradient_norm"),
            *numbers("energy_hartree", "polished_energy_hartree"),
        ),
    ),
    Table(
        "followed_roots",
        (
            *OF_RUN,
            *counts("iteration", "ci_root"),
            *numbers("energy_hartree", "functional_hartree"),
        ),
    ),
)
NAMED = {
    "bacalis": Optimizer(
        _run,
        Options,
        description="minimization of the excited-state functional Fₙ",
        citation=BACALIS,
        tables=_TABLES,
        needs_lower_states=True,
    )
}

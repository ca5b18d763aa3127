"""One state from given orbitals, in memory: the search behind `saddlewalk.optimize`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.verdict import above_bound, fitting_roots
from saddlewalk.hamiltonian.mean_field import improved_virtuals, solve_mean_field
from saddlewalk.optimizers.mode_control import mode_control
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.starts import averaged_start, further_starts
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.optimizers.walk import Controls, Outcome, Walk
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint

_FURTHER_STARTS = 8


def find_state(frame: Frame, root: int, controls: Controls) -> tuple[Walk[McscfPoint], bool]:
    """Return the first walk whose end can stand for the root, or else the best; and which it is.

    The given orbitals are tried first, so an easy state costs one walk.
    """
    attempts: list[tuple[float, Walk[McscfPoint]]] = []
    for walk, upper_bound in _walks(frame, root, controls):
        if not (shortfall := _shortfall(walk, root, upper_bound)):
            return walk, True
        attempts = [min([*attempts, (shortfall, walk)], key=lambda attempt: attempt[0])]
    return attempts[0][1], False


def _shortfall(walk: Walk[McscfPoint], root: int, upper_bound: float) -> float:
    """Rank a walk's end: 0 can stand for the root, and more is worse."""
    if walk.outcome != Outcome.CONVERGED:
        return 4 + float(np.linalg.norm(walk.point.gradient))
    if root == 1:  # a minimum needs no further test, but a saddle point may be an impostor
        return 0 if walk.accepted else 2
    if above_bound(walk.point.energy, root, upper_bound):
        return 3
    evidence = examine(walk.point)
    return int(evidence.looks_spurious) if root in fitting_roots(evidence) else 2


def _walks(frame: Frame, root: int, controls: Controls) -> Iterator[tuple[Walk[McscfPoint], float]]:
    """Yield walks, the cheapest first, each with the best upper bound that is known by then."""

    def climbs(start: McscfPoint, bound: float) -> Iterator[tuple[Walk[McscfPoint], float]]:
        for method in (trust_region, mode_control):
            yield method(start, root - 1, controls), bound

    given = McscfPoint.at_root(frame, root)
    yield from climbs(given, given.energy)
    averaged = McscfPoint.at_root(averaged_start(frame, root), root)
    bound, hamiltonian = min(given.energy, averaged.energy), frame.surface.hamiltonian
    improved = frame.surface.frame(improved_virtuals(hamiltonian, solve_mean_field(hamiltonian)))
    yield from climbs(McscfPoint.at_root(improved, root), bound)
    yield from climbs(averaged, bound)
    yield newton(averaged, controls), bound
    for start in itertools.islice(
        further_starts([averaged.frame, improved], root), _FURTHER_STARTS
    ):
        yield from climbs(start, bound)

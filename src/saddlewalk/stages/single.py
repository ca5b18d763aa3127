"""One state from given orbitals, in memory: the search behind `saddlewalk.optimize`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis.spectrum import has_imaginary_index
from saddlewalk.hamiltonian.mean_field import improved_virtuals, solve_mean_field
from saddlewalk.optimizers.mode_control import mode_control
from saddlewalk.optimizers.starts import averaged_start, further_starts
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.optimizers.walk import Controls, Outcome, Walk
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint

_FURTHER_STARTS = 8


def find_state(frame: Frame, root: int, controls: Controls) -> tuple[Walk[McscfPoint], bool]:
    """Return the first walk that ends with both indices N−1, or else the best; and which it is.

    The given orbitals are tried first, so an easy state costs one walk.
    """
    best = None
    for start in _starts(frame, root):
        for method in (trust_region, mode_control):
            walk = method(start, root - 1, controls)
            # A minimum is the ground state whatever A+B says; a saddle point may be an impostor.
            if walk.accepted and (root == 1 or has_imaginary_index(walk.point, root - 1)):
                return walk, True
            best = min(best or walk, walk, key=_shortfall)
    assert best is not None
    return best, False


def _shortfall(walk: Walk[McscfPoint]) -> float:
    return 0.0 if walk.outcome == Outcome.CONVERGED else float(np.linalg.norm(walk.point.gradient))


def _starts(frame: Frame, root: int) -> Iterator[McscfPoint]:
    yield McscfPoint.at_root(frame, root)
    hamiltonian = frame.surface.hamiltonian
    improved = frame.surface.frame(improved_virtuals(hamiltonian, solve_mean_field(hamiltonian)))
    yield McscfPoint.at_root(improved, root)
    averaged = averaged_start(frame, root)
    yield McscfPoint.at_root(averaged, root)
    yield from itertools.islice(further_starts([improved, averaged], root), _FURTHER_STARTS)

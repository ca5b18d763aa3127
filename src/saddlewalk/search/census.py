"""The census: many seeded starts, in blocks that jobs share out and that are merged later.

Start k draws from its own random stream. It may leave from a point that the planned runs found,
or an earlier start of its own block, so the result is the same however blocks are shared out.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis.known_states import Overlaps
from saddlewalk.analysis.solutions import Found, duplicated
from saddlewalk.inputs.settings import Census
from saddlewalk.optimizers.machinery.walk import NUMERICAL_ERRORS, Controls, Outcome
from saddlewalk.optimizers.multistart import random_walk, soft_mode_walk
from saddlewalk.search.runs import Runner
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import wavefunction_tree

BLOCK = 20  # starts per checkpoint
KINDS = ("random", "soft-mode")  # in turn
_GRADIENT = 1e-8  # near a fold, a larger gradient passes for a point that does not exist
_ITERATIONS = 80
_MISSED = -1

log = logging.getLogger(__name__)


def count_blocks(settings: Census) -> int:
    """Return the number of blocks at each point and symmetry."""
    return math.ceil(settings.starts / BLOCK)


def take_census(
    runner: Runner, settings: Census, share: int, shares: int
) -> list[tuple[str, Tree]]:
    """Return every nth block from that of the share, which counts from 0, each with its origin."""
    blocks = _Blocks(runner, settings)
    return [blocks.block(number) for number in range(share, count_blocks(settings), shares)]


class _Blocks:
    """The blocks of one multiplicity and irrep at one scan point."""

    def __init__(self, runner: Runner, settings: Census) -> None:
        self.runner, self.settings = runner, settings
        self._files, self._known = [], list[Found]()
        for run in runner.runs_below(len(runner.sector.targets) + 1):
            state = runner.finished(run)
            if state and state.notes["run"]["outcome"] == Outcome.CONVERGED:
                self._files.append(runner.store.origin(runner.run_file(run)))
                self._place(Found(state.energy, state.wavefunction), self._known)

    def _place(self, found: Found, among: list[Found]) -> int:
        """Return a point's position in a list, to which it is added if it is new."""
        if (twin := duplicated(found, among, Overlaps(self.runner.site.basis_overlap))) is None:
            among.append(twin := found)
        return among.index(twin)

    def block(self, number: int) -> tuple[str, Tree]:
        """Return a block's origin and its checkpoint: the distinct points, and each start's."""
        starts = range(number * BLOCK, min((number + 1) * BLOCK, self.settings.starts))
        depends_on = self.settings.seed, len(starts), self._files
        name = self.runner.file("census", number + 1, depends_on=depends_on)
        tree = self.runner.store.tree(name, "census", lambda: self._compute(starts))
        return self.runner.store.origin(name), tree

    def _compute(self, starts: range) -> Tree:
        points = list(self._known)
        ends = list(self._walks(starts, points))
        return {
            "ends": ends,
            "points": {
                str(k): {"energy": p.energy, "wavefunction": wavefunction_tree(p.wavefunction)}
                for k, p in enumerate(points)
                if k in ends
            },
        }

    def _walks(self, starts: range, points: list[Found]) -> Iterator[int]:
        """Yield where each start ends, as a position in ``points``, which grows."""
        runner, convergence = self.runner, self.runner.convergence
        tolerance = min(_GRADIENT, convergence.gradient_norm)
        controls = Controls(tolerance, tolerance / 10, convergence.max_iterations or _ITERATIONS)
        origin = runner.point_of(runner.finish(runner.lowest_root_runs()[0]).wavefunction)
        for start in starts:
            rng = np.random.default_rng([self.settings.seed, start])
            try:
                if KINDS[start % len(KINDS)] == "random" or not points:
                    walk = random_walk(origin, rng, controls)
                else:
                    known = [point.wavefunction for point in points]
                    walk = soft_mode_walk(runner.surface, known, rng, controls)
            except NUMERICAL_ERRORS:
                log.exception("Start %d failed.", start + 1)
                runner.store.note_failure()
                yield _MISSED
                continue
            found = Found(walk.point.energy, walk.point.wavefunction)
            yield self._place(found, points) if walk.outcome == Outcome.CONVERGED else _MISSED

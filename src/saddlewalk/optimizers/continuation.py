"""Following one stationary point from a surface to its neighbour, without changing branch."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from saddlewalk.optimizers.machinery.arclength import (
    Ending,
    Path,
    along_t,
    follow_arc,
    solve_bordered,
)
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, Outcome, P, StalledError, walk
from saddlewalk.optimizers.newton import Newton, newton

# Distances are in radians. The overlap alone would miss a jump of a weakly occupied orbital.
_LONGEST_PREDICTION = 0.6
_LONGEST_CORRECTION = 0.3
_LEAST_LIKENESS = 0.9
_MOST_CORRECTIONS = 12  # Newton's method needs far fewer beside a stationary point
_SHORTEST_STEP = 1 / 16  # in t; where this fails, a fold is likely


def continue_along(start: P, path: Path[P], controls: Controls, arcs: bool = True) -> Ending[P]:
    """Follow a stationary point from t = 0 to 1.

    A step that does not converge nearby is halved. Where short steps fail too, arclength
    continuation takes over, and either gets through or finds the fold that ends the branch.
    That is costly, and without ``arcs`` the last point that short steps reached is returned.
    """
    controls = replace(controls, max_iterations=_MOST_CORRECTIONS)
    point, t, step = start, 0.0, 1.0
    while t < 1:
        goal = controls if t + step == 1 else controls.roughly(controls.gradient_norm)
        if (reached := _nearby(point, path.moved(point, t + step), path, goal)) is not None:
            point, t = reached, t + step
            step *= 1 if t % (2 * step) else 2
        elif step > _SHORTEST_STEP:
            step /= 2
        elif not arcs:
            return Ending(point, t)
        else:
            ending = follow_arc(point, t, path, controls)
            if ending.t < 1:
                return ending
            # The arc has its own tolerance, which may be looser than the one asked for.
            polished = newton(ending.point, controls)
            arrived = polished.outcome == Outcome.CONVERGED
            return Ending(polished.point, 1.0) if arrived else Ending(point, t)
    return Ending(point, 1.0)


def _nearby(old: P, moved: P, path: Path[P], controls: Controls) -> P | None:
    """Return the stationary point beside ``moved``, if there is one.

    The first step uses the old Hessian. The new one is taken off the branch, where soft modes
    often have the wrong sign.
    """
    fixed = along_t(len(moved.gradient))
    right = np.append(-moved.gradient, 0.0)
    # Where a nearly dependent basis gains or loses a function, the old Hessian does not fit.
    model = old if len(old.gradient) == len(moved.gradient) else moved
    prediction = solve_bordered(model, fixed[:-1], fixed, right, controls)[:-1]
    if np.linalg.norm(prediction) > _LONGEST_PREDICTION:
        return None
    result = walk(moved.step(prediction), _Corrector(None, controls), controls)
    close = result.outcome == Outcome.CONVERGED
    return result.point if close and path.likeness(moved, result.point) > _LEAST_LIKENESS else None


class _Corrector(Newton[P]):
    """Newton's method, given up once it has gone far."""

    _travelled = 0.0

    def describe(self, point: P) -> Iteration:
        return Iteration()  # nobody reads its trace

    def advance(self, point: P) -> tuple[P, Iteration]:
        following, row = super().advance(point)
        self._travelled += row.step_norm * row.accepted
        if self._travelled > _LONGEST_CORRECTION:
            raise StalledError("There is no stationary point nearby.")
        return following, row

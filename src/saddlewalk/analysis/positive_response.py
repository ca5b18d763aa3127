"""The lowest positive response frequencies of a problem too large for full matrices."""

from __future__ import annotations

from functools import partial

import numpy as np

from saddlewalk.analysis.irrep_blocks import IrrepBlock
from saddlewalk.analysis.response import solve_response
from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import UNSHIFTED_FLOOR, Subspace, precondition, soft_directions

_ITERATIONS = 60  # after these, only the roots that converged are returned
_RESIDUAL = 2e-4  # the error of a frequency is of the order of its square
_SPARE = 2  # further roots, which keep the iteration from passing over one


def lowest_excitations(block: IrrepBlock, count: int, modes: Array, flat: float) -> Array:
    """Return up to ``count`` positive stable frequencies: as many as converge, from the lowest on.

    Args:
        modes: The low modes of A−B and A+B as rows, with all that are not positive.
    """
    models = {parity: block.preconditioner(parity) for parity in (+1, -1)}
    spaces = {eta: Subspace(partial(block.hessian, parity=eta), modes.shape[1]) for eta in models}
    xs, ys = spaces.values()
    new = dict.fromkeys(models, np.vstack([modes, soft_directions(models[+1], count + _SPARE)]))
    turned = {parity: np.zeros((0, modes.shape[1])) for parity in models}  # 2W on each basis
    for _ in range(_ITERATIONS):
        for parity, space in spaces.items():
            space.extend(new[parity])
            added = 2 * block.metric(space.basis[len(turned[parity]) :], parity)
            turned[parity] = np.vstack([turned[parity], added])
        response = solve_response(xs.matrix, ys.matrix, ys.basis @ turned[+1].T, flat)
        positive = response.stable & (response.frequencies.real > 0)
        w, x, y = (part[positive][: count + _SPARE].real for part in response)
        residuals = {
            +1: x @ xs.images - w[:, None] * y @ turned[-1],
            -1: y @ ys.images - w[:, None] * x @ turned[+1],
        }
        # Measured against 2Wx, since a weakly occupied orbital makes every residual small.
        sizes = np.linalg.norm(np.hstack([x @ turned[+1], y @ turned[-1]]), axis=1)
        open_ = np.linalg.norm(np.hstack(list(residuals.values())), axis=1) > _RESIDUAL * sizes
        if not open_[:count].any():
            break
        shifts = np.zeros(open_.sum())
        new = {
            eta: precondition(models[eta], r[open_], shifts, UNSHIFTED_FLOOR)
            for eta, r in residuals.items()
        }
    return w[np.cumsum(open_) == 0][:count]

"""The lowest positive response frequencies of a problem too large for full matrices."""

from __future__ import annotations

import numpy as np

from saddlewalk.analysis.paired_subspaces import PairedSubspaces
from saddlewalk.analysis.response import Response
from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import soft_directions

_ITERATIONS = 60  # after these, only the roots that converged are returned
_RESIDUAL = 2e-4  # the error of a frequency is of the order of its square
_SPARE = 2  # further roots, which keep the iteration from passing over one


def lowest_excitations(paired: PairedSubspaces, count: int) -> Array:
    """Return up to ``count`` positive stable frequencies: as many as converge, from the lowest on.

    Args:
        paired: Holding every mode of A−B and A+B that is not positive.
    """
    guesses = soft_directions(paired.point.preconditioner(+1), count + _SPARE)
    for space in paired.spaces.values():
        space.extend(guesses)
    for _ in range(_ITERATIONS):
        response = paired.solve()
        positive = response.stable & (response.frequencies.real > 0)
        roots = Response(*(part[positive][: count + _SPARE] for part in response))
        residuals, turned = paired.residuals(roots)
        # Measured against 2Wx, since a weakly occupied orbital makes every residual small.
        norms, sizes = (np.linalg.norm(both, axis=(0, 2)) for both in (residuals, turned))
        open_ = norms > _RESIDUAL * sizes
        if not (open_[:count].any() and paired.extend(residuals[:, open_])):
            break
    return roots.frequencies.real[np.cumsum(open_) == 0][:count]

"""One seeded start of a census, and the walk from it to a stationary point of any index."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from saddlewalk.linalg.subspace import Subspace, lowest_eigenpairs
from saddlewalk.optimizers.machinery.walk import Controls, Walk
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction

_SOFT_MODES = 4  # neighbouring stationary points lie along the softest few
_MODES_SOUGHT = 12  # where the Hessian is too large to diagonalize
_ZERO_MODE = 1e-7  # a step along a flatter mode leads to the same state
_SOFTEST = 1.0  # hartree; added to each curvature, so that all valence rotations turn alike
_NO_KICK = 1e-12  # keeps the division finite where no orbital can turn
_MODE_RESIDUAL = 1e-2  # a mode only gives the direction of a start
_DISTANCES = (0.1, 1.2)  # radians: from just off a point to most of the way to an exchange


def random_walk(
    origin: McscfPoint, rng: np.random.Generator, controls: Controls
) -> Walk[McscfPoint]:
    """Start from a random CI vector in orbitals turned by up to π, the softest the most."""
    stiffness = abs(origin.orbital_diagonal()) + _SOFTEST
    kick = rng.normal(size=len(stiffness)) / stiffness
    kick *= rng.uniform(0, np.pi) / max(float(np.linalg.norm(kick)), _NO_KICK)
    return newton(McscfPoint(origin.frame.rotated(kick), rng.normal(size=len(origin.ci))), controls)


def soft_mode_walk(
    surface: McscfSurface,
    known: Sequence[Wavefunction],
    rng: np.random.Generator,
    controls: Controls,
) -> Walk[McscfPoint]:
    """Leave a known point along one of its softest modes.

    Half of these walks seek the index that reverses the mode's curvature, as the next stationary
    point along a valley or a ridge has; the others take the nearest point of any index.
    """
    point = McscfPoint.of(surface, known[int(rng.integers(len(known)))])
    space = Subspace(point.hessian, count := len(point.gradient))
    if not count:
        return newton(point, controls)
    if count <= controls.dense_limit:
        space.fill(point.hessian_matrix())
    else:
        count = min(count, _MODES_SOUGHT)
    values, modes, _ = lowest_eigenpairs(
        space, point.preconditioner(), count, lambda _: _MODE_RESIDUAL
    )
    softest = np.argsort(np.where(abs(values) > _ZERO_MODE, abs(values), np.inf), kind="stable")
    k = rng.choice(softest[:_SOFT_MODES])
    start = point.step(rng.choice([-1, 1]) * rng.uniform(*_DISTANCES) * modes[k])
    if rng.random() < 0.5:
        return newton(start, controls)
    index = int((values < -_ZERO_MODE).sum()) + (-1 if values[k] < -_ZERO_MODE else 1)
    return trust_region(start, index, controls)

"""Starting orbitals. No one start reaches every state, so a campaign tries several."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from saddlewalk.hamiltonian.mean_field import improved_virtuals, mp2_natural_orbitals, scf_orbitals
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.state_average import equal_weights, state_average
from saddlewalk.search.request import FILE_START
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

FROM_MEAN_FIELD = {
    "scf": scf_orbitals,
    "improved-virtuals": improved_virtuals,
    "mp2": mp2_natural_orbitals,
}
STARTS = (*FROM_MEAN_FIELD, "ground-state", "state-average", "turned")
DEFAULT_STARTS = ("scf", "improved-virtuals", "ground-state", "state-average")
GROUND_STATE_STARTS = ("scf", "mp2")

_AVERAGE_GRADIENT = 1e-3
_SOFTEST = 0.05  # hartree; added to each curvature, so that a flat rotation does not take all
_MOST_TURNS = 3
_TURN = 0.8  # radians, about halfway to exchanging two orbitals


def averaged_start(frame: Frame, root: int) -> Frame:
    """Return roughly converged orbitals for the ``equal_weights`` of a root."""
    weights = equal_weights(root, frame.surface)
    controls = Controls(max_iterations=30, dense_limit=frame.surface.dense_limit)
    return state_average(frame, weights, controls.roughly(_AVERAGE_GRADIENT)).point.frame


def turns(surface: McscfSurface) -> list[np.ndarray]:
    """Return rotations, in both senses, among active orbitals that the CI cannot undo.

    An incomplete space often has a separate solution on each side of such a rotation.
    """
    active, rotations = set(surface.space.active_shells), surface.rotations
    within = [k for k, pair in enumerate(rotations.shell_pairs) if set(pair) <= active]
    directions = np.eye(len(within))
    if len(within) > _MOST_TURNS:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (_MOST_TURNS, len(within)))
        directions = signs / np.sqrt(len(within))
    parameters = np.zeros((len(directions), rotations.size))
    parameters[:, within] = _TURN * directions
    return [sense * turn for turn in parameters for sense in (+1, -1)]


def further_starts(frames: list[Frame], root: int) -> Iterator[McscfPoint]:
    """Yield seeded starts without end, for a root that the usual starts have missed.

    The CI root below comes first, since the state may have flipped with it. The root above is
    no start: it leads to high states whose own orbitals hide the states beneath them. Then the
    orbitals are shaken, most where that costs the least energy.
    """
    if root > 1:
        yield from (McscfPoint.at_root(frame, root - 1) for frame in frames)
    rng = np.random.default_rng(root)
    while True:
        for frame in frames:
            moved = shaken(McscfPoint.at_root(frame, root), rng, rng.uniform(0.3, 1.2))
            yield McscfPoint.at_root(moved.frame, root)


def shaken(point: McscfPoint, rng: np.random.Generator, angle: float) -> McscfPoint:
    """Turn the orbitals at random by an angle, most where that costs the least energy."""
    kick = rng.normal(size=point.surface.rotations.size)
    kick /= abs(point.orbital_diagonal()) + _SOFTEST
    length = np.linalg.norm(kick)
    return McscfPoint(point.frame.rotated(kick * angle / length), point.ci) if length else point


def default_starts(from_file: bool, listed_configurations: bool = False) -> tuple[str, ...]:
    """Return the starts of a search that names none."""
    return (FILE_START,) * from_file + DEFAULT_STARTS + ("turned",) * listed_configurations

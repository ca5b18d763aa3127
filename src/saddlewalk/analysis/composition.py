"""The leading configurations of a state, in orbitals that do not depend on how it was found."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from saddlewalk.spaces.csf import csf_basis
from saddlewalk.surfaces.biorthogonal import CompleteSpace
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction

_LEAST_WEIGHT = 0.01
_MOST_CONFIGURATIONS = 5


def leading_configurations(point: McscfPoint) -> list[tuple[str, float]]:
    """List the heaviest configurations with their weights.

    A complete space leaves its active orbitals open, so it is described in natural ones.
    """
    space = point.surface.space
    natural = space.complete and CompleteSpace.around(space).affordable
    first, *rest = (_natural(point) if natural else point.wavefunction).configuration_weights()
    return [first, *(c for c in rest if c[1] >= _LEAST_WEIGHT)][:_MOST_CONFIGURATIONS]


def _natural(point: McscfPoint) -> Wavefunction:
    """Return the same state over natural orbitals, the fullest of each species first."""
    state, layout = point.wavefunction, point.surface.layout
    turn = np.eye(layout.size)
    for name, _ in state.space.active:
        shells = [s for s in state.space.active_shells if s.species.name == name]
        components = [np.ix_(c, c) for c in zip(*(layout.columns[s] for s in shells), strict=True)]
        vectors = np.linalg.eigh(-sum(point.density[c] for c in components))[1]
        for component in components:
            turn[component] = vectors
    space = CompleteSpace.around(state.space)
    ci = space.substitute(space.embed(state).ci, turn[layout.active, layout.active])
    ci = csf_basis(state.space).project(ci[space.addresses(state.space)])
    return replace(state, orbitals=state.orbitals @ turn, ci=ci)

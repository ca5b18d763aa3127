"""The leading configurations of a state, in orbitals that do not depend on how it was found."""

from __future__ import annotations

from saddlewalk.spaces.csf import csf_basis
from saddlewalk.surfaces.biorthogonal import CompleteSpace
from saddlewalk.surfaces.wavefunction import Wavefunction

_LEAST_WEIGHT = 0.01
_MOST_CONFIGURATIONS = 5


def leading_configurations(state: Wavefunction) -> list[tuple[str, float]]:
    """List the heaviest configurations with their weights.

    A complete space leaves its active orbitals open, so it is described in natural ones.
    """
    space = state.space
    natural = space.complete and len(state.ci) > 1 and CompleteSpace.around(space).affordable
    first, *rest = (_natural(state) if natural else state).configuration_weights(
        _MOST_CONFIGURATIONS
    )
    return [first, *(c for c in rest if c[1] >= _LEAST_WEIGHT)]


def _natural(state: Wavefunction) -> Wavefunction:
    """Return the same state over natural orbitals."""
    _, turn = state.natural_shells()
    space, orbitals = CompleteSpace.around(state.space), state.orbitals.copy()
    active = slice(state.space.n_core, state.space.n_core + len(turn))
    orbitals[:, active] = orbitals[:, active] @ turn
    ci = space.substitute(space.embed(state).ci, turn)[space.addresses(state.space)]
    return Wavefunction(state.space, orbitals, csf_basis(state.space).project(ci))

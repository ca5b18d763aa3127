"""A wavefunction's natural orbitals, in the order in which people read them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import System, one_particle_basis
from saddlewalk.hamiltonian.orbitals import diagonalize
from saddlewalk.spaces.definition import Shell
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.wavefunction import Wavefunction


class NaturalOrbitals(NamedTuple):
    """Columns: the core, the active orbitals with the fullest first, and the virtual ones.

    The two orbitals of a degenerate shell share its electrons equally, as they do in the
    average over a degenerate state's components.
    """

    coefficients: Array
    occupations: Array
    shells: list[Shell]
    active: slice


def natural_orbitals(wavefunction: Wavefunction, system: System) -> NaturalOrbitals:
    """Diagonalize the one-particle density among the active orbitals of each species."""
    space, (_, overlap, basis) = wavefunction.space, one_particle_basis(system)
    layout = OrbitalLayout(space, {name: shells.shape[2] for name, shells in basis.items()})
    projected = overlap @ wavefunction.orbitals[:, layout.active]
    density = projected @ wavefunction.active_density() @ projected.T
    orbitals, core = layout.by_species(wavefunction.orbitals), Counter(dict(space.core))
    filling = dict.fromkeys(layout.shells, 0.0) | dict.fromkeys(space.core_shells, 2.0)
    for name, count in space.active:
        part = np.s_[..., core[name] : core[name] + count]
        values, orbitals[name][part] = diagonalize(orbitals[name][part], -density)
        members = (shell for shell in space.active_shells if shell.species.name == name)
        filling |= zip(members, np.clip(-values, 0, 2), strict=True)
    shells = [shell for shell in layout.shells for _ in range(shell.size)]
    occupations = np.array([filling[shell] for shell in shells])
    order = np.argsort(-occupations.round(10), kind="stable")
    return NaturalOrbitals(
        layout.arrange(orbitals)[:, order],
        occupations[order],
        [shells[k] for k in order],
        layout.active,
    )

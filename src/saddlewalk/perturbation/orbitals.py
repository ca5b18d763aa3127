"""The orbitals that a perturbation theory works in: canonical, frozen, and idle ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyscf.data import elements

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.linalg.conventions import conventional_eigh
from saddlewalk.surfaces.frame import Frame

# A natural orbital with fewer holes or electrons is *idle*: the MCSCF energy hardly tells it from
# the core or the virtual orbitals. Even a 1s orbital that is correlated has fewer holes.
_IDLE_HOLES, _IDLE_ELECTRONS = 1e-3, 1e-5
_NEARLY_CANONICAL = 0.995  # overlap; an idle orbital that is turned less changes no correction


class Turn(NamedTuple):
    """Combinations of a frame's orbitals, as columns, with the irrep of each."""

    matrix: Array
    irreps: IntArray

    @classmethod
    def among(cls, irreps: IntArray, part: slice) -> Turn:
        """Return some of the frame's orbitals as they are."""
        return cls(np.eye(len(irreps))[:, part], irreps[part])


def whole_fock(frame: Frame, density: Array) -> Array:
    """Return the Fock matrix of the core and an active density."""
    return frame.inactive_fock + frame.active_fock(density)


def canonical(fock: Array, orbitals: Turn) -> tuple[Array, Turn]:
    """Diagonalize a Fock matrix within each irrep. Each column keeps its irrep."""
    energies, matrix = np.zeros(len(orbitals.irreps)), orbitals.matrix.copy()
    for irrep in np.unique(orbitals.irreps):
        own = orbitals.irreps == irrep
        energies[own], vectors = conventional_eigh(matrix[:, own].T @ fock @ matrix[:, own])
        matrix[:, own] = matrix[:, own] @ vectors.T
    return energies, Turn(matrix, orbitals.irreps)


def correlated_core(frame: Frame, density: Array, frozen_core: bool) -> Turn:
    """Return the core orbitals to correlate: all, or those above the chemical core.

    The chemical core is PySCF's, less what a core potential replaces or the space makes active.
    """
    layout, hamiltonian = frame.surface.layout, frame.surface.hamiltonian
    core = Turn.among(layout.irreps, slice(layout.n_core))
    if not (frozen_core and isinstance(hamiltonian.system, Molecule)):
        return core
    fock, occupied = whole_fock(frame, density), slice(layout.n_occupied)
    deepest = np.linalg.eigh(fock[occupied, occupied])[1][:, : elements.chemcore(hamiltonian.mol)]
    frozen = round(np.square(deepest[: layout.n_core]).sum())
    energies, core = canonical(fock, core)
    kept = np.sort(np.argsort(energies.round(8), kind="stable")[frozen:])
    return Turn(core.matrix[:, kept], core.irreps[kept])


def settled_orbitals(frame: Frame, density: Array) -> Array | None:
    """Return the orbitals with the idle ones made canonical, or None if they are so already.

    Of the core and the idle full orbitals, the highest become active; of the virtual and the idle
    empty ones, the lowest.
    """
    layout, fock = frame.surface.layout, whole_fock(frame, density)
    whole, turn, is_turned = np.zeros_like(fock), np.eye(layout.size), False
    whole[layout.active, layout.active] = density
    places: dict[str, list[range]] = {}
    for shell in layout.shells:
        places.setdefault(shell.species.name, []).append(layout.columns[shell])
    for columns in map(np.array, places.values()):  # shape (shells, components)
        first = columns[:, 0]
        core, top = np.searchsorted(first, [layout.n_core, layout.n_occupied])
        own, field = (np.mean([m[np.ix_(c, c)] for c in columns.T], 0) for m in (whole, fock))
        natural = np.eye(len(first))
        full, empty = core, top
        if top > core:
            negated, vectors = conventional_eigh(-own[core:top, core:top])
            natural[core:top, core:top] = vectors.T
            full += np.count_nonzero(-negated > 2 - _IDLE_HOLES)
            empty -= np.count_nonzero(-negated < _IDLE_ELECTRONS)
        for part, idle in (
            (slice(full), slice(core, full)),
            (slice(empty, None), slice(empty, top)),
        ):
            if idle.stop > idle.start:
                before, block = natural[:, idle].copy(), natural[:, part]
                natural[:, part] = block @ conventional_eigh(block.T @ field @ block)[1].T
                kept = np.linalg.svd(before.T @ natural[:, idle], compute_uv=False)
                is_turned |= kept.min() < _NEARLY_CANONICAL
        for component in columns.T:
            turn[np.ix_(component, component)] = natural
    return frame.orbitals @ turn if is_turned else None

"""Quasi-degenerate NEVPT2 for the CI roots of one symmetry in averaged orbitals.

The effective Hamiltonian is E_I δ_IJ + ½ (⟨I|H|J′⟩ + ⟨J|H|I′⟩). A root that is entering the average
from above joins it gradually: with its weight w below ½, its couplings are scaled by
s = 2 √(w (1 − w)). While s is small, it gains no more correlation than the roots below it do, so
that it cannot appear among them at once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.correlation.mixed import Mixed
from saddlewalk.correlation.sheet import Average
from saddlewalk.perturbation.nevpt2 import nevpt2
from saddlewalk.perturbation.orbitals import correlated_core, settled_orbitals
from saddlewalk.properties.chosen import PointStates
from saddlewalk.states import Goal
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.level import in_other_irrep, multiplicity_of
from saddlewalk.surfaces.wavefunction import Wavefunction


def shared_states(here: PointStates, average: Average, frozen_core: bool) -> list[Mixed]:
    """Return the mixed states of each sector. Idle orbitals, if any, are settled for the energy."""
    surfaces = [here.site.surface(sector) for sector in here.sectors]
    parts = [
        [Wavefunction(surface.space, average.orbitals, ci) for ci in roots]
        for surface, roots in zip(surfaces, average.roots, strict=True)
    ]
    weights = np.concatenate(
        [multiplicity_of(s) * own for s, own in zip(surfaces, average.weights, strict=True)]
    )
    density = np.average([part.active_density() for own in parts for part in own], 0, weights)
    frames = [Frame(surfaces[0], average.orbitals)]
    if (orbitals := settled_orbitals(frames[0], density)) is not None:
        frames.append(Frame(surfaces[0], orbitals))
    states = []
    for surface, own, roots, shares in zip(
        surfaces, parts, average.roots, average.weights, strict=True
    ):
        plain, *settled = (in_other_irrep(frame, surface) for frame in frames)
        mixed = _mixed(plain, own, roots, shares, frozen_core)
        for frame in settled:  # the parts, and so the dipoles, keep the orbitals of the sheet
            other = _mixed(frame, own, frame.ci_roots(len(roots)).vectors, shares, frozen_core)
            idle = mixed.weights @ (other.energies - mixed.energies)
            mixed = replace(other, vectors=mixed.vectors, weights=mixed.weights, idle=idle)
        states.append(mixed)
    return states


def _mixed(
    frame: Frame, parts: list[Wavefunction], roots: Array, weights: Array, frozen_core: bool
) -> Mixed:
    space = frame.surface.space
    densities = [Wavefunction(space, frame.orbitals, ci).active_density() for ci in roots]
    core = correlated_core(frame, np.average(densities, 0, weights), frozen_core)
    energies = frame.core_energy + np.einsum("ki,ki->k", roots, frame.ci_product(roots))
    matrix, intruders = nevpt2(frame, roots, core)
    values, vectors = np.linalg.eigh(np.diag(energies) + faded(matrix, weights))
    return Mixed(
        [Goal(root) for root in range(1, len(roots) + 1)],
        parts,
        values,
        vectors,
        weights=vectors**2,
        uncorrelated=energies,
        unmixed=energies + matrix.diagonal(),
        intruders=intruders,
        idle=np.zeros(len(roots)),
    )


def faded(matrix: Array, weights: Array) -> Array:
    """Return the symmetric part of ⟨I|H|J′⟩, with the roots of little weight faded out."""
    presence = np.where(weights < 0.5, 4 * weights * (1 - weights), 1)  # s²
    result, own = (matrix + matrix.T) / 2 * np.sqrt(np.outer(presence, presence)), matrix.diagonal()
    np.fill_diagonal(result, presence * own + (1 - presence) * np.maximum.accumulate(own))
    return result

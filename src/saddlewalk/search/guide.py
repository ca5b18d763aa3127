"""Starting orbitals at every scan point that keep the choice made at one of them."""

from __future__ import annotations

from collections import Counter

import numpy as np

from saddlewalk.analysis.start_thresholds import STAND_IN
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.local_frames import moved_with_atoms
from saddlewalk.hamiltonian.mean_field import (
    improved_virtuals,
    mp2_natural_orbitals,
    scf_orbitals,
    shell_table,
)
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, diagonalize
from saddlewalk.linalg.singular_values import svd
from saddlewalk.search.request import FILE_START, Guide
from saddlewalk.search.site import Site
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.carrying import orthonormal_in_turn

FROM_MEAN_FIELD = {
    "scf": scf_orbitals,
    "improved-virtuals": improved_virtuals,
    "mp2": mp2_natural_orbitals,
}


def make_guide(
    system: System, basis: SpeciesOrbitals, orbitals: SpeciesOrbitals, space: Space
) -> Guide:
    """Record the first shells of each species."""
    shells = {name: orbitals[name][0, :, :n] for name, n in space.occupied_counts.items()}
    if not isinstance(system, Molecule):
        shells = {name: basis[name][0].T @ columns for name, columns in shells.items()}
    return Guide(
        coordinates=list(system.coordinates) if isinstance(system, Molecule) else [],
        shells={name: columns.tolist() for name, columns in shells.items()},
    )


def guided_orbitals(
    name: str, site: Site, space: Space, chosen_at: Guide, scf_spin: int
) -> SpeciesOrbitals:
    """Return the start ``file``, or a mean-field start with the chosen orbitals in their places.

    The guide moves with the atoms. Then ``scf`` takes those combinations of this point's
    occupied orbitals, and of its virtual ones, that overlap most with the guide's active
    orbitals. The other starts replace the virtual ones by their own nearest, if any are near.
    """
    hamiltonian = site.hamiltonian
    guide = _moved(chosen_at, site, space)
    if name == FILE_START:
        return guide
    field, overlap = site.mean_field(scf_spin), hamiltonian.overlap
    orbitals, own = scf_orbitals(hamiltonian, field), FROM_MEAN_FIELD[name](hamiltonian, field)
    fock = field.operator(overlap, field.orbital_energies)
    filled = Counter(row.species for row in shell_table(hamiltonian, field) if row.filled)
    for species, end in space.occupied_counts.items():
        n_core, shells = dict(space.core).get(species, 0), orbitals[species]
        edge = int(np.clip(filled[species], n_core, end))
        active = overlap @ guide[species][0, :, n_core:end]
        inner, outer = np.split(shells, [filled[species]], axis=2)
        chosen, core = _nearest(inner, active, edge - n_core, fock)
        added, rest = _nearest(outer, active, end - edge, fock)
        if filled[species] <= end:
            shells = np.concatenate([core, rest[..., : edge - filled[species]], chosen], axis=2)
        else:  # more are occupied here than the space holds: the highest are left out
            shells = np.concatenate([core[..., :n_core], chosen], axis=2)
        if name != "scf":
            added = _stand_ins(own[species][..., filled[species] :], added, overlap)
        functions = hamiltonian.basis[species]
        sets = [functions[0].T @ overlap @ part[0] for part in (shells, added)]
        orbitals[species] = functions @ orthonormal_in_turn(sets)
    return orbitals


def _moved(guide: Guide, site: Site, space: Space) -> SpeciesOrbitals:
    hamiltonian, system = site.hamiltonian, site.system
    orbitals = dict(hamiltonian.basis)
    for name, values in guide.shells.items():
        columns, functions = np.array(values), hamiltonian.basis[name]
        if isinstance(system, Molecule):
            ends = np.array(guide.coordinates), np.array(system.coordinates)
            moved = moved_with_atoms(hamiltonian.mol, columns, *ends)
            columns = functions[0].T @ hamiltonian.overlap @ moved
        sets = np.split(columns, [dict(space.core).get(name, 0)], axis=1)
        orbitals[name] = functions @ orthonormal_in_turn(sets)
    return orbitals


def _nearest(shells: Array, targets: Array, count: int, fock: Array) -> tuple[Array, Array]:
    """Split shells into the ``count`` combinations nearest the targets and the rest, by energy.

    Args:
        targets: Columns that already carry the overlap matrix.
    """
    turned = shells @ svd(shells[0].T @ targets)[0]
    near, far = (diagonalize(part, fock)[1] for part in np.split(turned, [count], axis=2))
    return near, far


def _stand_ins(candidates: Array, chosen: Array, overlap: Array) -> Array:
    """Return the candidates that are most like the chosen shells, or these if none will do."""
    likeness = candidates[0].T @ overlap @ chosen[0]
    best = np.sort(np.argsort(-(likeness**2).sum(axis=1))[: chosen.shape[2]])
    alike = (svd(likeness[best])[1] ** 2 > STAND_IN).all()
    return candidates[..., best] if alike else chosen

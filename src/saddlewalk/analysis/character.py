"""What an excited state is, in a chemist's words, from its density minus the ground state's.

The eigenvectors of that difference are the *holes*, which lose electrons, and the *particles*,
which gain them. When the other orbitals merely relax, full ones turn a little into empty ones.
That would look like a further electron moved, so it is taken out first: in the ground state's
natural orbitals, element p, q of the difference is scaled by 1 − |n_p − n_q| / 2.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import nan
from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.orbital_kinds import ON_METAL, OrbitalKinds
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.mean_field import MeanField
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System, one_particle_basis

CORE_DEPTH = 1.25  # hartree below the highest occupied orbital; neon's 2s is 1.1, sodium's 2p 1.3
_PRINCIPAL = 0.15  # electrons; relaxation and correlation move fewer in or out of an orbital
_DOUBLE = 1.5  # electrons in the principal particles
_SECOND_KIND = 0.3  # the share of the holes, or of the particles, from which a kind is named
# In bohr², the growth of ⟨r²⟩. The QUEST database has valence states below about 10, and Rydberg
# states above about 20. Charge transfer changes it too, so the particle must be diffuse as well.
_PARTLY_RYDBERG, _RYDBERG = 10.0, 19.0
_PARTLY_DIFFUSE, _DIFFUSE = 0.85, 0.7  # the particle's weight in the atoms' valence orbitals
_WHOLLY_DIFFUSE = 0.2  # the 3s and 3p orbitals of small organic molecules have 0.05 to 0.2
MIXTURE = "/Rydberg mixture"
_CHARGE_TRANSFER = 4.0  # bohr; further than across one bond
_TO_OR_FROM_METAL = 0.4  # change of the weight on it; between two covalent orbitals, little moves


class Character(NamedTuple):
    """How a state differs from the ground state.

    Attributes:
        promoted: The sum of all gains, in electrons.
        extent_change: Of ⟨r²⟩ about the centre of nuclear charge, in bohr².
        transfer_distance: Between the centres of the principal holes and particles, in bohr.
        orbitals: The principal holes and then particles, as columns.
        electrons: What each of them gains.
    """

    words: str
    promoted: float
    extent_change: float
    transfer_distance: float
    orbitals: Array
    electrons: Array


def character_of(system: System, field: MeanField, density: Array, ground: Array) -> Character:
    """Compare two density matrices over the basis functions.

    Args:
        field: An SCF, whose orbital energies tell a core hole.
    """
    mol, overlap, _ = one_particle_basis(system)
    dual = overlap @ field.coefficients
    occupations, natural = np.linalg.eigh(dual.T @ ground @ dual)
    difference = natural.T @ dual.T @ (density - ground) @ dual @ natural
    changes, vectors = np.linalg.eigh(
        difference * (1 - abs(occupations[:, None] - occupations) / 2)
    )
    vectors = natural @ vectors
    order = [*np.flatnonzero(changes < -_PRINCIPAL), *np.flatnonzero(changes > _PRINCIPAL)[::-1]]
    electrons, orbitals = changes[order], field.coefficients @ vectors[:, order]
    promoted, is_hole = float(changes[changes > 0].sum()), electrons < 0
    words = "double" if electrons[~is_hole].sum() > _DOUBLE else "single"
    if is_hole.all() or not is_hole.any():
        words, orbitals, electrons = "recoupled", orbitals[:, :0], electrons[:0]
    if not isinstance(system, Molecule):
        return Character(words, promoted, nan, nan, orbitals, electrons)
    with mol.with_common_origin(np.average(mol.atom_coords(), 0, mol.atom_charges())):
        positions, squares = mol.intor("int1e_r"), mol.intor("int1e_r2")
    extent = float(np.vdot(squares, density - ground))
    if not len(electrons):
        return Character(words, promoted, extent, 0.0, orbitals, electrons)
    centres = (orbitals * (positions @ orbitals)).sum(axis=1)
    start, end = (np.average(centres[:, s], 1, electrons[s]) for s in (is_hole, ~is_hole))
    distance = float(np.linalg.norm(end - start))
    if words == "single":
        kinds = OrbitalKinds(system, mol, overlap)
        depths = field.orbital_energies[field.occupations > 0.5].max() - field.orbital_energies
        is_core = (depths > CORE_DEPTH) @ vectors[:, order] ** 2 > 0.5
        holes = [
            "core" if is_core[k] else kinds.of_hole(orbitals[:, k]) for k in np.flatnonzero(is_hole)
        ]
        particle = _particle(kinds, orbitals[:, ~is_hole], electrons[~is_hole], extent)
        words = f"{_main(holes, -electrons[is_hole])}→{particle}".replace(
            "valence→valence", "valence"
        )
        if "Rydberg" not in words:
            on_metal = np.array([kinds.metal_weight(orbital) for orbital in orbitals.T])
            before, after = (
                float(np.average(on_metal[s], 0, electrons[s])) for s in (is_hole, ~is_hole)
            )
            words += _transfer(distance, after if is_core.any() else before, after)
    return Character(words, promoted, extent, distance, orbitals, electrons)


def _transfer(distance: float, before: float, after: float) -> str:
    """Name a charge transfer. Between a metal and ligands all around it, no centre need move.

    Args:
        before, after: The weights on the metal of the hole and of the particle.
    """
    if (before > ON_METAL) != (after > ON_METAL) and abs(after - before) > _TO_OR_FROM_METAL:
        return f", charge transfer {'from' if after > before else 'to'} ligand"
    return ", charge transfer" if distance > _CHARGE_TRANSFER else ""


def _particle(kinds: OrbitalKinds, orbitals: Array, electrons: Array, extent: float) -> str:
    valence = np.average([kinds.valence_weight(orbital) for orbital in orbitals.T], None, electrons)
    if extent > _PARTLY_RYDBERG and valence < (_DIFFUSE if extent > _RYDBERG else _WHOLLY_DIFFUSE):
        return "Rydberg"
    name = _main(map(kinds.of_particle, orbitals.T), electrons)
    is_mixed = extent > _PARTLY_RYDBERG and valence < _PARTLY_DIFFUSE
    return name + MIXTURE if is_mixed else name


def _main(names: Iterable[str], electrons: Array) -> str:
    """Join the kinds of orbital that have a good share of the electrons, the largest first."""
    shares: dict[str, float] = defaultdict(float)
    for name, share in zip(names, electrons / electrons.sum(), strict=True):
        shares[name] += share
    first, *others = sorted(shares, key=lambda name: (-round(shares[name], 2), name))
    return "+".join([first, *(name for name in others if shares[name] > _SECOND_KIND)])

"""Whether the active space can describe a state. If not, the state gets the doubt ``space``."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from saddlewalk.analysis.doubts import DoubtKind, Identity, Remark, recorded, remark
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.orbital_list import OrbitalList, scf_list
from saddlewalk.inputs.parts import PI
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property, Tables
from saddlewalk.properties.second_opinion import SecondOpinion, numbers_of
from saddlewalk.properties.valence import Valence, has_valence
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.tables import TARGET, Rows

_MOVED = 0.15  # electrons; relaxation and correlation change an occupation by less
_INVOLVED = 0.3  # share of a state's hole, and of its particle, in a π system
_OUTSIDE = 0.7  # weight of an orbital where it should not be
_KEYS = ["point", *TARGET]


def holes_and_particles(listed: OrbitalList, change: Array) -> tuple[Array, Array]:
    """Split a change of the density into two that each hold one electron, or none."""
    projected = listed.overlap @ listed.coefficients
    moved, vectors = np.linalg.eigh(projected.T @ change @ projected)
    orbitals = listed.coefficients @ vectors
    holes, particles = (np.where(own > _MOVED, own, 0) for own in (-moved, moved))
    return (
        orbitals * (holes / (holes.sum() or 1)) @ orbitals.T,
        orbitals * (particles / (particles.sum() or 1)) @ orbitals.T,
    )


def _rows(here: PointStates) -> Rows:
    site, ground = here.site, here.ground
    if not (ground and isinstance(site.system, Molecule) and has_valence(site.system.symbols)):
        return

    @cache
    def valence() -> Valence:
        return Valence(scf_list(site.hamiltonian, site.mean_field(ground.sector.multiplicity)))

    @cache
    def opinion() -> SecondOpinion | None:
        return SecondOpinion.of(valence().listed, ground) if is_lowest else None

    def compute(state: Judged, lower: list[Judged]) -> Rows:
        is_counted = bool(state.goal.root) and not site.guide
        doubts = list(_doubts(valence(), state, ground, is_counted))
        if not doubts and (second := opinion()):
            doubts += second.doubts(state, lower)
        for found in doubts:
            yield "_soundness", {"kind": str(found.doubt), "_description": recorded([found])}

    # A survey around one determinant holds only near the ground state's minimum.
    beside = (here.at(k).ground for k in here.grid.neighbours[here.position])
    is_lowest = all(round(ground.energy - other.energy, 7) <= 0 for other in beside if other)
    excited = [s for s in here.chosen if s.found and s is not ground]
    for state in (s for s in excited if s.requested):
        lower = [
            s for s in excited if s.sector is state.sector and 0 < s.goal.root < state.goal.root
        ]
        key = [s.key for s in (state, ground, *lower)], is_lowest
        rows = cached_rows(site, "soundness", key, partial(compute, state, lower))
        yield from ((table, state.target | row) for table, row in rows)


def _doubts(valence: Valence, state: Judged, ground: Judged, is_counted: bool) -> Iterator[Remark]:
    listed, own = valence.listed, state.wavefunction
    sides = holes_and_particles(listed, density_matrix(own) - density_matrix(ground.wavefunction))
    core = listed.projector(own.orbitals[:, : own.space.n_core])
    for system in (orbitals for name, orbitals in valence.parts.items() if name.startswith(PI)):
        whole = listed.projector(system)
        if min(np.vdot(side, whole) for side in sides) > _INVOLVED:
            lacking = _mostly_in(_mostly_in(valence.full, whole), core)
            if lacking.size:
                yield remark("part of pi", DoubtKind.SPACE, orbitals=numbers_of(listed, lacking))
    if is_counted:  # the lowest SCF orbitals of each species were meant as the core
        counts = dict(own.space.core)
        meant = listed.coefficients[:, [n <= counts.get(name, 0) for n, name in listed.shells]]
        emptied = _mostly_in(meant, listed.overlap @ sides[0] @ listed.overlap)
        if emptied.size:
            yield remark("hole in core", DoubtKind.SPACE, orbitals=numbers_of(listed, emptied))


def _mostly_in(orbitals: Array, projector: Array) -> Array:
    weights, turn = np.linalg.eigh(orbitals.T @ projector @ orbitals)
    return np.asarray(orbitals @ turn[:, weights > _OUTSIDE])


def add_space_doubts(tables: Tables) -> None:
    """Enter the doubts in `doubts` and `states`, before anything is derived from those."""
    if (rows := tables.get("_soundness")) is None:
        return
    doubts = pd.concat([tables["doubts"], rows]).astype({"point": int})
    tables["doubts"], states = doubts.sort_values("point", kind="stable"), tables["states"]
    doubted = states.set_index(_KEYS).index.isin(rows.set_index(_KEYS).index)
    states.loc[doubted, "doubts"] = (states["doubts"] + f" {DoubtKind.SPACE}").str.strip()
    states.loc[doubted, "identity"] = str(Identity.DOUBTFUL)


PROPERTY = Property(of_point=_rows)

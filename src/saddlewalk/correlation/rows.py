"""What the jobs of `correlation` record: each state in either kind of orbitals, with its evidence.

Nothing is chosen or doubted here. That needs the whole scan, and is done from these rows.
"""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from saddlewalk.analysis.interaction import dipole_matrix, oscillator_strength
from saddlewalk.correlation.mixed import Mixed
from saddlewalk.correlation.own import own_states
from saddlewalk.correlation.shared import shared_states
from saddlewalk.correlation.sheet import Average, best_sheet
from saddlewalk.fingerprint import CORRELATION, code_version
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.inputs.settings import OWN, SHARED, Correlation
from saddlewalk.properties.chosen import PointStates, cached_rows, rows_or_failure
from saddlewalk.properties.description import DIPOLE
from saddlewalk.properties.phases import carried_overlap, previous_point
from saddlewalk.search.request import Sector
from saddlewalk.search.site import Site
from saddlewalk.states import Goal
from saddlewalk.storage.records import space_from_plain
from saddlewalk.surfaces.wavefunction import Wavefunction, projection
from saddlewalk.tables import Rows


def average_rows(start: PointStates) -> Rows:
    """Yield the averaged orbitals of each point, by name, once for each sector."""

    def rows() -> Rows:
        for position, average in best_sheet(start).items():
            for k, sector in enumerate(start.sectors):
                yield "_average", {"point": position} | sector.columns() | average.summary(k)

    return rows_or_failure(start.site, "averaged orbitals", rows, {})


def correlation_rows(here: PointStates, settings: Correlation, averages: dict[int, str]) -> Rows:
    """Yield the rows of one point.

    Args:
        averages: The name of each point's averaged orbitals, if there are any.
    """
    if settings.orbitals != SHARED:
        yield from rows_or_failure(here.site, "correlation", partial(_own, here, settings), {})
    if name := averages.get(here.position):
        key = name, settings.frozen_core, code_version(CORRELATION)
        compute = partial(_shared, here, name, settings.frozen_core)
        kept = partial(cached_rows, here.site, "shared", key, compute)
        yield from rows_or_failure(here.site, "QD-NEVPT2", kept, {})
        yield from _continuity(here, averages)


def _own(here: PointStates, settings: Correlation) -> Rows:
    def compute() -> Rows:
        states: list[tuple[Sector, Mixed]] = []
        for sector in here.sectors:
            found = [s for s in here.chosen if s.found and s.sector is sector]
            mixed, failures = own_states(found, settings)
            states += [(sector, mixed)] if mixed else []
            yield from failures
        yield from _state_rows(here.site, states, OWN)

    keys = [state.key for state in here.chosen], settings.method, settings.frozen_core
    return cached_rows(here.site, "own", (keys, code_version(CORRELATION)), compute)


def _shared(here: PointStates, name: str, frozen_core: bool) -> Rows:
    states = shared_states(here, Average.of(here.site, name), frozen_core)
    return _state_rows(here.site, list(zip(here.sectors, states, strict=True)), SHARED)


def _state_rows(site: Site, states: list[tuple[Sector, Mixed]], orbitals: str) -> Rows:
    for sector, mixed in states:
        for goal, column in mixed.columns.items():
            which = sector.columns() | goal.columns() | {"orbitals": orbitals}
            yield "_correlated", which | mixed.row(column)
            for part, value in zip(mixed.goals, mixed.vectors[:, column], strict=True):
                yield "_correlated_mixing", which | part.columns("_b") | {"coefficient": value}
    if isinstance(site.system, Molecule):
        for spin in dict.fromkeys(sector.multiplicity for sector, _ in states):
            own = [(sector, mixed) for sector, mixed in states if sector.multiplicity == spin]
            yield from _dipole_rows(site, own, {"multiplicity": spin, "orbitals": orbitals})


def _dipole_rows(site: Site, states: list[tuple[Sector, Mixed]], place: dict[str, object]) -> Rows:
    """Yield each pair's dipole, and its oscillator strength per hartree, upwards and downwards."""
    parts, listed = [part for _, mixed in states for part in mixed.parts], []
    starts = np.cumsum([0, *(len(mixed.parts) for _, mixed in states)])
    for start, (sector, mixed) in zip(starts, states, strict=False):
        wanted = {request.goal for request in sector.requests}
        listed += [(sector, g, start + k) for g, k in mixed.columns.items() if g in wanted]
    if len(listed) < 2:
        return
    vectors = block_diag(*(mixed.vectors for _, mixed in states))
    dipoles = vectors.T @ dipole_matrix(site.hamiltonian, parts) @ vectors
    for (a, goal_a, j), (b, goal_b, k) in itertools.combinations(listed, 2):
        if j != k:
            dipole, species = dipoles[:, j, k], (parts[j].space.symmetry, parts[k].space.symmetry)
            yield "_correlated_dipoles", place | goal_a.columns("_a") | goal_b.columns("_b") | {
                "irrep_a": a.irrep, "irrep_b": b.irrep, **dict(zip(DIPOLE, dipole, strict=True)),
                "upwards": oscillator_strength(1, dipole, *species),
                "downwards": oscillator_strength(1, dipole, *species[::-1]),
            }  # fmt: skip


def _continuity(here: PointStates, averages: dict[int, str]) -> Rows:
    """Yield the overlaps of the shared roots with those of the previous point."""
    if not (previous := previous_point(here)):
        return
    old, new = (Average.of(at.site, averages[at.position]) for at in (previous, here))
    basis = carried_overlap(previous.site, here.site)
    for k, sector in enumerate(here.sectors):
        space = space_from_plain(sector.space)
        for j, ci in enumerate(old.roots[k], start=1):
            parts = projection(Wavefunction(space, old.orbitals, ci), space, new.orbitals, basis)
            for root, value in enumerate(new.roots[k] @ parts, start=1):
                pair = sector.columns() | Goal(root).columns() | Goal(j).columns("_b")
                yield "_shared_continuity", pair | {"overlap": value, "previous": previous.position}

"""The degenerate level that each state belongs to: its size, and one energy for all of it."""

from __future__ import annotations

from functools import partial
from math import nan

from saddlewalk.analysis.levels import level_energy, level_of, level_size
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.search.site import Site
from saddlewalk.surfaces.level import multiplicity_of
from saddlewalk.tables import TARGET, Row, Rows


def _rows(here: PointStates) -> Rows:
    states = [state for state in here.chosen if state.requested and state.found]
    if not isinstance(here.site.system, Molecule):
        # A model's symmetry is unknown, but shows in its CI roots.
        return [_row(state, state.degeneracy, state.energy) for state in states]
    keys = [state.key for state in states]
    return cached_rows(here.site, "levels", keys, partial(_molecular_rows, here.site, states))


def _molecular_rows(site: Site, states: list[Judged]) -> Rows:
    sizes = {state: level_size(site.hamiltonian, state.wavefunction) for state in states}
    levels = {
        state: level_of(site.surface(state.sector), state.wavefunction, size)
        for state, size in sizes.items()
        if size not in (1, multiplicity_of(site.surface(state.sector)))
    }
    for state, size in sizes.items():
        if state in levels:
            alike = [level for other, level in levels.items() if level and sizes[other] == size]
            yield _row(state, size, level_energy(state.wavefunction, alike, site.basis_overlap))
        else:  # it stands for its whole level
            yield _row(state, size, state.energy)


def _row(state: Judged, size: int, energy: float | None) -> tuple[str, Row]:
    columns = {"level_size": size, "level_energy_hartree": nan if energy is None else energy}
    return "_levels", state.target | columns


def _add_columns(_: Scan, tables: Tables) -> None:
    if "_levels" in tables:
        tables["states"] = tables["states"].merge(tables["_levels"], "left", ["point", *TARGET])


PROPERTY = Property(of_point=_rows, of_scan=_add_columns)

"""The degenerate level that each state belongs to: its size, and one energy for all of it."""

from __future__ import annotations

from math import nan

from saddlewalk.analysis.levels import level_energy, level_size
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.tables import TARGET, Rows


def _rows(state: Judged) -> Rows:
    if not state.found:
        return
    if isinstance(state.site.system, Molecule):
        size = level_size(state.site.hamiltonian, state.wavefunction)
        energy = state.energy if size == 1 else level_energy(state.point, size)
    else:  # a model's symmetry is unknown, but shows in its CI roots
        size, energy = state.degeneracy, state.energy
    yield "_levels", {"level_size": size, "level_energy_hartree": nan if energy is None else energy}


def _add_columns(_: Scan, tables: Tables) -> None:
    if "_levels" in tables:
        tables["states"] = tables["states"].merge(tables["_levels"], "left", ["point", *TARGET])


PROPERTY = Property(of_state=_rows, of_scan=_add_columns)

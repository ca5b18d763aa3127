"""Each state's character against the ground state at the same geometry."""

from __future__ import annotations

from functools import partial

import pandas as pd

from saddlewalk.analysis.character import character_of
from saddlewalk.arrays import Array
from saddlewalk.fingerprint import PROPERTIES, code_version
from saddlewalk.hamiltonian.mean_field import MeanField
from saddlewalk.naming import digest
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.tables import TARGET, Rows

GROUND_STATE = "ground state"
_AS_LOW = 1e-4  # hartree; states this close count as one level, whatever the symmetry says
_KEYS = ["point", *TARGET]


def _rows(here: PointStates) -> Rows:
    ground = None if not here.ground or _lacks_ground_state(here, here.ground) else here.ground
    for state in (state for state in here.chosen if state.found and state.requested):
        keys = state.key, ground and ground.key
        rows = cached_rows(here.site, "character", keys, partial(_character, state, ground))
        yield from ((table, state.target | row) for table, row in rows)


def _lowest_spin(state: Judged) -> MeanField:
    return state.site.mean_field(2 - state.sector.multiplicity % 2)


def _lacks_ground_state(here: PointStates, lowest: Judged) -> bool:
    """Tell whether the SCF of the lowest spin is of a lower state than any that was computed."""
    scf, own = _lowest_spin(lowest), here.site.mean_field(lowest.sector.multiplicity)
    spaces = [state.wavefunction.space for state in here.chosen if state.goal.root == 1]
    if any((s.multiplicity, s.symmetry.irreps[0]) == (scf.multiplicity, scf.irrep) for s in spaces):
        return False
    if scf.multiplicity == 1 and scf.symmetric:
        return scf.energy <= own.energy
    return scf.energy < lowest.energy  # an open shell's irrep may be one of several


def _character(state: Judged, ground: Judged | None) -> Rows:
    site = state.site
    if ground and abs(state.energy - ground.energy) < _AS_LOW:
        yield "_character", {"character": GROUND_STATE}
        return
    field = site.mean_field(ground.sector.multiplicity) if ground else _lowest_spin(state)
    before: Array = field.coefficients * field.occupations @ field.coefficients.T
    if ground:
        before = density_matrix(ground.wavefunction)
    found = character_of(site.system, field, density_matrix(state.wavefunction), before)
    row = {
        "character": found.words,
        "promoted_electrons": found.promoted,
        "extent_change_bohr2": found.extent_change,
        "transfer_distance_bohr": found.transfer_distance,
    }
    if len(found.electrons):
        name = f"difference-{digest(state.key, ground and ground.key, code_version(PROPERTIES))}.h5"
        tree = {"orbitals": found.orbitals, "electrons": found.electrons}
        site.store.tree(name, "difference", lambda: tree)
        row["difference_file"] = site.store.path(name)
    yield "_character", row


def _add_columns(_: Scan, tables: Tables) -> None:
    if "_character" in tables and "properties" in tables:
        rows = tables["_character"]
        if "_levels" in tables:
            rows = _with_whole_ground_level(rows, tables["_levels"])
        tables["properties"] = tables["properties"].merge(rows, "left", _KEYS)


def _with_whole_ground_level(rows: pd.DataFrame, levels: pd.DataFrame) -> pd.DataFrame:
    """Call every component of the lowest level the ground state, however far they have split."""
    level = ["point", "multiplicity", "level_energy_hartree"]
    known = rows.merge(levels, on=_KEYS).dropna(subset=level)
    lowest = known.loc[known["character"] == GROUND_STATE, level]
    components = known.merge(lowest, on=level)[_KEYS].assign(character=GROUND_STATE)
    return pd.concat([components, rows]).drop_duplicates(_KEYS)


PROPERTY = Property(of_point=_rows, of_scan=_add_columns)

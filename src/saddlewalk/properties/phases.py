"""Giving each orthogonal state a sign that continues the one at the previous scan point.

Jobs record only the overlaps between neighbouring points. The signs are fixed once all rows are
together, so they cannot depend on how the points were packed into jobs.
"""

from __future__ import annotations

from collections import defaultdict
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import sqrtm

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.properties.description import DIPOLE
from saddlewalk.search.site import Site
from saddlewalk.states import Goal
from saddlewalk.surfaces.wavefunction import overlap
from saddlewalk.tables import Row, Rows

_CONTINUES = 0.3  # a state that overlaps less with its predecessor has no sign to inherit
_ALLOWED = 1e-6  # atomic units

Key = tuple[int, int, str, Goal]  # point, multiplicity, irrep, and the state there


def previous_point(here: PointStates) -> PointStates | None:
    """Return the neighbour whose states those of a molecule continue, if there is one."""
    grid = here.grid
    behind = [k for k in grid.neighbours[here.position] if grid.rank[k] < grid.rank[here.position]]
    is_molecule = isinstance(here.site.system, Molecule)
    return here.at(min(behind, key=grid.rank.__getitem__)) if behind and is_molecule else None


def carried_overlap(old: Site, new: Site) -> Array:
    """Return the overlap of two geometries' basis functions, if Löwdin's move with their atoms.

    Left in place, tight cores would hardly overlap.
    """
    return np.real(sqrtm(old.basis_overlap) @ sqrtm(new.basis_overlap))


def _continuity(here: PointStates) -> Rows:
    """Yield the overlaps of a point's states with those of the previous point."""
    states = [state for state in here.chosen if state.found]
    if not (states and (previous := previous_point(here))):
        return
    earlier = [state for state in previous.chosen if state.found]
    keys = [previous.site.store.path(""), *(state.key for state in earlier + states)]
    rows = cached_rows(here.site, "continuity", keys, partial(_overlap_rows, earlier, states))
    yield from ((table, row | {"previous": previous.position}) for table, row in rows)


def _overlap_rows(earlier: list[Judged], states: list[Judged]) -> Rows:
    if not earlier:
        return
    carried = carried_overlap(earlier[0].site, states[0].site)
    for state in states:
        for old in (old for old in earlier if old.sector is state.sector):
            value = overlap(old.wavefunction, state.wavefunction, carried)
            yield "_continuity", state.target | old.goal.columns("_b") | {"overlap": value}


def _fix_signs(scan: Scan, tables: Tables) -> None:
    if scan.symbols and "transitions" in tables:
        private = (tables.get(name, pd.DataFrame()) for name in ("_mixing", "_continuity"))
        tables["transitions"] = with_phases(scan.grid, tables["transitions"], *private)


def with_phases(
    grid: Grid, transitions: pd.DataFrame, mixing: pd.DataFrame, continuity: pd.DataFrame
) -> pd.DataFrame:
    """Return the transitions with continuous signs, and the column ``continuous``.

    A state without a predecessor takes the sign that makes the largest component of its first
    allowed transition positive.
    """
    links, signs = predecessors(mixing, continuity), dict[Key, float]()
    table = transitions.copy()
    for point, rows in sorted(transitions.groupby("point"), key=lambda at: grid.rank[at[0]]):
        pairs = [
            tuple(
                (point, row["multiplicity"], row[f"irrep_{s}"], Goal.of(row, f"_{s}")) for s in "ab"
            )
            for row in rows.to_dict("records")
        ]
        inherited = {key for pair in pairs for key in pair if links.get(key, (None,))[0] in signs}
        signs |= {key: signs[links[key][0]] * links[key][1] for key in inherited}
        dipoles = rows[DIPOLE].to_numpy()
        for (a, b), dipole in zip(pairs, dipoles, strict=True):
            if abs(largest := dipole[abs(dipole).round(6).argmax()]) > _ALLOWED:
                signs.setdefault(a, signs.get(b, 1.0) * np.sign(largest))
                signs.setdefault(b, signs[a] * np.sign(largest))
        factors = [[signs.setdefault(a, 1.0) * signs.setdefault(b, 1.0)] for a, b in pairs]
        table.loc[rows.index, DIPOLE] = dipoles * factors
        table.loc[rows.index, "continuous"] = np.array([set(p) <= inherited for p in pairs], object)
    return table.astype({"continuous": bool})


def predecessors(mixing: pd.DataFrame, continuity: pd.DataFrame) -> dict[Key, tuple[Key, float]]:
    """Return the predecessor of each orthogonal state, with the sign of their overlap."""

    def key_of(row: Row) -> Key:
        return row["point"], row["multiplicity"], row["irrep"], Goal.of(row)

    parts: dict[Key, dict[Goal, float]] = defaultdict(dict)
    for row in mixing.to_dict("records"):
        parts[key_of(row)][Goal.of(row, "_b")] = row["coefficient"]
    overlaps, previous = {}, {}
    for row in continuity.to_dict("records"):
        overlaps[*key_of(row), Goal.of(row, "_b")] = row["overlap"]
        previous[row["point"]] = row["previous"]
    links = {}
    for key, new in parts.items():
        before = (previous.get(key[0], -1), *key[1:])
        value = sum(
            c * overlaps[*key[:3], k, j] * d
            for j, c in parts.get(before, {}).items()
            for k, d in new.items()
        )
        if abs(value) > _CONTINUES:
            links[key] = before, float(np.sign(value))
    return links


PROPERTY = Property(of_point=_continuity, of_scan=_fix_signs)

"""What is in doubt about correlated states, from their rows along the whole scan.

Nothing here changes an energy.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.properties.declaration import Tables
from saddlewalk.states import Goal
from saddlewalk.tables import SYMMETRY, TARGET, Row

_VISIBLE = 0.05 / HARTREE_IN_EV  # an error that shows in a printed curve
# A step in a curve leaves half its height as the residual on each side. So much can also come from
# interpolating a large correction, and counts only where the wavefunctions are known to change.
_VISIBLE_AT_A_BREAK = 0.02 / HARTREE_IN_EV
_CUBIC = 4  # points that fix the curve from which a fifth one may deviate
_CONTINUES = 0.5  # weight of a state among those of the previous point
# Sound states stay below a third of these: NEVPT2's largest weight, and CASPT2's slope.
_INTRUDER = {"nevpt2": 0.1, "caspt2": 0.3}


class Kind(StrEnum):
    """The codes in the column ``doubts``."""

    NOT_FOUND = "not-found"
    IDENTITY = "identity"
    OTHER_STATE = "other-state"
    UNCONVERGED = "unconverged"
    JUMP = "jump"
    KINK = "kink"
    INTRUDER = "intruder"
    IDLE_ORBITAL = "idle-orbital"
    WIDE_STEP = "wide-step"
    LIMIT = "limit"


class Doubt(NamedTuple):
    """A kind, and the numbers that its words need."""

    kind: Kind
    facts: dict[str, Any]


Doubts = dict[int, list[Doubt]]  # by the index of a row


def doubts_about(rows: pd.DataFrame, grid: Grid, tables: Tables, method: str) -> Doubts:
    """Return the doubts about each row: a state at a point, in one kind of orbitals."""
    doubts: Doubts = defaultdict(list)
    found = rows.dropna(subset="energy_hartree")
    for index in rows.index.difference(found.index):
        doubts[index].append(Doubt(Kind.NOT_FOUND, {}))
    for index, doubt in (*_of_each_row(found, tables, method), *_wide_steps(found, tables)):
        doubts[index].append(doubt)
    for (orbitals, *sector), own in found.groupby(["orbitals", *SYMMETRY], sort=False):
        breaks = _branch_changes(tables, sector, grid) if orbitals == OWN else set()
        for index, size in _kinks(own, grid, breaks).items():
            doubts[index].append(Doubt(Kind.KINK, {"size": size}))
    return doubts


def _by(table: pd.DataFrame | None, keys: list[str]) -> dict[tuple[Any, ...], Row]:
    rows = [] if table is None else table.to_dict("records")
    return {tuple(row[key] for key in keys): row for row in rows}


def _of_each_row(rows: pd.DataFrame, tables: Tables, method: str) -> Iterator[tuple[int, Doubt]]:
    states = _by(tables["states"], ["point", *TARGET])
    averages = _by(tables.get("_average"), ["point", *SYMMETRY])
    for index, row in zip(rows.index, rows.to_dict("records"), strict=True):
        place = row["point"], row["multiplicity"], row["irrep"]
        if row["intruder"] > _INTRUDER[method]:
            yield index, Doubt(Kind.INTRUDER, {"weight": row["intruder"]})
        if abs(row["idle"]) > _VISIBLE:
            yield index, Doubt(Kind.IDLE_ORBITAL, {"change": row["idle"]})
        if row["orbitals"] == OWN:
            if codes := states.get((*place, row["mcscf_root"], row["state"]), {}).get("doubts"):
                yield index, Doubt(Kind.IDENTITY, {"codes": codes})
            continue
        average = averages[place]
        # With one root out of the average, each above it has another's number.
        if (lost := min(map(int, average["lost"].split()), default=np.inf)) <= row["root"]:
            yield index, Doubt(Kind.OTHER_STATE, {"root": lost})
        if average["jumped"]:
            yield index, Doubt(Kind.JUMP, {})
        if not average["converged"]:
            yield index, Doubt(Kind.UNCONVERGED, {})


def _wide_steps(rows: pd.DataFrame, tables: Tables) -> Iterator[tuple[int, Doubt]]:
    for orbitals, name in ((OWN, "_continuity"), (SHARED, "_shared_continuity")):
        if name not in tables:
            continue
        own = rows[rows["orbitals"] == orbitals]
        present = _by(own.assign(index=own.index), ["point", *TARGET])
        overlaps = tables[name].assign(weight=tables[name]["overlap"] ** 2)
        weights = overlaps.groupby(["previous", "point", *TARGET])["weight"].sum()
        for (previous, *key), weight in weights[weights < _CONTINUES].items():
            if (row := present.get(tuple(key))) and (previous, *key[1:]) in present:
                yield row["index"], Doubt(Kind.WIDE_STEP, {"weight": weight})


def _branch_changes(tables: Tables, sector: list[Any], grid: Grid) -> set[int]:
    """Return the points on both sides of each step at which a state of a sector changes branch."""
    judged = tables["_judged"].query("chosen")
    branches: dict[int, dict[Goal, float]] = defaultdict(dict)
    for row in judged[(judged[SYMMETRY] == sector).all(axis=1)].fillna(0).to_dict("records"):
        branches[row["point"]][Goal.of(row)] = row["branch"]
    return {k for step in grid.steps() if branches[step[0]] != branches[step[1]] for k in step}


def _kinks(rows: pd.DataFrame, grid: Grid, breaks: set[int]) -> dict[int, float]:
    """Return how far the correction of a row of one sector is off, where that is too far.

    At an avoided crossing the states exchange their corrections, but the sum stays smooth. So
    away from the ``breaks``, the sum must be off too.
    """
    rows = rows.assign(shift=rows["energy_hartree"] - rows["uncorrelated"], index=rows.index)
    shifts, indices = (
        rows.pivot(index="point", columns=["root", "state"], values=name).reindex(grid.order)
        for name in ("shift", "index")
    )
    kinks: dict[int, float] = {}
    for line, places in _lines(grid):
        values = shifts.loc[line].to_numpy()
        each = np.column_stack([residuals(places, column) for column in values.T])
        is_rough = (residuals(places, values.sum(axis=1)) > _VISIBLE)[:, None] & (each > _VISIBLE)
        is_rough |= np.isin(line, list(breaks))[:, None] & (each > _VISIBLE_AT_A_BREAK)
        marked = indices.loc[line].to_numpy()[is_rough].astype(int)
        kinks |= dict(zip(marked.tolist(), each[is_rough].tolist(), strict=True))
    return kinks


def _lines(grid: Grid) -> Iterator[tuple[list[int], Array]]:
    """Yield each line of points along which one variable grows, with its values."""
    for variable in grid.values[0]:
        lines = defaultdict(list)
        for position in grid.order:
            held = tuple(v for name, v in sorted(grid.values[position].items()) if name != variable)
            lines[held].append(position)
        for line in lines.values():
            yield line, np.array([grid.values[position][variable] for position in line])


def residuals(places: Array, values: Array) -> Array:
    """Return how far each value lies from the cubic through its four neighbours.

    It is 0 for the first and the last, for NaN, and where there are too few to tell.
    """
    result, known = np.zeros(len(values)), np.flatnonzero(~np.isnan(values))
    for k in range(1, len(known) - 1) if len(known) > _CUBIC else ():
        first = min(max(k - _CUBIC // 2, 0), len(known) - _CUBIC - 1)
        others, at = np.delete(known[first : first + _CUBIC + 1], k - first), known[k]
        cubic = np.polynomial.Polynomial.fit(places[others], values[others], _CUBIC - 1)
        result[at] = abs(values[at] - cubic(places[at]))
    return result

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
from saddlewalk.correlation.kinks import VISIBLE, roughness
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.perturbation.caspt2 import INTRUDER
from saddlewalk.properties.declaration import Tables
from saddlewalk.tables import SYMMETRY, TARGET, Row

_CONTINUES = 0.5  # weight of a state among those of the previous point
_EXCHANGED = 0.2  # weight that goes to a further root, in one step over an avoided crossing
_INTRUDER = {"nevpt2": 0.1, "caspt2": INTRUDER}  # a sound state's largest weight is below 0.03


class Kind(StrEnum):
    """The codes in the column ``doubts``."""

    NOT_FOUND = "not-found"
    IDENTITY = "identity"
    SPACE = "space"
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
    if len(grid.values) > 1:
        for index, doubt in _rough_places(rows, grid, tables):
            doubts[index].append(doubt)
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
        if abs(row["idle"]) > VISIBLE:
            yield index, Doubt(Kind.IDLE_ORBITAL, {"change": row["idle"]})
        codes = states.get((*place, row["mcscf_root"], row["state"]), {}).get("doubts", "").split()
        if Kind.SPACE in codes:  # whichever orbitals it takes
            codes.remove(Kind.SPACE)
            yield index, Doubt(Kind.SPACE, {})
        if row["orbitals"] == OWN:
            if codes:
                yield index, Doubt(Kind.IDENTITY, {"codes": " ".join(codes)})
            continue
        average = averages[place]
        # With one root out of the average, each above it has another's number.
        if (lost := min(map(int, average["lost"].split()), default=np.inf)) <= row["root"]:
            yield index, Doubt(Kind.OTHER_STATE, {"root": lost})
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


def _rough_places(rows: pd.DataFrame, grid: Grid, tables: Tables) -> Iterator[tuple[int, Doubt]]:
    averages = tables.get("_average")
    jumped = set() if averages is None else set(averages.loc[averages["jumped"], "point"])
    beside_jump = jumped.union(*(grid.neighbours[k] for k in jumped))
    changes, exchanges = _branch_changes(tables, grid), _exchanges(rows, tables)
    keys = list(rows[["point", *TARGET]].itertuples(index=False, name=None))
    is_own = (rows["orbitals"] == OWN).to_numpy()
    rows = rows.assign(
        at_break=np.where(is_own, [k in changes for k in keys], rows["point"].isin(beside_jump)),
        exchanges=[key[:3] in exchanges for key in keys],
    )
    for _, own in rows.groupby(SYMMETRY, sort=False):
        for index, row in own.join(roughness(own, grid)).to_dict("index").items():
            if row["kink"]:
                yield index, Doubt(Kind.KINK, {"size": row["kink"]})
            if row["orbitals"] == SHARED and row["point"] in jumped and not row["vouches"]:
                yield index, Doubt(Kind.JUMP, {})


def _branch_changes(tables: Tables, grid: Grid) -> set[tuple[Any, ...]]:
    """Return each state at the points on both sides of a step at which it changes branch."""
    judged = tables.get("_judged")
    chosen = _by(None if judged is None else judged.query("chosen").fillna(0), ["point", *TARGET])
    return {
        (point, *state)
        for (point, *state), row in chosen.items()
        for k in grid.neighbours[point]
        if chosen.get((k, *state), row)["branch"] != row["branch"]
    }


def _exchanges(rows: pd.DataFrame, tables: Tables) -> set[tuple[Any, ...]]:
    """Return each point and sector whose roots have gained much from a further, entering one."""
    if "_shared_continuity" not in tables:
        return set()
    last = rows.groupby(SYMMETRY)["root"].max().rename("last")
    pairs = tables["_shared_continuity"].join(last, on=SYMMETRY)
    across = pairs[(pairs["root"] <= pairs["last"]) != (pairs["root_b"] <= pairs["last"])]
    weights = across.assign(weight=across["overlap"] ** 2).groupby(["point", *SYMMETRY])["weight"]
    return {key for key, weight in weights.max().items() if weight > _EXCHANGED}

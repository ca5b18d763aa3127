"""Whether each symmetry takes own or shared orbitals, once for the whole scan."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from saddlewalk.analysis.doubts import Remark, remark
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.correlation.doubts import Doubt, Doubts, Kind
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.properties.declaration import Scan
from saddlewalk.tables import SYMMETRY, TARGET

_CLEARLY_LESS = 0.9  # of the variation in own orbitals
_ONE_LIMIT = 0.1 / HARTREE_IN_EV  # curves that end so close in shared orbitals are taken to meet
APART = 0.02 / HARTREE_IN_EV  # about the width of a printed line

Symmetry = tuple[int, str]


class Choice(NamedTuple):
    """A kind of orbitals, and why."""

    orbitals: str
    reason: Remark


def choose(rows: pd.DataFrame, doubts: Doubts, scan: Scan) -> dict[Symmetry, Choice]:
    """Choose for each symmetry, from its rows in both kinds of orbitals.

    Curves that then miss their common limit, and cannot be mended, are added to ``doubts``.
    """
    rows = rows.assign(
        doubted=[bool(doubts.get(index)) for index in rows.index],
        shift=rows["energy_hartree"] - rows["uncorrelated"],
    )
    choices = {sector: _alone(own) for sector, own in rows.groupby(SYMMETRY, sort=False)}
    doubted = rows.groupby([*SYMMETRY, "orbitals"])["doubted"].sum()
    pairs = list(_limits(rows, scan))
    while mendable := [
        (sector, gap)
        for pair, gap in _missed(pairs, choices)
        for sector in (state["sector"] for state in pair)
        if choices[sector].orbitals == OWN and doubted[*sector, SHARED] <= doubted[*sector, OWN]
    ]:
        choices |= {
            sector: Choice(SHARED, remark("one limit", gap=gap)) for sector, gap in mendable
        }
    for pair, gap in _missed(pairs, choices):
        for state in pair:
            index = int(state["index", choices[state["sector"]].orbitals])
            doubts[index].append(Doubt(Kind.LIMIT, {"gap": gap}))
    return choices


def _alone(rows: pd.DataFrame) -> Choice:
    """Take the kind with fewer doubts, or else the one whose correction varies less.

    What second order misses is roughly a share of its correction. So the curves whose correction
    varies less run more nearly parallel to the exact ones.
    """
    doubted = rows.groupby("orbitals")["doubted"].sum()
    if doubted[OWN] != doubted[SHARED]:
        return Choice(str(doubted.idxmin()), remark("fewer doubts", **doubted.to_dict()))
    shifts = rows.groupby(["orbitals", "root"])["shift"]
    spread = (shifts.max() - shifts.min()).groupby("orbitals").mean()
    orbitals = SHARED if spread[SHARED] < _CLEARLY_LESS * spread[OWN] else OWN
    return Choice(orbitals, remark("varies less", **spread.to_dict()))


_Pair = tuple[dict[Any, Any], ...]  # each has its sector, and its energy and index in both kinds


def _limits(rows: pd.DataFrame, scan: Scan) -> Iterator[_Pair]:
    """Yield the pairs of states that meet in shared orbitals, with the atoms furthest apart."""
    if len(scan.symbols) < 2:
        return
    extents = [round(pdist(np.array(atoms)).max(), 8) for atoms in scan.coordinates]
    last = rows[rows["point"] == max(scan.grid.order, key=extents.__getitem__)]
    table = last.assign(index=last.index).pivot(
        index=TARGET, columns="orbitals", values=["energy_hartree", "index"]
    )
    states = [row | {"sector": key[:2]} for key, row in table.to_dict("index").items()]
    for a, b in itertools.combinations(states, 2):
        if abs(a["energy_hartree", SHARED] - b["energy_hartree", SHARED]) < _ONE_LIMIT:
            yield a, b


def _missed(pairs: list[_Pair], choices: dict[Symmetry, Choice]) -> Iterator[tuple[_Pair, float]]:
    for a, b in pairs:
        kinds = choices[a["sector"]].orbitals, choices[b["sector"]].orbitals
        gap = abs(a["energy_hartree", kinds[0]] - b["energy_hartree", kinds[1]])
        if gap > abs(a["energy_hartree", SHARED] - b["energy_hartree", SHARED]) + APART:
            yield (a, b), gap

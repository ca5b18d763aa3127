"""What follows once all jobs' rows are together: missing rows, and energies between minima."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.geometry.descent import Ending
from saddlewalk.geometry.journeys import without_result
from saddlewalk.geometry.request import GeometryRequest
from saddlewalk.properties.declaration import Tables
from saddlewalk.search.request import Sector
from saddlewalk.states import StateId
from saddlewalk.tables import FOUND, TARGET, Row

_KEYS = ["point", *TARGET]


def complete_geometries(
    request: GeometryRequest, sectors: Sequence[Sector], points: int, tables: Tables
) -> None:
    """Give every request a row at every point, and the minima their modes and their energies."""

    def row(point: int, state: StateId) -> Row:
        sector = sectors[state.sector]
        return {"point": point, **sector.columns(), **state.goal.columns()}

    if request.relaxed:
        wanted = [row(point, state) for point in range(points) for state in request.relaxed]
        minima = _with_all(pd.DataFrame(wanted), tables, "minima", _KEYS)
        tables["minima"] = _with_energies(_with_modes(minima, tables), tables)
    if request.crossings:
        wanted = [
            row(point, state) | {"crossing": number}
            for point in range(points)
            for number, pair in enumerate(request.crossings, start=1)
            for state in pair
        ]
        groups = ["point", "crossing"]
        tables["crossings"] = _with_all(pd.DataFrame(wanted), tables, "crossings", groups)


def _with_all(wanted: pd.DataFrame, tables: Tables, name: str, groups: list[str]) -> pd.DataFrame:
    """Fill in the rows that no job gave. Each of the ``groups`` is one optimization."""
    found = wanted.merge(tables["states"], "left", _KEYS)["identity"].isin(FOUND)
    startable = found.groupby([wanted[key] for key in groups]).transform("all")
    endings = np.where(startable, Ending.FAILED, Ending.NOT_STARTED)
    blanks = pd.DataFrame([without_result(Ending(ending)) for ending in endings])
    table = wanted.merge(tables[name], "left", list(wanted)) if name in tables else wanted
    return table.combine_first(blanks)


def _with_modes(minima: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    if "_harmonic" not in tables:
        return minima.assign(zero_point_hartree=np.nan)
    minima = minima.merge(tables["_harmonic"], "left", _KEYS)
    words = minima["description"] + " " + minima.pop("remark").fillna("")
    return minima.assign(description=words.str.strip())


def _with_energies(minima: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Measure each converged state from the relaxed ground state of the same scan point."""
    if "_relaxed" not in tables:
        return minima
    converged = minima["outcome"] == Ending.CONVERGED
    ground = tables["_relaxed"].query("is_ground")[_KEYS].merge(minima).set_index("point")

    def above_ground(column: str) -> pd.Series:
        return HARTREE_IN_EV * (minima[column] - minima["point"].map(ground[column])).where(
            converged
        )

    for column, method in (("energy_hartree", ""), ("nevpt2_hartree", "_nevpt2")):
        if column in minima:
            minima[f"adiabatic{method}_ev"] = adiabatic = above_ground(column)
            minima[f"zero_zero{method}_ev"] = adiabatic + above_ground("zero_point_hartree")
    return minima

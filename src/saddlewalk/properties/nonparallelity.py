"""How far each curve is from running parallel to full CI."""

from __future__ import annotations

import pandas as pd

from saddlewalk.properties.curves import all_curves, sound_rows
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.properties.references import FULL_CI
from saddlewalk.tables import (
    OF_STATE,
    TARGET,
    Table,
    counts,
    numbers,
    texts,
)

_NONPARALLELITY = Table(
    "nonparallelity",
    (
        *OF_STATE,
        *texts("method"),
        *counts("points"),
        *numbers("least_error_hartree", "greatest_error_hartree", "nonparallelity_hartree"),
    ),
)


def _add_table(scan: Scan, tables: Tables) -> None:
    curves = all_curves(tables)
    if len(scan.grid.values) > 1 and (curves["method"] == FULL_CI).any():
        tables["nonparallelity"] = _nonparallelity(curves)


def _nonparallelity(curves: pd.DataFrame) -> pd.DataFrame:
    exact = curves["method"] == FULL_CI
    pairs = curves[~exact & sound_rows(curves)].merge(
        curves.loc[exact, ["point", *TARGET, "energy_hartree"]], on=["point", *TARGET]
    )
    pairs["error"] = pairs["energy_hartree_x"] - pairs["energy_hartree_y"]
    table = pairs.groupby([*TARGET, "method"], sort=False)["error"].agg(
        points="count", least_error_hartree="min", greatest_error_hartree="max"
    )
    spread = table["greatest_error_hartree"] - table["least_error_hartree"]
    return table.assign(nonparallelity_hartree=spread.where(table["points"] > 1)).reset_index()


PROPERTY = Property((_NONPARALLELITY,), of_scan=_add_table)

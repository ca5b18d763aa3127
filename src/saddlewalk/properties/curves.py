"""The state-specific and the reference curves of a scan, as one table."""

from __future__ import annotations

from math import nan

import pandas as pd

from saddlewalk.properties.declaration import Tables
from saddlewalk.tables import FOUND

STATE_SPECIFIC = "state-specific"


def all_curves(tables: Tables) -> pd.DataFrame:
    """Return the rows of `states` and `references`, told apart by ``method``."""
    states = tables["states"]
    # A state whose jobs all failed has no energy.
    curves = states.assign(method=STATE_SPECIFIC, energy_hartree=states.get("energy_hartree", nan))
    if "references" in tables:
        return pd.concat([curves, tables["references"]], ignore_index=True)
    return curves


def sound_rows(curves: pd.DataFrame) -> pd.Series:
    """Tell which rows stand for their state. A reference has no identity."""
    fitting = curves["identity"].isin(FOUND) | curves["identity"].isna()
    return fitting & curves["energy_hartree"].notna()

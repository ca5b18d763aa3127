"""Named states in tables.

Such a state has its name under ``state``, and no ``root``. A file leaves that cell empty. In memory
it is 0, since pandas drops rows with an empty key from its groups.
"""

from __future__ import annotations

import pandas as pd

ROOT_AND_STATE = {"root": "state", "root_a": "state_a", "root_b": "state_b"}


def with_names(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table as it is in memory, with a column of names for each one of roots."""
    for root, state in ROOT_AND_STATE.items():
        if root in table:
            names = table[state].fillna("") if state in table else pd.Series("", table.index)
            roots = table[root].mask(names != "", 0)
            table = table.assign(
                **{root: roots if roots.isna().any() else roots.astype(int), state: names}
            )
    return table


def with_empty_roots(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table as a file has it."""
    pairs = (pair for pair in ROOT_AND_STATE.items() if set(pair) <= set(table))
    named = {root: table[state].fillna("") != "" for root, state in pairs}
    return table.assign(
        **{root: table[root].mask(rows) for root, rows in named.items() if rows.any()}
    )

"""Named states in tables.

In a file, such a state has an empty ``root``, and its name under ``state``. In memory the kth
named state has the root −k as well, so that rows can be grouped and joined by their roots alone.
"""

from __future__ import annotations

import pandas as pd

ROOT_AND_STATE = {"root": "state", "root_a": "state_a", "root_b": "state_b"}


def with_names(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Fill in the names, in a new column after the root unless the table has its own."""
    table = table.copy()
    for root, state in ROOT_AND_STATE.items():
        if root in table and (names or state in table):
            found = [names[-int(k) - 1] if k < 0 else "" for k in table[root]]
            if state in table:
                table[state] = found
            else:
                table.insert(table.columns.get_loc(root) + 1, state, found)
    return table


def with_roots(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Give a table from a file the negative roots, and a column of names beside each of roots."""
    numbers = {name: -k for k, name in enumerate(names, start=1)}
    for root, state in ROOT_AND_STATE.items():
        if root in table and state not in table:
            table = table.assign(**{state: ""})
        elif root in table and names:
            roots = table[state].map(numbers).fillna(table[root])
            table = table.assign(**{root: roots if roots.isna().any() else roots.astype(int)})
    return table


def without_negative_roots(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table as a file has it."""
    roots = [c for c in ROOT_AND_STATE if c in table and pd.api.types.is_numeric_dtype(table[c])]
    return table.assign(**{c: table[c].mask(table[c] < 0) for c in roots if (table[c] < 0).any()})

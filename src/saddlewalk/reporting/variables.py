"""Scan variables that have the name of a result column.

A name that a released version accepted stays valid, and keeps its column. So in a file, the
result's column gives way and becomes ``NAME (result)``. In memory the variable gives way and gains
a trailing space, so that code can ask for any result by its plain name.
"""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from saddlewalk.reporting.catalogue import COLUMNS

_RESULTS = frozenset(column.name for column in COLUMNS)


def key_of(variable: str) -> str:
    """Return the name of a scan variable's column in memory."""
    return f"{variable} " if variable in _RESULTS else variable


def names_in_memory(variables: Iterable[str]) -> dict[str, str]:
    """Map the names in a file to those in memory, where they differ."""
    names: dict[str, str] = {}
    for variable in _RESULTS.intersection(variables):
        names |= {variable: key_of(variable), f"{variable} (result)": variable}
    return names


def as_written(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with the names of its file."""
    names = names_in_memory(str(name)[:-1] for name in table if str(name).endswith(" "))
    return table.rename(columns={memory: file for file, memory in names.items()})

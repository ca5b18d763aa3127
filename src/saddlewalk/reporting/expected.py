"""Results beside the values that a campaign expects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from saddlewalk.campaign.expected import Condition, Expected
from saddlewalk.errors import suggest
from saddlewalk.reporting.catalogue import COMPARISON
from saddlewalk.reporting.units import PER_HARTREE

_PER_HARTREE = PER_HARTREE | {"mEh": 1000.0}
_SAME_NUMBER = 1e-9


class _MissingError(LookupError):
    """The results hold no single number for an entry; the message says why."""


def compare_expected(
    expected: Iterable[Expected],
    tables: Mapping[str, pd.DataFrame],
    quantities: Mapping[str, float],
) -> pd.DataFrame:
    """Return the rows of comparison.csv. A status is pass, fail, cannot match or missing."""
    rows = [_row(entry, tables, quantities) for entry in expected]
    return pd.DataFrame(rows, columns=[column.name for column in COMPARISON.columns])


def _row(
    entry: Expected, tables: Mapping[str, pd.DataFrame], quantities: Mapping[str, float]
) -> dict[str, Any]:
    try:
        computed = _computed(entry, tables, quantities) * _PER_HARTREE[entry.unit or "hartree"]
    except _MissingError as missing:
        computed, status, note = nan, "missing", str(missing)
    else:
        status, note = _judged(entry, computed)
    return {
        "quantity": entry.quantity,
        "expected": entry.value,
        "computed": computed,
        "tolerance": nan if entry.cannot_match or entry.must_be else entry.tolerance,
        "status": status,
        "source": entry.source,
        "unit": entry.unit or "",
        "note": note,
    }


def _judged(entry: Expected, computed: float) -> tuple[str, str]:
    """Return the status and the note."""
    if entry.cannot_match:
        return "cannot match", entry.cannot_match
    excess = computed - entry.value
    if not entry.must_be:
        return "pass" if abs(excess) <= entry.tolerance else "fail", ""
    margin = excess if entry.must_be == "above" else -excess
    note = f"The result must be {entry.must_be} the expected value."
    return "pass" if margin > _SAME_NUMBER else "fail", note


def _computed(
    entry: Expected, tables: Mapping[str, pd.DataFrame], quantities: Mapping[str, float]
) -> float:
    if entry.scalar:
        _require("named result", entry.scalar, quantities)
        return _number(quantities[entry.scalar], entry.scalar)
    _require("table", entry.table, tables)
    table = tables[entry.table]
    value = _cell(table, entry, entry.where)
    return value - _cell(table, entry, entry.where | entry.minus) if entry.minus else value


def _require(kind: str, name: str, names: Iterable[str]) -> None:
    if name not in (known := list(names)):
        hint = suggest(name, known) if known else ""
        raise _MissingError(f"There is no {kind} '{name}'. {hint}".strip())


def _cell(table: pd.DataFrame, entry: Expected, where: Mapping[str, Condition]) -> float:
    for name in (entry.column, *where):
        _require(f"column of {entry.table} named", name, table.columns)
    for name, condition in where.items():
        table = table[_meets(table[name], condition)]
        if table.empty:
            raise _MissingError(f"No row of {entry.table} is left with {name} {condition}.")
    if len(table) != 1:
        raise _MissingError(f"{len(table)} rows of {entry.table} fit; 'where' must pick one.")
    return _number(table[entry.column].iloc[0], entry.column)


def _meets(column: pd.Series, condition: Condition) -> pd.Series:
    if isinstance(condition, tuple):
        low, high = condition
    elif isinstance(condition, str) and (same := column.astype(str) == condition).any():
        return same  # the names 1.1 and 1.10 differ
    else:
        number = nan if isinstance(condition, bool) else pd.to_numeric(condition, errors="coerce")
        if np.isnan(number):
            return column.astype(str).str.lower() == str(condition).lower()
        low, high = number - _SAME_NUMBER, number + _SAME_NUMBER
    return pd.to_numeric(column, errors="coerce").astype(float).between(low, high)


def _number(cell: Any, name: str) -> float:
    number = pd.to_numeric(cell, errors="coerce")
    if pd.isna(number):
        raise _MissingError(f"'{name}' holds no number here.")
    return float(number)

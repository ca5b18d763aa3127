"""The side products that failed: their table, and a sentence on each for readers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from saddlewalk.failures import FAILURES, FAILURES_FILE, Product, Status
from saddlewalk.reporting.files import read_table, write_table
from saddlewalk.reporting.names import with_names
from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.sheets import Sheet
from saddlewalk.tables import Row

_COLUMNS = [column.name for column in FAILURES.columns]


def recorded_failures(folder: str | Path) -> list[Row]:
    """Return the rows of the table, without their empty cells."""
    path = Path(folder, FAILURES_FILE)
    rows = with_names(read_table(path)).to_dict("records") if path.exists() else []
    return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in rows]


def record_failures(folder: str | Path, kind: Product, failures: list[Row]) -> None:
    """Replace the table's rows of one kind. Without rows, there is no table."""
    earlier, path = recorded_failures(folder), Path(folder, FAILURES_FILE)
    rows = [row for row in earlier if row["kind"] != kind] + failures
    if not rows:
        path.unlink(missing_ok=True)
    elif rows != earlier:
        results = Results(folder)
        columns = [*results.scan, *_COLUMNS]
        if results.names:
            columns.insert(columns.index("root") + 1, "state")
        write_table(pd.DataFrame(rows).reindex(columns=columns), path)


def unless_failed(
    name: str, build: Callable[[Results], list[Sheet]], results: Results
) -> list[Sheet]:
    """Return the sheets of a table for the report; none if its export has failed."""
    failed = select(results.table(FAILURES.name), {"kind": Product.TABLE, "quantity": name})
    return [] if len(failed) else build(results)


def describe_failures(folder: str | Path) -> list[str]:
    """Return one line for each product and cause, however many points and states it struck."""
    results, groups = Results(folder), defaultdict(list)
    for row in recorded_failures(folder):
        groups[row["kind"], row["quantity"], row["message"], row["status"]].append(row)
    lines = []
    for (kind, quantity, message, status), (first, *others) in groups.items():
        name = {Product.ORBITALS: quantity, Product.REPORT: quantity}.get(
            kind, f"{kind} {quantity}"
        )
        state = f" of {term_of(first)}" if "root" in first else ""
        place = f" at {where}" if (where := results.place(first)) else ""
        more = f", and {len(others)} more," if others else ""
        advice = "Run the campaign again to retry it." if status == Status.TRANSIENT else ""
        cause = f"{message.removesuffix('.')}. {advice}".strip()
        lines.append(f"The {name}{state}{place}{more} failed. {cause}")
    return lines

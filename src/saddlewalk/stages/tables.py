"""The rule that writes the tables."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from saddlewalk.campaign.plan import Plan
from saddlewalk.jobs.gathering import gather_tables
from saddlewalk.jobs.geometry_files import write_geometry_files
from saddlewalk.jobs.provenance import write_about
from saddlewalk.jobs.tidying import tidy_points
from saddlewalk.reporting import files
from saddlewalk.reporting.expected import compare_expected
from saddlewalk.reporting.tables import export_tables
from saddlewalk.reporting.variables import as_written
from saddlewalk.timings import timed_last


def write_tables(results: Path = Path()) -> dict[str, pd.DataFrame]:
    """Write tables/*.csv, what they were computed from, and the main ones for readers."""
    with timed_last(results, "tables"):
        return _written(Plan.load(results), results)


def _written(plan: Plan, results: Path) -> dict[str, pd.DataFrame]:
    tables = gather_tables(plan, results)
    if expected := plan.campaign.expected:
        tables["comparison"] = compare_expected(
            expected, {name: as_written(table) for name, table in tables.items()}, {}
        )
    chosen = (tables[name] for name in ("states", "minima", "crossings") if name in tables)
    tidy_points(plan, results, pd.concat(chosen)["checkpoint"])
    write_geometry_files(plan, results)
    files.write_tables(results, tables)
    write_about(results, plan.about)
    export_tables(results)
    return tables

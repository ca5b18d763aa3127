"""Joining the rows of all jobs into the result tables."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import pandas as pd

from saddlewalk.analysis.branches import Grid
from saddlewalk.analysis.doubts import DoubtKind, Identity
from saddlewalk.campaign.plan import Plan
from saddlewalk.correlation.tables import correlated_tables
from saddlewalk.failures import FAILURES, Product, contained
from saddlewalk.geometry.completion import complete_geometries
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.jobs.chosen_states import settle_chosen
from saddlewalk.jobs.index import Columns, Index
from saddlewalk.jobs.solution_rows import FOLLOWED, JOINED, SEARCHED, WAYS
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.properties.registry import complete_tables
from saddlewalk.properties.soundness import add_space_doubts
from saddlewalk.reporting.catalogue import TABLES
from saddlewalk.reporting.names import ROOT_AND_STATE, with_names
from saddlewalk.reporting.variables import key_of
from saddlewalk.spin_orbit.tables import spin_orbit_tables
from saddlewalk.tables import TARGET, Row
from saddlewalk.timings import Timing, write_timings
from saddlewalk.vibronic.tables import vibronic_tables
from saddlewalk.wording import in_words

_BETWEEN_JOBS = (
    SEARCHED,
    FOLLOWED,
    JOINED,
    WAYS,
    "_picked",
    "_files",
)  # large, and of no use to a property


def gather_tables(plan: Plan, results: Path) -> Tables:
    """Return every table, ordered by scan point, with the scan variables as first columns."""
    tables = _recorded(plan, results)
    tables["states"] = _with_failed_states(plan, tables["states"])
    add_space_doubts(tables)
    scan = Scan(
        Grid([point.values for point in plan.points]),
        plan.molecule["symbols"] if plan.molecule else [],
        [point.geometry["coordinates"] for point in plan.points if point.geometry],
        plan.campaign.follow,
        plan.campaign.isotopes,
    )
    failures: list[Row] = []
    if settings := plan.campaign.correlation:
        kinds = [OWN] * (settings.orbitals != SHARED) + [SHARED] * plan.shares_orbitals
        with contained(failures, Product.PROPERTY, "correlation"):
            tables |= correlated_tables(scan, plan.sectors, settings, kinds, tables)
    failures += complete_tables(scan, tables)
    complete_geometries(plan.geometries, plan.sectors, len(plan.points), tables)
    if plan.campaign.spin_orbit:
        with contained(failures, Product.PROPERTY, "spin–orbit levels"):
            tables |= spin_orbit_tables(scan, tables)
    if plan.chosen:  # the margin has now done its part in the mixing
        settle_chosen(plan.chosen, scan, tables)
    if scan.is_diatomic and "constants" in tables:
        with contained(failures, Product.PROPERTY, "vibrational levels"):
            tables |= vibronic_tables(scan, plan.sectors[0].space["group"], tables)
    numbers = _solution_numbers(tables["solutions"])
    placed = {n: _placed(plan, t, numbers) for n, t in tables.items() if not n.startswith("_")}
    if failures:  # these belong to no scan point
        parts = [placed.get(FAILURES.name), pd.DataFrame(failures)]
        placed[FAILURES.name] = pd.concat(parts, ignore_index=True)
    return {name: _in_declared_order(plan, name, table) for name, table in placed.items()}


def _recorded(plan: Plan, results: Path) -> Tables:
    """Return the rows of all jobs, and write down their times."""
    timings: dict[str, Timing] = {}
    alike: dict[tuple[str, ...], Columns] = defaultdict(lambda: defaultdict(list))
    for number, job in enumerate(plan.jobs):
        index = Index.read(results / job.output)
        before = max((timings[need].chain_seconds for need in job.needs), default=0)
        cost = index.cpu_seconds, int(index.peak_mb), before + index.cpu_seconds
        timings[job.output] = Timing(job.stage, job.name, *cost)
        for name, columns in index.tables.items():
            if name not in _BETWEEN_JOBS:
                for key, values in (columns | {"job": [number] * len(columns["point"])}).items():
                    alike[name, *columns][key] += values
    write_timings(results, timings.values())
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for (name, *_), columns in alike.items():
        parts[name].append(_worded(with_names(pd.DataFrame(columns))))
    always = [name for name, table in TABLES.items() if table.always]
    always += ["events"] if len(plan.points) > 1 else []
    return {name: pd.DataFrame(columns=["point"]) for name in always} | {
        name: pd.concat(frames)
        .sort_values(["point", "job"], kind="stable", ignore_index=True)
        .drop(columns="job")
        for name, frames in parts.items()
    }


def _worded(table: pd.DataFrame) -> pd.DataFrame:
    """Put the columns of recorded remarks into words."""
    remarks = [column for column in table if column.startswith("_")]
    words = {name[1:]: [in_words(cell or ()) for cell in table[name]] for name in remarks}
    return table.drop(columns=remarks).assign(**words)


def _with_failed_states(plan: Plan, states: pd.DataFrame) -> pd.DataFrame:
    """Give every requested state a row at every point, whatever became of its jobs."""
    keys = ["point", *TARGET]
    wanted = [
        (position, sector.multiplicity, sector.irrep, target.goal.root, target.goal.name)
        for position in range(len(plan.points))
        for sector in plan.sectors
        for target in sector.requests
        if target.requested
    ]
    table = pd.DataFrame(wanted, columns=keys)
    if len(states):
        table = table.merge(states, on=keys, how="left")
    failed = {"verdict": "failed", "reason": "A job for this state failed; see the logs folder."}
    failed |= {"identity": Identity.MISSING.value, "doubts": DoubtKind.NOT_FOUND.value}
    table = table.reindex(columns=list(dict.fromkeys([*table, *failed])))
    return table.astype(dict.fromkeys(failed, object)).fillna(failed)


def _solution_numbers(solutions: pd.DataFrame) -> dict[tuple[int, str], str]:
    """Number the solutions of each point from 1; jobs know them only by their checkpoints."""
    if solutions.empty:
        return {}
    numbers = (solutions.groupby("point").cumcount() + 1).astype(str)
    return dict(
        zip(zip(solutions["point"], solutions["solution"], strict=True), numbers, strict=True)
    )


def _placed(plan: Plan, table: pd.DataFrame, numbers: dict[tuple[int, str], str]) -> pd.DataFrame:
    """Replace positions by scan variables, and the names of solutions by their numbers."""
    if "point" not in table:  # its rows are about whole curves
        return table
    table = table.reset_index(drop=True)  # rows may have been dropped or joined
    for column in {"solution", "solution_a", "solution_b"}.intersection(table):
        table[column] = [
            numbers.get(key, "") for key in zip(table["point"], table[column], strict=True)
        ]
    for variable in plan.points[0].values:
        values = pd.Series([plan.points[k].values[variable] for k in table["point"]], dtype=float)
        if "variable_name" in table:  # an event has its own place, between two scan points
            values = values.mask(table["variable_name"] == variable, table["variable_value"])
        table[key_of(variable)] = values
    return table.drop(columns=["point", "variable_name", "variable_value"], errors="ignore")


def _in_declared_order(plan: Plan, name: str, table: pd.DataFrame) -> pd.DataFrame:
    variables = [key for key in map(key_of, plan.points[0].values) if key in table]
    declared = [c.name for c in TABLES[name].columns if not c.optional or c.name in table]
    for root, state in ROOT_AND_STATE.items():
        if plan.names and root in declared and state not in declared:
            declared.insert(declared.index(root) + 1, state)
    if undeclared := set(table) - {*variables, *declared, *ROOT_AND_STATE.values()}:
        raise KeyError(f"The table {name} does not declare the columns {sorted(undeclared)}.")
    return with_names(table).reindex(columns=[*variables, *declared])

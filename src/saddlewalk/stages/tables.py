"""The stage that joins the rows of all jobs into the result tables."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import pandas as pd

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.plan import Plan
from saddlewalk.reporting.files import write_table
from saddlewalk.reporting.results import SYMMETRY, TARGET, select
from saddlewalk.reporting.tables import export_tables
from saddlewalk.stages.curve_tables import curve_tables
from saddlewalk.stages.expected import compare_expected
from saddlewalk.stages.listed_configurations import configuration_tables
from saddlewalk.stages.phases import with_phases
from saddlewalk.stages.references import NEVPT2
from saddlewalk.storage.checkpoint import read_checkpoint

_STATE = [
    *TARGET, "energy_hartree", "verdict", "reason", "gradient_norm", "index_real",
    "index_imag", "zero_modes", "instabilities", "negative_excitations", "ci_root", "optimizer",
    "checkpoint", "solution", "found_by",
]  # fmt: skip
# These tables are always written, and begin with these columns even if they have no rows.
COLUMNS = {
    "states": _STATE,
    "solutions": [*_STATE, "chosen"],
    "runs": [
        *TARGET, "optimizer", "start", "outcome", "iterations", "seconds",
        "energy_hartree", "gradient_norm", "message", "solution", "checkpoint",
    ],
    "overlaps": [
        *SYMMETRY, "solution_a", "solution_b", "root_a", "root_b", "energy_a_hartree",
        "energy_b_hartree", "chosen", "overlap",
    ],
    "events": [*TARGET, "event", "energy_hartree", "description"],  # for scans only
}  # fmt: skip
# These tables begin with these columns, whichever kind of row comes first.
_FIRST_COLUMNS = COLUMNS | {
    "properties": [*TARGET, "energy_hartree", "excitation_ev"],
    "interaction": [*TARGET, "energy_hartree", "shift_hartree", "weight", "note"],
    "stability": [
        *TARGET, "towards", "status", "index_real", "index_imag", "instabilities",
        "negative_excitations", "reason",
    ],
}  # fmt: skip
_PRIVATE = ("_judged", "_functionals", "_mixing", "_continuity")  # read here, but not written


def write_tables(results: Path = Path()) -> dict[str, pd.DataFrame]:
    """Write tables/*.csv, and the Markdown and LaTeX forms of the main ones."""
    plan = Plan.load(results)
    tables = gather_tables(plan, results)
    if plan.campaign.space.configurations:
        tables |= configuration_tables(plan, results, tables["solutions"])
    if expected := plan.campaign.expected:
        tables["comparison"] = compare_expected(expected, tables, {})
    for name, table in tables.items():
        write_table(table, results / "tables" / f"{name}.csv")
    forget_other_tables(results, list(tables))
    export_tables(results)
    return tables


def gather_tables(plan: Plan, results: Path) -> dict[str, pd.DataFrame]:
    """Return every table, ordered by scan point, with the scan variables as first columns."""
    always = [name for name in (*COLUMNS, *_PRIVATE) if name != "events" or len(plan.points) > 1]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list, {name: [] for name in always})
    for job in plan.jobs:
        for name, columns in read_checkpoint(results / job.output, "job")["tables"].items():
            if columns and (name in _PRIVATE or not name.startswith("_")):
                parts[name].append(pd.DataFrame(columns))
    tables = {}
    for name, frames in parts.items():
        table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["point"])
        if name == "states":
            table = _with_failed_states(plan, table)
        if name == "references" and "mean_energy_hartree" in table:
            table = _lowest_averages(table)
        tables[name] = table.sort_values("point", kind="stable", ignore_index=True)
    _add_properties(plan, tables, {name: tables.pop(name) for name in _PRIVATE})
    curves = curve_tables(plan, tables["states"], tables.get("references"))
    numbers = _solution_numbers(tables["solutions"])
    return {name: _finished(plan, name, table, numbers) for name, table in tables.items()} | curves


def _add_properties(
    plan: Plan, tables: dict[str, pd.DataFrame], private: dict[str, pd.DataFrame]
) -> None:
    """Add the columns that need the rows of several jobs."""
    keys = ["point", *TARGET]
    for name in ("states", "solutions") if len(private["_functionals"]) else ():
        values = private["_functionals"].drop_duplicates([*keys, "solution"])
        tables[name] = tables[name].merge(values, "left", [*keys, "solution"])
    if "references" in tables and len(rows := select(tables["references"], {"method": NEVPT2})):
        column = rows[keys].assign(nevpt2_hartree=rows["energy_hartree"])
        tables["states"] = tables["states"].merge(column, "left", keys)
    if (table := tables.get("properties")) is not None:
        origin = table["point"].map(_lowest_curve(private["_judged"]))
        table["excitation_ev"] = (table["energy_hartree"] - origin) * HARTREE_IN_EV
    if plan.molecule and "transitions" in tables:
        grid = Grid([point.values for point in plan.points])
        tables["transitions"] = with_phases(
            grid, tables["transitions"], private["_mixing"], private["_continuity"]
        )


def _lowest_curve(judged: pd.DataFrame) -> pd.Series:
    """Return, by point, the energy of the state that lies lowest anywhere, requested or not."""
    states = select(judged, {"chosen": True, "fits": True})
    lowest = states.loc[states["energy"].idxmin(), TARGET]
    return select(states, lowest.to_dict()).set_index("point")["energy"]


def _with_failed_states(plan: Plan, states: pd.DataFrame) -> pd.DataFrame:
    """Give every requested state a row at every point, whatever became of its jobs."""
    keys = ["point", *TARGET]
    wanted = [
        (position, sector.multiplicity, sector.irrep, target.root)
        for position in range(len(plan.points))
        for sector in plan.sectors
        for target in sector.targets
        if target.requested
    ]
    table = pd.DataFrame(wanted, columns=keys)
    if len(states):
        table = table.merge(states, on=keys, how="left")
    table = table.reindex(columns=list(dict.fromkeys([*table, "verdict", "reason"])))
    failed = {"verdict": "failed", "reason": "A job for this state failed; see the logs folder."}
    return table.astype(dict.fromkeys(failed, object)).fillna(failed)


def _lowest_averages(references: pd.DataFrame) -> pd.DataFrame:
    """Of the state averages that several starts reached, keep the lowest for each method."""
    means = references["mean_energy_hartree"].dropna().round(9).sort_values(kind="stable")
    repeated = references.loc[means.index].duplicated(["point", *TARGET, "method"])
    return references.drop(index=means.index[repeated])


def _solution_numbers(solutions: pd.DataFrame) -> dict[tuple[int, str], str]:
    """Number the solutions of each point from 1; jobs know them only by their checkpoints."""
    if solutions.empty:
        return {}
    numbers = (solutions.groupby("point").cumcount() + 1).astype(str)
    return dict(
        zip(zip(solutions["point"], solutions["solution"], strict=True), numbers, strict=True)
    )


def _finished(
    plan: Plan, name: str, table: pd.DataFrame, numbers: dict[tuple[int, str], str]
) -> pd.DataFrame:
    for column in {"solution", "solution_a", "solution_b"}.intersection(table):
        table[column] = [
            numbers.get(key, "") for key in zip(table["point"], table[column], strict=True)
        ]
    variables = list(plan.points[0].values)
    for variable in variables:
        at_points = pd.Series(
            [plan.points[k].values[variable] for k in table["point"]], dtype=float
        )
        # A row may give its own place, between two scan points.
        table[variable] = table[variable].fillna(at_points) if variable in table else at_points
    order = dict.fromkeys([*variables, *_FIRST_COLUMNS.get(name, ()), *table.drop(columns="point")])
    return table.reindex(columns=list(order))


def forget_other_tables(results: Path, names: list[str]) -> None:
    """Remove the tables that an earlier form of the campaign wrote, and no other file."""
    listing = results / "tables" / ".written"
    for name in set(listing.read_text().split() if listing.exists() else ()) - set(names):
        (results / "tables" / f"{Path(name).name}.csv").unlink(missing_ok=True)
    listing.write_text("\n".join(names))

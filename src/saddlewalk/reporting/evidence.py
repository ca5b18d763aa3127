"""The report's detailed tables: each state's evidence, its competitors, errors and events."""

from __future__ import annotations

from typing import Any

import pandas as pd

from saddlewalk.reporting.property_sheets import configuration_text
from saddlewalk.reporting.results import VERDICTS, Results, select, term_of
from saddlewalk.reporting.sheets import (
    MISSING,
    Cell,
    Sheet,
    indices,
    number,
    place_cells,
    place_header,
)
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import TARGET

COMPETITORS_PER_POINT = 3
MOST_ERRORS = 20


def evidence_sheet(results: Results, term: Term) -> Sheet:
    """Return the chosen solution at every point, with what its verdict rests on."""
    counts = {
        "zero_modes": "Zero modes",
        "instabilities": "Instabilities",
        "negative_excitations": "Negative excitations",
        "ci_root": "CI root",
    }
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            number(row["energy_hartree"], ".8f"),
            row["identity"],
            row["verdict"],
            number(row["gradient_norm"], ".0e"),
            indices(row),
            *(number(row[name]) for name in counts),
            row["optimizer"],
            row["checkpoint"],
        ]
        for row in results.rows("states", term).to_dict("records")
    ]
    header = ["E / hartree", "Identity", "Verdict", "Gradient", "Indices", *counts.values()]
    caption = (
        f"For a proper root {term.root}, both Hessian indices (real, imaginary) and the number of"
        f" negative excitation energies are {term.root - 1}, and there is no instability."
        " Among crowded or degenerate states, a right state often fails these tests."
    )
    if term.state:
        caption = (
            "A named state is proper if both Hessian indices (real, imaginary) and the number of"
            " negative excitation energies are equal, and there is no instability. High states"
            " seldom are, and their identity does not rest on it."
        )
    return Sheet([caption], [*place_header(results), *header, "Optimizer", "Checkpoint"], rows)


def competitors_sheet(results: Results, term: Term) -> Sheet:
    """Return the other solutions for this target: best verdict first, then nearest in energy."""
    others = select(results.rows("solutions", term), {"chosen": False})
    if others.empty:
        return Sheet([], [], [])
    block = [*results.scan, *TARGET]
    chosen = results.rows("states", term)[[*block, "energy_hartree", "solution"]]
    others = others.merge(chosen, on=block, suffixes=("", "_chosen"))
    gap = 1000 * (others["energy_hartree"] - others["energy_hartree_chosen"])
    ranked = others.assign(_gap=gap, _far=gap.abs(), _rank=others["verdict"].map(VERDICTS.index))
    shown = ranked.sort_values([*block, "_rank", "_far"]).groupby(block).head(COMPETITORS_PER_POINT)
    overlaps = _overlaps(results, term)
    rows: list[list[Cell]] = []
    for row in shown.to_dict("records"):
        pair = frozenset((row["solution"], row["solution_chosen"]))
        overlap = overlaps.get((*(row[name] for name in results.scan), pair))
        cells = [number(row["_gap"], "+.3f"), row["verdict"], indices(row), number(row["ci_root"])]
        cells += [number(overlap, ".4f"), row["found_by"], row["checkpoint"]]
        rows.append([*place_cells(results, row), *cells])
    header = ["ΔE / millihartree", "Verdict", "Indices", "CI root", "Overlap", "Found by"]
    caption = "ΔE and overlap are taken with the chosen solution."
    if len(shown) < len(others):
        caption += f" These are the best {len(shown)} of {len(others)} in tables/solutions.csv."
    return Sheet([caption], [*place_header(results), *header, "Checkpoint"], rows)


def _overlaps(results: Results, term: Term) -> dict[tuple[Any, ...], float]:
    table = select(results.table("overlaps"), {"multiplicity": term[0], "irrep": term[1]})
    if table.empty:
        return {}
    columns = table[[*results.scan, "solution_a", "solution_b", "overlap"]].to_numpy()
    return {(*at, frozenset((a, b))): abs(overlap) for *at, a, b, overlap in columns}


def skipped_sheet(results: Results) -> Sheet:
    """Return the states that have no root, each with the first root above it."""
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            term_of(row),
            number(row["energy_hartree"], ".3f"),
            configuration_text(row["character"]),
            configuration_text(row["needs"]) or MISSING,
        ]
        for row in results.table("skipped").to_dict("records")
    ]
    caption = (
        "These states lie among the roots, but the active space does not hold them. Their energies"
        " are rough. To compute one, add the orbitals that it needs."
    )
    header = ["Below", "E / hartree", "Character", "Needs"]
    return Sheet([caption], [*place_header(results), *header], rows)


def errors_sheet(results: Results) -> Sheet:
    """Return the commonest messages of runs that ended in an error."""
    errors = select(results.table("runs"), {"outcome": "error"})
    counts = errors[["optimizer", "message"]].value_counts() if len(errors) else pd.Series()
    rows = [[name, number(n), text] for (name, text), n in counts.head(MOST_ERRORS).items()]
    caption = "The commonest errors; tables/runs.csv has every run."
    return Sheet([caption], ["Optimizer", "Runs", "Message"], rows)


def events_sheet(results: Results) -> Sheet:
    """Return what happens along the scan. Events may lie between scan points."""
    rows: list[list[Cell]] = [
        [
            *(number(row[name], ".6g") for name in results.scan),
            MISSING if pd.isna(row["root"]) else term_of(row),
            row["event"],
            row["description"],
        ]
        for row in results.table("events").to_dict("records")
    ]
    return Sheet([], [*place_header(results), "State", "Event", "Description"], rows)

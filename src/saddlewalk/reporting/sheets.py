"""The contents of tables meant for reading, before they become Markdown, LaTeX or HTML."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import pandas as pd

from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.units import PER_HARTREE
from saddlewalk.tables import TARGET

MISSING = "–"
STATES_PER_SHEET = 4  # what fits across a page


@dataclass(frozen=True)
class Number:
    """A formatted number, perhaps with a footnote's letter. Its column is set flush right."""

    digits: str
    note: str = ""

    def __str__(self) -> str:
        return self.digits.replace("-", "−")


Cell = str | Term | Number


@dataclass(frozen=True)
class Sheet:
    """A table and its caption, which is the concatenation of its cells."""

    caption: list[Cell]
    header: list[Cell]
    rows: list[list[Cell]]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        columns = zip_longest(self.header, *self.rows)
        return [any(isinstance(cell, Number) for cell in column) for column in columns]


def number(value: Any, style: str = ".0f", note: str = "") -> Cell:
    """Format a number; a missing one becomes a dash, and text stays as it is."""
    if isinstance(value, str):
        return value
    return Number(MISSING if pd.isna(value) else format(value, style), note)


def uncertain(value: float, error: float, most_decimals: int) -> Cell:
    """Write a number with its uncertainty in the last digits, rounded up: ``1.596(3)``."""
    if pd.isna(value) or not error:
        return number(value)
    decimals = min(max(0, -math.floor(math.log10(error))), most_decimals)
    return Number(f"{value:.{decimals}f}({math.ceil(error * 10**decimals)})")


def place_header(results: Results) -> list[Cell]:
    """Return the headings of the scan variables."""
    return [results.heading(name) for name in results.scan]


def place_cells(results: Results, row: dict[str, Any]) -> list[Cell]:
    """Return a row's scan values, with as many decimals as each variable needs anywhere."""
    return [number(row[name], f".{results.decimals[name]}f") for name in results.scan]


def indices(row: dict[str, Any]) -> str:
    """Return the two Hessian indices as ``1, 1``."""
    if pd.isna(row["index_real"]):
        return MISSING
    return f"{number(row['index_real'])}, {number(row['index_imag'])}"


def states_sheets(results: Results) -> list[Sheet]:
    """One row per point and target, with its distance from the ground state and its evidence."""
    origin = {
        tuple(row[name] for name in results.scan): row["energy_hartree"]
        for row in select(results.found, results.ground._asdict()).to_dict("records")
    }
    rows: list[list[Cell]] = []
    for row in results.states.to_dict("records"):
        energy = row["energy_hartree"]
        gap = energy - origin.get(tuple(row[name] for name in results.scan), float("nan"))
        rows.append(
            [
                *place_cells(results, row),
                term_of(row),
                number(energy, ".6f"),
                number(gap * PER_HARTREE["eV"], ".3f"),
                row["identity"],
                number(row["states_skipped"]),
                row["verdict"],
                indices(row),
                number(row["ci_root"]),
            ]
        )
    header = [
        "State",
        "E / hartree",
        "ΔE / eV",
        "Identity",
        "Skipped",
        "Verdict",
        "Indices",
        "CI root",
    ]
    caption: list[Cell] = [
        f"States of {results.title}. ΔE is measured from ",
        results.ground,
        " at the same geometry, where that was found. Skipped counts the lower states that the"
        " space cannot hold. Indices count the negative eigenvalues of A−B and A+B.",
    ]
    return [Sheet(caption, [*place_header(results), *header], rows)]


def energies_sheets(results: Results) -> list[Sheet]:
    """One row per scan point and one column per state; a letter marks what is not confirmed."""
    if not results.varying:
        return []
    notes = {"doubtful": "a", "missing": "b"}
    found = [identity for identity in notes if identity in set(results.states["identity"])]
    key = "; ".join(f"{notes[identity]}, {identity}" for identity in found)
    caption = f"Energies of {results.title}, in hartree. " + (
        f"Marks: {key}. The rest are confirmed." if found else "All are confirmed."
    )
    points: dict[tuple[Cell, ...], dict[Term, Cell]] = {}
    for row in results.states.to_dict("records"):
        energy = number(row["energy_hartree"], ".6f", notes.get(row["identity"], ""))
        points.setdefault(tuple(place_cells(results, row)), {})[term_of(row)] = energy
    sheets = []
    for first in range(0, len(results.terms), STATES_PER_SHEET):
        terms = results.terms[first : first + STATES_PER_SHEET]
        rows = [[*at, *(cells.get(t, MISSING) for t in terms)] for at, cells in points.items()]
        sheets.append(Sheet([caption], [*place_header(results), *terms], rows))
    return sheets


def optimizers_sheets(results: Results) -> list[Sheet]:
    """How each optimizer did on each state, over all scan points and starts."""
    if results.table("runs").empty:
        return []
    rows: list[list[Cell]] = []
    keys = [*results.scan, *TARGET, "solution"]
    for term in results.terms:
        runs = results.rows("runs", term)
        chosen = pd.MultiIndex.from_frame(results.rows("states", term)[keys])
        hit = pd.MultiIndex.from_frame(runs[keys]).isin(chosen) & (runs["solution"] != "")
        for name, own in runs.assign(_hit=hit).groupby("optimizer"):
            converged = own[own["outcome"] == "converged"]
            counts = (len(own), len(converged), converged["_hit"].sum())
            steps = number(converged["iterations"].median(), ".4g")
            seconds = number(own["seconds"].sum(), ".1f")
            rows.append([term, name, *map(number, counts), steps, seconds])
    header: list[Cell] = ["State", "Optimizer", "Runs", "Converged", "Chosen", "Steps", "Time / s"]
    caption = (
        f"Optimizers on {results.title}. Chosen counts the runs that converged to the"
        " chosen solution. Steps is the median over converged runs; time is the total."
    )
    return [Sheet([caption], header, rows)]


def comparison_sheets(results: Results) -> list[Sheet]:
    """Computed values beside those that the campaign expects."""
    table = results.table("comparison")
    notes = [note for note in dict.fromkeys(table.get("note", ())) if note]
    rows: list[list[Cell]] = [
        [
            row["quantity"] + (f" / {row['unit']}" if row.get("unit") else ""),
            number(row["expected"], ".12g"),
            number(row["computed"], ".12g"),
            number(row["tolerance"], ".2g"),
            row["status"] + (f" (note {notes.index(row['note']) + 1})" if row.get("note") else ""),
            row["source"],
        ]
        for row in table.to_dict("records")
    ]
    header: list[Cell] = ["Quantity", "Expected", "Computed", "Tolerance", "Status", "Source"]
    caption = f"Expected and computed values for {results.title}."
    caption += "".join(f" Note {k}: {note}" for k, note in enumerate(notes, start=1))
    return [Sheet([caption], header, rows)] if rows else []

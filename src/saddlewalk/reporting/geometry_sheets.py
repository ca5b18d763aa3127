"""The tables of minima, crossings, vibrations, structures and gradients, for readers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.sheets import Cell, Sheet, number, place_cells, place_header
from saddlewalk.tables import Row

FIGURES = ("relaxed_levels", "relaxed_curves", "geometry_paths", "structure_changes")

_GAPS = {
    "vertical": "Vertical",
    "adiabatic": "Adiabatic",
    "zero_zero": "0–0",
    "emission": "Emission",
}


class Remark(NamedTuple):
    """What a reader must know about one optimization."""

    subject: str
    text: str


def subject_of(row: Row) -> str:
    """Name an optimization: by its state, or by the number of its crossing."""
    crossing = row.get("crossing")
    return str(term_of(row)) if pd.isna(crossing) else f"Crossing {crossing:.0f}"


def remarks(results: Results) -> Iterator[Remark]:
    """Yield the description of every optimization that has one."""
    for name in ("minima", "crossings"):
        for row in results.table(name).to_dict("records"):
            role = f"in crossing {row['crossing']}" if "crossing" in row else "relaxed"
            place = f" at {results.place(row)}" if results.scan else ""
            if row["description"]:
                yield Remark(f"{term_of(row)}, {role}{place}", row["description"])


def _sheets(
    results: Results, caption: str, header: list[Cell], rows: list[list[Cell]]
) -> list[Sheet]:
    return [Sheet([caption], [*place_header(results), *header], rows)] if rows else []


def _ending(row: Row) -> list[Cell]:
    energy = number(row["energy_hartree"], ".6f")
    return [term_of(row), energy, row["outcome"], row["identity"], row["verdict"]]


_ENDING: list[Cell] = ["State", "E / hartree", "Outcome", "Identity", "Verdict"]


def minima_sheets(results: Results) -> list[Sheet]:
    """Each relaxed state: how its optimization ended, and where."""
    rows = [
        [
            *place_cells(results, row),
            *_ending(row),
            *(number(row[k]) for k in ("steps", "imaginary_modes")),
        ]
        for row in results.table("minima").to_dict("records")
    ]
    caption = (
        f"Relaxed states of {results.title}. A converged geometry is a minimum if it has no"
        " imaginary mode; a dash means that this is not known."
    )
    return _sheets(results, caption, [*_ENDING, "Steps", "Imaginary modes"], rows)


def relaxed_energies_sheets(results: Results) -> list[Sheet]:
    """Vertical, adiabatic, 0–0 and emission energies of the states above the ground state."""
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            term_of(row),
            method,
            *(number(row.get(f"{gap}{suffix}_ev"), ".3f") for gap in _GAPS),
        ]
        for row in results.table("minima").to_dict("records")
        for method, suffix in (("MCSCF", ""), ("NEVPT2", "_nevpt2"))
        if f"emission{suffix}_ev" in row and row["vertical_ev"] != 0 and row["geometry"]
    ]
    caption = (
        "Energies above the ground state, in eV. Vertical: at the start. Adiabatic: between the two"
        " relaxed geometries. 0–0: the same with harmonic zero-point energies. Emission: at the"
        " state's own relaxed geometry."
    )
    return _sheets(results, caption, ["State", "Method", *_GAPS.values()], rows)


def crossings_sheets(results: Results) -> list[Sheet]:
    """Both states of each crossing."""
    coupled = "coupling_per_cm" in results.table("crossings")
    rows = [
        [
            *place_cells(results, row),
            number(row["crossing"]),
            *_ending(row),
            number(row["gap_hartree"], ".1e"),
            *([number(row["coupling_per_cm"], ".2f")] if coupled else []),
        ]
        for row in results.table("crossings").to_dict("records")
    ]
    caption = f"Lowest crossing points of {results.title}. The gap is to the other state."
    header = ["Crossing", *_ENDING, "Gap / hartree", *["Spin–orbit / cm⁻¹"] * coupled]
    return _sheets(results, caption, header, rows)


def vibrations_sheets(results: Results) -> list[Sheet]:
    """Every mode of every relaxed state."""
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            term_of(row),
            number(row["mode"]),
            row["mode_irrep"].lower(),
            number(row["wavenumber_per_cm"], ".1f"),
        ]
        for row in results.table("vibrations").to_dict("records")
    ]
    caption = "Harmonic wavenumbers, for the most abundant isotopes. A negative one is imaginary."
    return _sheets(results, caption, ["State", "Mode", "Symmetry", "Wavenumber / cm⁻¹"], rows)


def structures_sheets(results: Results) -> list[Sheet]:
    """Bond lengths and angles, before and after."""
    rows: list[list[Cell]] = []
    for row in results.table("structures").to_dict("records"):
        is_length = pd.notna(row["start_angstrom"])
        unit, symbol, digits = ("angstrom", "Å", 4) if is_length else ("degrees", "°", 2)
        values = (round(row[f"{key}_{unit}"], digits) + 0.0 for key in ("start", "end", "change"))
        cells = [number(value, f".{digits}f") for value in values]
        rows.append(
            [*place_cells(results, row), subject_of(row), f"{row['coordinate']} / {symbol}", *cells]
        )
    caption = "Bond lengths and angles, and those dihedral angles that change."
    return _sheets(results, caption, ["Optimization", "Coordinate", "Start", "End", "Change"], rows)


def gradients_sheets(results: Results) -> list[Sheet]:
    """The nuclear gradient of each state."""
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            term_of(row),
            f"{row['element']}{row['atom_number']}",
            *(number(round(row[f"{axis}_au"], 7) + 0.0, ".7f") for axis in "xyz"),
        ]
        for row in results.table("gradients").to_dict("records")
    ]
    caption = "Nuclear gradients at the given geometry and in its axes, in hartree per bohr."
    return _sheets(results, caption, ["State", "Atom", "x", "y", "z"], rows)


# By the stem of their Markdown and LaTeX files: the title in the report, and the sheets.
LAYOUTS = {
    "minima": ("Relaxed states", minima_sheets),
    "relaxed_energies": ("Adiabatic, 0–0 and emission energies", relaxed_energies_sheets),
    "crossings": ("Crossings", crossings_sheets),
    "vibrations": ("Vibrations", vibrations_sheets),
    "structures": ("Bond lengths and angles", structures_sheets),
    "gradients": ("Gradients", gradients_sheets),
}

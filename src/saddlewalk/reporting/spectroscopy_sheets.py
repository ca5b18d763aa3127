"""The tables of vibrational levels, bands and spin–orbit coupling, for readers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

import pandas as pd

from saddlewalk.reporting.markup import RAISED
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.sheets import Cell, Sheet, number, place_cells, place_header, uncertain
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import TARGET, Row

WEAKEST_BAND = 1e-3  # of the strongest from its level; the CSV file has the rest
_OF_WELL = {  # heading, and most decimals
    "d_e": ("Dₑ / cm⁻¹", 1),
    "d_0": ("D₀ / cm⁻¹", 1),
    "b_e": ("Bₑ / cm⁻¹", 5),
    "alpha_e": ("αₑ / cm⁻¹", 5),
}


def isotopes_in_words(results: Results) -> str:
    """Return ``the most abundant isotopes``, or ``¹³C and ¹⁸O``."""
    named = results.about.get("campaign", {}).get("isotopes") or ()
    return " and ".join(name.translate(RAISED) for name in named) or "the most abundant isotopes"


def ends_of(row: Row) -> tuple[Term, Term]:
    """Return the two states of a band or of a coupling."""
    a, b = (term_of({key: row[f"{key}_{end}"] for key in TARGET}) for end in "ab")
    return a, b


def omega_text(omega: float) -> str:
    """Return ``3/2``, or nothing for NaN."""
    return "" if pd.isna(omega) else str(Fraction(omega))


def _with_notes(
    caption: str, header: list[Cell], rows: list[list[Cell]], notes: Iterable[str]
) -> list[Sheet]:
    """Number each row's note, and put its words in the caption."""
    own = list(notes)
    if distinct := [note for note in dict.fromkeys(own) if note]:
        caption += "".join(f" Note {k}: {note}" for k, note in enumerate(distinct, start=1))
        marks = (str(distinct.index(note) + 1) if note else "" for note in own)
        header, rows = [*header, "Note"], [[*r, mark] for r, mark in zip(rows, marks, strict=True)]
    return [Sheet([caption], header, rows)] if rows else []


def _doubts(table: pd.DataFrame) -> list[str]:
    return [f"In doubt: {words}." if words else "" for words in table.get("doubts", ())]


def wells_sheets(results: Results) -> list[Sheet]:
    """The constants that need the whole well, and what limits each curve's levels."""
    if "levels_note" not in (table := results.table("constants")):
        return []
    rows: list[list[Cell]] = [
        [
            term_of(row),
            row["method"],
            *(
                uncertain(row[f"{name}_per_cm"], row[f"{name}_error_per_cm"], decimals)
                for name, (_, decimals) in _OF_WELL.items()
            ),
        ]
        for row in table.to_dict("records")
    ]
    caption = (
        f"Dissociation energies and rotational constants of {results.title}, for"
        f" {isotopes_in_words(results)}. In brackets is the error from the scan's points."
    )
    header: list[Cell] = ["State", "Method", *(text for text, _ in _OF_WELL.values())]
    return _with_notes(caption, header, rows, table["levels_note"])


def levels_sheets(results: Results) -> list[Sheet]:
    """Each vibrational level, with its lifetime."""
    table = results.table("vibrational_levels")
    rows: list[list[Cell]] = [
        [
            term_of(row),
            number(row["v"]),
            uncertain(row["g_per_cm"], row["g_error_per_cm"], 2),
            number(row["b_per_cm"], ".4f"),
            number(row["lifetime_ns"], ".4g"),
        ]
        for row in table.to_dict("records")
    ]
    caption = (
        f"Vibrational levels of {results.title}, for {isotopes_in_words(results)}, without rotation"
        " or spin–orbit coupling. G is measured from each curve's minimum; in brackets is its error"
        " from the scan's points. A lifetime counts electric-dipole decay to the campaign's other"
        " states alone, with the dipoles of MCSCF, and may be off two- to fourfold."
    )
    header: list[Cell] = ["State", "v", "G / cm⁻¹", "B / cm⁻¹", "τ / ns"]
    return _with_notes(caption, header, rows, table.get("note", ()))


def bands_sheets(results: Results) -> list[Sheet]:
    """The stronger bands from each level."""
    if (table := results.table("bands")).empty:
        return []
    levels = table.groupby([*(f"{key}_a" for key in TARGET), "v_a"])["einstein_a_per_s"]
    bright = table["einstein_a_per_s"] > WEAKEST_BAND * levels.transform("max")
    rows: list[list[Cell]] = []
    for row in table[bright | (table["franck_condon"] > WEAKEST_BAND)].to_dict("records"):
        upper, lower = ends_of(row)
        rows.append([
            upper, number(row["v_a"]), lower, number(row["v_b"]),
            number(row["wavenumber_per_cm"], ".1f"), number(row["franck_condon"], ".4f"),
            number(row["einstein_a_per_s"], ".2e"),
        ])  # fmt: skip
    caption = (
        f"The stronger bands of {results.title}, for {isotopes_in_words(results)}, with their"
        " Franck–Condon factors q. A is summed over the components of the lower state."
    )
    header: list[Cell] = ["Upper", "v′", "Lower", "v″", "ν / cm⁻¹", "q", "A / s⁻¹"]
    return _with_notes(caption, header, rows, ())


def spin_orbit_sheets(results: Results) -> list[Sheet]:
    """The spin–orbit levels at each point."""
    table = results.table("spin_orbit")
    is_linear = "omega" in table
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            number(row["level"]),
            number(row["excitation_per_cm"], ".2f"),
            number(row["degeneracy"]),
            *([omega_text(row["omega"])] if is_linear else []),
            term_of(row),
            number(row["weight"], ".3f"),
            number(row["lifetime_ns"], ".3g"),
        ]
        for row in table.to_dict("records")
    ]
    caption = (
        f"Spin–orbit levels of {results.title}, with their degeneracy g and their leading state."
        " A lifetime counts vertical electric-dipole decay among these levels alone."
    )
    header = [*place_header(results), "Level", "ΔE / cm⁻¹", "g", *["Ω"] * is_linear]
    return _with_notes(caption, [*header, "State", "Weight", "τ / ns"], rows, _doubts(table))


def couplings_sheets(results: Results) -> list[Sheet]:
    """The spin–orbit coupling of each pair of states."""
    rows: list[list[Cell]] = [
        [*place_cells(results, row), *ends_of(row), number(row["coupling_per_cm"], "z.2f")]
        for row in results.table("spin_orbit_couplings").to_dict("records")
    ]
    caption = (
        f"Spin–orbit couplings of {results.title}: the root of the summed squares of the matrix"
        " elements between all components of two states."
    )
    header = [*place_header(results), "State", "With", "Coupling / cm⁻¹"]
    return _with_notes(caption, header, rows, _doubts(results.table("spin_orbit_couplings")))

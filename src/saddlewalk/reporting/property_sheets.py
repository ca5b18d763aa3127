"""The tables of properties: constants, excitation energies, transitions and stability."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from saddlewalk.reporting import spectroscopy_sheets as spectra
from saddlewalk.reporting.catalogue import TABLES
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.sheets import (
    MISSING,
    Cell,
    Sheet,
    number,
    place_cells,
    place_header,
    uncertain,
)
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import TARGET, Table
from saddlewalk.wording import RAISED

BETWEEN = {  # the states of each table of transitions
    "transitions": "the orthogonal states of the state interaction",
    "correlated_transitions": "the MCSCF states as the correlated Hamiltonian mixes them",
}
_CONSTANTS = {  # name and unit in the table: heading, and most decimals
    ("r_e", "angstrom"): ("rₑ / Å", 5),
    ("omega_e", "per_cm"): ("ωₑ / cm⁻¹", 2),
    ("omega_e_x_e", "per_cm"): ("ωₑxₑ / cm⁻¹", 3),
    ("t_e", "per_cm"): ("Tₑ / cm⁻¹", 1),
}


def configuration_text(text: str) -> str:
    """Write ``1pi_u^3 2sigma_g`` as ``1πu³ 2σg``."""
    text = re.sub(r"\^(\d+)", lambda count: count[1].translate(RAISED), text.replace("_", ""))
    text = text.replace("->", "→")
    return re.sub(
        "sigma|pi|delta|phi", lambda name: unicodedata.lookup(f"GREEK SMALL LETTER {name[0]}"), text
    )


def declared_sheets(table: Table, results: Results) -> list[Sheet]:
    """Lay out a table that has no layout of its own: its state, then each column with a heading."""
    found = results.table(table.name)
    shown = [column for column in table.columns if column.heading and column.name in found]
    placed, of_state = set(results.scan) <= set(found), set(TARGET) <= set(found)
    rows: list[list[Cell]] = [
        [
            *(place_cells(results, row) if placed else []),
            *([term_of(row)] if of_state else []),
            *(number(row[column.name], column.style) for column in shown),
        ]
        for row in found.to_dict("records")
    ]
    header = [*(place_header(results) if placed else []), *(["State"] if of_state else [])]
    return [Sheet([table.caption], header + [c.heading for c in shown], rows)] if rows else []


def constants_sheets(results: Results) -> list[Sheet]:
    """The spectroscopic constants of each curve, or why the scan cannot give them."""
    table = results.table("constants")
    if table.empty:
        return []
    notes = [note for note in dict.fromkeys(table["note"]) if note]
    rows: list[list[Cell]] = [
        [
            term_of(row),
            row["method"],
            *(
                uncertain(row[f"{name}_{unit}"], row[f"{name}_error_{unit}"], decimals)
                for (name, unit), (_, decimals) in _CONSTANTS.items()
            ),
            str(notes.index(row["note"]) + 1) if row["note"] else "",
        ]
        for row in table.to_dict("records")
    ]
    caption = (
        f"Spectroscopic constants of {results.title}, for {spectra.isotopes_in_words(results)}. In"
        " brackets is the uncertainty of the fit in the last digits, not the error of the method."
    ) + "".join(f" Note {k}: {note}" for k, note in enumerate(notes, start=1))
    header: list[Cell] = ["State", "Method", *(text for text, _ in _CONSTANTS.values()), "Note"]
    width = None if notes else -1
    return [Sheet([caption], header[:width], [row[:width] for row in rows])]


def excitations_sheets(results: Results) -> list[Sheet]:
    """Each state's vertical excitation energy, dipole and heaviest configuration."""
    table = results.table("properties")
    if table.empty:
        return []
    keys = [*results.scan, *TARGET]
    table = table.merge(results.table("composition").drop_duplicates(keys), on=keys)
    numbers = {"excitation_ev": "ΔE / eV", "dipole_debye": "μ / D", "weight": "Weight"}
    numbers = {name: heading for name, heading in numbers.items() if name in table}
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            term_of(row),
            *(number(row[name], "z.3f") for name in numbers),
            configuration_text(row["configuration"]),
            *([row["character"]] if "character" in table else []),
        ]
        for row in table.to_dict("records")
    ]
    caption = (
        f"The states of {results.title}. ΔE is the vertical excitation energy from"
        " the ground state; the weight is that of the leading configuration."
    )
    header = [*place_header(results), "State", *numbers.values(), "Configuration"]
    header += ["Character"] * ("character" in table)
    return [Sheet([caption], header, rows)]


def pair_of(row: dict[str, Any]) -> tuple[Term, Term]:
    """Return the two states of a transition."""
    a, b = (
        Term(int(row["multiplicity"]), row[f"irrep_{s}"], int(row[f"root_{s}"]), row[f"state_{s}"])
        for s in "ab"
    )
    return a, b


def transitions_sheets(results: Results, name: str = "transitions") -> list[Sheet]:
    """The transitions among the orthogonal states, or the correlated ones."""
    table = results.table(name)
    numbers = {"excitation_ev": ("ΔE / eV", "z.3f")}
    if "oscillator_strength" in table:
        numbers |= {f"dipole_{axis}_au": (f"μ{axis} / au", "z.4f") for axis in "xyz"}
        numbers |= {"oscillator_strength": ("f", ".5f")}
    rows: list[list[Cell]] = [
        [
            *place_cells(results, row),
            *pair_of(row),
            *(number(row[name], style) for name, (_, style) in numbers.items()),
        ]
        for row in table.to_dict("records")
    ]
    caption = f"Transitions of {results.title}, between {BETWEEN[name]}."
    if "oscillator_strength" in table:
        caption += (
            " A dipole is that of one component of a degenerate state; the oscillator strength f"
            " is for absorption, to all components."
        )
    header = [*place_header(results), "From", "To", *(text for text, _ in numbers.values())]
    return [Sheet([caption], header, rows)] if rows else []


def nonparallelity_sheets(results: Results) -> list[Sheet]:
    """How far each curve is from running parallel to full CI."""
    names = ("least_error_hartree", "greatest_error_hartree", "nonparallelity_hartree")
    rows: list[list[Cell]] = [
        [
            term_of(row),
            row["method"],
            number(row["points"]),
            *(number(1000 * row[name], "z.3f") for name in names),
        ]
        for row in results.table("nonparallelity").to_dict("records")
    ]
    caption = (
        f"Errors of {results.title} against full CI, in millihartree. The non-parallelity error"
        " (NPE) is the greatest minus the least. Points where a state is missing do not count."
    )
    header: list[Cell] = ["State", "Method", "Points", "Least", "Greatest", "NPE"]
    return [Sheet([caption], header, rows)] if rows else []


def stability_sheets(results: Results) -> list[Sheet]:
    """For each state and other irrep, the points at which it is not plainly stable."""
    table = results.table("stability")
    if table.empty:
        return []
    rows: list[list[Cell]] = []
    remarkable = table[table["status"] != "stable"]
    for _, group in remarkable.groupby([*TARGET, "towards", "status"]):
        first = group.to_dict("records")[0]
        irrep = Term(first["multiplicity"], first["towards"], 1).symmetry
        rows.append([
            term_of(first), "all" if first["towards"] == "all" else irrep, first["status"],
            number(len(group)), results.place(first) or MISSING, first["reason"],
        ])  # fmt: skip
    caption = "Stability towards other irreps of the same spin. Whatever is not listed is stable."
    header: list[Cell] = ["State", "Towards", "Status", "Points", "First at", "There"]
    return [Sheet([caption], header, rows)] if rows else []


class Layout(NamedTuple):
    """A table for readers: the stem of its files, its title in the report, and its sheets."""

    name: str
    title: str
    sheets: Callable[[Results], list[Sheet]]


def layouts() -> list[Layout]:
    """Return the properties' tables: those with a layout of their own, then all with a title."""
    return [
        Layout("constants", "Spectroscopic constants", constants_sheets),
        Layout("wells", "Dissociation energies and rotational constants", spectra.wells_sheets),
        Layout("vibrational_levels", "Vibrational levels and lifetimes", spectra.levels_sheets),
        Layout("bands", "Bands", spectra.bands_sheets),
        Layout("spin_orbit", "Spin–orbit levels", spectra.spin_orbit_sheets),
        Layout("spin_orbit_couplings", "Spin–orbit couplings", spectra.couplings_sheets),
        Layout(
            "excitations", "Excitation energies, dipoles and configurations", excitations_sheets
        ),
        Layout("transitions", "Transitions", transitions_sheets),
        Layout(
            "correlated_transitions",
            "Correlated transitions",
            partial(transitions_sheets, name="correlated_transitions"),
        ),
        Layout("nonparallelity", "Errors against full CI", nonparallelity_sheets),
        *(
            Layout(table.name, table.title, partial(declared_sheets, table))
            for table in TABLES.values()
            if table.title
        ),
    ]

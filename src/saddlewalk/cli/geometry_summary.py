"""The closing summary's lines on relaxed states and crossings."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from saddlewalk.cli.terminal import out, print_table, verdict_text
from saddlewalk.reporting.geometry_sheets import remarks
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.tables import Row

_MOST_ROWS, _MOST_REMARKS = 40, 8
_FURTHER = {  # by column: the heading, and the format
    "adiabatic_ev": ("adiabatic", "{:.3f} eV"),
    "zero_zero_ev": ("0-0", "{:.3f} eV"),
    "emission_ev": ("emission", "{:.3f} eV"),
    "gap_hartree": ("gap / Eh", "{:.0e}"),
    "coupling_per_cm": ("spin-orbit", "{:.1f} cm-1"),
}


def print_geometries(results: Results) -> None:
    """Print how each geometry optimization ended, and all that must be said about it."""
    for name, heading in (("minima", "relaxed"), ("crossings", "crossing")):
        table = results.table(name)
        if len(table) > _MOST_ROWS:
            counts = Counter(map(_outcome, table.to_dict("records")))
            out.print(f"{name.capitalize()}: {', '.join(f'{n} {k}' for k, n in counts.items())}.")
        elif len(table):
            _print_rows(results, table, heading)
    lines = [f"{subject}: {text}" for subject, text in remarks(results)]
    for line in lines[:_MOST_REMARKS]:
        out.print(line)
    if len(lines) > _MOST_REMARKS:
        out.print(f"The report has {len(lines) - _MOST_REMARKS} more remarks on geometries.")


def _outcome(row: Row) -> str:
    if row["outcome"] != "converged" or pd.isna(row.get("imaginary_modes")):
        return str(row["outcome"])
    return "saddle point" if row["imaginary_modes"] else "minimum"


def _print_rows(results: Results, table: pd.DataFrame, heading: str) -> None:
    shown = {name: look for name, look in _FURTHER.items() if name in table and table[name].any()}
    numbers = {"energy_hartree": ("energy / Eh", "{:.6f}")} | shown
    print_table(
        [
            *map(results.heading, results.scan),
            heading,
            "outcome",
            "identity",
            *(text for text, _ in numbers.values()),
        ],
        (
            [
                *(f"{row[name]:.{results.decimals[name]}f}" for name in results.scan),
                f"{row['crossing']}: {term_of(row)}" if "crossing" in row else term_of(row),
                _outcome(row),
                verdict_text(row["identity"]),
                *("" if pd.isna(row[k]) else f.format(row[k]) for k, (_, f) in numbers.items()),
            ]
            for row in table.to_dict("records")
        ),
    )
    out.print()

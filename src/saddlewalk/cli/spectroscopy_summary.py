"""The closing summary's lines on vibrational and spin–orbit levels."""

from __future__ import annotations

from math import isnan, nan

from saddlewalk.cli.terminal import out, print_table
from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.spectroscopy_sheets import omega_text
from saddlewalk.tables import TARGET

_MOST_LEVELS = 12


def print_levels(results: Results) -> None:
    """Print each curve's levels in brief, and the lowest spin–orbit levels."""
    _print_vibrations(results)
    _print_spin_orbit(results)


def _lifetime(nanoseconds: float) -> str:
    units = (("ns", 1.0), ("µs", 1e3), ("ms", 1e6), ("s", 1e9))
    unit, size = next((u for u in units if nanoseconds < 999.5 * u[1]), units[-1])
    return "" if isnan(nanoseconds) else f"{nanoseconds / size:.3g} {unit}"


def _print_vibrations(results: Results) -> None:
    if (table := results.table("vibrational_levels")).empty:
        return
    rows, notes, constants = [], [], results.table("constants")
    for _, own in table.groupby(TARGET, sort=False):
        lowest, *higher = own.to_dict("records")
        gap = f"{higher[0]['g_per_cm'] - lowest['g_per_cm']:.0f}" if higher else ""
        cells = str(len(own)), gap, f"{lowest['b_per_cm']:.2f}", _lifetime(lowest["lifetime_ns"])
        rows.append([term_of(lowest), *cells])
        own_constants = select(constants, term_of(lowest)._asdict() | {"method": lowest["method"]})
        notes += [f"{term_of(lowest)}: {note}" for note in own_constants["levels_note"]]
        notes += [f"{term_of(lowest)}, v = 0: {lowest['note']}"] * bool(lowest["note"])
    print_table(["curve", "levels", "G(1) - G(0) / cm-1", "B(0) / cm-1", "lifetime of v = 0"], rows)
    out.print()
    if table["lifetime_ns"].notna().any():
        notes.append("Lifetimes rest on MCSCF dipoles, and may be off two- to fourfold.")
    for note in notes:
        out.print(note)


def _print_spin_orbit(results: Results) -> None:
    if (table := results.table("spin_orbit")).empty:
        return
    place = dict(table.loc[table["energy_hartree"].round(8).idxmin(), results.scan])
    levels = select(table, place).to_dict("records")
    if place:
        out.print(f"Spin-orbit levels at {results.place(place)}, with vertical lifetimes:")
    print_table(
        ["level", "above / cm-1", "degeneracy", "Ω", "leading state", "lifetime", "doubts"],
        (
            [
                str(row["level"]),
                f"{row['excitation_per_cm']:.2f}",
                str(row["degeneracy"]),
                omega_text(row.get("omega", nan)),
                term_of(row),
                _lifetime(row["lifetime_ns"]),
                row["doubts"],
            ]
            for row in levels[:_MOST_LEVELS]
        ),
    )
    out.print()
    if len(levels) > _MOST_LEVELS:
        out.print(f"tables/spin_orbit.csv has {len(levels) - _MOST_LEVELS} more levels.")

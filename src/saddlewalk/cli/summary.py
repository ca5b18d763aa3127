"""The closing summary of a campaign."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from saddlewalk.cli.geometry_summary import print_geometries
from saddlewalk.cli.spectroscopy_summary import print_levels
from saddlewalk.cli.terminal import errors, out, print_table, verdict_text
from saddlewalk.reporting.cautions import cautions
from saddlewalk.reporting.failures import describe_failures
from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.wholeness import WHOLE, curves_sheet, reasons
from saddlewalk.tables import TARGET, Row

_MOST_ROWS = 60
_MOST_DOUBTS = 8


def print_summary(folder: Path) -> None:
    """Print the states, the reasons for doubt, and where the results are."""
    results = Results(folder)
    if results.study:
        files = ["figures/", *(f"tables/{name}.csv" for name in results.study["tables"])]
    else:
        files = ["tables/states.csv", "tables/correlated.csv"]
        files += [f"figures/{name}.pdf" for name in ("potentials", "curves", "spectrum")]
        files += [f"tables/{name}.csv" for name in ("gradients", "minima", "crossings")]
        files += [f"tables/{name}.csv" for name in ("vibrational_levels", "bands", "spin_orbit")]
        _print_states(results)
        _print_curves(results)
        print_levels(results)
        _print_census(results)
        print_geometries(results)
    _print_comparison(results)
    print_failures(folder)
    files = [name for name in files if (folder / name).exists()]
    out.print(f"Results are in {folder}: report.html, {', '.join(files)}")


def print_failures(folder: Path) -> None:
    """Print a line for each side product that is missing, with the cause."""
    for line in describe_failures(folder):
        errors.print(f"Warning: {line}")


def _print_curves(results: Results) -> None:
    """Say of each curve whether it is whole. One geometry has its correlated energies instead."""
    correlated = results.table("correlated").to_dict("records")
    if sheet := curves_sheet(results):
        print_table(["curve", "method", "is it whole?"], sheet.rows)
    elif correlated:
        print_table(
            ["state", "method", "energy / Eh", "above / eV", "doubts"],
            (
                [
                    term_of(row),
                    row["method"],
                    _number(row["energy_hartree"], 7),
                    _number(row["excitation_ev"], 2),
                    row["doubts"],
                ]
                for row in correlated
            ),
        )
    else:
        return
    out.print()
    if correlated:
        _print_some(reasons(results), "lines on the choice of orbitals")
        _print_some([*_described(results, "correlated_doubts")], "doubts on correlated states")
    elif sheet and any(row[-1] != WHOLE for row in sheet.rows):
        out.print("State-specific solutions can fold. For whole curves, add 'correlation: nevpt2'.")


def _print_census(results: Results) -> None:
    rows = results.table("census").to_dict("records")
    rows.sort(key=lambda row: bool(row["saturated"]))  # doubts first, if not all are shown
    for row in rows[:_MOST_DOUBTS]:
        symmetry = f"multiplicity {row['multiplicity']} {row['irrep']}".strip()
        place = f" at {results.place(row)}" if results.scan else ""
        found = f"{row['solutions']} solutions. {row['description']}"
        out.print(f"Census of {symmetry}{place}: {found}")
    if len(rows) > _MOST_DOUBTS:
        out.print(f"tables/census.csv has {len(rows) - _MOST_DOUBTS} more.")


def _print_comparison(results: Results) -> None:
    comparison = results.table("comparison")
    if comparison.empty:
        return
    counts = dict.fromkeys(("pass", "fail", "cannot match"), 0)
    counts |= comparison["status"].value_counts().to_dict()
    out.print(
        f"Expected values: {', '.join(f'{n} {status}' for status, n in counts.items())}. So "
        f"{len(comparison) - counts['cannot match']} are judged, and {counts['cannot match']} only "
        "displayed."
    )
    for row in comparison[comparison["status"].isin(["fail", "missing"])].to_dict("records"):
        found = f" Found {row['computed']:.12g}." if row["status"] == "fail" else ""
        note = f" {row['note']}" if row["note"] else ""
        out.print(f"{row['quantity']}: expected {row['expected']:.12g}.{found}{note}")


def _number(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"


def _subject(results: Results, row: Row) -> str:
    return f"{term_of(row)} at {results.place(row)}" if results.scan else str(term_of(row))


def _doubts(results: Results) -> Iterator[str]:
    for row in select(results.states, {"verdict": "failed"}).to_dict("records"):
        yield f"{_subject(results, row)}: {row['reason']}"
    yield from _described(results, "doubts")


def _described(results: Results, table: str) -> Iterator[str]:
    for row in results.table(table).to_dict("records"):
        yield f"{_subject(results, row)} ({row['kind']}): {row['description']}"


def _skipped(results: Results) -> Iterator[str]:
    """Yield a line for each root that has skipped states just below it, naming the lowest."""
    table = results.table("skipped")
    for _, group in table.groupby([*results.scan, *TARGET], sort=False) if len(table) else ():
        row, more = group.to_dict("records")[0], len(group) - 1
        needs = f", which needs {row['needs']}" if row["needs"] else ""
        yield (
            f"Skipped below {_subject(results, row)}: {row['character']} near "
            f"{row['energy_hartree']:.3f} Eh{needs}{f'; and {more} more' if more else ''}."
        )


def _print_some(lines: list[str], what: str) -> None:
    for line in lines[:_MOST_DOUBTS]:
        out.print(line)
    if len(lines) > _MOST_DOUBTS:
        out.print(f"The report has {len(lines) - _MOST_DOUBTS} more {what}.")


def _excitations(results: Results) -> dict[Term, tuple[str, str]]:
    """Return each state's excitation energy and its character, at a single geometry."""
    return {
        term_of(row): (_number(row["excitation_ev"], 2), row.get("character", ""))
        for row in results.table("properties").to_dict("records")
    }


def _print_states(results: Results) -> None:
    rows = results.states.to_dict("records")
    out.print()
    if len(rows) <= _MOST_ROWS:
        # Beside the variables of a scan, a terminal has no room for these.
        excitations = {} if results.scan else _excitations(results)
        headings = ["state", "energy / Eh", "identity", "verdict"]
        headings += ["above / eV", "character"] if excitations else []
        print_table(
            [*map(results.heading, results.scan), *headings],
            (
                [
                    *(f"{row[name]:.{results.decimals[name]}f}" for name in results.scan),
                    term_of(row),
                    _number(row["energy_hartree"], 9),
                    verdict_text(row["identity"]),
                    row["verdict"],
                    *excitations.get(term_of(row), ()),
                ]
                for row in rows
            ),
        )
    else:
        identities = list(dict.fromkeys(results.states["identity"]))
        counts = {
            term: results.rows("states", term)["identity"].value_counts() for term in results.terms
        }
        print_table(
            ["state", *identities],
            ([t, *(n.get(v, 0) for v in identities)] for t, n in counts.items()),
        )

    out.print()
    _print_some([*_doubts(results)], "doubts")
    _print_some([*_skipped(results)], "lines on skipped states")
    for line in cautions(results):
        out.print(line)
    scf = results.table("scf")
    if len(scf) and (failures := int((~scf["converged"]).sum())):
        out.print(f"The SCF did not converge at {failures} points; it only served as a start.")
    runs = results.table("runs")
    if len(runs) and (errors := int((runs["outcome"] == "error").sum())):
        out.print(f"{errors} runs ended in a numerical error. The same command retries them.")

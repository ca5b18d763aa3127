"""The closing summary of a campaign."""

from __future__ import annotations

import math
from pathlib import Path

from saddlewalk.cli.terminal import errors, out, print_table, verdict_text
from saddlewalk.reporting.failures import describe_failures
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.tables import TARGET

_MOST_ROWS = 60
_MOST_DOUBTS = 8


def print_summary(folder: Path) -> None:
    """Print the states, the reasons for doubt, and where the results are."""
    results = Results(folder)
    if results.study:
        files = ["figures/", *(f"tables/{name}.csv" for name in results.study["tables"])]
    else:
        files = ["tables/states.csv", "figures/curves.pdf"]
        _print_states(results)
        _print_census(results)
    _print_comparison(results)
    print_failures(folder)
    files = [name for name in files if (folder / name).exists()]
    out.print(f"Results are in {folder}: report.html, {', '.join(files)}")


def print_failures(folder: Path) -> None:
    """Print a line for each side product that is missing, with the cause."""
    for line in describe_failures(folder):
        errors.print(f"Warning: {line}")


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
    out.print(f"Expected values: {', '.join(f'{n} {status}' for status, n in counts.items())}.")
    for row in comparison[comparison["status"].isin(["fail", "missing"])].to_dict("records"):
        found = row["note"] if row["status"] == "missing" else f"Found {row['computed']:.12g}."
        out.print(f"{row['quantity']}: expected {row['expected']:.12g}. {found}")


def _number(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"


def _print_states(results: Results) -> None:
    rows = results.states.to_dict("records")
    out.print()
    if len(rows) <= _MOST_ROWS:
        print_table(
            [*map(results.heading, results.scan), "state", "energy / Eh", "verdict", "CI root"],
            (
                [
                    *(f"{row[name]:.{results.decimals[name]}f}" for name in results.scan),
                    term_of(row),
                    _number(row["energy_hartree"], 9),
                    verdict_text(row["verdict"]),
                    _number(row["ci_root"], 0),
                ]
                for row in rows
            ),
        )
    else:
        verdicts = list(dict.fromkeys(results.states["verdict"]))
        counts = {
            term: results.rows("states", term)["verdict"].value_counts() for term in results.terms
        }
        print_table(
            ["state", *verdicts], ([t, *(n.get(v, 0) for v in verdicts)] for t, n in counts.items())
        )

    keys = [*results.scan, *TARGET]
    doubted = {tuple(row[k] for k in keys) for row in results.table("doubts").to_dict("records")}
    doubts = [r for r in rows if r["verdict"] != "proper" or tuple(r[k] for k in keys) in doubted]
    out.print()
    for row in doubts[:_MOST_DOUBTS]:
        place = f" at {results.place(row)}" if results.scan else ""
        verb = "has" if row["verdict"] == "failed" else "is"
        out.print(f"{term_of(row)}{place} {verb} {row['verdict']}. {row['reason']}")
    if len(doubts) > _MOST_DOUBTS:
        out.print(f"The report explains {len(doubts) - _MOST_DOUBTS} more doubtful rows.")
    scf = results.table("scf")
    if len(scf) and (failures := int((~scf["converged"]).sum())):
        out.print(f"The SCF did not converge at {failures} points; it only served as a start.")
    runs = results.table("runs")
    if len(runs) and (errors := int((runs["outcome"] == "error").sum())):
        out.print(f"{errors} runs ended in a numerical error. The same command retries them.")

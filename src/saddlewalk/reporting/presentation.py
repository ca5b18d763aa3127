"""The last step of a run: figures, orbitals and the report, none of which can cost another."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path

from saddlewalk.failures import Product, contained
from saddlewalk.reporting.failures import describe_failures, record_failures
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.files import write_atomically
from saddlewalk.reporting.orbital_files import export_orbitals
from saddlewalk.reporting.report import write_report
from saddlewalk.reporting.results import Results
from saddlewalk.tables import Row
from saddlewalk.timings import timed_last


def present(folder: Path = Path()) -> None:
    """Write all that follows from the tables. There is always a report.html afterwards."""
    with timed_last(folder, "figures"):
        _present(folder)


def _present(folder: Path) -> None:
    _succeeds(draw_figures, folder, Product.FIGURE, "set")  # each figure guards itself
    if not Results(folder).study:
        _succeeds(export_orbitals, folder, Product.ORBITALS, "export of orbitals")
    if not _succeeds(write_report, folder, Product.REPORT, "report"):
        lines = [*describe_failures(folder), "The results are in the folders tables and figures."]
        head = '<!DOCTYPE html>\n<meta charset="utf-8">\n<title>No report</title>\n'
        page = head + "".join(f"<p>{escape(line)}</p>\n" for line in lines)
        write_atomically(folder / "report.html", page)


def _succeeds(step: Callable[[Path], object], folder: Path, kind: Product, quantity: str) -> bool:
    failures: list[Row] = []
    with contained(failures, kind, quantity):
        step(folder)
    if failures:
        record_failures(folder, kind, failures)
    return not failures

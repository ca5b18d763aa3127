"""The main result tables, rounded, as Markdown and LaTeX."""

from __future__ import annotations

import textwrap
from pathlib import Path

from saddlewalk.failures import Product, contained
from saddlewalk.reporting import geometry_sheets, property_sheets, sheets
from saddlewalk.reporting.failures import record_failures
from saddlewalk.reporting.files import write_atomically
from saddlewalk.reporting.markup import latex_text, markdown_text
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.sheets import MISSING, Cell, Number, Sheet
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import Row

EXPORTS = {
    "states": sheets.states_sheets,
    "energies": sheets.energies_sheets,
    "optimizers": sheets.optimizers_sheets,
    "comparison": sheets.comparison_sheets,
    "stability": property_sheets.stability_sheets,
    **{name: build for name, (_, build) in geometry_sheets.LAYOUTS.items()},
}
ROWS_PER_PAGE = 36  # longer tables need longtable
WRAP_BEYOND = 20  # characters; columns with longer text become paragraphs


def export_tables(folder: str | Path) -> list[Path]:
    """Write tables/NAME.md and NAME.tex for each table that has rows, and return their paths."""
    results = Results(folder)
    written, formats = [], ((".md", _markdown), (".tex", _latex))
    of_properties = {layout.name: layout.sheets for layout in property_sheets.layouts()}
    failures: list[Row] = []
    for name, build in (EXPORTS | of_properties).items():
        paths = {results.folder / "tables" / f"{name}{suffix}": how for suffix, how in formats}
        with contained(failures, Product.TABLE, name):
            if parts := build(results):
                for path, render in paths.items():
                    written.append(write_atomically(path, "\n".join(map(render, parts))))
        for path in filter(Path.is_file, paths.keys() - written):
            path.unlink()
    record_failures(folder, Product.TABLE, failures)
    return written


def _markdown(sheet: Sheet) -> str:
    def line(cells: list[Cell]) -> str:
        return f"| {' | '.join(map(_markdown_cell, cells))} |"

    caption = markdown_text("".join(map(str, sheet.caption)))
    rule = "|" + "".join("---:|" if numeric else "---|" for numeric in sheet.numeric)
    return "\n".join([caption, "", line(sheet.header), rule, *map(line, sheet.rows), ""])


def _markdown_cell(cell: Cell) -> str:
    note = f" ({cell.note})" if isinstance(cell, Number) and cell.note else ""
    return markdown_text(str(cell)) + note


def _latex(sheet: Sheet) -> str:
    def line(cells: list[Cell]) -> str:
        return " & ".join(map(_latex_cell, cells)) + r" \\"

    caption = rf"\caption{{{' '.join(map(_latex_cell, sheet.caption))}}}"
    columns = "".join(_latex_column(sheet, column) for column in range(len(sheet.header)))
    head = [r"\toprule", line(sheet.header), r"\midrule"]
    body = [line(row) for row in sheet.rows]
    compact = r"\footnotesize\setlength{\tabcolsep}{3pt}"
    if len(body) <= ROWS_PER_PAGE and "p" not in columns:
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}[htbp]", r"\centering"]
        lines += [caption + r"\smallskip"]
        lines += [compact, rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule"]
        lines += [r"\end{tabular}", r"\end{table}"]
    else:
        lines = [r"% Needs \usepackage{array,booktabs,longtable}", "{" + compact]
        lines += [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}}"]
    return "\n".join([*lines, ""])


def _latex_column(sheet: Sheet, column: int) -> str:
    if sheet.numeric[column]:
        return "r"
    long = any(len(str(row[column])) > WRAP_BEYOND for row in sheet.rows)
    return r">{\raggedright\arraybackslash}p{0.17\linewidth}" if long else "l"


def _latex_word(word: str) -> str:
    """Let a word that no column could hold, such as a path, break across lines."""
    pieces = textwrap.wrap(word, WRAP_BEYOND // 2) if len(word) > WRAP_BEYOND else [word]
    return r"\allowbreak{}".join(map(latex_text, pieces))


def _latex_cell(cell: Cell) -> str:
    if isinstance(cell, Term):
        return cell.latex
    if isinstance(cell, str):
        return " ".join(map(_latex_word, cell.split()))
    mantissa, _, exponent = cell.digits.partition("e")
    power = rf"\times 10^{{{int(exponent)}}}" if exponent else ""
    digits = "--" if cell.digits == MISSING else f"${mantissa}{power}$"
    # The mark hangs in the margin, so that the digits stay aligned.
    return digits + (rf"\rlap{{$^{{\mathrm{{{cell.note}}}}}$}}" if cell.note else "")

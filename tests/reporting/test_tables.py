import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from saddlewalk.reporting.files import read_table, write_table
from saddlewalk.reporting.tables import export_tables


def markdown_cells(path):
    """Parse with a CommonMark parser; return the caption and the rows, which must be all text."""
    blocks = [[]]
    for token in MarkdownIt().enable("table").parse(path.read_text(encoding="utf-8")):
        if token.type == "tr_open":
            blocks.append([])
        elif token.type == "inline":
            assert {child.type for child in token.children} <= {"text"}
            blocks[-1].append("".join(child.content for child in token.children))
    return blocks[0][0], blocks[1:]


@pytest.fixture(scope="module")
def tables(make_results, awkward_title):
    folder = make_results(title=awkward_title)
    export_tables(folder)
    return folder / "tables"


def test_the_title_stays_text(tables, awkward_title):
    assert awkward_title in markdown_cells(tables / "states.md")[0]
    assert markdown_cells(tables / "comparison.md")[1][1][0] == awkward_title
    assert f"'{awkward_title}," in (tables / "comparison.csv").read_text(encoding="utf-8")
    latex = (tables / "states.tex").read_text()
    assert latex.isascii()
    assert r"\& 50\% a\_b \$x\textasciicircum{}\$ \textbackslash{}input\{x\}" in latex


def test_states_give_the_gap_in_electronvolts(tables):
    energies = read_table(tables / "states.csv")["energy_hartree"]
    _, rows = markdown_cells(tables / "states.md")
    assert rows[2][:2] == ["2.5", "2 ¹Σ⁺"]
    assert float(rows[2][3]) == pytest.approx(27.211386 * (energies[1] - energies[0]), abs=5e-4)
    assert rows[14] == ["5.5", "2 ¹Σ⁺", "–", "–", "missing", "–", "failed", "–", "–"]


def test_gaps_are_not_measured_from_a_state_that_collapsed(make_results):
    folder = make_results()
    states = read_table(folder / "tables" / "states.csv")
    states.loc[states["verdict"] == "improper", "energy_hartree"] = -9.0
    write_table(states, folder / "tables" / "states.csv")
    export_tables(folder)
    caption, rows = markdown_cells(folder / "tables" / "states.md")
    assert "measured from 1 ¹Σ⁺" in caption
    assert rows[1][3] == "0.000"


def test_energies_mark_every_point_that_is_not_confirmed(tables):
    caption, rows = markdown_cells(tables / "energies.md")
    marks = [row[2].partition(" ")[2] for row in rows[1:]]
    assert marks == ["", "", "(a)", "(a)", "(b)", "(b)", "(b)", "", "", ""]
    assert "a, doubtful; b, missing" in caption


def test_optimizers_are_credited_only_with_the_chosen_solution(tables):
    _, rows = markdown_cells(tables / "optimizers.md")
    assert rows[3][:6] == ["2 ¹Σ⁺", "newton", "10", "9", "0", "9"]
    assert rows[4][:6] == ["2 ¹Σ⁺", "trust-region", "9", "9", "9", "5"]


def test_an_export_goes_when_its_table_does(make_results):
    folder = make_results(scan={})
    before = export_tables(folder)
    (folder / "tables" / "comparison.csv").unlink()
    gone = set(before) - set(export_tables(folder))
    assert {path.name for path in gone} == {"comparison.md", "comparison.tex"}
    assert not any(path.exists() for path in gone)


@pytest.mark.slow
@pytest.mark.parametrize("points", [7, 200])
def test_latex_compiles_and_fits_the_page(make_results, awkward_title, eight_states, points):
    for program in ("pdflatex", "pdftotext"):
        assert shutil.which(program), f"{program} is not on PATH"
    scan = {"R_1": [2 + i / 40 for i in range(points)]}
    folder = make_results(scan=scan, terms=eight_states, title=awkward_title + " 水 Cancès λ₂")
    inputs = "".join(
        rf"\input{{tables/{p.name}}}" for p in export_tables(folder) if p.suffix == ".tex"
    )
    preamble = r"\documentclass{article}\usepackage{array,booktabs,longtable}"
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
    for command in 2 * [["pdflatex", "-halt-on-error", "paper.tex"]] + [["pdftotext", "paper.pdf"]]:
        done = subprocess.run(command, cwd=folder, capture_output=True, input=b"", timeout=120)
        assert done.returncode == 0, done.stdout[-2000:]
    log = (folder / "paper.log").read_text(errors="replace")
    assert "Overfull" not in log
    assert "too large" not in log
    assert "=1+1<script>alert(1)</script>&50%a" in "".join(
        (folder / "paper.txt").read_text().split()
    )

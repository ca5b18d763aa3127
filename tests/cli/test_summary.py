"""The closing summary."""

import pandas as pd
import pytest
from cases import run_tables
from pyscf import gto, scf
from rich.console import Console
from running import H2

from saddlewalk.cli import terminal
from saddlewalk.cli.summary import print_summary
from saddlewalk.reporting.report import write_report


def test_it_tells_of_the_census_and_counts_the_expected_values(tmp_path, capsys):
    where = {"R": 2.0, "root": 1}
    entry = {"quantity": "E", "table": "states", "where": where, "column": "root", "source": "s"}
    expected = [entry | {"value": value, "tolerance": 0.1} for value in (1, 1, 2)]
    tables = run_tables(H2 | {"expected": expected, "scan": {"R": [2.0]}}, tmp_path)
    print_summary(tmp_path)
    printed = capsys.readouterr().out
    assert tables["census"]["description"][0] in printed
    assert "2 pass, 1 fail, 0 cannot match" in printed
    assert "3 are judged, and 0 only displayed" in " ".join(printed.split())
    assert "E: expected 2. Found 1.\n" in printed


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_wide_table_splits_no_number(is_terminal, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "out", Console(width=40, force_terminal=is_terminal))
    row = ["triplet n-sigma*/Rydberg mixture", "-129.564189002", "confirmed", "proper"]
    terminal.print_table(["state", "energy / Eh", "identity", "verdict"], [row])
    printed = capsys.readouterr().out
    assert set(" ".join(row).split()) <= set(printed.split())
    assert (row[0] in printed) != is_terminal


def test_a_mixture_of_valence_and_rydberg_gets_a_caution(tmp_path, capsys):
    run_tables(H2 | {"scan": {"R": [2.0]}, "census": None}, tmp_path)
    table = pd.read_csv(file := tmp_path / "tables" / "properties.csv")
    for words, is_ionic in (("σ→σ*", False), ("π→π*", True)):
        table.loc[table["root"] == 2, "character"] = f"{words}/Rydberg mixture"
        table.to_csv(file, index=False)
        print_summary(tmp_path)
        assert ("Rydberg character mix in 2 ¹Σ" in capsys.readouterr().out) == is_ionic
    assert "Rydberg character mix in 2 ¹Σ" in write_report(tmp_path).read_text()
    # A state that is all Rydberg is suspect only if it is bright.
    table.loc[table["root"] == 2, "character"] = "π→Rydberg"
    table.to_csv(file, index=False)
    transitions = pd.read_csv(file := tmp_path / "tables" / "transitions.csv")
    for strength in (0.05, 0.3):
        transitions.assign(oscillator_strength=strength).to_csv(file, index=False)
        print_summary(tmp_path)
        assert ("Bright for a Rydberg state: 2 ¹Σ" in capsys.readouterr().out) == (strength > 0.1)


def test_a_state_that_symmetry_holds_above_its_fragments_gets_a_caution(tmp_path, capsys):
    cation = {
        "molecule": {"geometry": "He 0 0 0; He 0 0 {R}", "charge": 1, "basis": "6-31g"},
        "scan": {"R": [1, 12]},
        "follow": False,
        "space": {"active": {"sigma_g": 1, "sigma_u": 1}},
        "states": [{"irrep": "Sigma_u+", "multiplicity": 2}],
    }
    tables = run_tables(cation, tmp_path)
    atoms = (gto.M(atom="He", basis="6-31g", charge=n, spin=n, verbose=0) for n in (0, 1))
    apart = sum(scf.RHF(atom).kernel() for atom in atoms)
    assert tables["states"]["energy_hartree"].iloc[-1] > apart + 0.02
    rows = tables["stability"].query("towards == 'Sigma_g+'")
    assert rows["status"].tolist() == ["stable", "unstable"]
    assert rows["index_real"].tolist() == rows["breaking_directions"].tolist() == [0, 1]
    print_summary(tmp_path)
    for text in (capsys.readouterr().out, write_report(tmp_path).read_text()):
        assert "Symmetry holds up the energy of 1 ²Σu⁺ at R = 12 Å." in " ".join(text.split())

"""A side product that fails is reported in its place, and costs nothing else."""

import errno
import os
import shutil
from dataclasses import replace

import pytest
from cases import campaign, diatomic, run_tables
from running import run_words, succeed

from saddlewalk.cli.summary import print_summary
from saddlewalk.properties import nonparallelity, references, registry, stability
from saddlewalk.reporting import figures, orbital_files, presentation, property_sheets
from saddlewalk.reporting.files import read_table
from saddlewalk.reporting.plots import convergence, curves
from saddlewalk.reporting.presentation import present
from saddlewalk.reporting.tables import export_tables

H2 = campaign(diatomic("H", "H", "{R}"), "6-31g", {}, {"A1": 2}) | {
    "scan": {"R": [1.4, 2.0]},
    "references": ["nevpt2", "full-ci"],
    "starts": ["scf"],
    "optimizers": ["trust-region"],
}


def raising(error):
    def function(*_, **__):
        raise error

    return function


def failures_in(folder):
    return read_table(folder / "tables" / "failures.csv")


@pytest.fixture(autouse=True)
def few_figures(monkeypatch):
    monkeypatch.setattr(figures, "kinds", lambda: [curves, convergence])
    monkeypatch.setattr(figures, "_METADATA", {"svg": {}})


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    return folder, run_tables(H2, folder)


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound[0], tmp_path / "results")


def test_failed_properties_cost_no_other_and_are_not_kept(sound, tmp_path, monkeypatch, capsys):
    broken = {
        stability.PROPERTY: replace(stability.PROPERTY, of_state=raising(MemoryError())),
        nonparallelity.PROPERTY: replace(nonparallelity.PROPERTY, of_scan=raising(KeyError("x"))),
    }
    with monkeypatch.context() as patch:
        patch.setattr(references, "nevpt2_correction", raising(ValueError("no <luck>\nat all")))
        patch.setattr(registry, "PROPERTIES", [broken.get(p, p) for p in registry.PROPERTIES])
        tables = run_tables(H2, tmp_path)
    assert set(tables["references"]["method"]) == {"full CI"}
    for name in ("properties", "occupations", "composition"):
        assert tables[name].equals(sound[1][name])
    assert sorted(failures_in(tmp_path)["status"]) == ["lasting"] * 3 + ["transient"] * 2

    present(tmp_path)
    assert "ValueError: no &lt;luck&gt; at all" in (tmp_path / "report.html").read_text("utf-8")
    print_summary(tmp_path)
    memory, nevpt2, _ = capsys.readouterr().err.splitlines()
    assert memory.endswith("MemoryError. Run the campaign again to retry it.")
    assert nevpt2 == (
        "Warning: The property NEVPT2 of 1 ¹A₁ at R = 1.4 bohr, and 1 more, failed. "
        "ValueError: no <luck> at all."
    )

    monkeypatch.setenv("SADDLEWALK_RUN", "the next")
    again = run_tables(H2, tmp_path)
    assert again.keys() == sound[1].keys()
    assert again["states"]["nevpt2_hartree"].equals(sound[1]["states"]["nevpt2_hartree"])
    assert not (tmp_path / "tables" / "failures.csv").exists()


PRODUCTS = {
    "curves": "figures/curves.svg",
    "convergence": "figures/convergence.svg",
    "Molden file": "orbitals/*.molden",
    "picture of the orbitals": "figures/orbitals/*.png",
    "excitations": "tables/excitations.md",
}


@pytest.mark.parametrize(
    ("module", "function", "quantity"),
    [
        (curves, "draw", "curves"),
        (orbital_files, "write_molden", "Molden file"),
        (orbital_files, "draw_orbitals", "picture of the orbitals"),
        (property_sheets, "excitations_sheets", "excitations"),
        (presentation, "write_report", "report"),
    ],
)
def test_a_failed_export_costs_no_other(module, function, quantity, folder, monkeypatch):
    monkeypatch.setattr(module, function, raising(RuntimeError("the cause")))
    shutil.rmtree(folder / "orbitals")  # as if the jobs had failed to write them too
    export_tables(folder)
    present(folder)
    assert set(failures_in(folder)["quantity"]) == {quantity}
    assert "RuntimeError: the cause" in (folder / "report.html").read_text("utf-8")
    written = {name for name, pattern in PRODUCTS.items() if any(folder.glob(pattern))}
    assert written == PRODUCTS.keys() - {quantity}


def test_a_full_disk_still_stops_the_run(folder, monkeypatch):
    full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    monkeypatch.setattr(curves, "draw", raising(full))
    with pytest.raises(OSError, match=full.strerror):
        present(folder)


@pytest.mark.slow
def test_the_command_names_the_cause_and_the_next_run_mends_it(tmp_path):
    folder = tmp_path / "results"
    obstacles = [folder / "figures/curves.pdf", folder / "orbitals/1A1-root1-R_2.molden"]
    for path in obstacles:
        path.mkdir(parents=True)
    words = run_words(folder, "--cores", 1, mapping=H2)
    lines = [line for line in succeed(words).stderr.splitlines() if "failed" in line]
    assert len(lines) == 2
    assert all(
        line.endswith("Is a directory. Run the campaign again to retry it.") for line in lines
    )
    assert (folder / "orbitals/1A1-root1-R_1.4.molden").is_file()
    for path in obstacles:
        path.rmdir()
    assert "failed" not in succeed(words).stderr
    assert all(path.is_file() for path in obstacles)
    assert "Left out" not in (folder / "report.html").read_text("utf-8")

"""What pyproject.toml and the README say of the dependencies is true."""

import os
import re
import sys
import tomllib
from importlib import metadata

import pandas as pd
import pytest
from pyscf import gto, mcscf, scf
from running import H2, campaign_file, finish, succeed

from saddlewalk.bundle import ROOT


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [re.fullmatch(r"([\w-]+)>=([\d.]+)(,<[\d.]+)?", d) for d in project["dependencies"]]


def test_every_dependency_has_a_lower_bound():
    assert all(lowest_versions())


def test_the_patched_plugin_is_held_to_the_minor_version_that_is_tested():
    (bound,) = (b for b in lowest_versions() if b[1] == "snakemake-executor-plugin-slurm")
    major, minor, *_ = metadata.version(bound[1]).split(".")
    assert bound.groups()[1:] == (f"{major}.{minor}", f",<{major}.{int(minor) + 1}")


def test_geometrics_restriction_of_use_is_stated_beside_our_licence():
    (theirs,) = (file for file in metadata.files("geometric") if file.name == "LICENSE")
    ours = " ".join((ROOT / "README.md").read_text("utf-8").partition("(LICENSE)")[2].split())
    assert "training datasets" in theirs.read_text()
    assert all(words in ours for words in ("geomeTRIC", "restriction of use", "training data"))


@pytest.mark.slow
def test_a_campaign_runs_with_the_lowest_versions(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    commands, results = tmp_path / "venv" / "bin", tmp_path / "results"

    def run(command, *words):
        return succeed([commands / command, *words], env=environment, cwd=tmp_path).stdout

    succeed([sys.executable, "-m", "venv", commands.parent])
    run("pip", "install", ROOT, *(f"{bound[1]}=={bound[2]}" for bound in lowest_versions()))
    assert "characterize" in run("saddlewalk", "--help")
    assert "--cores" in run("saddlewalk", "run", "--help")
    assert "Missing argument" in finish([commands / "saddlewalk", "run"], env=environment).stderr
    file = campaign_file(results, H2 | {"references": ["state-average", "full-ci", "nevpt2"]})
    assert "valid" in run("saddlewalk", "check", file)
    run("saddlewalk", "run", file, "--out", results, "--cores", 1)

    assert not (results / "tables" / "failures.csv").exists()
    assert (results / "figures" / "curves.pdf").stat().st_size
    assert "error" not in set(pd.read_csv(results / "tables" / "runs.csv")["outcome"])
    states = pd.read_csv(results / "tables" / "states.csv")
    assert set(states["verdict"]) <= {"proper", "partial"}
    assert "Energy" in run("saddlewalk", "show", results / states["checkpoint"][0])
    field = scf.RHF(gto.M(atom="H 0 0 0; H 0 0 2", unit="bohr", basis="6-31g", verbose=0)).run()
    assert states["energy_hartree"][0] == pytest.approx(
        mcscf.CASSCF(field, 2, 2).kernel()[0], abs=1e-7
    )

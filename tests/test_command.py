"""The command and the workflow, as a user runs them."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from cases import run_tables
from running import H2, campaign_file

import saddlewalk
from saddlewalk.bundle import ROOT

LIH = (ROOT / "config" / "config.yaml").read_text()
SHORT_LIH = "\n".join(
    "  R: [3, 5]" if line.startswith("  R:") else line for line in LIH.split("\n")
)
REFERENCE = [-8.000050460, -7.883634194, -7.964541018, -7.897267804]


def command(*words, cwd, program=(sys.executable, "-m", "saddlewalk")):
    return subprocess.run([*program, *map(str, words)], cwd=cwd, capture_output=True, text=True)


def assert_lih_results(folder):
    states = pd.read_csv(folder / "tables" / "states.csv").query("R in [3, 5]")
    assert list(states["energy_hartree"]) == pytest.approx(REFERENCE, abs=1e-7)
    assert set(states["verdict"]) == {"proper"}
    names = ["report.html", *(f"figures/curves.{kind}" for kind in ("pdf", "svg", "png"))]
    names += [f"tables/{name}.csv" for name in ("solutions", "runs", "overlaps")]
    assert all((folder / name).stat().st_size for name in names)
    return states


def test_run_status_show_and_figures(tmp_path):
    (tmp_path / "my lih.yaml").write_text(SHORT_LIH)
    done = command("run", "my lih.yaml", "--cores", 2, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "-7.897267804" in done.stdout
    assert "rule " not in done.stdout
    folder = tmp_path / "results" / "my lih"
    assert "rule batch" in (folder / "logs" / "snakemake.log").read_text()
    checkpoint = folder / assert_lih_results(folder)["checkpoint"].iloc[-1]

    assert saddlewalk.load(checkpoint).energy == pytest.approx(REFERENCE[-1], abs=1e-7)
    shown = command("show", checkpoint, cwd=tmp_path).stdout
    assert all(words in shown for words in ("proper", "-1.8174", "2sigma", "occupation"))
    assert "finished" in command("status", folder, cwd=tmp_path).stdout

    before = (folder / "figures" / "curves.pdf").read_bytes()
    shutil.rmtree(folder / "checkpoints")
    shutil.rmtree(folder / "figures")
    assert command("figures", folder, cwd=tmp_path).returncode == 0
    assert (folder / "figures" / "curves.pdf").read_bytes() == before


@pytest.mark.parametrize(
    ("right", "wrong", "key", "fix"),
    [
        ("basis:", "bassis:", "molecule.bassis", "Did you mean 'basis'"),
        ("cc-pvdz", "cc-pvdzz", "molecule.basis", "cc-pvdz"),
        ("irrep: Sigma+", "irrep: B7", "states[0].irrep", "Sigma+"),
        ("multiplicity: 1", "multiplicity: 2", "states[0].multiplicity", "Choose from 1, 3"),
        ("roots: [1, 2]", "roots: [4]", "states[0].roots", "up to 3"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(right, wrong, key, fix, tmp_path):
    (tmp_path / "bad.yaml").write_text(LIH.replace(right, wrong))
    done = command("run", "bad.yaml", cwd=tmp_path)
    assert done.returncode == 2
    assert key in done.stderr
    assert fix in done.stderr.lower() or fix in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()


def test_init_lists_examples_and_never_overwrites(tmp_path):
    assert "beo" in command("init", cwd=tmp_path).stdout
    (tmp_path / "lih.yaml").write_text("mine")
    assert command("init", "lih", cwd=tmp_path).returncode == 2
    assert (tmp_path / "lih.yaml").read_text() == "mine"


@pytest.mark.slow
def test_plain_snakemake(tmp_path):
    (tmp_path / "lih.yaml").write_text(SHORT_LIH)
    words = ["--cores", 2, "--configfile", tmp_path / "lih.yaml", "--config", f"out={tmp_path}/o"]
    done = command(*words, cwd=ROOT, program=(sys.executable, "-m", "snakemake"))
    assert done.returncode == 0, done.stderr
    assert_lih_results(tmp_path / "o")


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(source, tmp_path):
    def succeed(*words, program):
        done = command(*words, cwd=tmp_path, program=program)
        assert done.returncode == 0, done.stdout + done.stderr

    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        succeed("-m", "build", "--no-isolation", "--outdir", "dist", ROOT, program=[sys.executable])
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    succeed("-m", "venv", "env", program=[sys.executable])
    scripts = tmp_path / "env" / "bin"
    succeed(
        "install",
        "--constraint",
        ROOT / "envs" / "requirements.txt",
        requirement,
        program=[scripts / "pip"],
    )
    succeed("init", "lih", program=[scripts / "saddlewalk"])
    succeed("run", "lih.yaml", program=[scripts / "saddlewalk"])
    assert len(pd.read_csv(tmp_path / "results/lih/tables/states.csv")) >= 22
    assert_lih_results(tmp_path / "results" / "lih")


@pytest.mark.parametrize("plain", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_dry_run_changes_nothing(plain, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in (tmp_path / "h2").rglob("*") if path.is_file()}

    def dry_run(mapping):
        file = campaign_file(tmp_path / "h2", mapping)
        if plain:
            words = ["-n", "--configfile", file, "--config", f"out={tmp_path}/h2"]
            return command(*words, cwd=ROOT, program=(sys.executable, "-m", "snakemake"))
        return command("run", file, "--out", "h2", "--", "-n", cwd=tmp_path)

    run_tables(H2, tmp_path / "h2")
    before = contents()
    same, other = dry_run(H2), dry_run(H2 | {"molecule": H2["molecule"] | {"basis": "3-21g"}})
    assert (same.returncode, other.returncode) == (0, 0)
    assert "rule batch" not in same.stdout + same.stderr
    assert "rule batch" in other.stdout + other.stderr
    assert contents() == before

"""The examples, the schema, and the commands of the tutorial and of the exchange page."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
from pyscf import gto, mcscf, scf
from pyscf.tools import molden

import saddlewalk
from saddlewalk.bundle import ROOT, examples
from saddlewalk.campaign.json_schema import campaign_schema
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.yaml_loader import load_yaml
from saddlewalk.cli import main

SCHEMA = jsonschema.Draft202012Validator(campaign_schema())


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["saddlewalk", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("name", examples())
def test_every_example_is_valid(name, command):
    assert command("init", name)[0] == 0
    SCHEMA.validate(load_yaml(Path(f"{name}.yaml").read_text("utf-8"))[0])
    code, printed = command("check", f"{name}.yaml")
    assert (code, printed.splitlines()[-1]) == (0, "The campaign is valid.")


def test_the_schema_names_a_faulty_key(command):
    schema = json.loads(command("schema")[1])
    jsonschema.Draft202012Validator.check_schema(schema)
    given = load_yaml(examples()["lih"].read_text("utf-8"))[0]
    SCHEMA.validate(given | {"starts": "scf", "states": {"irrep": "A1", "roots": 2}})
    (error,) = SCHEMA.iter_errors(given | {"space": {"activ": 2}})
    assert (error.json_path, "activ" in error.message) == ("$.space", True)


def test_the_reference_names_every_key():
    page = (ROOT / "docs" / "campaign.md").read_text("utf-8")
    assert [key for key in Campaign.model_fields if f"`{key}`" not in page] == []


def test_check_shows_what_to_choose_from(command):
    printed = command("check", examples()["formaldehyde"])[1]
    assert "along x is B1" in printed
    assert re.search(r"9 +2b1 +\S+ +0.00 +active +\d+% C1 px, \d+% O2 px", printed)
    assert "C∞v" in command("check", examples()["lih"])[1]


def test_check_is_ascii_where_it_must_be():
    done = subprocess.run(
        [sys.executable, "-m", "saddlewalk", "check", examples()["lih"]],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, b"2sigma" in done.stdout) == (0, True)


def test_a_figure_range_is_checked_before_the_run(command):
    text = examples()["lih"].read_text("utf-8") + "figures: {scan_range: {r: [2, 3]}}"
    Path("a.yaml").write_text(text, "utf-8")
    code, printed = command("check", "a.yaml")
    assert (code, "figures.scan_range.r" in printed) == (2, True)


def test_characterize_and_show(command):
    mol = gto.M(atom="Li 0 0 0; H 0 0 1.6", basis="6-31g", symmetry=True, verbose=0)
    casscf = mcscf.CASSCF(scf.RHF(mol).run(), 2, 2).run(chkfile="lih.chk")
    code, printed = command("characterize", "lih.chk")
    assert (code, "As root 1: proper" in printed) == (0, True)
    code, printed = command("characterize", "lih.chk", "--root", 2)
    assert (code, "As root 2: improper" in printed) == (0, True)
    saddlewalk.optimize(casscf).save("state.h5")
    for words in (["lih.chk", "--root", 9], ["absent.chk"], ["state.h5"]):
        assert command("characterize", *words)[0] == 2
    assert command("show", "state.h5", "--molden", "lih.molden")[0] == 0
    assert molden.load("lih.molden")[3].sum() == pytest.approx(4, abs=1e-4)
    assert command("show", "state.h5", "--molden", "state.h5")[0] == 2


@pytest.mark.slow
def test_the_tutorial_runs_as_printed(tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    printed = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "yaml":
            (tmp_path / "h2co.yaml").write_text(block, "utf-8")
        elif language == "sh":
            done = subprocess.run(
                ["sh", "-ec", block], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            printed = " ".join(done.stdout.split())
        else:
            assert all(" ".join(line.split()) in printed for line in block.splitlines()), printed
    results = tmp_path / "results" / "h2co"
    assert (results / "figures" / "curves.pdf").stat().st_size
    states = pd.read_csv(results / "tables" / "states.csv")
    assert set(states["verdict"]) <= {"proper", "partial"}
    assert states.query("irrep == 'A1' and root == 2")["branch"].nunique() == 1
    occupations = pd.read_csv(results / "tables" / "occupations.csv")
    open_shells = occupations.query("irrep == 'A2' and 0.9 < occupation < 1.1")
    assert sorted(open_shells["orbital"]) == ["2b1"] * 6 + ["2b2"] * 6
    assert (occupations.query("irrep == 'A1' and orbital == '2b2'")["occupation"] > 1.95).all()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readmes_campaign_is_valid(command):
    Path("readme.yaml").write_text(*blocks("README.md", "yaml"), "utf-8")
    assert command("check", "readme.yaml")[0] == 0


def test_the_python_page_runs(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("page.py").write_text(*blocks("docs/python.md", "python"), "utf-8")
    names = runpy.run_path("page.py")
    assert names["casscf"].e_tot == pytest.approx(-7.897267804, abs=1e-7)


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                known = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in known, f"{page.name} links to {name}#{anchor}"


@pytest.mark.slow
def test_the_readmes_commands_in_a_fresh_clone(tmp_path):
    """All but `make test`, which would start these tests again."""
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    script = "\n".join(line for line in lines if not line.startswith("make test"))
    environment = os.environ | {"PATH": f"{tmp_path}/clone/.venv/bin:{os.environ['PATH']}"}
    environment.pop("PYTHONPATH", None)
    subprocess.run(["sh", "-ec", script], cwd=tmp_path / "clone", env=environment, check=True)
    for name in ("config", "lih"):
        states = pd.read_csv(tmp_path / "clone" / "results" / name / "tables" / "states.csv")
        assert (len(states), set(states["verdict"])) == (24, {"proper"})

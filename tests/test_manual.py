"""The examples, the schema, and every command and block of the manual."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
import typer
from manual import (
    LIH,
    PAGES,
    blocks,
    check_fragment,
    prose,
    run_page,
    was_printed,
    write_files_for_fragments,
)
from pyscf import gto, mcscf, scf
from pyscf.tools import molden
from running import SADDLEWALK, campaign_file

import saddlewalk
from saddlewalk.bundle import ROOT, examples
from saddlewalk.campaign.json_schema import campaign_schema
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.yaml_loader import load_yaml
from saddlewalk.cli import app, main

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


def test_any_name_is_printed_on_an_ascii_terminal(tmp_path):
    states = [{"name": "σ²", "excite": "none"}]
    done = subprocess.run(
        [*SADDLEWALK, "check", campaign_file(tmp_path / "lih", LIH | {"states": states})],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, rb"\u03c3" in done.stdout) == (0, True)


def test_an_invisible_character_in_a_name_is_pointed_out(command, tmp_path):
    states = [{"name": "n-\u200bpi*", "excite": "none"}]
    code, printed = command("check", campaign_file(tmp_path / "lih", LIH | {"states": states}))
    assert (code, "U+200B" in printed) == (2, True)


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


README, *MANUAL = PAGES
FRAGMENTS = {
    f"{page.stem}-{k}": block.text
    for page in PAGES
    for k, block in enumerate(blocks(page))
    if block.language == "yaml" and not block.file
}
WITH_COMMANDS = [p for p in MANUAL if any(b.language in ("sh", "python") for b in blocks(p))]
INLINE = sorted({" ".join(c.split()) for p in PAGES for c in re.findall(r"`([^`]+)`", prose(p))})


def test_every_block_is_of_a_kind_that_is_run():
    kinds = {block.language for page in PAGES for block in blocks(page)}
    assert kinds <= {"yaml", "sh", "python", "text", "diagram"}
    assert all(block.language in ("yaml", "sh") for block in blocks(README))
    for page in PAGES:
        assert page.read_text("utf-8").count("```") == 2 * len(blocks(page)), page.name


@pytest.mark.parametrize(
    ("line", "found"),
    [("a  1.25 eV", True), ("a 1.24 eV", True), ("a 1.27 eV", False), ("b 1.25 eV", False)],
)
def test_printed_lines_may_differ_only_by_rounding(line, found):
    assert was_printed(line, "a 7.00 eV\na 1.25\neV") == found


@pytest.fixture(scope="module")
def files_for_fragments(tmp_path_factory):
    write_files_for_fragments(folder := tmp_path_factory.mktemp("fragments"))
    return folder


@pytest.mark.parametrize("name", FRAGMENTS)
def test_every_piece_of_a_campaign_is_valid(name, files_for_fragments):
    check_fragment(FRAGMENTS[name], files_for_fragments)


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda page: page.stem)
def test_the_page_runs_as_printed(page, tmp_path):
    run_page(page, tmp_path)
    if page.stem == "tutorial":
        check_what_the_tutorial_says(tmp_path)


def check_what_the_tutorial_says(folder):
    def table(campaign, name):
        return pd.read_csv(folder / "results" / campaign / "tables" / f"{name}.csv")

    energies = table("h2co", "correlated").query("root == 1").set_index("irrep")["excitation_ev"]
    assert [energies["A2"], energies["B2"]] == pytest.approx([4.05, 7.28], abs=0.01)
    bonds = table("bent", "structures").dropna(subset="end_angstrom")
    bonds = bonds[bonds["coordinate"].str.contains("O")]
    assert max(bonds["end_angstrom"]) == pytest.approx(1.39, abs=0.01)
    script, picture = ROOT / "docs" / "front_picture.py", folder / "picture.png"
    subprocess.run([sys.executable, script, folder / "results", picture], check=True)
    assert picture.stat().st_size


def test_the_readmes_campaign_is_the_tutorials_and_that_of_make_run():
    (tutorial,) = (b.text for b in blocks(ROOT / "docs" / "tutorial-curves.md") if b.file)
    (readme,) = (block.text for block in blocks(README) if block.language == "yaml")
    first, *others = (
        load_yaml(t)[0] for t in (tutorial, readme, examples()["ch"].read_text("utf-8"))
    )
    assert others == [first, first]


def test_commands_within_sentences_exist():
    commands = typer.main.get_command(app).commands
    used = [code.split()[1:] for code in INLINE if re.match("saddlewalk (?!checkpoint)", code)]
    assert used
    for name, *words in used:
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= options, (name, words)
        assert name != "init" or set(words) <= set(examples()), words


@pytest.mark.parametrize("code", [code for code in INLINE if code.startswith("make ")])
def test_make_knows_the_target(code):
    subprocess.run(f"{code} --dry-run", shell=True, cwd=ROOT, check=True, capture_output=True)


@pytest.mark.slow
def test_the_scripts_that_are_named_can_be_imported():
    """Running the benchmarks takes an hour; importing them shows that they fit the package."""
    scripts = {ROOT / code.split()[1] for code in INLINE if code.startswith("python ")}
    folders = [str(folder) for folder in {script.parent for script in scripts}]
    program = f"import runpy, sys; sys.path[:0] = {folders}; [*map(runpy.run_path, sys.argv[1:])]"
    subprocess.run([sys.executable, "-c", program, *sorted(scripts)], cwd=ROOT, check=True)


def test_the_files_that_are_named_exist():
    folders = "tests/", "config/", "workflow/", "benchmarks/", "envs/", "docs/", "src/"
    named = [code for code in INLINE if code.startswith(folders) and " " not in code]
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
                known = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in known, f"{page.name} links to {name}#{anchor}"


@pytest.mark.slow
def test_the_readmes_commands_in_a_fresh_clone(tmp_path):
    """All but `make test`, which would start these tests again."""
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    lines = [line for b in blocks(README) if b.language == "sh" for line in b.text.splitlines()]
    script = "\n".join(line for line in lines if not line.startswith("make test"))
    environment = os.environ | {"PATH": f"{tmp_path}/clone/.venv/bin:{os.environ['PATH']}"}
    environment.pop("PYTHONPATH", None)
    subprocess.run(["sh", "-ec", script], cwd=tmp_path / "clone", env=environment, check=True)
    for name, rows in {"config": 24, "ch": 112, "formaldehyde-spectrum": 5}.items():
        states = pd.read_csv(tmp_path / "clone" / "results" / name / "tables" / "states.csv")
        assert (len(states), set(states["identity"])) == (rows, {"confirmed"})

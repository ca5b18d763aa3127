"""Running the blocks of the manual. A page is read from the top, in a folder of its own.

| Fence          | What happens                                                                  |
|----------------|-------------------------------------------------------------------------------|
| LANGUAGE NAME  | The block is saved as that file                                               |
| yaml           | Its keys replace those of a minimal campaign, which is then planned           |
| sh             | It runs, with stand-ins for SLURM                                             |
| python         | It runs, with the names of the page's earlier blocks                          |
| text           | The last command printed these lines, give or take one in a last decimal place |
| diagram        | Nothing: it is a drawing                                                      |
"""

import io
import re
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import yaml
from cases import run_tables
from pyscf import gto, mcscf, scf
from pyscf.tools import fcidump, molden
from stand_in_slurm import install

import saddlewalk
from saddlewalk.bundle import ROOT
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.campaign.yaml_loader import load_yaml
from saddlewalk.planning.planner import plan_campaign

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
DECIMAL = re.compile(r"(-?\d+\.\d+)")
ROUNDING = 1e-8  # hartree; the last of nine decimals may differ by more than one between machines

H2CO = "C 0 0 0\nO 0 0 1.205\nH 0 0.943 -0.588\nH 0 -0.943 -0.588"
MINIMAL = {
    "molecule": {"geometry": "h2co.xyz", "basis": "sto-3g"},
    "space": {"active": [1, 7, 8, 9]},
    "states": [{"irrep": "A1", "roots": [1, 2]}],
}
LIH = {
    "molecule": {"geometry": "Li 0 0 0\nH 0 0 1.6", "basis": "sto-3g"},
    "space": {"electrons": 2, "orbitals": 2},
    "states": [{"irrep": "Sigma+", "roots": [1, 2]}],
    "full_search": True,  # so that there are enough checkpoints for an archive
}


class Block(NamedTuple):
    language: str
    file: str
    text: str


def blocks(page):
    return [Block(*found) for found in FENCE.findall(page.read_text("utf-8"))]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def write_files_for_fragments(folder):
    """Write the files that the pieces of campaigns name."""
    (folder / "h2co.xyz").write_text(f"4\n\n{H2CO}\n")
    field = scf.RHF(gto.M(atom=H2CO, basis="sto-3g", symmetry=True, verbose=0)).run()
    fcidump.from_scf(field, str(folder / "h2co.fcidump"))
    molden.from_scf(field, str(folder / "casscf.molden"))
    saddlewalk.optimize(mcscf.CASSCF(field, 1, 2)).save(folder / "earlier.h5")


def check_fragment(text, folder):
    given = load_yaml(text)[0]
    is_whole = "study" in given or given.keys() >= {"molecule", "states"}
    campaign = {} if is_whole else dict(MINIMAL)
    if given.keys() & {"fcidump", "ppp", "hydrogenic"}:
        campaign.pop("molecule", None)
    rest = {key: value for key, value in campaign.items() if key not in given}
    (folder / "fragment.yaml").write_text(text + (yaml.safe_dump(rest) if rest else ""), "utf-8")
    parsed = read_campaign(folder / "fragment.yaml")
    assert isinstance(parsed, StudyCampaign) or plan_campaign(parsed).plan.jobs


def _provide(text, folder):
    """Give a page what its commands suppose that the reader has."""
    for name in ("mine.yaml", "lih.yaml"):
        (folder / name).write_text(yaml.safe_dump(LIH))
    if "results/lih" in text:
        run_tables(LIH, folder / "results" / "lih")
    shutil.copytree(ROOT / "config", folder / "config")


def run_page(page, folder):
    environment = install(folder / "slurm", otherwise="RUN")
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
    _provide("".join(block.text for block in blocks(page)), folder)
    printed, names = "", {}
    for language, file, text in blocks(page):
        if file:
            (folder / file).write_text(text, "utf-8")
        elif language == "sh":
            done = subprocess.run(
                ["sh", "-ec", text], cwd=folder, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, text + done.stdout + done.stderr
            printed = done.stdout
        elif language == "python":
            with chdir(folder), redirect_stdout(io.StringIO()) as output:
                exec(compile(text, page.name, "exec"), names)
            printed = output.getvalue()
        elif language == "text":
            absent = [line for line in text.splitlines() if not was_printed(line, printed)]
            assert not absent, f"{absent} are not in:\n{printed}"


def was_printed(line, printed):
    """Spaces and line breaks do not count, and no digit hangs on its rounding."""
    parts = DECIMAL.split(" ".join(line.split()))
    pattern = DECIMAL.pattern.join(map(re.escape, parts[::2]))
    return any(
        all(map(_is_close, parts[1::2], found.groups()))
        for found in re.finditer(pattern, " ".join(printed.split()))
    )


def _is_close(shown, printed):
    last_place = 10.0 ** -len(shown.partition(".")[2])
    return abs(float(shown) - float(printed)) < max(1.5 * last_place, ROUNDING)

"""`saddlewalk check --states` prints lines that can be pasted, and that are about right."""

import re

import pytest
import yaml
from cases import run_tables
from pyscf import gto, scf

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli.check_states import print_low_states
from saddlewalk.planning.planner import plan_campaign

WATER = "O 0 0 0; H 0 0.757 -0.587; H 0 -0.757 -0.587"


def surveyed(mapping, folder, capsys):
    (file := folder / "molecule.yaml").write_text(yaml.safe_dump(mapping))
    print_low_states(file)
    text = capsys.readouterr().out
    return text, mapping | yaml.safe_load(text)


def test_energies_and_brightness_are_near_those_of_cis(tmp_path, capsys):
    molecule = {"geometry": WATER, "basis": "6-31g"}
    text, pasted = surveyed({"molecule": molecule}, tmp_path, capsys)
    lines = re.findall(r"# ([\d.]+) eV, (\S+), f = ([\d.]+)", text)[:3]
    cis = scf.RHF(gto.M(atom=WATER, basis="6-31g", verbose=0)).run().TDA().run(nstates=3)
    assert [float(line[0]) for line in lines] == pytest.approx(cis.e * HARTREE_IN_EV, abs=1.2)
    assert [float(line[2]) for line in lines] == pytest.approx(cis.oscillator_strength(), abs=0.03)
    pasted["states"] = pasted["states"][:3]
    found = run_tables(pasted, tmp_path)
    assert set(found["states"]["identity"]) == {"confirmed"}
    assert list(found["properties"]["character"][1:]) == [line[1] for line in lines[:2]]


@pytest.mark.parametrize(
    "mapping",
    [
        {"molecule": {"geometry": "O 0 0 0; H 0 0 0.97", "basis": "sto-3g"}},
        {"molecule": {"geometry": "O 0 0 0; O 0 0 1.21", "basis": "sto-3g"}},
        {"molecule": {"geometry": WATER, "basis": "sto-3g", "symmetry": "none"}},
        {"molecule": {"geometry": WATER, "basis": "sto-3g"}, "space": {"active": [5, 6]}},
        {"molecule": {"geometry": WATER, "basis": "sto-3g"}, "space": {"active": ["O 2p", "H 1s"]}},
    ],
)
def test_what_is_printed_makes_a_valid_campaign(mapping, tmp_path, capsys):
    text, pasted = surveyed(mapping, tmp_path, capsys)
    assert len(plan_campaign(parse_campaign(pasted, tmp_path)).plan.names) >= 2
    if mapping.get("space") == {"active": [5, 6]}:
        assert re.search(r"^# - .*1b1 -> 2b2.* needs 7 \(2b2\)", text, re.MULTILINE)


def test_a_scan_gets_roots_in_a_space_that_dissociates(tmp_path, capsys):
    molecule = {"geometry": "O 0 0 0; H 0 0 {R}", "basis": "sto-3g"}
    _, pasted = surveyed({"molecule": molecule, "scan": {"R": [1, 2, 4]}}, tmp_path, capsys)
    assert pasted["space"] == {"active": ["valence"]}
    found = {(states["multiplicity"], states["irrep"]) for states in pasted["states"]}
    assert found == {(2, "Pi"), (2, "Sigma-"), (4, "Pi"), (4, "Sigma-")}

"""States that are too many for one space."""

import pandas as pd
import pytest

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli.check import print_check
from saddlewalk.cli.groups import run_whole_or_in_groups
from saddlewalk.errors import InputError
from saddlewalk.planning import automatic

WATER = {
    "molecule": {"geometry": "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", "basis": "aug-cc-pvdz"},
    "states": {"singlets": 3},
    "correlation": "caspt2",
}


@pytest.fixture(autouse=True)
def three_orbitals_at_most(monkeypatch):
    monkeypatch.setattr(automatic, "_MOST", 3)
    monkeypatch.setattr(automatic, "_SMALL", 3)


def test_check_lists_the_groups_but_a_scan_is_refused(tmp_path, capsys):
    print_check(parse_campaign(WATER, tmp_path))
    printed = capsys.readouterr().out
    assert "# Group 2" in printed
    assert printed.endswith("The campaign is valid.\n")
    molecule = WATER["molecule"] | {"geometry": "O 0 0 0; H 0 .757 {z}; H 0 -.757 {z}"}
    scan = parse_campaign(WATER | {"molecule": molecule, "scan": {"z": [0.58, 0.6]}}, tmp_path)
    with pytest.raises(InputError, match="file of its own"):
        run_whole_or_in_groups(scan, tmp_path / "out", 1, None, [])


@pytest.mark.slow
def test_groups_are_joined_above_their_own_ground_states(tmp_path):
    campaign, out = parse_campaign(WATER, tmp_path), tmp_path / "out"
    assert run_whole_or_in_groups(campaign, out, 1, None, ["--dry-run"])
    assert not out.exists()
    assert run_whole_or_in_groups(campaign, out, 1, None, [])
    lines = pd.read_csv(out / "tables/groups.csv")
    assert lines["group"].nunique() > 1
    assert lines["irrep"].tolist() == ["B1", "A2", "A1"]
    # QUEST's best estimates, which a double-zeta basis lowers by about 0.1 eV.
    assert lines["excitation_ev"].tolist() == pytest.approx([7.62, 9.41, 9.99], abs=0.25)
    for line in lines.itertuples():
        own = pd.read_csv(out / f"group-{line.group}/tables/correlated.csv")
        energies = own.set_index(["irrep", "root"])["energy_hartree"]
        gap = energies[line.irrep, line.root] - energies["A1", 1]
        assert line.excitation_ev == pytest.approx(HARTREE_IN_EV * gap)
    assert (out / "figures/spectrum.pdf").exists()

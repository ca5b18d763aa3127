"""Naming isotopes, and what a change of them computes again."""

import pytest
from cases import run_tables
from pyscf.data import elements

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.inputs.isotope_masses import MASSES
from saddlewalk.inputs.isotopes import named_masses
from saddlewalk.planning.planner import plan_campaign

H2 = {  # its variable has the name of a column
    "molecule": {"geometry": "H 0 0 0; H 0 0 {v}", "basis": "sto-3g", "unit": "bohr"},
    "scan": {"v": [0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.9, 2.3, 2.8]},
    "space": {"electrons": 2, "orbitals": 2},
    "states": [{"irrep": "Sigma_g+"}],
}


@pytest.mark.parametrize(
    ("given", "name"),
    [("D", "2H"), ("t", "3H"), ("¹³C", "13C"), ("c-13", "13C"), ("Cl37", "37Cl"), ("18 O", "18O")],
)
def test_spellings(given, name):
    assert parse_campaign(H2 | {"isotopes": given}, ".").isotopes == (name,)


def test_the_masses_agree_with_pyscfs():
    for charge in set(range(1, 84)) - {43, 61}:  # these two have no stable isotope
        mass = elements.COMMON_ISOTOPE_MASSES[charge]
        assert MASSES[f"{round(mass)}{elements.ELEMENTS[charge]}"] == pytest.approx(mass, abs=1e-4)


def test_one_isotope_stands_for_every_atom_of_its_element():
    assert named_masses(["H", "H"], ["2H"]) == [MASSES["2H"]] * 2
    assert named_masses(["H", "H"], ["1H", "2H"]) == [MASSES["1H"], MASSES["2H"]]
    assert named_masses(["O", "H"], ["2H"]) == [None, MASSES["2H"]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"isotopes": ["13C"]}, r"isotopes\[0\].*there is no C"),
        ({"isotopes": ["D", "D", "T"]}, r"isotopes\[2\].*one isotope for each atom"),
        ({"isotopes": ["9H"]}, "one of 1H, 2H, 3H"),
        ({"isotopes": [2]}, "mass number and an element"),
        ({"isotopes": {"H": 2}}, "mass number and an element"),
        ({"isotopes": "D", "scan": {"v": [1.4]}}, "scan of a diatomic"),
    ],
)
def test_what_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        plan_campaign(parse_campaign(H2 | change, "."))


@pytest.mark.slow
def test_another_isotope_computes_no_electrons(tmp_path):
    def files():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("checkpoints/jobs/*/*")}

    light, before = run_tables(H2, tmp_path)["constants"], files()
    heavy = run_tables(H2 | {"isotopes": "D"}, tmp_path)["constants"]
    assert files() == before
    assert light["b_e_per_cm"][0] / heavy["b_e_per_cm"][0] == pytest.approx(2.014102 / 1.007825)
    assert "²H" in (tmp_path / "tables" / "vibrational_levels.md").read_text("utf-8")

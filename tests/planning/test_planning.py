"""A campaign is checked against its molecule before anything is computed."""

import pytest
from cases import H2O, campaign, diatomic

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign

LIH = campaign(
    diatomic("Li", "H", 3), "6-31g", {"sigma": 1}, {"sigma": 2}, "Sigma+", symmetry="auto"
)


def planned(mapping, **changes):
    return plan_campaign(parse_campaign(mapping | changes, "."))


def listing(*configurations):
    return {"space": LIH["space"] | {"configurations": list(configurations)}}


@pytest.mark.parametrize(
    ("changes", "place", "fix"),
    [
        ({"states": [{"irrep": "A1"}]}, "states[0].irrep", "symmetry: C2v"),
        ({"states": [{"irrep": "Sigma"}]}, "states[0].irrep", "Did you mean"),
        ({"states": [{}]}, "states[0].irrep", "Sigma+"),
        ({"states": [{"irrep": "Pi"}]}, "states[0].irrep", "enlarge"),
        ({"states": [{"irrep": "Sigma+", "multiplicity": 2}]}, "states[0].multiplicity", "1, 3"),
        ({"states": [{"irrep": "Sigma+", "multiplicity": 5}]}, "states[0].multiplicity", "1, 3"),
        ({"states": [{"irrep": "Sigma+", "roots": [10**9]}]}, "states[0].roots", "up to 3"),
        ({"space": {"core": {"sigma": 3}, "active": {"sigma": 2}}}, "space.core", "takes 6"),
        ({"space": {"active": {"sigma": 40}}}, "space.active.sigma", "larger basis"),
        ({"space": {"active": {"A1": 4}}}, "space.active.A1", "sigma"),
        ({"space": {"core": 1, "active": 2}}, "space.core", "each species"),
        ({"space": {"electrons": 3, "orbitals": 2}}, "space.electrons", "whole pairs"),
        ({"space": {"electrons": 2, "orbitals": 3}}, "space.orbitals", "degenerate pair 1pi"),
        (listing("2sigma^2", "4sigma^2"), "space.configurations[1]", "not active"),
        (listing("2sigma"), "space.configurations[0]", "1 active electrons"),
        (listing("1sigma 2sigma^2"), "space.configurations[0]", "in the core"),
        ({"optimizers": ["trust-regoin"]}, "optimizers[0]", "Did you mean 'trust-region'"),
        (
            {"optimizers": [{"name": "newton", "radius": 1}]},
            "optimizers[0].radius",
            "not an option",
        ),
        ({"starts": ["mp3"]}, "starts[0]", "mp2"),
        ({"limits": {"determinants": 3}}, "space", "limits: {determinants: 4}"),
        ({"limits": {"memory_gb": 0.01}}, "limits.memory_gb", "memory_gb: 1"),
        ({"molecule": LIH["molecule"] | {"symmetry": "D2h"}}, "molecule.symmetry", "Coov"),
        ({"molecule": LIH["molecule"] | {"charge": 4}}, "molecule.charge", "Lower"),
        ({"molecule": LIH["molecule"] | {"charge": 9}}, "molecule.charge", "Lower"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(changes, place, fix):
    with pytest.raises(InputError) as caught:
        planned(LIH, **changes)
    assert caught.value.place == place
    assert fix in caught.value.problem


def test_a_huge_space_is_refused_without_being_built():
    mapping = campaign(H2O, "cc-pvtz", 0, 50, None, symmetry="none")
    with pytest.raises(InputError, match=r"4\.5e\+12 determinants"):  # C(50, 5)²
        planned(mapping)


def test_the_short_form_takes_the_orbitals_around_the_fermi_level():
    mapping = campaign(diatomic("N", "N", 2.1), "6-31g", 0, 0, "Sigma_g+", symmetry="auto")
    (space,) = planned(mapping, space={"electrons": 6, "orbitals": 6}).spaces
    assert dict(space.active) == {"sigma_g": 1, "sigma_u": 1, "pi_u": 1, "pi_g": 1}


@pytest.mark.parametrize(
    ("geometry", "values", "group"),
    [
        ("O\nH 1 1.8\nH 1 1.8 2 {x}", [100, 140, 180], "C2v"),
        ("O\nH 1 1.8\nH 1 1.8 2 {x}", [100, 180], "C2v"),
        ("O\nH 1 1.8\nH 1 {x} 2 104", [1.6, 1.8, 2.0], "Cs"),
        ("Be 0 0 0\nH 0 0 -2.5\nH 0 0 {x}", [2.0, 2.5, 3.0], "Coov"),
        ("Be 0 0 {x}", [0, 1], "D2h"),
    ],
)
def test_a_scan_gets_the_group_that_all_its_points_share(geometry, values, group):
    irrep = {"C2v": "A1", "Cs": "A'", "Coov": "Sigma+", "D2h": "Ag"}[group]
    mapping = campaign(geometry, "sto-3g", 0, 0, irrep, symmetry="auto")
    plan = planned(mapping, scan={"x": values}, space={"electrons": 0, "orbitals": 0})
    assert {system.group for system in plan.systems} == {group}
    sizes = [[block.shape[1] for block in s.to_pyscf().symm_orb] for s in plan.systems]
    assert all(size == sizes[0] for size in sizes)  # B1 and B2 have not changed places

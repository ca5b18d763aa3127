"""What `check` refuses to relax or to cross, and what a scan holds."""

import pytest
from cases import H2O, campaign

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.states import Goal, StateId

RELAX = {"states": [{"irrep": "A1", "relax": True}]}
TWO = {"states": [{"irrep": "A1", "roots": [1, 2]}, {"irrep": "B2", "multiplicity": "triplet"}]}
SINGLET, TRIPLET = {"irrep": "A1"}, {"irrep": "b2", "multiplicity": 3, "roots": [1]}
MODEL = {"hydrogenic": {"nuclear_charge": 2}, "space": {"active": 2}, "states": [{}]}
ATOM = campaign("He 0 0 0", "6-31g", 0, 2, None, symmetry="none")


def water(geometry=H2O):
    return campaign(geometry, "sto-3g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2})


def hydrogens(geometry, **scan):
    mapping = campaign(geometry, "sto-3g", 0, 4, None, symmetry="none")
    return mapping | {"states": [{"relax": True}], "scan": scan}


def planned(mapping):
    return plan_campaign(parse_campaign(mapping, ".")).plan


@pytest.mark.parametrize(
    ("mapping", "place", "words"),
    [
        (MODEL | {"gradients": True}, "gradients", "under 'molecule'"),
        (MODEL | {"states": [{"relax": True}]}, "states[0].relax", "model Hamiltonian"),
        (ATOM | {"states": [{"relax": True}]}, "states[0].relax", "single atom"),
        (
            water("O 0 0 0; H 0 {y} 1; H 0 -{y} 1") | RELAX | {"scan": {"y": [1.4]}},
            "molecule.geometry", "Write a Z-matrix",
        ),
        (hydrogens("H\nX 1 1\nH 1 2 2 {a}\nH 3 2 1 90 2 0\nH 4 2 3 90 1 90", a=[80]),
         "molecule.geometry", "dummy atom"),
        (hydrogens("H\nH 1 2\nH 2 2 1 90\nH 3 2 2 179 1 {d}", d=[30]),
         "molecule.geometry", "nearly in line"),
        (water() | TWO | {"crossings": [[SINGLET, SINGLET | {"root": 2}]]},
         "crossings[0]", "no true cone"),
        (water() | TWO | {"crossings": [[SINGLET, {"irrep": "B2"}]]},
         "crossings[0][1]", "Add it under 'states'"),
        (water() | TWO | {"crossings": [["S0", TRIPLET]]},
         "crossings[0][0]", "no state has the name"),
        (water() | TWO | {"crossings": [[SINGLET]]}, "crossings[0]", "list of two states"),
        (water() | TWO | {"crossings": [[SINGLET | {"rot": 1}, TRIPLET]]},
         "crossings[0][0].rot", "root"),
    ],
)  # fmt: skip
def test_what_cannot_be_done_is_refused_with_the_fix(mapping, place, words):
    with pytest.raises(InputError) as refusal:
        planned(mapping)
    assert (refusal.value.place, words in refusal.value.problem) == (place, True)


def test_a_scan_holds_the_coordinates_that_have_a_variable():
    geometry = "H\nX 1 1\nH 1 {R} 2 90\nH 3 2 1 100 2 0\nH 4 2 3 {2*a} 1 {a}"
    assert planned(hydrogens(geometry, R=[2], a=[50])).geometries.held == (
        (1, 0), (3, 2, 1), (3, 2, 1, 0),
    )  # fmt: skip


def test_asking_for_geometries_later_repeats_no_job_of_the_search():
    before = planned(water() | TWO)
    states = [entry | {"relax": True} for entry in TWO["states"]]
    after = planned(
        water() | {"states": states, "gradients": True, "crossings": [SINGLET, TRIPLET]}
    )
    assert before.by_output.keys() < after.by_output.keys()
    assert after.geometries.crossings == ((StateId(0, Goal(1)), StateId(1, Goal(1))),)

"""Input past all reason is refused before the work that it would make slow."""

import itertools

import pytest
from running import H2

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning import planner

POINT = {k: H2[k] for k in ("space", "states")} | {
    "molecule": {"geometry": "H 0 0 0; H 0 0 1", "basis": "6-31g"}
}


def lattice(atoms, basis="sto-3g", **keys):
    places = itertools.islice(itertools.product(range(20), repeat=3), atoms)
    lines = "".join(f"Ne {3 * x} {3 * y} {3 * z}\n" for x, y, z in places)
    return {"molecule": {"geometry": f"{atoms}\n\n{lines}", "basis": basis} | keys}


@pytest.mark.parametrize(
    ("keys", "place", "fix"),
    [
        (
            {"states": [{"name": k, "excite": "1 -> 2"} for k in range(1001)]},
            "states",
            "limits: {states: 1001}",
        ),
        (lattice(1001), "molecule.geometry", "limits: {atoms: 1001}"),
        (
            {"molecule": {"geometry": "He 0 0 0;" * 1001, "basis": "6-31g"}},
            "molecule.geometry",
            "limits: {atoms: 1001}",
        ),
        (
            {"molecule": None, "ppp": {"geometry": ";".join(f"C 0 0 {k}.1" for k in range(201))}},
            "ppp.geometry",
            "SADDLEWALK_LIMIT_FACTOR=2",
        ),
        (lattice(200, "cc-pvtz"), "molecule.basis", "limits: {basis_functions: 6000}"),
        (
            lattice(60, "cc-pvtz", density_fitting=True) | {"limits": {"memory_gb": 16}},
            "limits.memory_gb",
            "Shrink the basis",
        ),
    ],
)
def test_it_is_refused_before_any_integral(keys, place, fix, monkeypatch):
    monkeypatch.setattr(planner, "SpaceResolver", None)
    with pytest.raises(InputError) as caught:
        planner.plan_campaign(parse_campaign(POINT | keys, "."))
    assert (caught.value.place, fix in caught.value.problem) == (place, True)


def test_a_campaign_may_reach_its_limits_and_a_root_counts_those_below():
    limits = {"states": 2, "atoms": 2, "basis_functions": 4}
    planner.plan_campaign(parse_campaign(POINT | {"limits": limits}, "."))
    high = {"limits": limits, "space": {"electrons": 2, "orbitals": 4}}
    high["states"] = [{"irrep": "Sigma_g+", "roots": [3]}]
    with pytest.raises(InputError, match=r"states\[0\].roots: there are 3 states; the limit is 2"):
        planner.plan_campaign(parse_campaign(POINT | high, "."))

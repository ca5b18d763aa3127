"""The space and the states that planning chooses, and the doubt about a space that is too small."""

import itertools

import numpy as np
import pandas as pd
import pytest
import yaml
from cases import run_tables
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from saddlewalk.campaign.plan import Chosen
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.jobs import gathering
from saddlewalk.jobs.chosen_states import settle_chosen
from saddlewalk.planning import automatic
from saddlewalk.planning.asymptotes import AtomicTerm, molecular_terms
from saddlewalk.planning.automatic import chosen_lines
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.report import write_report

ACROLEIN = {
    "C": [[-1.12, -0.68, 0], [0, 0.44, 0], [1.30, 0.12, 0]],
    "O": [[-2.30, -0.42, 0]],
    "H": [[-0.75, -1.72, 0], [-0.35, 1.47, 0], [2.08, 0.88, 0], [1.62, -0.92, 0]],
}
BUTADIENE = """C 0.61 0.40 0; C -0.61 -0.40 0; C 1.85 -0.11 0; C -1.85 0.11 0; H 0.48 1.48 0
H -0.48 -1.48 0; H 2.73 0.52 0; H -2.73 -0.52 0; H 2.02 -1.18 0; H -2.02 1.18 0"""


def planned(mapping):
    return plan_campaign(parse_campaign(mapping, "."))


def lines(found):
    return chosen_lines(found.plan.campaign, found.plan.chosen)


def diatomic(first, second, distances=(1.2, 3), basis="sto-3g", **keys):
    molecule = {"geometry": f"{first} 0 0 0; {second} 0 0 {{R}}", "basis": basis}
    return {
        "molecule": molecule,
        "scan": {"R": list(distances)},
        "states": {"asymptotes": 1},
    } | keys


def terms(symbol):
    return st.builds(
        AtomicTerm, st.just(symbol), st.just(0), st.sampled_from([1, 3, 5]), st.integers(0, 3),
        st.booleans(), st.just(0.0),
    )  # fmt: skip


@settings(derandomize=True, max_examples=50)
@given(terms("C"), terms("C") | terms("O"))
def test_a_limit_has_as_many_states_as_its_atoms(a, b):
    found = sum(s * (2 if m else 1) * n for (s, m, *_), n in molecular_terms(a, b).items())
    pairs = a.multiplicity * b.multiplicity * (2 * a.momentum + 1) * (2 * b.momentum + 1)
    assert found == pairs * (2 if a.symbol == b.symbol and a != b else 1)


@pytest.mark.parametrize(
    ("atoms", "limit", "herzberg"),
    [
        ("N N", "N(⁴S) + N(⁴S)", "1Sigma_g+ 3Sigma_u+ 5Sigma_g+ 7Sigma_u+"),
        ("O H", "O(³P) + H(²S)", "2Sigma- 2Pi 4Sigma- 4Pi"),
        (
            "F F",
            "F(²P) + F(²P)",
            "1Sigma_g+ 1Sigma_g+ 1Sigma_u- 1Pi_g 1Pi_u 1Delta_g 3Sigma_u+ 3Sigma_u+ 3Sigma_g- "
            "3Pi_g 3Pi_u 3Delta_u",
        ),
    ],
)
def test_the_states_of_the_lowest_limit(atoms, limit, herzberg):
    (found,) = planned(diatomic(*atoms.split())).plan.chosen.asymptotes
    assert found.name == limit
    assert sorted(f"{spin}{irrep}" for spin, irrep, _ in found.states) == sorted(herzberg.split())


@pytest.mark.slow
def test_the_curves_of_a_limit_meet_or_are_doubted(tmp_path):
    mapping = diatomic("H", "H", (0.7, 1, 1.5), "6-31g", correlation="nevpt2")
    assert not run_tables(mapping, tmp_path)["asymptotes"]["meets"].any()
    tables = run_tables(mapping | {"scan": {"R": [0.7, 1, 1.5, 2.5, 5]}}, tmp_path)
    assert list(tables["asymptotes"]["energy_hartree"]) == pytest.approx([2 * -0.4982329] * 2, 1e-4)
    assert "limit" not in set(tables["correlated"]["doubts"])
    draw_figures(tmp_path)
    assert "H(²S)" in (tmp_path / "figures/potentials.svg").read_text()
    assert "space: {active: [valence]}" in write_report(tmp_path).read_text()


def acrolein(turn):
    atoms = [(symbol, turn.apply(place)) for symbol, own in ACROLEIN.items() for place in own]
    geometry = "\n".join(f"{symbol} {x:.12f} {y:.12f} {z:.12f}" for symbol, (x, y, z) in atoms)
    molecule = {"geometry": geometry, "basis": "sto-3g", "symmetry": "none"}
    return {"molecule": molecule, "states": {"singlets": 1, "triplets": 1}}


def test_a_whole_pi_system_is_chosen_in_any_orientation_and_can_be_pasted():
    plain, turned = (planned(acrolein(r)) for r in (Rotation.identity(), Rotation.random(rng=1)))
    assert set(plain.plan.campaign.space.parts) == {"pi C1", "lone pair O4"}
    assert lines(turned) == lines(plain)
    active = plain.resolver.orbitals["A"][0][:, plain.spaces[0].n_core :][:, :5]
    is_pi = np.array(["pz" in label for label in plain.resolver.listed.mol.ao_labels()])
    assert np.linalg.matrix_rank(active[is_pi], 1e-6) == 4
    pasted = acrolein(Rotation.identity()) | yaml.safe_load("\n".join(lines(plain)))
    assert planned(pasted).spaces == plain.spaces


@pytest.mark.parametrize(("angles", "parts"), [([0, 5], ()), ([0, 45, 90], ("bond C1-C2",))])
def test_a_twisted_double_bond_gets_its_sigma_bond(angles, parts):
    atoms = "C; C 1 1.34; H 1 1.08 2 121; H 1 1.08 2 121 3 180"
    molecule = {
        "geometry": atoms + "; H 2 1.08 1 121 3 {a}; H 2 1.08 1 121 4 {a}",
        "basis": "sto-3g",
    }
    found = planned({"molecule": molecule, "scan": {"a": angles}, "states": {"triplets": 1}})
    assert set(found.plan.campaign.space.parts) == {"pi C1", *parts}


def test_counts_give_the_lowest_levels(tmp_path):
    """LiH has X, a, then A and b, and then B."""
    mapping = diatomic("Li", "H", [1.6], states={"singlets": 2, "triplets": 1})
    tables = run_tables(mapping, tmp_path)
    found = set(tables["states"][["multiplicity", "irrep", "root"]].itertuples(False, None))
    assert found == {(1, "Sigma+", 1), (1, "Sigma+", 2), (1, "Pi", 1), (3, "Sigma+", 1)}


def test_the_final_energies_rank_the_levels_and_the_margin_leaves_the_tables():
    energies = {("A", 1): 0, ("A", 2): 3, ("B", 1): 1, ("C", 1): 1, ("B", 2): 2, ("C", 2): np.nan}
    rows = pd.DataFrame(
        {"point": 0, "multiplicity": 1, "irrep": irrep, "root": root, "state": "", "method": ""}
        | {"energy_hartree": e, "doubts": "space" * (irrep == "D")}
        for (irrep, root), e in (energies | {("D", 1): 4}).items()
    )
    pairs = pd.DataFrame({"multiplicity": 1, "irrep_a": "A", "root_a": 1, "irrep_b": rows["irrep"]})
    tables = {"states": rows, "correlated": rows, "transitions": pairs.assign(root_b=rows["root"])}
    settle_chosen(Chosen(reasons=(), counts={1: 2}, asymptotes=()), None, tables)
    assert list(tables["margin"]["energy_hartree"]) == [3]
    assert len(tables["correlated"]) == len(tables["transitions"]) == 6


def test_rows_keep_their_scan_points_when_the_margin_leaves():
    mapping = diatomic("H", "H", (0.7, 0.8), "6-31g", space={"active": [1, 2, 3, 4]}, follow=False)
    plan = planned(mapping | {"states": {"triplets": 1}}).plan
    rows = pd.DataFrame({"point": [0, 1]}, index=[3, 3])
    assert list(gathering._placed(plan, rows, {})["R"]) == [0.7, 0.8]


@pytest.mark.slow
def test_an_aqua_complex_gets_its_d_shell():
    atoms = ["Fe 0 0 0"]
    for axis, sign in itertools.product(range(3), (1, -1)):
        along, across = np.eye(3)[axis] * sign, np.eye(3)[(axis + 1) % 3]
        places = 2.12 * along, 2.7 * along + 0.77 * across, 2.7 * along - 0.77 * across
        atoms += ["{} {} {} {}".format(s, *p) for s, p in zip("OHH", places, strict=True)]
    molecule = {"geometry": "\n".join(atoms), "basis": "3-21g", "charge": 2}
    found = planned({"molecule": molecule, "states": {"quintets": 1}})
    assert found.plan.campaign.space.parts == ("d shell Fe1",)
    assert (found.spaces[0].electrons, found.spaces[0].n_active) == (6, 5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"states": {"asymptotes": 1, "singlets": 2}}, "Keep one"),
        ({"states": [{"singlets": 1}, {"irrep": "Pi"}]}, "counts stand alone"),
        ({"states": {"doublets": 1}}, "cannot have multiplicity 2"),
        ({"states": [{"name": "A", "excite": "2 -> 3"}]}, "needs a space"),
        ({"space": {"active": ["pi"]}}, "Write it as 'pi C1'"),
        ({"space": {"active": ["bond Li1-H3"]}}, "bond Li1-H2"),
        ({"space": "atuo"}, "write 'auto'"),
        ({"space": {"core": {"sigma": 1}}}, "space: auto"),
        (
            {"molecule": {"geometry": "H 0 0 0; H 0 0 {R}; He 0 0 9", "basis": "sto-3g"}},
            "two atoms",
        ),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        planned(diatomic("Li", "H", (1.6, 3)) | change)


@pytest.mark.parametrize(("active", "doubts"), [([15, 16], "space"), ([14, 15, 16, 17], "")])
def test_a_part_of_a_pi_system_is_doubted(active, doubts, tmp_path):
    mapping = {
        "molecule": {"geometry": BUTADIENE, "basis": "sto-3g"},
        "space": {"active": active},
        "states": [{"irrep": "Ag"}, {"irrep": "Bu", "multiplicity": 3}],
    }
    tables = run_tables(mapping, tmp_path)
    assert list(tables["states"]["doubts"]) == ["", doubts]
    assert [text[-23:] for text in tables["doubts"].get("description", [])] == (
        ["Add the SCF orbital 14."] * bool(doubts)
    )


@pytest.mark.slow
def test_a_hole_in_an_orbital_that_came_in_from_the_core_is_doubted(tmp_path):
    mapping = {
        "molecule": {"geometry": "N 0 0 0; N 0 0 1.1", "basis": "6-31g", "symmetry": "none"},
        "space": {"electrons": 4, "orbitals": 4},
        "states": [{"roots": [1, 2, 3, 4]}],
    }
    states = run_tables(mapping, tmp_path)["states"]
    sound = states.query("identity == 'confirmed'")["energy_hartree"].iloc[1:]
    assert all(min(abs(e + 108.582762), abs(e + 108.549516)) < 1e-5 for e in sound)


def test_states_that_fit_only_in_groups_are_shared_out_as_campaigns(monkeypatch):
    mapping = acrolein(Rotation.identity()) | {"states": {"singlets": 1, "triplets": 2}}
    mapping["molecule"] |= {"symmetry": "auto"}
    monkeypatch.setattr(automatic, "_MOST", 4)
    with pytest.raises(InputError, match="no sound space") as refusal:
        planned(mapping)
    assert "file of its own" not in str(refusal.value)  # n→π* alone needs five
    monkeypatch.setattr(automatic, "_MOST", 3)
    monkeypatch.setattr(automatic, "_SMALL", 3)
    water = {"geometry": "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", "basis": "aug-cc-pvdz"}
    mapping = {"molecule": water, "states": {"singlets": 3}}
    with pytest.raises(InputError, match="file of its own") as refusal:
        planned(mapping)
    groups = [planned(mapping | yaml.safe_load(t)) for t in str(refusal.value).split("\n\n")[1:]]
    assert all(g.spaces[0].n_active <= 3 and g.spaces[0].irrep == "A1" for g in groups)
    assert sum(len(s.targets) for g in groups for s in g.plan.sectors) - len(groups) >= 3


@pytest.mark.slow
def test_an_ionic_state_that_turns_diffuse_is_doubted_and_keeps_its_place(tmp_path):
    """Ethylene's V state has grown by about 17 bohr² in the best calculations."""
    geometry = "C 0 0 .667; C 0 0 -.667; H 0 .92 1.23; H 0 -.92 1.23; H 0 .92 -1.23; H 0 -.92 -1.23"
    molecule = {"geometry": geometry, "basis": {"C": "aug-cc-pvdz", "H": "6-31g"}}
    tables = run_tables({"molecule": molecule, "states": {"singlets": 2, "triplets": 1}}, tmp_path)
    (doubt,) = tables["doubts"].itertuples()
    assert (doubt.multiplicity, doubt.irrep, doubt.kind) == (1, "B1u", "space")

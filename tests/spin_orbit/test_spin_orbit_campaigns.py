"""Spin–orbit levels from whole campaigns, against published values and exact symmetries."""

import numpy as np
import pandas as pd
import pytest
from cases import run_tables

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.properties.emission import einstein_a
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.vibronic.bands import reached_components

EV = 27.211386245988
P_ODD, P_EVEN = ("B1u", "B2u", "B3u"), ("B1g", "B2g", "B3g")
X2C = {"basis": "cc-pvtz-dk", "relativistic": "x2c"}


def coupled(geometry, space, states, molecule=None, **keys):
    """A state is (multiplicity, irrep, roots...)."""
    listed = [
        {"multiplicity": spin, "roots": roots or [1]} | ({"irrep": irrep} if irrep else {})
        for spin, irrep, *roots in states
    ]
    space = {"electrons": space[0], "orbitals": space[1]} if isinstance(space, tuple) else space
    molecule = {"geometry": geometry, "basis": "sto-3g"} | (molecule or {})
    return {"molecule": molecule, "space": space, "states": listed, "spin_orbit": True} | keys


def run(mapping, folder):
    tables = run_tables(mapping, folder)
    assert "failures" not in tables, tables["failures"]["message"].tolist()
    return tables


CHLORINE = coupled("Cl 0 0 0", (5, 3), [(2, "B1u")], {"basis": "cc-pvdz"})
CARBON = [(3, p) for p in P_EVEN] + [(1, p) for p in P_EVEN] + [(1, "Ag", 1, 2, 3)]
SHARED = {"correlation": {"orbitals": "shared"}}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("mapping", "heights", "degeneracies", "tolerance"),
    [
        (CHLORINE, [818.898], [4, 2], 1e-5),  # OpenMolcas's test additional/470
        # The next two are tests 05 and 09 of fci-siso. Its carbon is averaged over other roots.
        slow(coupled("F 0 0 0", (7, 4), [(2, p) for p in P_ODD], X2C), [393.667], [4, 2], 1e-5),
        slow(
            coupled("C 0 0 0", (4, 4), CARBON, X2C, **SHARED), [14.43, 43.25], [1, 3, 5, 5, 1], 0.05
        ),
        slow(
            coupled("O 0 0 0; H 0 0 0.9697", (3, 2), [(2, "Pi")], {"basis": "cc-pvtz"}),
            [135.739],
            [2, 2],
            1e-5,
        ),
    ],
    ids=["Cl", "F", "C", "OH"],
)
def test_fine_structure(mapping, heights, degeneracies, tolerance, tmp_path):
    levels = run(mapping, tmp_path)["spin_orbit"]
    assert list(levels["excitation_per_cm"][1:3]) == pytest.approx(heights, rel=tolerance)
    assert list(levels["degeneracy"]) == degeneracies
    assert list(levels.get("omega", [1.5, 0.5])) == [1.5, 0.5]


@pytest.mark.slow
def test_neither_turning_nor_the_group_changes_a_level(tmp_path):
    direction = np.random.default_rng(0).normal(size=3)
    turned = "O 0 0 0; H {} {} {}".format(*direction / np.linalg.norm(direction))
    first, *others = (
        run(mapping, tmp_path / str(k))["spin_orbit"]
        for k, mapping in enumerate([
            coupled("O 0 0 0; H 0 0 1", (5, 3), [(2, "Pi"), (2, "Sigma+")]),
            coupled(turned, (5, 3), [(2, "B2"), (2, "A1")], {"symmetry": "C2v"}),
            coupled(turned, (5, 3), [(2, None, 1, 2, 3)], {"symmetry": "none"}),
        ])
    )  # fmt: skip
    assert (list(first["omega"]), list(first["degeneracy"])) == ([1.5, 0.5, 0.5], [2, 2, 2])
    columns = ["excitation_per_cm", "omega", "degeneracy", "lifetime_ns"]
    for other in others:
        pd.testing.assert_frame_equal(other[columns], first[columns], rtol=1e-5)


@pytest.mark.slow
def test_kramers_pairs_without_any_symmetry(tmp_path):
    geometry = "N 0 0 0; H 0.1 0.2 1.0; F 1.3 0.1 -0.4"
    mapping = coupled(geometry, (3, 3), [(2, None, 1, 2), (4, None)], {"symmetry": "none"})
    levels = run(mapping, tmp_path)["spin_orbit"]
    assert levels["degeneracy"].sum() == 8
    assert set(levels["degeneracy"]) <= {2, 4}


@pytest.mark.slow
def test_the_components_of_a_finite_groups_level_are_completed(tmp_path):
    """Ammonia's cation in its ²E state: either component gives both."""
    angles = 2 * np.pi / 3 * np.arange(3)
    geometry = "N 0 0 0.4;" + ";".join(f"H {np.cos(a):.10f} {np.sin(a):.10f} 0" for a in angles)
    first, second = (
        run(coupled(geometry, (5, 3), states, {"charge": 1}), tmp_path / str(k))["spin_orbit"]
        for k, states in enumerate([[(2, "A''")], [(2, "A'", 2), (2, "A''")]])
    )
    assert list(first["degeneracy"]) == [2, 2]
    assert first["excitation_per_cm"][1] > 10
    assert list(first["energy_hartree"]) == pytest.approx(list(second["energy_hartree"]), abs=1e-8)


@pytest.mark.slow
def test_far_apart_every_state_has_its_atoms_lifetime(tmp_path):
    """One s, one p and one d shell on hydrogen: 2p decays to 1s, and 3d to 2p."""
    shells = [("H", "S", 0.28), ("H", "P", 0.045), ("H", "D", 0.015), ("He", "S", 0.77)]
    basis = tmp_path / "spd.nw"
    basis.write_text(
        "".join(f"{atom} {shell}\n{exponent} 1.0\n" for atom, shell, exponent in shells)
    )
    atom = coupled("H 0 0 0", {"active": {"Ag": 3, **dict.fromkeys(P_ODD + P_EVEN, 1)}},
        [(2, "Ag"), (2, "B1u"), (2, "B1g")], {"basis": str(basis)})  # fmt: skip
    levels = run(atom, tmp_path / "atom")["spin_orbit"]
    assert list(levels["degeneracy"]) in ([2, 2, 4, 4, 6], [2, 2, 4, 10])
    p, d = levels["lifetime_ns"].iloc[[1, -1]]
    space = {"core": {"sigma": 1}, "active": {"sigma": 3, "pi": 2, "delta": 1}}
    states = [(2, "Sigma+", 1, 2, 3), (2, "Pi", 1, 2), (2, "Delta")]
    pair = run(
        coupled(
            "H 0 0 0; He 0 0 40",
            space,
            states,
            atom["molecule"] | {"geometry": "H 0 0 0; He 0 0 40"},
        ),
        tmp_path / "pair",
    )
    rates = {}
    for row in pair["transitions"].to_dict("records"):
        lower, upper = "ab" if row["excitation_ev"] > 0 else "ba"
        squared = sum(row[f"dipole_{axis}_au"] ** 2 for axis in "xyz")
        factor = reached_components("Coov", row[f"irrep_{upper}"], row[f"irrep_{lower}"])
        key = row[f"irrep_{upper}"], row[f"root_{upper}"]
        rates[key] = rates.get(key, 0) + einstein_a(
            abs(row["excitation_ev"]) / EV, factor * squared
        )
    wanted = {("Sigma+", 2): p, ("Pi", 1): p, ("Sigma+", 3): d, ("Pi", 2): d, ("Delta", 1): d}
    assert {key: 1e9 / rates[key] for key in wanted} == pytest.approx(wanted, rel=1e-4)
    assert list(pair["spin_orbit"]["lifetime_ns"][1:]) == pytest.approx([p] * 3 + [d] * 5, rel=1e-4)


@pytest.mark.slow
def test_a_triplet_borrows_its_light_from_a_singlet(tmp_path):
    """Magnesium's ³P₁ line, by first-order perturbation theory."""
    states = [(1, "Ag"), (3, "B1u"), (1, "B1u")]
    tables = run(coupled("Mg 0 0 0", (2, 4), states, {"basis": "6-31g"}), tmp_path)
    levels = tables["spin_orbit"]
    assert list(levels["degeneracy"]) == [1, 1, 3, 5, 3]
    assert list(levels["lifetime_ns"].notna()) == [False, False, True, False, True]
    coupling = tables["spin_orbit_couplings"].query("multiplicity_a != multiplicity_b")
    triplet, singlet = levels["excitation_per_cm"][[2, 4]]
    share = coupling["coupling_per_cm"].abs().max() ** 2 / 3 / (singlet - triplet) ** 2
    expected = levels["lifetime_ns"][4] / share * (singlet / triplet) ** 3
    assert levels["lifetime_ns"][2] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [None, {"orbitals": "shared"}])
def test_methylenes_coupling_keeps_its_sign_as_it_bends(correlation, tmp_path):
    space = {"core": {"A1": 2, "B2": 1}, "active": {"A1": 1, "B1": 1}}
    geometry = "C 0 0 0; H 0 {1.1*sin(a/2)} {1.1*cos(a/2)}; H 0 {-1.1*sin(a/2)} {1.1*cos(a/2)}"
    keys = {"scan": {"a": [95, 105, 115, 125, 135]}, "correlation": correlation}
    tables = run(coupled(geometry, space, [(1, "A1"), (3, "B1")], **keys), tmp_path)
    couplings = tables["spin_orbit_couplings"]
    assert list(couplings["continuous"]) == [False] + [True] * 4
    assert (couplings["coupling_per_cm"] * couplings["coupling_per_cm"][0] > 25).all()
    best = tables["correlated" if correlation else "states"]
    lowest = (table.groupby("a")["energy_hartree"].min() for table in (best, tables["spin_orbit"]))
    assert list(next(lowest)) == pytest.approx(list(next(lowest)), abs=1e-6)
    drawn = {path.stem for path in draw_figures(tmp_path)}
    assert {"spin_orbit", "spin_orbit_couplings"} <= drawn


@pytest.mark.slow
def test_the_coupling_at_a_crossing_is_that_of_its_geometry(tmp_path):
    space = {"core": {"A1": 2, "B2": 1}, "active": {"A1": 1, "B1": 1}}
    mapping = coupled("C 0 0 0; H 0 0.9 0.65; H 0 -0.9 0.65", space, [(1, "A1"), (3, "B1")])
    pair = [{"irrep": "A1"}, {"irrep": "B1", "multiplicity": 3}]
    tables = run(mapping | {"crossings": [pair]}, tmp_path / "a")
    mapping["molecule"]["geometry"] = str(tmp_path / "a" / tables["crossings"]["geometry"][0])
    there = abs(run(mapping, tmp_path / "b")["spin_orbit_couplings"]["coupling_per_cm"][0])
    assert list(tables["crossings"]["coupling_per_cm"]) == pytest.approx([there] * 2, rel=1e-5)
    assert abs(tables["spin_orbit_couplings"]["coupling_per_cm"][0]) != pytest.approx(there, 1e-4)


def plan_of(mapping):
    return plan_campaign(parse_campaign(mapping, "."))


IODINE = coupled("I 0 0 0", (5, 3), [(2, "B1u")])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"molecule": {"geometry": "I 0 0 0", "basis": "def2-svp"}}, "core potential for I"),
        (
            {"molecule": None, "hydrogenic": {"nuclear_charge": 2}, "states": [{"roots": [1]}]}
            | {"space": {"electrons": 2, "orbitals": 2}},
            "a model has no",
        ),
    ],
)
def test_what_is_refused(change, words):
    with pytest.raises(InputError, match=f"spin_orbit.*{words}"):
        plan_of({key: value for key, value in (IODINE | change).items() if value})


def test_a_heavy_element_is_remarked_on():
    assert any("not accurate beyond krypton" in remark for remark in plan_of(IODINE).remarks)


def test_adding_the_coupling_changes_no_other_job():
    mapping = coupled("O 0 0 0; H 0 0 {R}", (3, 2), [(2, "Pi")], scan={"R": [1, 1.1]})
    with_it, without = (plan_of(mapping | {"spin_orbit": on}).plan.jobs for on in (True, False))
    assert [job for job in with_it if job.stage != "spin_orbit"] == list(without)

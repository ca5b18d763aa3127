"""Active orbitals chosen by number, by atomic orbital, or from a file."""

import numpy as np
import pytest
from cases import H2O, diatomic, run_tables
from pyscf import gto, mcscf, scf
from pyscf.mcscf import avas
from pyscf.tools import molden

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.orbital_list import compositions
from saddlewalk.jobs.results_folder import prepare
from saddlewalk.jobs.work import Work
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search.starts import start_named

FORMALDEHYDE = "C 0 0 0; O 0 0 {R}; H 0 1.78 -1.11; H 0 -1.78 -1.11"
ETHYLENE = (
    "C 0 0 1.26; C 0 0 -1.26; H 0 1.75 2.33; H 0 -1.75 2.33; "
    "H {1.75*sin(a)} {1.75*cos(a)} -2.33; H {-1.75*sin(a)} {-1.75*cos(a)} -2.33"
)


def mapping(geometry, space, irrep=None, basis="6-31g", molecule=None, **more):
    section = {"geometry": geometry, "unit": "bohr", "basis": basis}
    section |= {"symmetry": "auto" if irrep else "none"} | (molecule or {})
    return {"molecule": section, "space": space, "states": [{"irrep": irrep}], **more}


def planned(given, folder="."):
    return plan_campaign(parse_campaign(given, folder))


def runners(given, folder):
    made = planned(given, folder)
    prepare(made, folder)
    work = Work(made.plan, folder, made.plan.jobs[-1])
    return [work.runner(k) for k in range(len(made.plan.points))]


def active(runner, start):
    return start_named(start).frame(runner, 1).orbitals[:, runner.surface.layout.active]


def least_overlap(runner, a, b):
    return np.linalg.svd(a.T @ runner.site.basis_overlap @ b, compute_uv=False).min()


def solved(geometry, basis="6-31g", **options):
    return scf.RHF(gto.M(atom=geometry, unit="bohr", basis=basis, verbose=0, **options)).run(
        conv_tol=1e-11
    )


@pytest.mark.parametrize("irrep", ["A1", None])
def test_numbers_give_the_orbitals_of_sort_mo(irrep, tmp_path):
    field = solved(H2O)
    reference = mcscf.CASCI(field, 2, 2)
    orbitals = reference.sort_mo([2, 9])
    (runner,) = runners(mapping(H2O, {"active": [2, 9]}, irrep), tmp_path)
    assert least_overlap(runner, active(runner, "scf"), orbitals[:, 4:6]) == pytest.approx(1)
    energy = start_named("scf").frame(runner, 1).ci_roots(1).values[0]
    assert energy == pytest.approx(reference.kernel(orbitals)[0], abs=1e-6)
    for start in ("improved-virtuals", "mp2"):
        assert least_overlap(runner, active(runner, start), orbitals[:, 4:6]) > 0.7


@pytest.mark.parametrize("irrep", ["A1", None])
def test_labels_give_the_orbitals_of_avas(irrep, tmp_path):
    geometry = FORMALDEHYDE.format(R=2.3)
    size, electrons, orbitals = avas.avas(solved(geometry), ["C 2px", "O 2p"])
    (runner,) = runners(mapping(geometry, {"active": ["c1  2px", "O 2p"]}, irrep), tmp_path)
    space = runner.surface.space
    assert (space.n_active, space.electrons) == (size, electrons)
    expected = orbitals[:, runner.surface.layout.active]
    assert least_overlap(runner, active(runner, "scf"), expected) == pytest.approx(1)


def test_the_choice_survives_a_crossing_of_orbitals(tmp_path):
    """At 2.9 bohr π is orbital 8, but at 2.2 it is 7, below the lone pair."""
    given = mapping(FORMALDEHYDE, {"active": [8, 9]}, scan={"R": [2.2, 2.9, 3.0]})
    for runner in runners(given, tmp_path):
        in_plane = np.delete(
            np.arange(runner.surface.layout.size), runner.site.hamiltonian.mol.search_ao_label("px")
        )
        for start in ("scf", "improved-virtuals", "mp2", "ground-state"):
            assert abs(active(runner, start)[in_plane]).max() < 1e-5, start


def test_a_state_average_starts_from_the_choice(tmp_path):
    field = solved(H2O, symmetry=True)
    reference = mcscf.CASSCF(field, 2, 2).fix_spin_(ss=0).state_average_([0.5, 0.5])
    reference.run(reference.sort_mo([3, 7]))
    (runner,) = runners(mapping(H2O, {"active": [3, 7]}, "A1"), tmp_path)
    assert least_overlap(runner, active(runner, "state-average"), reference.mo_coeff[:, 4:6]) > 0.99


def test_pi_orbitals_turn_with_a_twisting_group(tmp_path):
    given = mapping(ETHYLENE, {"active": [8, 9]}, basis="sto-3g", scan={"a": [-90, 0, 10]})
    runner = runners(given, tmp_path)[0]
    mol, orbitals = runner.site.hamiltonian.mol, active(runner, "scf")
    upright = np.eye(mol.nao)[:, mol.search_ao_label(["0 C 2px", "1 C 2py"])]
    assert least_overlap(runner, orbitals, upright) > 0.9


def test_a_model_chooses_by_number(tmp_path):
    given = {"hydrogenic": {"nuclear_charge": 2}, "space": {"active": [1, 3]}, "states": [{}]}
    (runner,) = runners(given, tmp_path)
    expected = runner.site.mean_field(1).coefficients[:, [0, 2]]
    assert least_overlap(runner, active(runner, "scf"), expected) == pytest.approx(1)


def test_linear_and_open_shell_molecules():
    nitrogen = mapping(diatomic("N", "N", 2.1), {"active": ["N 2p"]}, "Sigma_g+")
    space = planned(nitrogen).spaces[0]
    expected = avas.avas(solved(diatomic("N", "N", 2.1)), ["N 2p"])[:2]
    assert (space.n_active, space.electrons) == expected
    assert {("pi_g", 1), ("pi_u", 1)} < set(space.active)
    hydroxyl = mapping(diatomic("O", "H", 1.8), {"active": [3, 4, 5, 6]}, "Pi")
    hydroxyl["states"][0]["multiplicity"] = 2
    space = planned(hydroxyl).spaces[0]
    assert (dict(space.active), space.electrons) == ({"sigma": 2, "pi": 1}, 5)


@pytest.mark.parametrize(("halogen", "shell"), [("Cl", 3), ("I", 5)])
def test_labels_mean_the_same_under_a_core_potential(halogen, shell):
    given = mapping(
        diatomic("H", halogen, 2.7), {"active": [f"{halogen} {shell}px"]}, None, "lanl2dz"
    )
    resolver = planned(given).resolver
    (lone_pair,) = compositions(
        resolver.listed.mol, resolver.listed.overlap, resolver.orbitals["A"][0][:, [3]]
    )
    assert lone_pair == f"100% {halogen}2 px"


@pytest.mark.parametrize(
    ("space", "words"),
    [
        ({"active": [0, 1]}, "counted from 1"),
        ({"active": ["5-8"]}, "List each one"),
        ({"active": []}, "list orbital numbers"),
        ({"active": [7, 7]}, "twice"),
        ({"active": [7, 99]}, "no orbital 99"),
        ({"active": [7, 8]}, "breaks the symmetry"),
        ({"active": [7, "N 2p"]}, "or else atomic"),
        ({"active": ["N 2p"], "core": {"sigma_g": 1}}, "Remove 'core'"),
        ({"active": ["N (2p)+"]}, "not an atomic orbital"),
        ({"active": ["0 N 2p"]}, "third atom"),
        ({"active": ["N 3d"]}, "Choose from: N 1s, N 2s, N 2p"),
        ({"active": ["N1 2p"]}, "equivalent atoms"),
        ({"active": [7], "orbitals_from": "absent.molden"}, "does not exist"),
    ],
)
def test_bad_choices_are_explained(space, words):
    with pytest.raises(InputError, match=words) as refusal:
        planned(mapping(diatomic("N", "N", 2.1), space, "Sigma_g+", "sto-3g"))
    assert refusal.value.place.startswith("space")


@pytest.fixture(scope="module")
def water():
    """A CASSCF on the lone pair, in a molecule that is turned and moved."""
    same = "O 1 0 0; H 2.1093 0 1.4305; H 2.1093 0 -1.4305"
    casscf = mcscf.CASSCF(solved(same, "6-31g*", cart=True), 2, 2)
    return casscf.run(casscf.sort_mo([5, 10]), conv_tol=1e-11)


@pytest.mark.parametrize("irrep", ["A1", None])
@pytest.mark.parametrize("kind", ["molden", "checkpoint"])
def test_a_file_restarts_its_own_solution(water, kind, irrep, tmp_path):
    path = tmp_path / "start"
    if kind == "molden":
        molden.from_mcscf(water, path)
    else:
        water.dump_chk(str(path))
    space = {"electrons": 2, "orbitals": 2, "orbitals_from": "start"}
    given = mapping(H2O, space, irrep, "6-31g*", {"cartesian": True})
    (runner,) = runners(given, tmp_path)
    path.unlink()
    energy = start_named("file").frame(runner, 1).ci_roots(1).values[0]
    assert energy == pytest.approx(water.e_tot, abs=1e-7)


def test_a_file_serves_another_basis_and_a_scan(water, tmp_path):
    molden.from_mcscf(water, tmp_path / "start.molden")
    space = {"active": [5, 6], "orbitals_from": "start.molden"}
    given = mapping("O; H 1 {R}; H 1 {R} 2 104.4", space, "A1", "cc-pvdz", starts=["file"])
    states = run_tables(given | {"scan": {"R": [1.8, 2.0]}}, tmp_path)["states"]
    for row in states.itertuples():
        field = solved(f"O; H 1 {row.R}; H 1 {row.R} 2 104.4", "cc-pvdz", symmetry=True)
        reference = mcscf.CASSCF(field, 2, 2)
        reference.run(reference.sort_mo_by_irrep({"B1": 2}), conv_tol=1e-10)
        assert row.energy_hartree == pytest.approx(reference.e_tot, abs=1e-6)


def test_atoms_in_another_order_are_matched_by_place(tmp_path):
    field = solved("H 0 1.4305 1.1093; O 0 0 0; H 0 -1.4305 1.1093")
    molden.from_scf(field, tmp_path / "a")
    (runner,) = runners(mapping(H2O, {"active": [5], "orbitals_from": "a"}, "A1"), tmp_path)
    assert start_named("file").frame(runner, 1).ci_roots(1).values[0] == pytest.approx(field.e_tot)
    with pytest.raises(InputError, match="same atoms"):
        planned(mapping(diatomic("Li", "H", 3), {"active": [2], "orbitals_from": "a"}), tmp_path)


def test_results_are_named_by_content_and_choice(water, tmp_path):
    def key(name, picks=(5, 6)):
        space = {"active": list(picks), "orbitals_from": name}
        return planned(mapping(H2O, space), tmp_path).plan.points[0].key

    molden.from_mcscf(water, tmp_path / "a")
    molden.from_mcscf(water, tmp_path / "b")
    before = key("a")
    assert key("b") == before != key("a", (4, 6))
    molden.from_scf(water._scf, tmp_path / "a")
    assert key("a") != before

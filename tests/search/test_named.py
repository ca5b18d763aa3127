"""States that are asked for by what they are."""

import numpy as np
import pandas as pd
import pytest
from cases import run_tables
from pyscf import gto, mcscf, scf

import saddlewalk
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.bundle import examples
from saddlewalk.campaign.reading import parse_campaign, read_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.reporting.presentation import present
from saddlewalk.stages.direct import run_in_process

FORMALDEHYDE = "C 0 0 0; O 0 0 1.205; H 0 0.943 -0.588; H 0 -0.943 -0.588"
WATER = "O 0 0 0; H 0 0.757 -0.587; H 0 -0.757 -0.587"
ETHYLENE = """C
C 1 1.339
H 1 1.086 2 121.2
H 1 1.086 2 121.2 3 180
H 2 1.086 1 121.2 3 {t}
H 2 1.086 1 121.2 3 {t+180}"""


def named(geometry, basis, space, *states, **rest):
    molecule = {"geometry": geometry, "basis": basis} | rest.pop("molecule", {})
    return {"molecule": molecule, "space": space, "states": list(states)} | rest


def rohf_with_maximum_overlap(geometry, basis, hole, particle):
    """The triplet is one configuration, so this is exact."""
    closed = scf.RHF(gto.M(atom=geometry, basis=basis, verbose=0)).run()
    occupations = np.array([closed.mo_occ / 2] * 2)
    occupations[1, hole - 1], occupations[0, particle - 1] = 0, 1
    solver = scf.ROHF(gto.M(atom=geometry, basis=basis, spin=2, verbose=0))
    scf.addons.mom_occ(solver, closed.mo_coeff, occupations).conv_tol = 1e-11
    return solver.kernel(solver.make_rdm1(closed.mo_coeff, occupations.sum(axis=0)))


def test_a_core_hole_stays_in_place_for_both_spins(tmp_path):
    states = [{"name": f"1s {m}", "multiplicity": m, "excite": "1 -> 6"} for m in (3, 1)]
    mapping = named(WATER, "6-31g", {"active": [1, 6]}, *states, references=["nevpt2"])
    tables = run_tables(mapping, tmp_path)
    triplet, singlet = tables["states"]["energy_hartree"]
    assert triplet == pytest.approx(rohf_with_maximum_overlap(WATER, "6-31g", 1, 6), abs=1e-7)
    assert 0 < (singlet - triplet) * HARTREE_IN_EV < 1.5
    assert set(tables["states"]["identity"]) == {"confirmed"}
    assert all(words.startswith("core→") for words in tables["properties"]["character"])
    assert set(tables["runs"]["state"]) == {"", "1s 3", "1s 1"}
    assert "nevpt2_hartree" not in tables["states"]
    assert "core hole" in plan_campaign(parse_campaign(mapping, ".")).remarks[0]


@pytest.mark.slow
def test_a_named_state_is_its_correlated_solution_and_not_the_purest(tmp_path):
    nitroxyl = "N 0 0 0; O 0 0 1.212; H 0 1.0075 -0.339"
    states = [{"name": f"n {m}", "multiplicity": m, "excite": "6a' -> 2a\""} for m in (1, 3)]
    mapping = named(nitroxyl, "6-31+g", {"active": [6, 7, 8, 9, 10]}, *states)
    found = run_tables(mapping, tmp_path)["states"].query("state != ''")
    mol = gto.M(atom=nitroxyl, basis="6-31+g", symmetry=True, verbose=0)
    for state, electrons in zip(found.itertuples(), [(3, 3), (4, 2)], strict=True):
        averaged = mcscf.CASSCF(scf.RHF(mol).run(), 5, electrons)
        averaged.fcisolver.wfnsym = 'A"'
        averaged.fix_spin_(ss=state.multiplicity - 1).state_average_([0.5, 0.5]).run()
        assert state.identity == "confirmed"
        assert 0 < (averaged.e_states[1] - state.energy_hartree) * HARTREE_IN_EV < 1


@pytest.fixture(scope="module")
def lih(tmp_path_factory):
    """Roots and names side by side, with a name that every format has to escape."""
    folder = tmp_path_factory.mktemp("lih")
    states = [
        {"irrep": "Sigma+", "roots": [1, 2]},
        {"name": "=A $x^_ <b>&", "excite": "2σ → 3σ"},
        {"name": "NA", "excite": "2sigma -> 1pi"},
    ]
    space = {"core": {"sigma": 1}, "active": {"sigma": 2, "pi": 1}}
    mapping = named("Li 0 0 0; H 0 0 {R}", "sto-3g", space, *states, scan={"R": [1.6, 1.8]})
    tables = run_tables(mapping | {"references": ["nevpt2"]}, folder)
    present(folder)
    return folder, tables


def test_a_named_state_has_no_root_and_takes_part_in_everything(lih):
    folder, tables = lih
    states = pd.read_csv(folder / "tables/states.csv", keep_default_na=False)
    assert list(states["root"]) == ["1", "2", "", ""] * 2
    assert list(states["state"][:4]) == ["", "", "'=A $x^_ <b>&", "NA"]
    for column in ("energy_hartree", "nevpt2_hartree"):
        assert list(states[column][2::4]) == pytest.approx(list(states[column][1::4]), abs=1e-9)
    first = tables["transitions"].query("R == 1.6 and root_a == 1")
    assert list(first["state_b"]) == ["", "=A $x^_ <b>&", "NA"]
    assert first["oscillator_strength"].iloc[0] == first["oscillator_strength"].iloc[1] > 0
    assert list(tables["properties"]["character"][[0, 3]]) == ["ground state", "σ→π*"]
    assert not (folder / "tables/failures.csv").exists()


def test_a_name_stays_text_in_the_report_and_the_exports(lih):
    folder, _ = lih
    page = (folder / "report.html").read_text()
    assert "=A $x^_ &lt;b&gt;&amp;" in page
    assert "<b>&" not in page
    assert r"\$x\textasciicircum{}\_" in (folder / "tables/states.tex").read_text()
    assert len(list(folder.glob("orbitals/*named*.molden"))) == 4
    assert len(list(folder.glob("figures/orbitals/*_change.png"))) == 3
    spectrum = pd.read_csv(folder / "figures/spectrum.csv", keep_default_na=False)
    assert list(spectrum["state"]).count("NA") == 1


def test_a_checkpoint_gives_its_character_to_another_geometry_basis_and_space(lih, tmp_path):
    folder, tables = lih
    model = str(folder / tables["states"]["checkpoint"][1])
    states = [{"irrep": "A1", "roots": [2]}, {"name": "A", "irrep": "A1", "like": model}]
    space, group = {"core": {"A1": 1}, "active": {"A1": 3}}, {"symmetry": "C2v"}
    found = run_tables(
        named("Li 0 0 0; H 0 0 2", "6-31g", space, *states, molecule=group), tmp_path
    )
    by_root, by_name = (saddlewalk.load(tmp_path / c) for c in found["states"]["checkpoint"])
    assert abs(saddlewalk.overlap(by_root, by_name)) > 0.98


def test_optimize_keeps_the_character_of_a_state():
    def casscf(geometry, basis):
        field = scf.RHF(gto.M(atom=geometry, basis=basis, verbose=0)).run()
        return mcscf.CASSCF(field, 2, (2, 0))

    small = casscf(WATER, "sto-3g")
    small.mo_coeff, small.ci, small.e_tot = small.sort_mo([1, 6]), np.ones((1, 1)), 0.0
    stretched = WATER.replace("0.757", "0.8")
    state = saddlewalk.optimize(casscf(stretched, "6-31g").set(nelecas=(1, 1)), like=small)
    assert state.energy == pytest.approx(
        rohf_with_maximum_overlap(stretched, "6-31g", 1, 6), abs=1e-7
    )
    with pytest.raises(InputError, match="has no root"):
        saddlewalk.optimize(small, 2, like=state)


def test_a_state_that_the_space_cannot_hold_is_missing_and_says_what_it_became(lih, tmp_path):
    folder, tables = lih
    state = {"name": "A", "like": str(folder / tables["states"]["checkpoint"][1])}
    mapping = named("Li 0 0 0; H 0 0 1.6", "sto-3g", {"core": {"sigma": 2}, "active": {}}, state)
    (row,) = run_tables(mapping, tmp_path)["states"].itertuples()
    assert (row.identity, row.doubts) == ("missing", "not-found")
    assert "It turned into the ground state" in row.reason


@pytest.mark.parametrize(
    ("state", "space", "place", "words"),
    [
        ({"excite": "6 -> 7"}, {}, "excite", "orbital 6 (4a1) is empty in the SCF"),
        ({"excite": "1b1 -> 3a1"}, {}, "excite", "orbital 4 (3a1) is full in the SCF"),
        ({"excite": "5 5 5 -> 6 6 7"}, {}, "excite", "is full in the SCF, and cannot lose 3"),
        (
            {"excite": "1 -> 6"},
            {},
            "excite",
            "'space: {core: {B2: 1}, active: {A1: 4, B1: 1, B2: 1}}'",
        ),
        ({"excite": "1 -> 6"}, {"active": [5, 6]}, "excite", "'space: {active: [1, 5, 6]}'"),
        ({"excite": "5 -> 60"}, {}, "excite", "They run from 1 to 7"),
        ({"excite": "1b3 -> 6"}, {}, "excite", "there is no orbital 1b3 in C2v"),
        ({"excite": "5 -> 5"}, {}, "excite", "both sides"),
        ({"excite": "5 5 -> 6"}, {}, "excite", "removes 2 electrons and adds 1"),
        ({"excite": "HOMO -> LUMO"}, {}, "excite", "'HOMO' is not an orbital"),
        ({"excite": "5 6"}, {}, "excite", "an arrow"),
        ({"excite": "5 -> 6", "irrep": "A2"}, {}, "irrep", "gives B1, not A2. Write 'irrep: B1'"),
        ({"excite": "5 5 -> 6 6", "multiplicity": 3}, {}, "multiplicity", "Write 1."),
        ({"excite": "5 -> 6"}, {"active": [5, 6], "paired": True}, "excite", "does not allow"),
        ({"excite": "5 -> 6", "optimizers": "trust-region"}, {}, "optimizers[0]", "needs a root"),
        ({"like": "nowhere.h5"}, {}, "like", "checkpoint column"),
        ({"excite": "5 -> 6", "roots": [2]}, {}, "", "no root"),
        ({"excite": "5 -> 6", "name": None}, {}, "", "needs a name"),
        ({}, {}, "", "say what the named state is"),
    ],
)
def test_a_bad_request_is_refused_with_the_fix(state, space, place, words):
    mapping = named(
        WATER, "sto-3g", space or {"electrons": 4, "orbitals": 4}, {"name": "x"} | state
    )
    with pytest.raises(InputError) as refusal:
        plan_campaign(parse_campaign(mapping, "."))
    assert refusal.value.place == f"states[0].{place}".rstrip(".")
    assert words in refusal.value.problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("geometry", "basis", "hole", "particle", "words"),
    [
        (FORMALDEHYDE, "cc-pvdz", 1, 9, "core→π*"),
        (FORMALDEHYDE, "cc-pvdz", 2, 9, "core→π*"),
        (f"{WATER}; F 0 0 5; F 0 0 6.41", "6-31g", 14, 15, "charge transfer"),
    ],
)
def test_states_that_no_root_number_reaches(geometry, basis, hole, particle, words, tmp_path):
    states = [{"name": m, "multiplicity": m, "excite": f"{hole} -> {particle}"} for m in (3, 1)]
    tables = run_tables(named(geometry, basis, {"active": [hole, particle]}, *states), tmp_path)
    exact = rohf_with_maximum_overlap(geometry, basis, hole, particle)
    assert tables["states"]["energy_hartree"][0] == pytest.approx(exact, abs=1e-6)
    assert set(tables["states"]["identity"]) == {"confirmed"}
    assert all(words in character for character in tables["properties"]["character"])


@pytest.mark.slow
def test_the_doubly_excited_state_of_ethylene_at_every_angle(tmp_path):
    def energies(state, folder):
        space = {"electrons": 2, "orbitals": 2}
        mapping = named(ETHYLENE, "6-31g", space, state, scan={"t": [0, 30, 60, 90]})
        table = run_tables(mapping, tmp_path / folder)["states"]
        assert set(table["identity"]) == {"confirmed"}
        return list(table["energy_hartree"])

    by_name = energies({"name": "Z", "excite": "8 8 -> 9 9"}, "name")
    assert by_name == pytest.approx(energies({"irrep": "A", "roots": [2]}, "root"), abs=1e-8)


@pytest.mark.slow
def test_the_third_charge_transfer_state_of_mgo(tmp_path):
    """Tran, Shea and Neuscamman, JCTC 15 (2019) 4790, have it at 8.39 eV."""
    space = {"core": {"sigma": 4, "pi": 1}, "active": {"sigma": 4, "pi": 2}}
    state = {"name": "CT3", "irrep": "Sigma+", "excite": "2pi 6sigma -> 3pi 7sigma"}
    tables = run_tables(named("Mg 0 0 0; O 0 0 1.8", "cc-pvdz", space, state), tmp_path)
    assert list(tables["properties"]["excitation_ev"]) == [pytest.approx(8.39, abs=0.01)]


@pytest.mark.slow
def test_the_ionic_and_the_covalent_state_of_lif_cross(tmp_path):
    tables = run_in_process(read_campaign(examples()["lif-named"]), tmp_path)
    table, jumps = tables["properties"], tables["events"].query("event == 'branch change'")
    branches = tables["states"].groupby("state")["branch"].nunique()
    assert set(jumps["state"]) == set(branches.index[branches > 1]) == {"covalent"}
    energies, dipoles = (
        table.pivot(index="R", columns="state", values=c) for c in ("energy_hartree", "dipole_z_au")
    )
    assert list(energies.idxmin(axis=1)[[3, 12]]) == ["ionic", "covalent"]
    charges = dipoles.abs().div(dipoles.index, axis=0)
    assert (charges["ionic"] > 0.7).all()
    assert (charges["covalent"] < 0.55).all()

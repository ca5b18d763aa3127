"""Root N is state N, among crowded and degenerate states too; or the row says why not."""

import itertools

import numpy as np
import pytest
from cases import campaign, diatomic, run_tables, searched
from pyscf import fci, gto, mcscf, scf

from saddlewalk.analysis.levels import level_of, level_size
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.wavefunction import overlap

TRIANGLE = "H 0 0 1; H 0 0.8660254038 -0.5; H 0 -0.8660254038 -0.5"
FORMALDEHYDE = "C 0 0 0; O 0 0 1.205; H 0 0.943 -0.588; H 0 -0.943 -0.588"


def angstrom(geometry, basis, space, *states, **molecule):
    molecule |= {"geometry": geometry, "basis": basis}
    return {"molecule": molecule, "space": space, "states": list(states)}


def roots(count, **state):
    return {"roots": list(range(1, count + 1))} | state


def gaps_ev(energies):
    return list(HARTREE_IN_EV * (np.array(energies) - min(energies)))


def confirmed_energies(chosen):
    assert [(c.identity, c.doubts) for c in chosen] == [("confirmed", [])] * len(chosen)
    return [choice.solution.energy for choice in chosen]


def test_states_that_the_starting_orbitals_hide():
    space = {"sigma": 1}, {"sigma": 3, "pi": 1}
    mapping = campaign(diatomic("Li", "H", 3), "6-31g", *space, "Sigma+", range(1, 6), "auto")
    mol = gto.M(atom=diatomic("Li", "H", 3), unit="bohr", basis="6-31g", symmetry=True, verbose=0)
    exact = fci.addons.fix_spin_(fci.FCI(scf.RHF(mol).run()), shift=1, ss=0).kernel(nroots=5)[0]
    assert gaps_ev(confirmed_energies(searched(mapping)[1])) == pytest.approx(
        gaps_ev(exact), abs=0.03
    )


def test_the_components_of_a_level_are_orthogonal_and_share_an_energy():
    mapping = campaign(TRIANGLE, "6-31g", 0, 3, None, range(1, 5), "none", molecule={"charge": 1})
    runner, chosen = searched(mapping)
    # Full CI: 18.97 eV twice, then 32.40.
    assert gaps_ev(confirmed_energies(chosen)) == pytest.approx([0, 18.97, 18.97, 32.40], abs=0.8)
    states = [choice.solution.wavefunction for choice in chosen]
    assert abs(overlap(states[1], states[2], runner.site.basis_overlap)) < 1e-6
    assert [level_size(runner.site.hamiltonian, state) for state in states] == [1, 2, 2, 1]
    mol = gto.M(atom=TRIANGLE, unit="bohr", basis="6-31g", charge=1, verbose=0)
    mean = mcscf.CASSCF(scf.RHF(mol).run(), 3, 2).fix_spin_(shift=3, ss=0)
    mean.state_average_([0, 0.5, 0.5]).run(conv_tol=1e-11)
    energies = [level_of(runner.surface, state, 2).energy for state in states[1:3]]
    assert energies == pytest.approx([mean.e_tot] * 2, abs=1e-6)


def test_components_with_different_spare_orbitals_share_an_energy(tmp_path):
    """The level needs three orbitals. What the other three add depends on which they are."""
    mapping = campaign(TRIANGLE, "cc-pvdz", 0, 6, None, range(1, 4), "none", molecule={"charge": 1})
    _, first, second = run_tables(mapping, tmp_path)["states"]["level_energy_hartree"]
    assert first == second
    mol = gto.M(atom=TRIANGLE, unit="bohr", basis="cc-pvdz", charge=1, verbose=0)
    field = scf.RHF(mol).run()
    exact = fci.FCI(field, singlet=True).kernel(nroots=3)[0][1]
    mean = mcscf.CASSCF(field, 3, 2).fix_spin_(shift=3, ss=0).state_average_([0, 0.5, 0.5])
    assert exact < first < mean.run(conv_tol=1e-11).e_tot + 1e-6


def test_two_levels_of_one_size_keep_their_own_energies(tmp_path):
    """Without symmetry, the ¹Π and ¹Δ pairs of BH are roots 2 to 5."""
    geometry, space = "B 0 0 0; H 0 0 1.23", {"electrons": 2, "orbitals": 3}
    tables = run_tables(angstrom(geometry, "6-31g", space, roots(5), symmetry="none"), tmp_path)
    expected = []
    for weights in ([0, 0.5, 0.5], [0, 0, 0, 0.5, 0.5]):
        field = scf.RHF(gto.M(atom=geometry, basis="6-31g", verbose=0)).run()
        mean = mcscf.CASSCF(field, 3, 2).fix_spin_(shift=3, ss=0).state_average_(weights)
        expected += [mean.run(conv_tol=1e-11).e_tot] * 2
    assert list(tables["states"]["level_energy_hartree"][1:]) == pytest.approx(expected, abs=1e-5)


def test_an_atoms_term_has_one_energy_in_every_irrep(tmp_path):
    states = [roots(2, irrep="Ag"), {"irrep": "B1g"}]
    table = run_tables(
        angstrom("C 0 0 0", "6-31g", {"electrons": 2, "orbitals": 3}, *states), tmp_path
    )
    field = scf.RHF(gto.M(atom="C", basis="6-31g", verbose=0)).run()
    mean = mcscf.CASSCF(field, 3, 2).fix_spin_(shift=1, ss=0).state_average_([0.2] * 5)
    found = table["states"][["identity", "level_size", "level_energy_hartree"]].to_numpy().tolist()
    assert found == [["confirmed", 5, pytest.approx(mean.run(conv_tol=1e-11).e_tot, abs=1e-7)]] * 3
    assert list(table["properties"]["character"]) == ["ground state"] * 3


def test_close_states_do_not_blend_across_a_symmetry_that_is_not_declared():
    """Roots 4 and 5 of H₂O⁺ have two mixtures below them, each the other's mirror image."""
    water, space = "O 0 0 0; H 0 1.55 1.1; H 0 -1.55 1.1", {"electrons": 5, "orbitals": 5}
    options = {"symmetry": "none", "charge": 1, "unit": "bohr"}
    runner, chosen = searched(angstrom(water, "sto-3g", space, roots(5, multiplicity=2), **options))
    confirmed_energies(chosen)
    mol = runner.site.hamiltonian.mol
    sideways = mol.intor("int1e_r")[1]
    for choice in chosen:
        assert abs(np.vdot(sideways, density_matrix(choice.solution.wavefunction))) < 1e-3


def test_a_state_that_the_space_cannot_hold_is_named(tmp_path):
    """Two σg orbitals are needed for 1σg 2σg, which lies below 1σu² in full CI."""
    active = {"sigma_g": 1, "sigma_u": 1}
    mapping = campaign(diatomic("H", "H", 1.4), "6-31g", {}, active, "Sigma_g+", [1, 2], "auto")
    tables = run_tables(mapping, tmp_path)
    assert list(tables["states"]["states_skipped"]) == [0, 1]
    (skipped,) = tables["skipped"].itertuples()
    assert (skipped.root, skipped.character) == (2, "1sigma_g -> 2sigma_g")
    assert skipped.needs.startswith("2sigma_g (")
    mol = gto.M(atom=diatomic("H", "H", 1.4), unit="bohr", basis="6-31g", symmetry=True, verbose=0)
    exact = fci.FCI(scf.RHF(mol).run(), singlet=True).kernel(nroots=2)[0]
    assert skipped.energy_hartree == pytest.approx(exact[1], abs=0.02)


def test_a_lowest_state_above_the_scf_is_a_doubt():
    listed = {"configurations": ["1sigma_u^2"]}
    active = {"sigma_g": 1, "sigma_u": 1}
    mapping = campaign(
        diatomic("H", "H", 1.4), "sto-3g", {}, active, "Sigma_g+", [1], "auto", **listed
    )
    (choice,) = searched(mapping)[1]
    assert (choice.identity, [found.doubt for found in choice.doubts]) == (
        "doubtful",
        ["above-scf"],
    )


def test_a_picked_orbital_that_has_gone_is_a_doubt():
    state = {"irrep": "B1", "multiplicity": 3}
    (choice,) = searched(angstrom(FORMALDEHYDE, "sto-3g", {"active": [1, 9]}, state))[1]
    assert "orbital-turned" in [found.doubt for found in choice.doubts]


def test_a_split_shell_is_remarked_on():
    def remarks(**space):
        mapping = angstrom("Be 0 0 0", "6-31g", space, roots(1), symmetry="none")
        return plan_campaign(parse_campaign(mapping, ".")).remarks

    assert "splits the degenerate orbitals 3, 4, 5" in remarks(electrons=2, orbitals=3)[0]
    assert remarks(electrons=2, orbitals=4) == remarks(active=[2, 3, 4, 5]) == []
    assert "only some of a set of equivalent orbitals" in remarks(active=[2, 3, 4])[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("symbol", "charge", "space", "state", "terms"),
    [
        # Each term's energy is PySCF's average over its components, or over all ten quartets.
        (
            "Fe",
            2,
            {"electrons": 6, "orbitals": 5},
            roots(1, irrep="Ag", multiplicity=5),
            [-1261.470428],
        ),
        (
            "Co",
            2,
            {"electrons": 7, "orbitals": 5},
            roots(1, irrep="Ag", multiplicity=4),
            [-1380.393664],
        ),
        (
            "Co",
            2,
            {"active": ["Co 3d"]},
            roots(3, irrep="B1g", multiplicity=4),
            [-1380.393664] * 2 + [-1380.307415],
        ),
        (
            "Ni",
            0,
            {"active": ["Ni 3d", "Ni 4s"]},
            roots(3, irrep="Ag"),
            [-1506.5674] * 2 + [-1506.550387],
        ),
    ],
)
def test_terms_of_metal_atoms(symbol, charge, space, state, terms, tmp_path):
    mapping = angstrom(f"{symbol} 0 0 0", "def2-svp", space, state, charge=charge)
    tables = run_tables(mapping, tmp_path)
    states, is_ground = tables["states"], tables["properties"]["character"] == "ground state"
    assert set(states["identity"]) == {"confirmed"}
    assert list(is_ground) == [term == terms[0] for term in terms]
    assert list(states["level_energy_hartree"]) == pytest.approx(terms, abs=1e-4)
    assert (states["level_energy_hartree"] - states["energy_hartree"]).between(0, 0.004).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("symmetry", "core", "active", "irrep", "published"),
    [
        # Tran, Shea and Neuscamman, JCTC 15 (2019) 4790; they do not find the state at 3.11 eV.
        (
            "C2v",
            {"A1": 4, "B1": 1, "B2": 1},
            {"A1": 4, "B1": 2, "B2": 2},
            "A1",
            [0, 3.11, 4.88, 6.57, 6.60, 7.16],
        ),
        ("auto", {"sigma": 4, "pi": 1}, {"sigma": 4, "pi": 2}, "Sigma+", [0, 3.11, 6.60, 7.16]),
    ],
)
def test_the_crowded_states_of_magnesium_oxide(symmetry, core, active, irrep, published):
    space, states = {"core": core, "active": active}, roots(len(published), irrep=irrep)
    chosen = searched(angstrom("Mg 0 0 0; O 0 0 1.8", "cc-pvdz", space, states, symmetry=symmetry))[
        1
    ]
    energies = confirmed_energies(chosen)
    assert energies == sorted(energies)
    assert gaps_ev(energies) == pytest.approx(published, abs=0.2)


@pytest.mark.slow
def test_the_rydberg_states_of_ammonia_without_symmetry():
    hydrogens = ["0.46874540 -0.81189085", "-0.93749080 0", "0.46874540 0.81189085"]
    geometry = "; ".join(["N 0.06775908 0 0", *(f"H -0.31382278 {h}" for h in hydrogens)])
    space = {"electrons": 2, "orbitals": 5}
    runner, chosen = searched(angstrom(geometry, "aug-cc-pvdz", space, roots(5), symmetry="none"))
    confirmed_energies(chosen)
    states = [choice.solution.wavefunction for choice in chosen]
    assert [level_size(runner.site.hamiltonian, state) for state in states] == [1, 1, 2, 2, 1]
    for a, b in itertools.combinations(states, 2):
        assert abs(overlap(a, b, runner.site.basis_overlap)) < 0.2
    assert abs(overlap(*states[2:4], runner.site.basis_overlap)) < 0.02
    # Two spare orbitals can lower the pair's mean only by breaking the symmetry, so the level
    # has the energy that n, 3px and 3py give alone.
    field = scf.RHF(gto.M(atom=geometry, basis="aug-cc-pvdz", verbose=0)).run()
    mean = mcscf.CASSCF(field, 3, 2).fix_spin_(shift=3, ss=0).state_average_([0, 0.5, 0.5])
    mean.run(mean.sort_mo([5, 7, 8]), conv_tol=1e-11)
    energies = [level_of(runner.surface, state, 2).energy for state in states[2:4]]
    assert energies == pytest.approx([mean.e_tot] * 2, abs=1e-6)


@pytest.mark.slow
def test_a_real_state_has_its_properties_whatever_its_verdict(tmp_path):
    space, states = {"electrons": 2, "orbitals": 4}, roots(2, irrep="Sigma+")
    tables = run_tables(angstrom("He 0 0 0; Be 0 0 1.2", "def2-svpd", space, states), tmp_path)
    assert list(tables["states"]["identity"]) == ["confirmed"] * 2
    assert tables["properties"]["energy_hartree"][1] == pytest.approx(-17.154, abs=0.02)

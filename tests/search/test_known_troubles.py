"""Inputs that went wrong for users of other programs, by those programs' issue numbers."""

import numpy as np
import pytest
from cases import diatomic, run_tables
from pyscf import fci, gto, mcscf, scf

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.storage.state import load_state

O2 = diatomic("O", "O", 1.2)


def mapping(geometry, basis, space, states, **molecule):
    return {
        "molecule": {"geometry": geometry, "basis": basis, **molecule},
        "space": space,
        "states": [states],
    }


def around_fermi_level(electrons, orbitals):
    return {"electrons": electrons, "orbitals": orbitals}


def pyscf_energy(geometry, basis, group, spin, irrep, electrons, core, active):
    mol = gto.M(atom=geometry, basis=basis, symmetry=group, spin=2, verbose=0)
    pair = (electrons + spin) // 2, (electrons - spin) // 2
    mc = mcscf.CASSCF(scf.ROHF(mol).run(), sum(active.values()), pair)
    mc.fcisolver.wfnsym, mc.conv_tol = irrep, 1e-10
    return mc.kernel(mc.sort_mo_by_irrep(active, core))[0]


@pytest.mark.slow
def test_hydrogen_fluoride_without_symmetry_always_ends_at_the_minimum(tmp_path):
    """PySCF 912: identical runs ended at different energies, one a saddle point of index 10."""
    space, states = around_fermi_level(4, 4), {"multiplicity": 1, "roots": [1]}
    hf = mapping(diatomic("H", "F", 0.917), "6-31g*", space, states, symmetry="none")
    first, second = (run_tables(hf, tmp_path / name)["states"].iloc[0] for name in "ab")
    assert first.energy_hartree == pytest.approx(-100.051474623, abs=1e-7)
    assert second.energy_hartree == pytest.approx(first.energy_hartree, abs=1e-10)
    assert (first.verdict, first.index_real, first.zero_modes) == ("proper", 0, 1)
    assert "rotation of the wavefunction about an axis" in first.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    ("symmetry", "states", "label"),
    [
        ("D2h", [{"irrep": "Ag", "roots": [1]}, {"irrep": "B1g", "roots": [1]}], "Delta_g"),
        ("none", [{"roots": [1, 2]}], "Delta"),
    ],
)
def test_singlet_oxygen_is_a_degenerate_pair_of_singlets(symmetry, states, label, tmp_path):
    """PySCF 803: the triplet came back as the singlet."""
    o2 = mapping(O2, "cc-pvdz", around_fermi_level(12, 8), {}, symmetry=symmetry)
    o2["states"] = [entry | {"multiplicity": 1} for entry in states]
    table = run_tables(o2, tmp_path)["states"]
    active = {"Ag": 2, "B1u": 2, "B2u": 1, "B3u": 1, "B2g": 1, "B3g": 1}
    delta = pyscf_energy(O2, "cc-pvdz", "D2h", 0, "Ag", 12, {"Ag": 1, "B1u": 1}, active)
    assert list(table.energy_hartree) == pytest.approx([delta, delta], abs=1e-7)
    assert list(table.label) == [label, label]
    assert list(table.verdict) == ["proper", "proper"]
    for path in table.checkpoint:
        ci = load_state(tmp_path / path).to_pyscf().ci
        assert fci.spin_square(ci, 8, (6, 6))[0] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(("charge", "electrons", "multiplicity"), [(0, 2, 2), (1, 1, 1), (0, 2, 5)])
def test_an_impossible_multiplicity_is_refused(charge, electrons, multiplicity):
    """PySCF 1805 and 1972: a wrong energy came back silently."""
    states = {"irrep": "Sigma+", "multiplicity": multiplicity, "roots": [1]}
    space = {"core": {"sigma": 1}, "active": {"sigma": 2}}
    lih = mapping(diatomic("Li", "H", 1.6), "sto-3g", space, states, charge=charge)
    cause = f"{electrons} of them in 2 active orbitals, cannot have multiplicity {multiplicity}"
    with pytest.raises(InputError, match=cause):
        plan_campaign(parse_campaign(lih, "."))


def test_triplet_oxygen_runs_in_its_full_group(tmp_path):
    """PySCF 2291: a crash."""
    states = {"irrep": "Sigma_g-", "multiplicity": 3, "roots": [1]}
    state = run_tables(mapping(O2, "cc-pvdz", around_fermi_level(6, 4), states), tmp_path)["states"]
    active = {"B2u": 1, "B3u": 1, "B2g": 1, "B3g": 1}
    expected = pyscf_energy(O2, "cc-pvdz", "D2h", 2, "B1g", 6, {"Ag": 3, "B1u": 2}, active)
    assert state.energy_hartree[0] == pytest.approx(expected, abs=1e-7)
    assert state.verdict[0] == "proper"


def test_a_delta_state_is_not_the_sigma_state_below_it(tmp_path):
    """PySCF 1517: Σ energies came back. In C2v, the lowest singlet A2 is Δ's other component."""
    bh, space = diatomic("B", "H", 1.2), {"core": {"sigma": 2}, "active": {"sigma": 1, "pi": 1}}
    states = {"irrep": "Delta", "multiplicity": 1, "roots": [1]}
    state = run_tables(mapping(bh, "6-31g", space, states), tmp_path)["states"]
    mol = gto.M(atom=bh, basis="6-31g", symmetry="C2v", verbose=0)
    mc = mcscf.CASSCF(scf.RHF(mol).run(), 2, 2).fix_spin_(ss=0)
    mc.fcisolver.wfnsym, mc.conv_tol = "A2", 1e-10
    expected = mc.kernel(mc.sort_mo_by_irrep({"B1": 1, "B2": 1}, {"A1": 2}))[0]
    assert state.energy_hartree[0] == pytest.approx(expected, abs=1e-7)
    assert expected > mc._scf.e_tot + 0.1


@pytest.mark.slow
def test_stretching_both_bonds_of_water_gives_a_smooth_curve(tmp_path):
    """Psi4 758: orbitals that were carried over were not orthonormal."""
    geometry = "O\nH 1 {1.84345*f}\nH 1 {1.84345*f} 2 110.6"
    space = {"core": {"A1": 2, "B1": 1}, "active": {"A1": 2, "B2": 2}}
    states = {"irrep": "A1", "multiplicity": 1, "roots": [1]}
    water = mapping(geometry, "cc-pvdz", space, states, unit="bohr")
    water["scan"] = {"f": {"start": 3.0, "stop": 0.8, "step": -0.2}}
    table = run_tables(water, tmp_path)["states"]
    assert set(table.verdict) == {"proper"}
    assert table.branch.nunique() == 1
    slopes = np.diff(table.energy_hartree)
    assert slopes[0] < 0 < min(slopes[1:])
    assert (np.diff(slopes[2:]) < 0).all()
    for path in table.checkpoint:
        state = load_state(tmp_path / path)
        orbitals, overlap = state.wavefunction.orbitals, state.system.to_pyscf().intor("int1e_ovlp")
        assert orbitals.T @ overlap @ orbitals == pytest.approx(np.eye(len(overlap)), abs=1e-10)
        assert all(0 <= n <= 2 for _, n in state.wavefunction.natural_occupations())


@pytest.mark.slow
def test_a_nearly_dependent_basis_loses_functions_and_converges(tmp_path):
    """After PySCF 961: CASSCF stalled."""
    chain = "\n".join(f"H 0 0 {k}" for k in range(10))
    states = {"irrep": "Sigma_g+", "multiplicity": 1, "roots": [1]}
    h10 = mapping(chain, "cc-pvdz", around_fermi_level(2, 2), states, unit="bohr")
    mol = gto.M(atom=chain, basis="cc-pvdz", unit="bohr", verbose=0)
    dropped = (np.linalg.eigvalsh(mol.intor("int1e_ovlp")) < 1e-6).sum()
    (remark,) = plan_campaign(parse_campaign(h10, ".")).remarks
    assert f"{dropped} functions are dropped" in remark
    state = run_tables(h10, tmp_path)["states"].iloc[0]
    assert state.verdict == "proper"
    assert -0.1 < state.energy_hartree - scf.RHF(mol).kernel() < 0


@pytest.mark.slow
def test_the_third_singlet_of_stretched_dicarbon_converges_and_is_labelled(tmp_path):
    """PySCF 1174: slow convergence or none, near −75.4849."""
    active = {"Ag": 2, "B1u": 2, "B2u": 1, "B3u": 1, "B2g": 1, "B3g": 1}
    space = {"core": {"Ag": 1, "B1u": 1}, "active": active}
    states = {"irrep": "Ag", "multiplicity": 1, "roots": [3]}
    c2 = mapping(diatomic("C", "C", 1.8), "cc-pvtz", space, states, symmetry="D2h")
    state = run_tables(c2, tmp_path)["states"].iloc[0]
    assert state.energy_hartree == pytest.approx(-75.4849, abs=1e-4)
    assert state.verdict == "proper"
    assert state.label == "Sigma_g+"

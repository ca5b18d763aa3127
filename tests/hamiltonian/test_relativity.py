"""Spin-free X2C, against PySCF's own objects and Dirac's energies."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from cases import campaign, diatomic, run_tables, surface_of
from pyscf import gto, mcscf, mrpt, scf

import saddlewalk
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.exchange.recovery import recover_state
from saddlewalk.hamiltonian.basis import load_ecp
from saddlewalk.hamiltonian.mean_field import solve_mean_field
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.planning.description import describe
from saddlewalk.planning.planner import plan_campaign

LIH = diatomic("Li", "H", 3.0)
X2C = {"relativistic": "x2c"}
# LiH/STO-3G, two in two. Every later release must read it. Never write it again.
FORMAT_3 = Path(__file__).parents[1] / "storage" / "data" / "lih-x2c-format-3.h5"


def theirs(distance=3.0, fitted=False):
    mol = gto.M(atom=diatomic("Li", "H", distance), unit="bohr", basis="sto-3g", verbose=0)
    field = scf.RHF(mol).sfx2c1e()
    field = field.density_fit() if fitted else field
    return mcscf.CASSCF(field.run(conv_tol=1e-12), 2, 2).set(conv_tol=1e-12)


def test_a_campaign_has_pyscfs_scf_casscf_and_nevpt2(tmp_path):
    given = campaign(LIH, "sto-3g", {"A1": 1}, {"A1": 2}, molecule=X2C)
    row = run_tables(given | {"references": ["nevpt2"]}, tmp_path)["states"].iloc[0]
    mc = theirs().run()
    field = solve_mean_field(surface_of(given).hamiltonian)
    assert field.energy == pytest.approx(mc._scf.e_tot, abs=1e-9)
    assert row.energy_hartree == pytest.approx(mc.e_tot, abs=1e-8)
    assert row.nevpt2_hartree == pytest.approx(mc.e_tot + mrpt.NEVPT(mc).kernel(), abs=1e-6)
    assert "X2C" in describe(plan_campaign(parse_campaign(given, ".")))["relativity"]


def test_the_stationary_point_of_pyscfs_own_test():
    mol = gto.M(atom="N 0 0 -0.55; N 0 0 0.55", basis="6-31g", verbose=0)
    mc = mcscf.CASSCF(scf.RHF(mol).run(), 4, 4).x2c1e().run()
    report = saddlewalk.characterize(mc)
    assert report.energy == pytest.approx(-109.025356053, abs=1e-7)
    assert report.gradient_norm < 1e-6


@pytest.mark.parametrize("fitted", [False, True])
def test_pyscf_can_differentiate_and_move_the_object_that_it_gets_back(fitted, tmp_path):
    saddlewalk.optimize(theirs(fitted=fitted)).save(tmp_path / "state.h5")
    back, mc = saddlewalk.load(tmp_path / "state.h5").to_pyscf(), theirs(fitted=fitted).run()
    assert back.e_tot == pytest.approx(mc.e_tot, abs=1e-8)
    # Without the derivatives of X2C, the two differ by 1e-5.
    np.testing.assert_allclose(back.Gradients().kernel(), mc.Gradients().kernel(), atol=5e-7)
    moved = theirs(3.3, fitted)._scf
    np.testing.assert_allclose(back._scf.get_hcore(moved.mol), moved.get_hcore(), atol=1e-9)


@pytest.mark.parametrize("with_ci", [False, True])
def test_a_checkpoint_of_pyscfs_is_recognized(with_ci, tmp_path):
    mc = theirs().run(chkfile=str(tmp_path / "a.chk"), chk_ci=with_ci)
    found = recover_state(tmp_path / "a.chk")
    assert "X2C" in found.remark
    assert saddlewalk.characterize(found.casscf).energy == pytest.approx(mc.e_tot, abs=1e-8)


def test_only_checkpoints_with_x2c_get_the_format_that_the_first_release_refuses(tmp_path):
    old = saddlewalk.load(FORMAT_3.with_name("lih-format-1.h5"))
    new = saddlewalk.load(FORMAT_3)
    assert saddlewalk.characterize(new).energy == pytest.approx(theirs().kernel()[0], abs=1e-8)
    for state, version in (old, 1), (new, 3):
        state.save(tmp_path / "again.h5")
        with h5py.File(tmp_path / "again.h5") as file:
            assert file.attrs["format_version"] == version
            assert ("relativistic" in file["system"].attrs["molecule"]) == (version == 3)


def test_one_electron_at_a_heavy_nucleus_has_diracs_energy():
    shells = [[0, [10 * 2.0**k, 1.0]] for k in range(28)]
    ion = Molecule(("Xe",), ((0.0, 0.0, 0.0),), {"Xe": shells}, charge=53, relativistic="x2c")
    dirac = 137.036**2 * (np.sqrt(1 - (54 / 137.036) ** 2) - 1)  # 4% below −Z²/2
    assert solve_mean_field(build_hamiltonian(ion)).energy == pytest.approx(dirac, rel=1e-5)


def test_a_basis_must_suit_the_hamiltonian():
    assert load_ecp("ano-rcc", ["Rn"], "x2c") == {}
    for basis, symbol, relativistic, hint in (
        ("ano-rcc", "Rn", "none", "add 'relativistic: x2c'"),
        ("minao", "I", "x2c", "no relativistic core functions for I"),
        ("def2-svp", "I", "x2c", r"molecule\.relativistic: .* core potential for I"),
    ):
        with pytest.raises(saddlewalk.InputError, match=hint):
            load_ecp(basis, [symbol], relativistic)


@pytest.mark.parametrize("given", ["dkh2", True])
def test_other_hamiltonians_are_refused(given):
    with pytest.raises(saddlewalk.InputError, match=r"molecule\.relativistic: .*x2c or none"):
        parse_campaign(campaign(LIH, "sto-3g", {}, {}, molecule={"relativistic": given}), ".")

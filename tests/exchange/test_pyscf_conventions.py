"""What PySCF allows and chooses: atom labels, state averages and fitting bases."""

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, surface_of
from pyscf import fci, gto, mcscf, scf

import saddlewalk
from saddlewalk.errors import InputError
from saddlewalk.exchange.pyscf_checkpoint import read_pyscf_checkpoint, read_pyscf_orbitals
from saddlewalk.exchange.recovery import recover_state
from saddlewalk.hamiltonian.mean_field import solve_mean_field


def field_of(atoms, basis="sto-3g", **options):
    return scf.RHF(gto.M(atom=atoms, unit="bohr", basis=basis, verbose=0, **options)).run()


@pytest.mark.parametrize("label", ["H:1", "H@2", "H*", "H.1", "H'", "1H"])
def test_a_checkpoint_may_have_any_label_that_pyscf_takes(label, tmp_path):
    field = field_of([("H", (0, 0, 0)), (label, (0, 0, 1.4))], {"H": "sto-3g", label: "6-31g"})
    casscf = mcscf.CASSCF(field, 2, 2).run(chkfile=str(tmp_path / "a.chk"))
    read = read_pyscf_orbitals(casscf.chkfile, "key")
    assert (read.mol.elements, read.mol.nao) == (["H", "H"], 3)
    report = saddlewalk.characterize(recover_state(tmp_path / "a.chk").casscf)
    assert report.energy == pytest.approx(casscf.e_tot, abs=1e-6)


def test_a_checkpoint_keeps_a_subgroup_that_pyscf_would_refuse(tmp_path):
    given = campaign(diatomic("Li", "H", 3), "sto-3g", {"A'": 1}, {"A'": 2}, "A'", symmetry="Cs")
    mol = surface_of(given).hamiltonian.mol
    scf.RHF(mol).run(chkfile=str(tmp_path / "a.chk"))
    read = read_pyscf_checkpoint(tmp_path / "a.chk", "key").mol
    assert np.hstack(read.symm_orb) == pytest.approx(np.hstack(mol.symm_orb))


def test_the_roots_of_a_state_average_count_within_one_spin():
    field = field_of(diatomic("H", "H", 1.4))
    average = mcscf.CASSCF(field, 2, 2).state_average_([1 / 3] * 3).run()
    singlets = fci.FCI(field, singlet=True).kernel(nroots=2)[0]
    for root, energy in enumerate(singlets, start=1):
        report = saddlewalk.characterize(average, root=root)
        assert (report.verdict, report.ci_root) == ("proper", root)
        assert report.energy == pytest.approx(energy, abs=1e-9)
    for root in (0, 3):
        with pytest.raises(InputError, match=r"2 of the 3 states in mc\.ci have the multiplicity"):
            saddlewalk.characterize(average, root=root)

    average.ci = [(average.ci[0] + average.ci[1]) / 2**0.5, *average.ci[1:]]
    with pytest.raises(InputError, match=r"mc\.ci\[0\]: it mixes spins"):
        saddlewalk.characterize(average, root=2)


def test_a_state_average_of_a_fixed_spin():
    field = field_of(diatomic("H", "H", 1.4), "6-31g")
    average = mcscf.CASSCF(field, 4, 2).fix_spin_(1, ss=2).state_average_([0.5, 0.5]).run()
    triplet = average.e_states[1]
    assert saddlewalk.characterize(average, root=2).energy == pytest.approx(triplet, abs=1e-8)


@pytest.mark.parametrize(
    "basis", ["6-311+G*", "def2-SV(P)", "6-31G(d,p)", {"O": "6-31g*", "default": "sto-6g"}], ids=str
)
def test_density_fitting_takes_pyscfs_basis(basis):
    given = campaign(H2O, basis, {"A1": 2, "B1": 1, "B2": 1}, {"A1": 1})
    given["molecule"]["density_fitting"] = True
    mol = gto.M(atom=H2O, unit="bohr", basis=basis, verbose=0)
    expected = scf.RHF(mol).density_fit().run(conv_tol=1e-11).e_tot
    assert solve_mean_field(surface_of(given).hamiltonian).energy == pytest.approx(
        expected, abs=1e-9
    )

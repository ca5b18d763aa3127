"""The Python interface, on PySCF's objects."""

import numpy as np
import pytest
from cases import H2O, TWELVE, diatomic, run_tables
from pyscf import fci, gto, mcscf, scf
from running import calculations

import saddlewalk


def casscf(atoms, basis, orbitals, electrons, symmetry=True, spin=0, fitted=False):
    mol = gto.M(atom=atoms, unit="bohr", basis=basis, symmetry=symmetry, spin=spin, verbose=0)
    field = scf.RHF(mol).density_fit() if fitted else scf.RHF(mol)
    return mcscf.CASSCF(field.run(), orbitals, electrons)


def energy_by_pyscf(mc):
    one, core = mc.get_h1eff()
    return core + fci.direct_spin1.energy(one, mc.get_h2eff(), mc.ci, mc.ncas, mc.nelecas)


@pytest.mark.parametrize("symmetry", ["C2v", True, False])
@pytest.mark.parametrize("name", ["LiH 5.0", "LiH 7.0"])
def test_a_root_flipped_state_there_and_back(name, symmetry, tmp_path):
    case = TWELVE[name]
    mc = casscf(case.campaign["molecule"]["geometry"], "cc-pvdz", 2, 2, symmetry)
    before = mc.mo_coeff.copy()
    state = saddlewalk.optimize(mc, root=2)
    assert mc.ci is None
    np.testing.assert_array_equal(mc.mo_coeff, before)
    assert state.converged
    assert state.energy == pytest.approx(case.energy, abs=1e-7)

    state.save(tmp_path / "state.h5")
    loaded = saddlewalk.load(tmp_path / "state.h5")
    back = loaded.to_pyscf()
    assert back.e_tot == state.energy
    assert energy_by_pyscf(back) == pytest.approx(state.energy, abs=1e-10)
    assert abs(saddlewalk.overlap(back, state)) == pytest.approx(1, abs=1e-10)
    for same in (state, loaded, back):
        report = saddlewalk.characterize(same, root=2)
        assert (report.verdict, report.index_real, report.index_imag) == ("proper", 1, 1)
        assert report.excitation_energies[0] * 27.211386 == pytest.approx(
            *case.negative_ev, abs=1e-3
        )


def test_an_excited_atom_far_beyond_its_impostors():
    """A partial point with imaginary frequencies lies on the way; it must not end the search."""
    mc = casscf(diatomic("Li", "F", 11.0), "6-31g", 2, 2)
    mc.mo_coeff = mc.sort_mo_by_irrep({"A1": 2}, {"A1": 3, "E1x": 1, "E1y": 1})
    report = saddlewalk.characterize(saddlewalk.optimize(mc, 2), 2)
    assert report.verdict == "proper"
    # The state is Li(2p) + F, each its own SCF. The ionic state lies 1 eV higher.
    options = {"basis": "6-31g", "spin": 1, "symmetry": "D2h", "verbose": 0}
    lithium, fluorine = (scf.ROHF(gto.M(atom=atom, **options)) for atom in ("Li", "F"))
    lithium.irrep_nelec = {"Ag": 2, "B1u": 1}
    assert report.energy == pytest.approx(lithium.kernel() + fluorine.kernel(), abs=2e-3)
    assert -0.15 < report.excitation_energies[0] < 0


@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize("symmetry", [False, True])
def test_a_solved_object_is_polished_and_judged(symmetry, fitted):
    mc = casscf(H2O, "cc-pvdz", 4, 4, symmetry, fitted=fitted)
    if symmetry:
        mc.mo_coeff = mc.sort_mo_by_irrep({"A1": 2, "B2": 2})
    else:
        mc.mo_coeff = mc.sort_mo([3, 4, 6, 7])
    state = saddlewalk.optimize(mc)
    mc.run(conv_tol=1e-10)
    assert state.energy == pytest.approx(mc.e_tot, abs=1e-8)
    assert abs(saddlewalk.overlap(state, mc)) == pytest.approx(1, abs=1e-6)
    assert saddlewalk.characterize(mc).verdict == "proper"
    assert saddlewalk.characterize(mc, root=2).verdict == "improper"


def test_an_object_that_pyscf_left_unconverged_is_not_polished():
    mc = casscf(H2O, "6-31g", 4, 4).run(max_cycle_macro=1, max_cycle_micro=1)
    assert saddlewalk.characterize(mc).verdict == "unconverged"


@pytest.mark.parametrize(
    ("wfnsym", "electrons", "irrep"),
    [
        ("A2g", (5, 3), "Sigma_g-"),
        ("E2gx", 8, "Delta_g"),
        ("E2gy", 8, "Delta_g"),
        ("A1g", 8, "Sigma_g+"),
    ],
)
def test_terms_of_oxygen(wfnsym, electrons, irrep):
    mc = casscf(diatomic("O", "O", 2.3), "sto-3g", 6, electrons, spin=2)
    mc.nelecas = electrons if isinstance(electrons, tuple) else (4, 4)
    mc.fcisolver.wfnsym = wfnsym
    state = saddlewalk.optimize(mc)
    assert state.wavefunction.space.irrep == irrep
    assert state.energy == pytest.approx(mc.run(conv_tol=1e-10).e_tot, abs=1e-7)
    assert saddlewalk.characterize(mc).verdict == "proper"


def test_a_triplet_held_with_equal_alpha_and_beta_counts():
    mc = casscf(diatomic("Li", "H", 3.0), "6-31g", 2, 2).fix_spin_(shift=1.0, ss=2)
    state = saddlewalk.optimize(mc)
    # From its own guess, a singlet, PySCF reaches the triplet only through rounding.
    mc.run(mc.mo_coeff, np.array([[0.0, 1.0], [-1.0, 0.0]]) / np.sqrt(2), conv_tol=1e-10)
    assert state.energy == pytest.approx(mc.e_tot, abs=1e-8)
    assert saddlewalk.characterize(mc).energy == pytest.approx(mc.e_tot, abs=1e-8)


@pytest.mark.slow
def test_a_failed_search_warns_at_the_callers_line():
    mc = casscf(diatomic("Li", "H", 3.0), "sto-3g", 2, 2)
    with pytest.warns(RuntimeWarning, match="No stationary point") as caught:
        state = saddlewalk.optimize(mc, gradient_norm=1e-30)  # below rounding
    assert not state.converged
    assert caught[-1].filename == __file__


def test_what_cannot_be_handled_is_refused():
    mc = casscf(diatomic("Li", "H", 3.0), "sto-3g", 2, 2)
    for root in (0, 4, 1.5):
        with pytest.raises(saddlewalk.InputError, match="roots 1 to 3"):
            saddlewalk.optimize(mc, root)
    with pytest.raises(saddlewalk.InputError, match="no CI vector"):
        saddlewalk.characterize(mc)
    atomic = scf.RHF(mc.mol).x2c()
    atomic.with_x2c.approx = "atom1e"
    with pytest.raises(saddlewalk.InputError, match="X2C with other than its default"):
        saddlewalk.optimize(mcscf.CASSCF(atomic.run(), 2, 2))
    mc.mo_coeff = 1.1 * mc.mo_coeff
    with pytest.raises(saddlewalk.InputError, match="orthonormal"):
        saddlewalk.optimize(mc)


def test_optimize_and_a_campaign_choose_alike(tmp_path):
    """The first start of each leads to an impostor or to nothing."""
    geometry = diatomic("Li", "F", 8.0)
    mc = casscf(geometry, "6-31g", 2, 2, "C2v")
    mc.mo_coeff = mc.sort_mo_by_irrep({"A1": 2}, {"A1": 3, "B1": 1, "B2": 1})
    (chosen,) = run_tables(TWELVE["LiF 8.0"].campaign, tmp_path)["states"].itertuples()
    state = saddlewalk.optimize(mc, 2)
    assert state.energy == pytest.approx(chosen.energy_hartree, abs=1e-9)
    same = saddlewalk.overlap(state, saddlewalk.load(tmp_path / chosen.checkpoint))
    assert abs(same) == pytest.approx(1, abs=1e-6)


def test_no_checkpoint_of_an_unfinished_walk_calls_itself_converged(tmp_path):
    mapping = TWELVE["LiH 5.0"].campaign | {"convergence": {"max_iterations": 1}, "starts": "scf"}
    assert list(run_tables(mapping, tmp_path)["states"]["verdict"]) == ["unconverged"]
    files = [tmp_path / n for n in calculations(tmp_path) if "-solution-" in n or "-root" in n]
    assert len(files) > 4
    assert not any(saddlewalk.load(file).converged for file in files)


def test_the_evidence_that_optimize_hands_on_is_that_of_its_state(tmp_path):
    state = saddlewalk.optimize(casscf(diatomic("Li", "H", 3.0), "6-31g", 2, 2), root=2)
    assert "evidence" in state.notes
    state.save(tmp_path / "state.h5")
    kept, anew = (
        saddlewalk.characterize(s, 2) for s in (state, saddlewalk.load(tmp_path / "state.h5"))
    )
    assert (kept.verdict, kept.index_real) == (anew.verdict, anew.index_real)
    assert kept.excitation_energies == pytest.approx(anew.excitation_energies, abs=1e-7)

"""Inputs at the edges, where a confident wrong answer is nearest."""

import numpy as np
import pytest
from cases import campaign, diatomic, run_tables, scf_point, surface_of
from pyscf import fci, gto, mcscf, scf

import saddlewalk
from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.verdict import judge
from saddlewalk.linalg.conventions import conventional_eigh
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.search.starts import averaged_start
from saddlewalk.surfaces.mcscf import McscfPoint


def test_a_far_higher_state_is_not_taken_for_the_second_member_of_a_level(tmp_path):
    """Roots 3 and 4 of lithium in Ag are the two components of ²D."""
    mapping = campaign("Li 0 0 0", "cc-pvdz", {"Ag": 1}, {"Ag": 4}, "Ag", [3, 4], "auto", 2)
    third, fourth = run_tables(mapping, tmp_path)["states"]["energy_hartree"]
    assert fourth == pytest.approx(third, abs=1e-4)


@pytest.mark.parametrize(
    "distance", [10.0, *(pytest.param(r, marks=pytest.mark.slow) for r in (8.0, 10.8))]
)
def test_nearly_degenerate_singlets_of_four_distant_atoms(distance, tmp_path):
    geometry = f"H 0 0 0\nH 0 0 {distance}\nH 0 13 0\nH 15 1 1"
    mapping = campaign(geometry, "6-31g", 0, 4, None, [1, 2], "none")
    states = run_tables(mapping, tmp_path)["states"]
    atom = scf.ROHF(gto.M(atom="H", basis="6-31g", spin=1, verbose=0)).kernel()
    assert list(states["energy_hartree"]) == pytest.approx([4 * atom] * 2, abs=1e-4)
    assert list(states["verdict"]) == ["proper"] * 2


def test_turning_empty_orbitals_does_not_make_a_point_proper():
    space = {"sigma": 1}, {"sigma": 1, "pi": 1, "delta": 1}
    surface = surface_of(campaign(diatomic("Li", "H", 3), "cc-pvdz", *space, "Delta", [2], "auto"))
    start = McscfPoint.at_root(averaged_start(scf_point(surface).frame, 2), 2)
    point = trust_region(start, 1, Controls()).point
    values, vectors = conventional_eigh(point.hessian_matrix())
    turn = vectors[abs(values) < 1e-8].sum(axis=0)
    found = [examine(point.step(angle * turn / np.linalg.norm(turn))) for angle in (0, 0.2, 0.6)]
    assert [e.energy for e in found] == pytest.approx([point.energy] * 3, abs=1e-9)
    assert [(judge(e, 2, 1e-6).verdict, e.negative_excitations) for e in found] == [
        ("partial", 0)
    ] * 3
    assert all(e.has_idle_mode for e in found)


def test_one_electron_in_one_function(tmp_path):
    mapping = campaign("H 0 0 0", "sto-3g", {}, {"Ag": 1}, "Ag", [1], "auto", 2)
    (state,) = run_tables(mapping, tmp_path)["states"].itertuples()
    exact = scf.ROHF(gto.M(atom="H", basis="sto-3g", spin=1, verbose=0)).kernel()
    assert (state.energy_hartree, state.verdict) == (pytest.approx(exact, abs=1e-10), "proper")


def test_many_zero_modes_on_the_matrix_free_path():
    field = scf.ROHF(gto.M(atom="Li", basis="aug-cc-pvtz", spin=1, verbose=0)).run(conv_tol=1e-11)
    report = saddlewalk.characterize(saddlewalk.optimize(mcscf.CASSCF(field, 5, 1)))
    assert report.energy == pytest.approx(field.e_tot, abs=1e-8)
    assert report.verdict == "proper"
    assert report.zero_modes > 100


def test_a_nearly_linear_molecule_gets_a_group_that_it_has():
    geometry = "H 0.0002 0 -2.01\nC 0 0 0\nN 0 0 2.18"
    mapping = campaign(geometry, "sto-3g", {"A'": 5, 'A"': 1}, {"A'": 2}, "A'", symmetry="auto")
    assert surface_of(mapping).space.group == "Cs"


def lih_casscf():
    mol = gto.M(atom=diatomic("Li", "H", 3), unit="bohr", basis="6-31g", verbose=0)
    return mcscf.CASSCF(scf.RHF(mol).run(), 2, 2)


def test_the_solvers_own_spin_overrides_nelecas():
    mc = lih_casscf()
    mc.fcisolver.spin = 2
    state = saddlewalk.optimize(mc)
    assert state.energy == pytest.approx(mc.run(conv_tol=1e-10).e_tot, abs=1e-8)
    assert saddlewalk.characterize(mc).verdict == "proper"


def test_a_fitted_hessian_is_not_a_fitted_energy():
    mc = mcscf.approx_hessian(lih_casscf(), "def2-universal-jkfit").run(conv_tol=1e-10)
    assert saddlewalk.characterize(mc).energy == pytest.approx(mc.e_tot, abs=1e-8)


def test_mixed_solvers_and_frozen_orbitals_are_refused():
    mixed = lih_casscf()
    mixed = mcscf.state_average_mix(mixed, [fci.direct_spin1.FCI(mixed.mol)] * 2, [0.5, 0.5])
    for mc in (mixed, lih_casscf().set(frozen=np.array([0]))):
        with pytest.raises(saddlewalk.InputError, match="not supported"):
            saddlewalk.optimize(mc)

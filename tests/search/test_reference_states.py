"""Whole campaigns with default settings, against an independent program's excited states."""

import numpy as np
import pytest
from cases import GOLAB_BEO, TWELVE, beo, campaign, diatomic, run_tables
from pyscf import gto, scf

EV = 27.211386245988


def at_energy(table, energy):
    (position,) = np.flatnonzero(abs(table["energy_hartree"] - energy) < 1e-7)
    return table.iloc[position]


def negative_excitations(tables, root):
    found = tables["spectra"].query("kind == 'excitation' and value_hartree < 0 and root == @root")
    return list(EV * found["value_hartree"])


@pytest.mark.parametrize("name", TWELVE)
def test_twelve_excited_states(name, tmp_path):
    case = TWELVE[name]
    tables = run_tables(case.campaign, tmp_path)
    (state,) = tables["states"].itertuples()
    assert state.energy_hartree == pytest.approx(case.energy, abs=1e-7)
    assert (state.verdict, state.ci_root) == (case.verdict, case.ci_root)
    assert (state.index_real, state.index_imag) == (state.root - 1, state.root - 1)
    assert state.instabilities == case.instabilities
    assert negative_excitations(tables, state.root) == pytest.approx(case.negative_ev, abs=1e-3)

    impostors = {
        "LiH 7.0": (-7.881681609, 0),
        "LiF 8.0": (-106.725289431, 0),
        "LiH 4.9": (-7.898476229, 3),
    }
    if name in impostors:
        tables = run_tables(case.campaign | {"full_search": True}, tmp_path)
        assert list(tables["states"]["energy_hartree"]) == [pytest.approx(case.energy, abs=1e-7)]
        row = at_energy(tables["solutions"], impostors[name][0])
        assert (row.verdict, row.index_real, row.index_imag) == ("improper", 1, impostors[name][1])


def test_lih_overlaps(tmp_path):
    mapping = campaign(diatomic("Li", "H", "{R}"), "cc-pvdz", {"A1": 1}, {"A1": 2}, roots=[1, 2])
    tables = run_tables(mapping | {"scan": {"R": [3.0, 5.0]}}, tmp_path)
    energies = [-8.000050460, -7.883634194, -7.964541018, -7.897267804]
    assert list(tables["states"]["energy_hartree"]) == pytest.approx(energies, abs=1e-7)
    overlaps = tables["overlaps"].query("chosen")["overlap"]
    assert list(overlaps) == pytest.approx([0.013643, 0.016835], abs=1e-6)


def test_beo_complete_space(tmp_path):
    """The third state is 4σ → 6σ, which a wider active space holds from the start."""
    tables = run_tables(beo([1, 2, 3]), tmp_path)
    states = tables["states"]
    energies = [-89.533651769, -89.424472168]
    assert list(states["energy_hartree"][:2]) == pytest.approx(energies, abs=1e-7)
    assert set(states["verdict"]) == {"proper"}
    assert states["energy_hartree"][2] < -89.127544202 - 0.03  # a proper point of a higher state


@pytest.mark.slow
def test_beo_with_four_configurations(tmp_path):
    tables = run_tables(beo([1, 2, 3], configurations=GOLAB_BEO), tmp_path)
    reference = {
        -89.488883484: (1, "proper", 1, 0),
        -89.385715764: (2, "proper", 2, 0),
        -89.387185842: (2, "proper", 1, 0),
        -89.124208411: (3, "partial", 2, 4),
    }
    for energy, expected in reference.items():
        row = at_energy(tables["solutions"], energy)
        assert (row.root, row.verdict, row.ci_root, row.instabilities) == expected
    ground, second, third = tables["states"].itertuples()
    assert second.energy_hartree == pytest.approx(-89.385715764, abs=1e-7)  # the upper bound wins
    assert "1.47 mEh below (overlap 0.9971)" in second.reason
    assert negative_excitations(tables, 2) == pytest.approx([-2.6145], abs=1e-3)
    # Lower solutions of the same rank exist for the other two, so the rule prefers them.
    assert (ground.verdict, third.verdict, third.ci_root) == ("proper", "partial", 2)
    assert ground.energy_hartree < -89.488883484 + 1e-7
    assert third.energy_hartree < -89.124208411 + 1e-7


@pytest.mark.parametrize(
    ("core", "active", "irrep", "multiplicity"),
    [
        ({"sigma": 1}, {"sigma": 1}, "Sigma+", 1),
        ({"sigma": 2}, {}, "Sigma+", 1),
        ({"sigma": 1}, {"sigma": 2}, "Sigma+", 3),
    ],
)
def test_spaces_of_one_csf(core, active, irrep, multiplicity, tmp_path):
    geometry = diatomic("Li", "H", 3.0)
    mapping = campaign(geometry, "sto-3g", core, active, irrep, [1], "auto", multiplicity)
    (state,) = run_tables(mapping, tmp_path)["states"].itertuples()
    mol = gto.M(atom=geometry, unit="bohr", basis="sto-3g", spin=multiplicity - 1, verbose=0)
    assert state.energy_hartree == pytest.approx(scf.RHF(mol).run(conv_tol=1e-12).e_tot, abs=1e-8)
    assert state.verdict == "proper"


def test_a_campaign_outlives_a_failed_scf(tmp_path, monkeypatch):
    monkeypatch.setattr("saddlewalk.hamiltonian.mean_field._SCF_CYCLES", 2)
    case = TWELVE["LiF 4.0"]
    tables = run_tables(case.campaign, tmp_path)
    assert not tables["scf"]["converged"].any()
    assert tables["states"]["energy_hartree"][0] == pytest.approx(case.energy, abs=1e-7)


def test_runs_that_do_not_converge_are_reported_as_such(tmp_path):
    settings = {"convergence": {"max_iterations": 1}, "optimizers": ["trust-region"]}
    tables = run_tables(TWELVE["LiF 4.0"].campaign | settings, tmp_path)
    assert list(tables["states"]["verdict"]) == ["unconverged"]
    assert set(tables["runs"]["outcome"]) == {"max-iterations"}

import pytest
from pyscf import fci, gto, scf

from saddlewalk.errors import InputError
from saddlewalk.studies.registry import read_options, run_study


@pytest.mark.slow
def test_table_1_is_an_artefact_of_the_diagonal_model():
    tables = run_study("helium-like", {"models": ["full", "diagonal"]}).tables
    full, diagonal = (tables["energies"].query(f"model == '{m}'") for m in ("full", "diagonal"))
    true_states = pytest.approx([-2.13729993, -5.01450360, -9.14486307], abs=1e-7)
    assert list(full["excited"]) == true_states
    assert set(full["verdict"]) == {"proper"}
    assert list(diagonal["excited"]) == pytest.approx([-1.741472, -4.4432095, -8.4031421], abs=1e-6)
    assert set(diagonal["humps"]) == {2}
    assert set(diagonal["outcome"]) == {"converged"}
    assert (diagonal["full_gradient_norm"] > 1).all()
    assert list(tables["humps"].query("hump == 2")["energy_hartree"]) == true_states


@pytest.mark.parametrize(
    ("continuation", "multiplicity"), [("geometry", 1), ("interaction", 1), ("geometry", 3)]
)
def test_continuation_gives_the_full_ci_curve(continuation, multiplicity):
    options = {"basis": "6-31g", "distances": [0.7, 1.0], "nodes": 11}
    options |= {"continuation": continuation, "multiplicity": multiplicity}
    energies = run_study("hydrogen-molecule", options).tables["energies"]
    for row in energies.itertuples():
        mol = gto.M(atom=f"H 0 0 0; H 0 0 {row.R}", basis="6-31g", spin=multiplicity - 1, verbose=0)
        solver = fci.FCI(mol, scf.RHF(mol).run().mo_coeff, singlet=multiplicity == 1)
        assert [row.ground, row.excited] == pytest.approx(solver.kernel(nroots=2)[0], abs=1e-7)


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("helium-like", {"orbitals": 7}, "has 6 functions"),
        ("hydrogen-molecule", {"basis": "sto-3g", "multiplicity": 3}, "at least 4 orbitals"),
        ("helium-like", {"models": ["full", "full"]}, "twice"),
        ("helium-like", {"continuation": "geometry"}, "interaction"),
    ],
)
def test_impossible_options_are_refused(name, options, advice):
    with pytest.raises(InputError, match=advice):
        read_options(name, options)

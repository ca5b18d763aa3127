import pytest
from cases import campaign, diatomic, run_tables
from pyscf import gto, mcscf, scf

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign

GEOMETRY = diatomic("Li", "H", 4.0)
LIH = campaign(GEOMETRY, "6-31g", {"A1": 1}, {"A1": 2}, roots=[1, 2])


@pytest.fixture(scope="module")
def pyscf_roots():
    mol = gto.M(atom=GEOMETRY, unit="bohr", basis="6-31g", symmetry="C2v", verbose=0)
    solver = mcscf.CASSCF(scf.RHF(mol).run(), 2, 2).fix_spin_(ss=0, shift=1.0)
    orbitals = solver.sort_mo_by_irrep({"A1": 2}, {"A1": 1})
    return solver.state_average_([0.75, 0.25]).run(orbitals, conv_tol=1e-12).e_states


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    optimizers = [{"name": "state-average", "weights": [3, 1]}, "newton"]
    mapping = LIH | {"optimizers": optimizers, "starts": ["scf", "state-average"]}
    return run_tables(mapping, tmp_path_factory.mktemp("averaged"))


def test_each_root_has_one_reference_energy_and_it_is_pyscfs(tables, pyscf_roots):
    references = tables["references"].sort_values("root")
    assert list(references["method"]) == ["state average 3:1"] * 2
    assert list(references["energy_hartree"]) == pytest.approx(pyscf_roots, abs=2e-6)


def test_the_average_and_the_polished_point_are_both_recorded(tables, pyscf_roots):
    run = tables["runs"].query("optimizer == 'state-average' and root == 1").iloc[0]
    assert run["unpolished_energy_hartree"] == pytest.approx(pyscf_roots[0], abs=2e-6)
    assert run["gradient_norm"] < 1e-6 < run["unpolished_gradient_norm"]
    assert run["energy_hartree"] < pyscf_roots[0] - 1e-4


def test_the_weights_start_other_optimizers(tables, pyscf_roots):
    first = tables["traces"].query("start == 'state-average 3:1' and iteration == 0")
    assert set(first["optimizer"]) == {"newton"}
    assert list(first["energy_hartree"]) == pytest.approx(pyscf_roots, abs=2e-6)


@pytest.mark.parametrize("name", ["state-average", "line-search"])
@pytest.mark.parametrize(
    ("weights", "problem"),
    [([1], "cannot reach root 2"), ([1, -1], "none negative"), ([0, 0], "not all zero")],
)
def test_useless_weights_are_refused(name, weights, problem):
    mapping = LIH | {"optimizers": [{"name": name, "weights": weights}]}
    with pytest.raises(InputError, match=problem):
        plan_campaign(parse_campaign(mapping, "."))

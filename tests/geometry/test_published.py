"""Other programs' geometries of excited states, and formaldehyde's way to its pyramidal minimum."""

import numpy as np
import pytest
from cases import campaign, run_tables
from pyscf import gto, mcscf, scf

import saddlewalk
from saddlewalk.bundle import examples
from saddlewalk.campaign.yaml_loader import load_yaml
from saddlewalk.geometry.structure import measure

pytestmark = pytest.mark.slow

ACROLEIN = """C 1.924 0.189 -0.005; C 0.569 -0.306 -0.284; C -0.603 0.304 0.234
O -1.760 -0.135 -0.025; H 2.370 0.948 -0.619; H 2.555 -0.310 0.704
H -0.506 1.170 0.869; H 0.433 -1.170 -0.911"""


def positions_in(path):
    return gto.M(atom=str(path), verbose=0).atom_coords()


def test_waters_second_state_straightens_to_a_saddle_point(tmp_path):
    """Dalton's test geoopt_exci. Its 1711.5 per cm is the bend in the plane."""
    geometry = "O 0 0 -0.2249058930; H 0 1.45235 0.899623; H 0 -1.45235 0.899623"
    mapping = campaign(geometry, "aug-cc-pvdz", {"A1": 1}, {"A1": 4, "B1": 2, "B2": 2})
    states = [{"irrep": "A1", "roots": [2], "relax": True}]
    tables = run_tables(mapping | {"states": states, "gradients": True}, tmp_path)
    assert tables["gradients"][["y_au", "z_au"]][:2].values == pytest.approx(
        np.array([[0, -0.0274297], [-0.0722500, 0.0137149]]), abs=1e-6
    )
    (row,) = tables["minima"].to_dict("records")
    assert row["energy_hartree"] == pytest.approx(-75.889522451, abs=1e-7)
    assert (row["identity"], row["imaginary_modes"]) == ("confirmed", 1)
    positions = positions_in(tmp_path / row["geometry"])
    assert measure(positions[:2]) == pytest.approx(2.4781059, abs=1e-3)
    assert measure(positions[[1, 0, 2]]) == pytest.approx(180, abs=0.1)
    assert tables["vibrations"]["wavenumber_per_cm"].max() == pytest.approx(1711.5, abs=1)


def test_ozones_second_state_passes_the_first_on_its_way_to_the_ring():
    """Dalton's test geoopt_prop3_ex."""
    atoms = "O 0 0 0; O 0 2.04490191 1.26345025; O 0 -2.04490191 1.26345025"
    mol = gto.M(atom=atoms, unit="bohr", basis="aug-cc-pvdz", symmetry=True, verbose=0)
    mc = mcscf.CASSCF(scf.RHF(mol).run(), 9, 12)
    mc.mo_coeff = mc.sort_mo_by_irrep({"A1": 3, "B2": 3, "B1": 2, "A2": 1}, {"A1": 4, "B2": 2})
    state = saddlewalk.optimize(mc, root=2)
    assert saddlewalk.gradient(state)[:2, 1:] == pytest.approx(
        np.array([[0, 0.1824299], [-0.1136450, -0.0912149]]), abs=1e-6
    )
    with pytest.warns(RuntimeWarning, match="passes another state"):
        ring = saddlewalk.relax(state)
    assert ring.energy == pytest.approx(-224.461639410, abs=1e-7)
    sides = gto.inter_distance(ring.to_pyscf().mol)[np.triu_indices(3, 1)]
    assert sides == pytest.approx([2.7789] * 3, abs=1e-3)


def test_acroleins_lowest_singlet_and_triplet_cross(tmp_path):
    """OpenMolcas's test additional/837."""
    states = [{"multiplicity": 1}, {"multiplicity": 3}]
    mapping = {
        "molecule": {"geometry": ACROLEIN, "basis": "6-31g", "symmetry": "none"},
        "space": {"electrons": 2, "orbitals": 2},
    }
    table = run_tables(mapping | {"states": states, "crossings": [states]}, tmp_path)["crossings"]
    assert table["start_energy_hartree"].tolist() == pytest.approx(
        [-190.609045068, -190.607759247], abs=1e-7
    )
    assert table["energy_hartree"].tolist() == pytest.approx([-190.610541] * 2, abs=2e-6)
    assert (set(table["outcome"]), set(table["identity"])) == ({"converged"}, {"confirmed"})


def test_planar_formaldehyde_is_a_saddle_point_above_the_pyramidal_minimum(tmp_path):
    mapping = load_yaml(examples()["formaldehyde-relaxed"].read_text("utf-8"))[0]
    mapping["states"] = mapping["states"][1:]
    tables = run_tables(mapping, tmp_path / "planar")
    planar, mode = tables["minima"].iloc[0], tables["vibrations"].iloc[0]
    assert (planar["imaginary_modes"], mode["mode_irrep"]) == (1, "B1")
    assert 'group Cs; there the state is A"' in planar["description"]

    mapping["molecule"]["geometry"] = str(tmp_path / "planar" / mode["way_down"])
    mapping["states"] = [{"irrep": 'A"', "relax": True}]
    bent = run_tables(mapping, tmp_path / "bent")["minima"].iloc[0]
    assert (bent["identity"], bent["imaginary_modes"]) == ("confirmed", 0)
    assert 1e-3 < planar["energy_hartree"] - bent["energy_hartree"] < 1e-2
    assert abs(measure(positions_in(tmp_path / "bent" / bent["geometry"])[[2, 0, 1, 3]])) < 160

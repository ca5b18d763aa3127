"""Roots that are counted among the states with a core hole."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from cases import H2O, campaign, diatomic, random_point, run_tables, scf_point, surface_of
from pyscf import gto, scf
from small_spaces import along

import saddlewalk
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.surfaces.averaged import AveragedPoint

ONE_HOLE = {"ras1": {"A1": 1}, "min_holes": 1, "max_holes": 1}
# The triplet 1s→σ* of water in STO-3G. Every later release must read it. Never write it again.
FORMAT_4 = Path(__file__).parents[1] / "storage" / "data" / "water-core-hole-format-4.h5"


def water(basis, active, states, **keys):
    molecule = {"geometry": H2O, "unit": "bohr", "basis": basis}
    return {
        "molecule": molecule,
        "space": {"active": active, "ras": ONE_HOLE},
        "states": states,
    } | keys


def pyscfs_triplet(basis, particle):
    """Move a 1s electron to an orbital, and keep that occupation by maximum overlap."""
    ground = scf.RHF(gto.M(atom=H2O, unit="bohr", basis=basis, verbose=0)).run()
    occupied = np.array([ground.mo_occ / 2] * 2)
    occupied[0, particle - 1], occupied[1, 0] = 1, 0
    field = scf.ROHF(ground.mol.copy().set(spin=2))
    scf.addons.mom_occ(field, ground.mo_coeff, occupied)
    return field.run(field.make_rdm1(ground.mo_coeff, occupied.sum(axis=0)), conv_tol=1e-11).e_tot


@pytest.mark.parametrize(("irrep", "picked", "lowest"), [("A1", 11, 6), ("B2", 7, 7)])
def test_root_one_is_the_lowest_state_with_the_hole(irrep, picked, lowest, tmp_path):
    tables = run_tables(
        water("6-31g", [1, picked], [{"irrep": irrep, "multiplicity": 3}]), tmp_path
    )
    (row,) = tables["states"].to_dict("records")
    assert row["energy_hartree"] == pytest.approx(pyscfs_triplet("6-31g", lowest), abs=1e-7)
    assert (row["identity"], row["verdict"], row["index_real"]) == ("confirmed", "proper", 0)
    assert tables["properties"]["character"][0].startswith("core→")
    assert not len(tables.get("skipped", ()))


def test_a_higher_root_has_one_way_down_for_each_lower_one_with_the_hole(tmp_path):
    states = [{"irrep": "A1", "roots": [1, 2]}]
    table = run_tables(water("sto-3g", [1, 4, 6, 7], states), tmp_path)["states"]
    assert table["index_real"].tolist() == [0, 1]
    assert set(table["identity"]) == {"confirmed"}
    assert (abs(table["energy_hartree"] - pyscfs_triplet("sto-3g", 6)) < 1).all()


def lithium_hydride(**ras):
    space = {"sigma": 3, "pi": 1}
    ras = {"ras1": {"sigma": 1}, "max_holes": 2} | ras
    return campaign(diatomic("Li", "H", 3), "sto-3g", {}, space, "Sigma+", symmetry="auto", ras=ras)


@pytest.mark.parametrize("holes", [1, 2])
def test_the_space_is_the_wider_one_less_the_narrower(holes):
    limits = {"min_holes": holes}, {}, {"max_holes": holes - 1}
    ours, wider, narrower = (surface_of(lithium_hydride(**ras)).basis.size for ras in limits)
    assert 0 < ours == wider - narrower


@pytest.mark.parametrize(
    ("ras", "fix"),
    [
        ({"min_holes": 3}, "raise max_holes"),
        ({"min_holes": 3, "max_holes": 4}, "ras1 holds 2 electrons"),
        ({"min_holes": 1, "ras1": {}, "max_holes": 0}, "Add ras1"),
    ],
)
def test_impossible_holes_are_refused(ras, fix):
    with pytest.raises(InputError, match=f"space.ras.*{fix}"):
        surface_of(lithium_hydride(**ras))


def test_the_gradient_belongs_to_the_penalized_energy():
    point = random_point(surface_of(lithium_hydride(min_holes=1)), 1, 0.05)
    assert point.energy > point.state.energy + 1e-4
    direction = np.random.default_rng(0).normal(size=len(point.gradient)) / 5
    assert point.gradient @ direction == pytest.approx(along(point, direction)[0], abs=1e-7)
    for parity in (+1, -1):
        products = point.hessian(np.eye(len(point.gradient)), parity)
        assert products == pytest.approx(point.hessian_matrix(parity), abs=1e-9)


def test_a_state_average_keeps_the_hole():
    start = scf_point(
        surface_of(campaign(H2O, "sto-3g", {"B1": 1, "B2": 1}, {"A1": 4}, ras=ONE_HOLE))
    )
    walk = trust_region(AveragedPoint(start.frame, np.ones(2)), 0, Controls())
    assert walk.accepted
    assert walk.point.energies == pytest.approx(pyscfs_triplet("sto-3g", 6), abs=1)


def test_only_a_held_hole_needs_format_4(tmp_path):
    state = saddlewalk.load(FORMAT_4)
    report = saddlewalk.characterize(state)
    assert report.energy == pytest.approx(pyscfs_triplet("sto-3g", 6), abs=1e-7)
    assert report.verdict == "proper"
    for held, given in {
        True: state,
        False: saddlewalk.load(FORMAT_4.with_name("lih-format-1.h5")),
    }.items():
        given.save(tmp_path / "again.h5")
        with h5py.File(tmp_path / "again.h5") as file:
            assert file.attrs["format_version"] == (4 if held else 1)
            assert ("held" in json.loads(file["wavefunction"].attrs["space"])) == held


@pytest.mark.parametrize(("particles", "notes"), [([8], 1), ([12], 0), ([8, 12], 0)])
def test_check_tells_of_a_far_lower_state_with_the_same_hole(particles, notes):
    """Orbital 8 of CO is a Rydberg orbital in this basis. Its π* is orbital 12."""
    molecule = {"geometry": "O 0 0 2.132; C 0 0 0", "unit": "bohr", "basis": "aug-cc-pvdz"}
    mapping = {
        "molecule": molecule | {"symmetry": "C2v"},
        "space": {"active": [2, 5, *particles]},
        "states": [{"name": f"to {k}", "excite": f"2 -> {k}"} for k in particles],
    }
    remarks = plan_campaign(parse_campaign(mapping, ".")).remarks
    assert sum("'2 -> 3b1' lies far below" in remark for remark in remarks) == notes

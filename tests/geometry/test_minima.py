"""Minima, vibrations, relaxed scans and crossings, as campaigns find them."""

import numpy as np
import pandas as pd
import pytest
from cases import CH2, H2O, campaign, diatomic, run_tables
from pyscf import gto, mrpt, scf
from pyscf.data.elements import COMMON_ISOTOPE_MASSES
from pyscf.hessian.thermo import harmonic_analysis
from running import assert_same_tables, calculations
from scipy.optimize import minimize_scalar

import saddlewalk
from saddlewalk.arrays import HARTREE_IN_EV, HARTREE_IN_WAVENUMBERS
from saddlewalk.campaign.plan import Plan
from saddlewalk.cli.show import print_state
from saddlewalk.geometry import tracking
from saddlewalk.geometry.structure import measure
from saddlewalk.reporting.presentation import present

ONE_RUN = {"optimizers": ["trust-region"], "starts": ["scf"], "follow": False}
CLOSED_WATER = {"A1": 3, "B1": 1, "B2": 1}, {}


def relaxed(mapping, **more):
    return mapping | {"states": [s | {"relax": True} for s in mapping["states"]]} | more


def lithium_hydride(**more):
    mapping = campaign(diatomic("Li", "H", 5.0), "cc-pvdz", {"A1": 1}, {"A1": 2}, roots=[1, 2])
    return relaxed(mapping, **more)


def molecule_in(path, basis="sto-3g"):
    return gto.M(atom=str(path), basis=basis, verbose=0)


@pytest.fixture(scope="module")
def lih(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lih")
    return folder, run_tables(
        lithium_hydride(gradients=True, references=["nevpt2"], **ONE_RUN), folder
    )


def test_a_root_flipped_state_relaxes(lih, capsys):
    """The values are from PySCF's gradient, and a line search."""
    folder, tables = lih
    assert tables["gradients"].query("root == 2")["z_au"].tolist() == pytest.approx(
        [-0.0019338, 0.0019338], abs=1e-7
    )
    row = tables["minima"].iloc[1]
    assert row["energy_hartree"] == pytest.approx(-7.897744288, abs=1e-8)
    assert [row[k] for k in ("outcome", "identity", "verdict", "ci_root", "imaginary_modes")] == [
        "converged", "confirmed", "proper", 1, 0,
    ]  # fmt: skip
    assert measure(molecule_in(folder / row["geometry"]).atom_coords()) == pytest.approx(
        4.52841, abs=1e-3
    )
    assert tables["vibrations"]["wavenumber_per_cm"][1] == pytest.approx(380.8, abs=0.1)
    print_state(state := saddlewalk.load(folder / row["checkpoint"]))
    assert state.energy == row["energy_hartree"]
    assert "As root 2: proper" in capsys.readouterr().out


def test_energies_between_the_minima_are_those_of_pyscf(lih):
    folder, tables = lih
    lower, upper = tables["minima"].to_dict("records")
    states = [saddlewalk.load(folder / row["checkpoint"]).to_pyscf() for row in (lower, upper)]
    below = scf.RHF(states[1].mol).run().CASSCF(2, 2).run(conv_tol=1e-12)
    gaps = {"adiabatic": states[0], "emission": below}
    for name, other in gaps.items():
        gap = states[1].e_tot - other.e_tot
        assert upper[f"{name}_ev"] == pytest.approx(HARTREE_IN_EV * gap, abs=1e-6)
        gap += mrpt.NEVPT(states[1]).kernel() - mrpt.NEVPT(other).kernel()
        assert upper[f"{name}_nevpt2_ev"] == pytest.approx(HARTREE_IN_EV * gap, abs=1e-4)
    shift = np.diff(tables["vibrations"]["wavenumber_per_cm"]) / 2 / HARTREE_IN_WAVENUMBERS
    assert upper["zero_zero_ev"] - upper["adiabatic_ev"] == pytest.approx(HARTREE_IN_EV * shift[0])


@pytest.mark.slow
def test_the_report_shows_the_paths_the_changes_and_the_levels(lih):
    folder, tables = lih
    present(folder)
    assert not (folder / "tables" / "failures.csv").exists()
    page = (folder / "report.html").read_text("utf-8")
    section = page.partition('id="geometries"')[2].partition("</section>")[0]
    assert (section.count("<img"), "380.8" in section, "Li1–H2" in section) == (3, True, True)
    levels = pd.read_csv(folder / "figures" / "relaxed_levels.csv")["level_ev"].tolist()
    assert levels[-2] - levels[-1] == pytest.approx(tables["minima"]["emission_ev"][1])


@pytest.mark.parametrize(
    ("geometry", "core", "group", "imaginary"),
    [
        (H2O, CLOSED_WATER[0], "C2v", 0),
        ("O 0 0 0; H 0 0 1.8; H 0 0 -1.8", {"sigma_g": 2, "sigma_u": 1, "pi_u": 1}, "Dooh", 2),
    ],
)
def test_vibrations_are_those_of_pyscfs_hessian(geometry, core, group, imaginary, tmp_path):
    irrep = {"C2v": "A1", "Dooh": "Sigma_g+"}[group]
    mapping = campaign(geometry, "sto-3g", core, {}, irrep, symmetry=group)
    tables = run_tables(relaxed(mapping, **ONE_RUN), tmp_path)
    (row,) = tables["minima"].to_dict("records")
    mol = molecule_in(tmp_path / row["geometry"])
    field = scf.RHF(mol).run(conv_tol=1e-12)
    assert abs(field.Gradients().kernel()).max() < 2e-5
    masses = np.array(COMMON_ISOTOPE_MASSES)[mol.atom_charges()]
    theirs = harmonic_analysis(mol, field.Hessian().kernel(), imaginary_freq=False, mass=masses)
    modes = tables["vibrations"]
    assert modes["wavenumber_per_cm"].tolist() == pytest.approx(theirs["freq_wavenumber"], abs=0.5)
    assert (row["imaginary_modes"], pd.isna(row["zero_zero_ev"])) == (imaginary, imaginary > 0)

    last = (tmp_path / row["modes"]).read_text().rpartition("vibration")[2].split()[1:]
    motion = theirs["norm_mode"][-1].ravel()
    assert abs(np.array(last, float) @ motion) == pytest.approx(np.linalg.norm(motion), rel=1e-6)
    for name in modes["way_down"][:imaginary]:
        assert scf.RHF(molecule_in(tmp_path / name)).kernel() < field.e_tot - 1e-3
        assert "has the group C2v" in row["description"]


@pytest.mark.slow
def test_a_relaxed_scan_holds_its_angle_even_when_straight(tmp_path):
    mapping = campaign("O\nH 1 1.8\nH 1 1.8 2 {angle}", "sto-3g", *CLOSED_WATER)
    tables = run_tables(relaxed(mapping, scan={"angle": [120, 180]}, **ONE_RUN), tmp_path)
    for row in tables["minima"].to_dict("records"):

        def energy(length, angle=row["angle"]):
            y, z = length * np.sin(np.radians(angle)), length * np.cos(np.radians(angle))
            atoms = f"O 0 0 0; H 0 0 {length}; H 0 {y} {z}"
            return scf.RHF(gto.M(atom=atoms, unit="bohr", basis="sto-3g", verbose=0)).kernel()

        best = minimize_scalar(energy, (1.7, 1.8), tol=1e-4).fun
        assert (row["outcome"], row["energy_hartree"]) == (
            "converged",
            pytest.approx(best, abs=1e-7),
        )
        positions = molecule_in(tmp_path / row["geometry"]).atom_coords()
        assert measure(positions[[1, 0, 2]]) == pytest.approx(row["angle"], abs=1e-3)
    assert "vibrations" not in tables


@pytest.mark.slow
def test_a_relaxed_scan_holds_a_dihedral_angle_and_is_drawn(tmp_path):
    geometry = "O\nO 1 2.7\nH 1 1.9 2 100\nH 2 1.9 1 100 3 {twist}"
    mapping = campaign(geometry, "sto-3g", {"A": 5, "B": 4}, {}, "A", symmetry="C2")
    table = run_tables(relaxed(mapping, scan={"twist": [0, 60, 180]}, **ONE_RUN), tmp_path)[
        "minima"
    ]
    for row in table.to_dict("records"):
        mol = molecule_in(tmp_path / row["geometry"])
        positions, forces = mol.atom_coords(), scf.RHF(mol).run().Gradients().kernel()
        assert abs(measure(positions[[3, 1, 0, 2]])) == pytest.approx(row["twist"], abs=1e-3)
        # All that is left pushes the hydrogen atom round the O–O axis.
        arms = positions[[1, 2]] - positions[0]
        assert abs(arms @ forces[2]).max() < 1e-4
    present(tmp_path)
    drawn = pd.read_csv(tmp_path / "figures" / "relaxed_curves.csv")
    assert drawn["energy_hartree"].tolist() == pytest.approx(table["energy_hartree"].tolist())


def methylene(geometry=CH2, **more):
    mapping = campaign(geometry, "sto-3g", {"A1": 2, "B2": 1}, {"A1": 1, "B1": 1})
    states = [{"irrep": "A1"}, {"irrep": "B1", "multiplicity": 3}]
    return mapping | ONE_RUN | {"states": states, "crossings": [states]} | more


def test_at_a_crossing_the_energies_are_equal_and_the_forces_are_in_line(tmp_path):
    table = run_tables(methylene(), tmp_path)["crossings"]
    assert set(table["outcome"]) == {"converged"}
    assert abs(table["energy_hartree"].diff()[1]) < 1e-6
    states = [saddlewalk.load(tmp_path / name).to_pyscf() for name in table["checkpoint"]]
    sizes = np.linalg.svd([state.Gradients().kernel().ravel() for state in states])[1]
    assert sizes[1] < 5e-5 < 1e-2 < sizes[0]


@pytest.mark.slow
def test_a_crossing_in_a_scan_holds_the_scanned_bonds(tmp_path):
    mapping = methylene("C\nH 1 {R}\nH 1 {R} 2 100", scan={"R": [2.0, 2.3]})
    table = run_tables(mapping, tmp_path)["crossings"]
    assert (set(table["outcome"]), table["gap_hartree"].abs().max() < 1e-6) == ({"converged"}, True)
    for row in table.to_dict("records"):
        positions = molecule_in(tmp_path / row["geometry"]).atom_coords()
        assert measure(positions[:2]) == pytest.approx(row["R"], abs=1e-4)


def hydrogen(**more):
    mapping = campaign(diatomic("H", "H", 1.6), "6-31g", {}, {"Ag": 1, "B1u": 1}, symmetry="D2h")
    return mapping | ONE_RUN | {"states": [{"irrep": "Ag", "relax": True}]} | more


@pytest.mark.slow
def test_a_repulsive_state_has_no_minimum(tmp_path):
    states = [{"irrep": "B1u", "multiplicity": 3, "relax": True}]
    tables = run_tables(hydrogen(states=states), tmp_path)
    assert (tables["minima"]["outcome"][0], "vibrations" in tables) == ("dissociated", False)


def test_an_interrupted_optimization_goes_on_from_its_last_step(tmp_path, monkeypatch):
    run_tables(hydrogen(), whole := tmp_path / "whole")
    real, calls = tracking.nuclear_gradient, []

    def counted(point):
        calls.append(point.energy)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return real(point)

    monkeypatch.setattr(tracking, "nuclear_gradient", counted)
    with pytest.raises(KeyboardInterrupt):
        run_tables(hydrogen(), folder := tmp_path / "interrupted")
    kept = calculations(folder)
    steps = len(run_tables(hydrogen(), folder)["geometry_steps"])
    assert kept.items() <= calculations(folder).items()
    assert len(calls) == steps + 1 + 2  # the step that was cut short, and two displacements
    assert_same_tables(folder, whole)
    assert len([*(folder / Plan.load(folder).points[0].folder).iterdir()]) <= 12


@pytest.mark.slow
def test_a_failure_costs_only_its_own_rows_and_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(tracking, "nuclear_gradient", lambda _: 1 / 0)
        tables = run_tables(hydrogen(), tmp_path)
    assert tables["minima"][["outcome", "identity"]].values.tolist() == [["failed", "missing"]]
    assert tables["states"]["identity"][0] == "confirmed"
    present(tmp_path)
    assert pd.read_csv(tmp_path / "tables" / "failures.csv")["quantity"].tolist() == ["relax"]
    assert run_tables(hydrogen(), tmp_path)["minima"]["outcome"][0] == "converged"


@pytest.mark.slow
def test_costly_displacements_are_shared_among_jobs(tmp_path, monkeypatch):
    mapping = relaxed(campaign(H2O, "sto-3g", *CLOSED_WATER), **ONE_RUN)
    run_tables(mapping, tmp_path / "one")
    monkeypatch.setattr("saddlewalk.planning.geometry_jobs._SECONDS_PER_JOB", 1e-3)
    run_tables(mapping, folder := tmp_path / "three")
    assert_same_tables(folder, tmp_path / "one")
    logs = {job.stage: [] for job in Plan.load(folder).jobs}
    for job in Plan.load(folder).jobs:
        logs[job.stage].append((folder / job.log).read_text().count("overlap"))
    assert (logs["displace"], logs["vibrations"]) == ([2, 2, 1], [0])


@pytest.mark.slow
def test_named_states_relax_and_cross_as_the_roots_that_they_are(tmp_path):
    """Methylene's open-shell singlet and its triplet have its SCF configuration."""
    named = [
        {"name": "<b>$S_1$", "excite": "none", "relax": True},
        {"name": "T", "multiplicity": 3, "excite": "none"},
    ]
    crossings = [["T", {"irrep": "A1"}]]
    states = [{"irrep": "A1"}, *(entry | {"irrep": "B1"} for entry in named)]
    options = {"gradients": True, "vibrations": False}
    ours = run_tables(methylene(states=states, crossings=crossings, **options), tmp_path / "names")
    states = [{"irrep": "A1"}, {"irrep": "B1", "relax": True}, {"irrep": "B1", "multiplicity": 3}]
    roots = run_tables(
        methylene(states=states, crossings=[states[2], states[0]], **options), tmp_path / "roots"
    )
    for name, column in (
        ("minima", "emission_ev"),
        ("crossings", "energy_hartree"),
        ("gradients", "z_au"),
    ):
        assert ours[name][column].tolist() == pytest.approx(roots[name][column].tolist(), abs=1e-5)
    present(folder := tmp_path / "names")
    assert not (folder / "tables" / "failures.csv").exists()
    assert "<b>$S_1$" not in (folder / "report.html").read_text("utf-8")
    row = pd.read_csv(folder / "tables" / "minima.csv").iloc[0]
    assert (row["state"], pd.isna(row["root"]), row["identity"]) == ("<b>$S_1$", True, "confirmed")
    assert (folder / row["geometry"]).exists()

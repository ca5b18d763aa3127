"""The properties stage, through whole campaigns."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cases import campaign, diatomic, run_tables
from pyscf import ao2mo, fci, gto, mcscf, mrpt, scf

import saddlewalk
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.jobs.work import Work
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.properties import functional, interaction, registry
from saddlewalk.properties.chosen import Judged
from saddlewalk.reporting.plots import transition_dipoles
from saddlewalk.reporting.results import Results, select
from saddlewalk.stages.tables import write_tables

DIPOLE = ["dipole_x_au", "dipole_y_au", "dipole_z_au"]
QUICK = {"optimizers": ["trust-region"], "starts": ["state-average"]}
# Few functions, but with π orbitals on both atoms.
TINY_BASIS = {"He": [[0, [1.5, 1.0]], [1, [0.6, 1.0]]], "H": [[0, [0.4, 1.0]], [1, [0.3, 1.0]]]}


def lithium_hydride(distances, roots=(1, 2), **keys):
    mapping = campaign(
        diatomic("Li", "H", "{R}"), "sto-3g", {"sigma": 1}, {"sigma": 2}, "Sigma+", roots, "auto"
    )
    return mapping | QUICK | {"scan": {"R": distances}} | keys


def pyscf_full_ci(mol, count):
    """Return the energies of the lowest singlets, and the dipoles among them."""
    field = scf.RHF(mol).run()
    orbitals = field.mo_coeff
    solver = fci.addons.fix_spin(fci.direct_spin1.FCI(), shift=5.0, ss=0)
    integrals = orbitals.T @ field.get_hcore() @ orbitals, ao2mo.full(mol, orbitals)
    energies, roots = solver.kernel(
        *integrals, mol.nao, mol.nelec, nroots=count, ecore=mol.energy_nuc(), tol=1e-13
    )
    with mol.with_common_origin(np.average(mol.atom_coords(), 0, mol.atom_charges())):
        position = orbitals.T @ mol.intor("int1e_r") @ orbitals
    densities = [[solver.trans_rdm1(a, b, mol.nao, mol.nelec) for b in roots] for a in roots]
    return energies, -np.einsum("abpq,xpq->abx", np.array(densities), position)


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    references = ["state-average", "full-ci", "nevpt2"]
    mapping = lithium_hydride([2.5, 2.75, 3.0, 3.25, 3.5], references=references)
    return folder, mapping, run_tables(mapping, folder)


def test_the_full_space_gives_full_cis_dipoles_and_oscillator_strengths(tmp_path):
    """HeH+, an ion, with every component of Σ, Π and Δ summed by brute force."""
    shells = ((atom, *shell) for atom in TINY_BASIS for shell in TINY_BASIS[atom])
    lines = (
        f"{atom} {'SP'[momentum]}\n {exponent} 1.0" for atom, momentum, (exponent, _) in shells
    )
    (tmp_path / "tiny.nw").write_text("\n".join(lines))
    geometry = "He 0.3 0.1 0.2\nH 1.1 1.1 1.2"
    mapping = campaign(
        geometry, "tiny.nw", {}, {"sigma": 4, "pi": 2}, symmetry="auto", molecule={"charge": 1}
    )
    roots = {"Sigma+": [1, 2], "Pi": [1, 2], "Delta": [1], "Sigma-": [1]}
    mapping["states"] = [{"irrep": k, "multiplicity": 1, "roots": v} for k, v in roots.items()]
    tables = run_tables(mapping | QUICK, tmp_path)
    energies, dipoles = pyscf_full_ci(
        gto.M(atom=geometry, unit="bohr", basis=TINY_BASIS, charge=1, verbose=0), 36
    )

    levels = {}
    for row in tables["properties"].itertuples():
        level = levels[row.irrep, row.root] = np.flatnonzero(
            abs(energies - row.energy_hartree) < 1e-7
        )
        assert len(level) == (1 if row.irrep.startswith("Sigma") else 2)
        ours = [getattr(row, name) for name in DIPOLE]
        assert ours == pytest.approx(dipoles[level[0], level[0]], abs=1e-6)
        assert row.excitation_ev == pytest.approx(
            (energies[level[0]] - energies[0]) * HARTREE_IN_EV
        )
    for row in tables["transitions"].itertuples():
        lower, upper = sorted(
            [levels[row.irrep_a, row.root_a], levels[row.irrep_b, row.root_b]], key=min
        )
        strength = (dipoles[np.ix_(lower, upper)] ** 2).sum() / len(lower)
        gap = energies[upper[0]] - energies[lower[0]]
        assert row.oscillator_strength == pytest.approx(2 / 3 * gap * strength, abs=1e-6)
    assert (tables["transitions"]["oscillator_strength"] > 1e-4).sum() >= 9
    first = tables["transitions"].loc[0, DIPOLE].to_numpy(float)
    assert abs(first) == pytest.approx(abs(dipoles[0, levels["Sigma+", 2][0]]), abs=1e-6)
    degenerate = select(tables["stability"], {"irrep": "Pi"})
    assert set(degenerate["status"]) == {"not computed"}
    assert degenerate["instabilities"].isna().all()


def test_an_ions_transition_dipole_is_free_of_the_origin(tmp_path):
    found = []
    for z in (0, 25):
        geometry = f"Be {z} 0 {z}\nH {z} 0 {z + 2.6}"
        mapping = campaign(
            geometry, "sto-3g", {"A1": 1}, {"A1": 2}, roots=[1, 2], molecule={"charge": 1}
        )
        tables = run_tables(mapping | QUICK, tmp_path / str(z))
        found.append(tables["transitions"].loc[0, DIPOLE].to_numpy(float))
    assert abs(tables["couplings"]["overlap"][0]) > 1e-3  # so the raw states would not pass
    assert found[0][2] > 0.1
    assert found[1] == pytest.approx(found[0], abs=1e-6)


def test_phases_do_not_depend_on_the_states_signs_or_on_the_packing(scan, tmp_path, monkeypatch):
    _, mapping, tables = scan
    load = Judged.wavefunction.func

    def with_another_sign(state):
        sign = -1 if -7.8 < state.energy < -7.745 else 1  # root 2, from 3 on
        return replace(load(state), ci=sign * load(state).ci)

    monkeypatch.setattr(Judged, "wavefunction", property(with_another_sign))
    other = run_tables(mapping | {"points_per_job": 2, "references": []}, tmp_path)
    assert (other["couplings"]["overlap"] * tables["couplings"]["overlap"] < 0).any()
    pd.testing.assert_frame_equal(other["transitions"], tables["transitions"], atol=1e-7)
    assert list(tables["transitions"]["continuous"]) == [False, True, True, True, True]
    assert (tables["transitions"]["dipole_z_au"] > 0.3).all()


def test_references_agree_with_pyscf(scan):
    _, _, tables = scan
    mol = gto.M(
        atom=diatomic("Li", "H", 3.0), unit="bohr", basis="sto-3g", symmetry="C2v", verbose=0
    )
    field = scf.RHF(mol).run()

    def ours(method):
        return select(tables["references"], {"R": 3.0, "method": method})[
            "energy_hartree"
        ].to_numpy()

    def casscf():
        solver = mcscf.CASSCF(field, 2, 2).set(conv_tol=1e-12)
        solver.fcisolver = fci.direct_spin0_symm.FCI(mol).set(wfnsym="A1")
        return solver

    assert ours("full CI") == pytest.approx(pyscf_full_ci(mol, 2)[0], abs=1e-8)
    averaged = casscf().state_average_([0.5, 0.5]).run()
    assert ours("state average 1:1") == pytest.approx(averaged.e_states, abs=1e-5)
    ground = casscf().run()
    assert ours("NEVPT2")[0] == pytest.approx(ground.e_tot + mrpt.NEVPT(ground).kernel(), abs=1e-6)
    assert list(select(tables["states"], {"R": 3.0})["nevpt2_hartree"]) == list(ours("NEVPT2"))
    row = select(tables["properties"], {"R": 3.0, "root": 1}).iloc[0]
    dipole = field.dip_moment(dm=ground.make_rdm1(), verbose=0)
    assert row["dipole_debye"] == pytest.approx(np.linalg.norm(dipole), abs=1e-3)


def test_nevpt2_keeps_a_root_flipped_state(tmp_path):
    mapping = lithium_hydride([5.0], roots=[2], references=["nevpt2"])
    mapping["molecule"]["basis"] = "cc-pvdz"
    del mapping["starts"]
    tables = run_tables(mapping, tmp_path)
    state = tables["states"].iloc[0]
    assert (state["ci_root"], state["energy_hartree"]) == (1, pytest.approx(-7.897267804, abs=1e-7))
    # PySCF's own CASCI in these orbitals has the state as its lowest root.
    ours = saddlewalk.load(tmp_path / state["checkpoint"]).to_pyscf()
    casci = mcscf.CASCI(ours._scf, 2, 2)
    casci.fcisolver = fci.direct_spin0_symm.FCI(ours.mol).set(wfnsym="A1")
    casci.kernel(ours.mo_coeff)
    assert state["nevpt2_hartree"] == pytest.approx(
        casci.e_tot + mrpt.NEVPT(casci).kernel(), abs=1e-7
    )
    # The ground state was not requested, but it is the origin, and takes part.
    gap = (-7.897267804 + 7.964541018) * HARTREE_IN_EV
    assert tables["properties"]["excitation_ev"][0] == pytest.approx(gap, abs=1e-5)
    assert abs(tables["couplings"]["overlap"][0]) == pytest.approx(0.016835, abs=1e-4)


def test_the_nonparallelity_error_is_the_spread_of_the_errors(scan):
    _, _, tables = scan
    exact = select(tables["references"], {"method": "full CI", "root": 2})["energy_hartree"]
    errors = select(tables["states"], {"root": 2})["energy_hartree"].to_numpy() - exact.to_numpy()
    row = select(tables["nonparallelity"], {"root": 2, "method": "state-specific"}).iloc[0]
    assert (row["points"], row["nonparallelity_hartree"]) == (5, pytest.approx(np.ptp(errors)))


def test_every_excited_solution_lists_bacaliss_functional(scan):
    _, _, tables = scan
    solutions = tables["solutions"]
    assert select(solutions, {"root": 1})["functional_hartree"].isna().all()
    assert select(solutions, {"root": 2, "verdict": "proper"})["functional_hartree"].notna().all()
    low, high = (select(tables["states"], {"root": k}).reset_index() for k in (1, 2))
    energy, overlap = high["energy_hartree"], tables["couplings"]["overlap"]
    residual = tables["couplings"]["coupling_hartree"] - energy * overlap
    expected = energy + 2 * residual**2 / (energy - low["energy_hartree"]) / (1 - overlap**2)
    assert list(high["functional_hartree"]) == pytest.approx(list(expected), abs=1e-10)


def test_two_electrons_in_natural_orbitals_have_weights_of_half_their_occupations(scan):
    weights, occupations = (
        select(scan[2][k], {"R": 3.0, "root": 2}) for k in ("composition", "occupations")
    )
    assert list(weights["configuration"]) == ["2sigma^2", "3sigma^2"]
    assert list(weights["weight"]) == pytest.approx(list(occupations["occupation"] / 2))


def test_a_rerun_computes_nothing_again(scan, monkeypatch):
    folder, mapping, tables = scan
    for job in folder.glob("checkpoints/jobs/properties/*"):
        job.unlink()
    for module, name in {
        registry: "_state_rows",
        functional: "_values",
        interaction: "_spin_rows",
    }.items():
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("computed again"))
    again = run_tables(mapping, folder)
    for name in ("properties", "stability", "transitions", "references"):
        pd.testing.assert_frame_equal(again[name], tables[name])


def test_the_tables_and_the_figure_are_written(scan):
    folder, mapping, tables = scan
    for name in ("constants", "excitations", "transitions", "nonparallelity"):
        assert "¹Σ⁺" in (folder / "tables" / f"{name}.md").read_text()
        assert (folder / "tables" / f"{name}.tex").read_text().isascii()
    assert (folder / "tables" / "events.csv").exists()
    results, dipoles = Results(folder), list(tables["transitions"]["dipole_z_au"])
    states = results.states
    states.loc[states.eval("root == 2 and R > 3"), "branch"] = 99
    plot = transition_dipoles.draw(results, parse_campaign(mapping, folder).figures)
    broken = [*dipoles[:3], np.nan, *dipoles[3:]]
    assert list(plot.figure.axes[0].lines[1].get_ydata()) == pytest.approx(broken, nan_ok=True)


def test_a_state_that_does_not_fit_is_left_out(tmp_path):
    """From state-averaged orbitals alone, root 2 ends at an impostor."""
    mapping = lithium_hydride([7.0], references=["nevpt2"])
    mapping["molecule"]["basis"] = "cc-pvdz"
    tables = run_tables(mapping, tmp_path)
    assert list(tables["states"]["verdict"]) == ["proper", "improper"]
    assert "Left out" in select(tables["interaction"], {"root": 2})["note"].item()
    assert "transitions" not in tables
    assert list(tables["properties"]["root"]) == list(tables["references"]["root"]) == [1]
    assert select(tables["stability"], {"root": 2})["status"].item() == "not computed"


def test_a_model_gets_all_but_dipoles(tmp_path):
    mapping = {
        "hydrogenic": {"nuclear_charge": 2, "functions": 4},
        "space": {"electrons": 2, "orbitals": 2},
        "states": [{"multiplicity": 1, "roots": [1, 2]}],
        "references": ["state-average", "full-ci", "nevpt2"],
    }
    tables = run_tables(mapping, tmp_path)
    assert not set(DIPOLE) & {*tables["properties"], *tables["transitions"]}
    exact = select(tables["references"], {"method": "full CI"})["energy_hartree"].to_numpy()
    assert (tables["interaction"]["energy_hartree"] >= exact).all()  # Hylleraas and Undheim
    ground = tables["states"].iloc[0]
    assert abs(ground["nevpt2_hartree"] - exact[0]) < ground["energy_hartree"] - exact[0]


@pytest.mark.parametrize(
    ("references", "change", "words"),
    [
        (["ful-ci"], {}, r"references\[0\].*full-ci"),
        (["nevpt2", "nevpt2"], {}, r"references\[1\].*twice"),
        (
            ["full-ci"],
            {"molecule": {"basis": "cc-pvtz", "charge": -2}, "space": {"core": {"sigma": 2}}},
            "GB.*smaller basis",
        ),
        (["full-ci"], {"molecule": {"basis": "cc-pvqz"}}, "62 orbitals.*smaller basis"),
        (["nevpt2"], {"space": {"paired": True}}, "complete space"),
    ],
)
def test_references_are_refused_at_planning(references, change, words):
    mapping = lithium_hydride([3.0], references=references)
    for section, keys in change.items():
        mapping[section] |= keys
    with pytest.raises(InputError, match=words):
        plan_campaign(parse_campaign(mapping, "."))


@pytest.mark.parametrize("stage", ["properties", "compare"])
def test_the_tables_survive_a_failed_job(scan, tmp_path, stage):
    folder = shutil.copytree(scan[0], tmp_path / "copy")
    plan = Plan.load(folder)
    for job in (job for job in plan.jobs if job.stage in (stage, "properties")):
        Work(plan, folder, job).close(failed=True)
    tables = write_tables(folder)
    assert "transitions" not in tables
    assert set(tables["states"]["verdict"]) == {"failed" if stage == "compare" else "proper"}
    assert tables["constants"]["r_e_angstrom"].notna().any() == (stage == "properties")

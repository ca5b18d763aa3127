"""Correlated states through whole campaigns: against another program, full CI and exact limits."""

import numpy as np
import pandas as pd
import pytest
from cases import run_tables
from running import calculations, run_words, succeed

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli.summary import print_summary
from saddlewalk.correlation import own
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.report import write_report

ALL_ELECTRONS = {"frozen_core": False}
QUICK = {"optimizers": ["trust-region"], "starts": ["state-average"], "follow": False}


def diatomic(atoms, basis, distances, space, states, **keys):
    geometry = "{} 0 0 0; {} 0 0 {{R}}".format(*atoms.split())
    return {
        "molecule": {"geometry": geometry, "unit": "bohr", "basis": basis},
        "scan": {"R": distances},
        "space": space,
        "states": states,
        "correlation": "nevpt2",
    } | keys


def hydrogen(distances, **keys):
    space = {"active": {"sigma_g": 1, "sigma_u": 1}}
    states = [
        {"irrep": "Sigma_g+"},
        {"irrep": "Sigma_u+"},
        {"irrep": "Sigma_u+", "multiplicity": 3},
    ]
    return diatomic("H H", "6-31g", distances, space, states) | keys


def valence(atom, distances, states, **keys):
    space = {"core": {"sigma": 1}, "active": {"sigma": 3, "pi": 1}}
    return diatomic(f"{atom} H", "6-31g", distances, space, states, **keys)


def test_bh_has_the_energies_of_a_program_that_works_among_all_determinants(tmp_path):
    states = [{"irrep": "Sigma+", "roots": [1, 2, 3]}]
    expected = {
        ("own", "unmixed_hartree"): [-25.1204998, -24.8301491, -24.8262283],
        ("shared", "unmixed_hartree"): [-25.1186742, -24.8292494, -24.8269973],
        ("shared", "energy_hartree"): [-25.1187106, -24.8307756, -24.8254347],
    }
    for (orbitals, column), energies in expected.items():
        mapping = valence("B", [3.7], states, correlation=ALL_ELECTRONS | {"orbitals": orbitals})
        rows = run_tables(mapping, tmp_path)["correlated"]
        assert list(rows[column]) == pytest.approx(energies, abs=1e-6)
        assert set(rows["orbitals"]) == {orbitals}


@pytest.mark.parametrize("orbitals", ["own", "shared"])
def test_a_full_space_gives_full_ci_and_its_transitions(orbitals, tmp_path):
    states = [{"irrep": "Sigma_g+", "roots": [1, 2]}, {"irrep": "Sigma_u+"}]
    space = {"active": {"sigma_g": 2, "sigma_u": 2}}
    keys = {"states": states, "space": space, "correlation": {"orbitals": orbitals}}
    tables = run_tables(hydrogen([1.4, 1.6], references=["full-ci"], **keys), tmp_path)
    exact = list(tables["references"]["energy_hartree"])
    assert list(tables["correlated"]["energy_hartree"]) == pytest.approx(exact, abs=1e-9)
    for column in ("excitation_ev", "dipole_z_au", "oscillator_strength", "continuous"):
        found, plain = (tables[n][column] for n in ("correlated_transitions", "transitions"))
        assert list(found) == pytest.approx(list(plain), abs=1e-6)


@pytest.mark.slow
def test_a_scan_from_the_command_to_the_report(tmp_path):
    distances = [1.0, 1.2, 1.4, 1.6, 1.8, 2.1, 2.5, 3, 3.5, 4, 5, 6, 7.5, 9]
    figures = {"states": [{"irrep": "Sigma_g+", "label": "X"}, {"multiplicity": 3, "label": "b"}]}
    mapping = hydrogen(distances, references=["full-ci"], figures=figures)
    folder = tmp_path / "h2"
    printed = succeed(run_words(folder, "--cores", "1", mapping=mapping)).stdout
    assert printed.count("whole") == 4
    rows = pd.read_csv(folder / "tables/correlated.csv")
    assert list(rows)[:8] == [
        "R", "multiplicity", "irrep", "root", "energy_hartree", "method", "orbitals", "doubts",
    ]  # fmt: skip
    apart = rows.query("R == 9 and (multiplicity == 3 or irrep == 'Sigma_g+')")["energy_hartree"]
    assert np.ptp(apart) < 1e-5
    errors = pd.read_csv(folder / "tables/nonparallelity.csv").query("irrep == 'Sigma_g+'")
    plain, correlated = errors["nonparallelity_hartree"]
    assert correlated < plain / 2
    constants = pd.read_csv(folder / "tables/constants.csv").query("irrep == 'Sigma_g+'")
    plain, exact, correlated = constants["r_e_angstrom"]
    assert abs(correlated - exact) < abs(plain - exact)
    assert set(pd.read_csv(folder / "figures/potentials.csv")["label"]) == {"X", "b"}
    assert "NEVPT2" in (folder / "figures/captions.json").read_text()
    page = (folder / "report.html").read_text()
    assert page.index("Which curves can I publish?") < page.index("Which states can I trust?")
    assert "J. Chem. Phys. 117, 9138" in page
    assert not (folder / "tables/failures.csv").exists()


def test_asking_for_correlation_repeats_no_search_and_packing_changes_nothing(tmp_path):
    mapping = hydrogen([1.4, 2, 3], correlation={"orbitals": "shared"})
    run_tables(mapping | {"correlation": None}, tmp_path / "a")
    before = calculations(tmp_path / "a")
    whole = run_tables(mapping, tmp_path / "a")["correlated"]
    after = calculations(tmp_path / "a")
    assert all(after[name] == stamp for name, stamp in before.items())
    apart = run_tables(mapping | {"points_per_job": 1}, tmp_path / "b")["correlated"]
    assert list(apart["energy_hartree"]) == pytest.approx(list(whole["energy_hartree"]), abs=1e-9)


@pytest.mark.parametrize("orbitals", ["own", "shared"])
def test_the_components_of_a_level_stay_degenerate(orbitals, tmp_path):
    mapping = {
        "molecule": {"geometry": "H 0 1 0; H 0.8660254038 -0.5 0; H -0.8660254038 -0.5 0"}
        | {"unit": "bohr", "basis": "6-31g", "charge": 1, "symmetry": "none"},
        "space": {"active": [1, 2, 3]},
        "states": [{"multiplicity": 3, "roots": [1, 2]}],
        "correlation": {"orbitals": orbitals},
    }
    first, second = run_tables(mapping, tmp_path)["correlated"]["energy_hartree"]
    assert first == pytest.approx(second, abs=1e-9)


def test_names_repeat_their_roots_and_a_core_hole_gets_no_energy(tmp_path, capsys):
    states = [
        {"irrep": "Sigma+", "roots": [1, 2]},
        {"name": "A", "excite": "2 -> 3"},
        {"name": "K", "excite": "1 -> 3"},
    ]
    mapping = diatomic("Li H", "sto-3g", [3.0], {"active": [1, 2, 3]}, states)
    rows = run_tables(mapping, tmp_path)["correlated"]
    _, root, name, hole = rows.to_dict("records")
    assert name["energy_hartree"] == root["energy_hartree"]
    assert np.isnan(hole["energy_hartree"])
    assert hole["doubts"] == "not-found"
    draw_figures(tmp_path)
    lines = pd.read_csv(tmp_path / "figures/spectrum.csv")
    assert list(lines["excitation_ev"]) == pytest.approx([root["excitation_ev"]] * 2)
    assert "a variant of saddlewalk&#39;s own" in write_report(tmp_path).read_text()
    print_summary(tmp_path)
    assert "NEVPT2-SI" in capsys.readouterr().out


def test_a_core_potential_leaves_nothing_to_freeze(tmp_path):
    mapping = diatomic("I H", "lanl2dz", [3.0], {"active": [4, 5]}, [{"irrep": "A1"}], **QUICK)
    mapping["molecule"]["symmetry"] = "C2v"
    mapping["space"] = {"core": {"A1": 1, "B1": 1, "B2": 1}, "active": {"A1": 2}}
    tables = run_tables(mapping | {"references": ["nevpt2"]}, tmp_path)
    expected = tables["states"]["nevpt2_hartree"].item()
    assert tables["correlated"]["energy_hartree"].item() == pytest.approx(expected, abs=1e-8)


def test_a_grid_and_a_model(tmp_path):
    mapping = {
        "molecule": {"geometry": "H 0 0 -{a}; H 0 0 0; H 0 0 {b}", "basis": "6-31g"}
        | {"unit": "bohr", "symmetry": "Coov"},
        "scan": {"a": [1.6, 1.8], "b": [2.0, 2.3, 2.6]},
        "space": {"active": {"sigma": 3}},
        "states": [{"irrep": "Sigma+", "multiplicity": 2}],
        "correlation": "nevpt2",
        "references": ["full-ci"],
    }
    tables = run_tables(mapping | QUICK, tmp_path / "grid")
    errors = tables["correlated"]["energy_hartree"] - tables["references"]["energy_hartree"]
    assert HARTREE_IN_EV * errors.abs().max() < 0.2
    assert tmp_path / "grid/figures/potentials.pdf" in draw_figures(tmp_path / "grid")
    atom = {"hydrogenic": {"nuclear_charge": 2, "electrons": 2, "functions": 3}}
    atom |= {"space": {"active": 2}, "states": [{"roots": [1]}], "references": ["nevpt2"]}
    tables = run_tables(atom | {"correlation": "nevpt2"}, tmp_path / "model")
    expected = tables["states"]["nevpt2_hartree"].item()
    assert tables["correlated"]["energy_hartree"].item() == pytest.approx(expected, abs=1e-8)


def test_a_failed_correction_costs_only_its_row(tmp_path, monkeypatch):
    def caspt2(point, core):
        if point.surface.space.multiplicity == 3:
            raise ArithmeticError("no")
        return real(point, core)

    real = own.caspt2
    monkeypatch.setattr(own, "caspt2", caspt2)
    tables = run_tables(hydrogen([1.4], correlation="CASPT2"), tmp_path)
    assert list(tables["correlated"]["doubts"]) == ["", "", "not-found"]
    assert list(tables["failures"]["quantity"]) == ["CASPT2"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"correlation": "nevpt"}, "correlation.*nevpt2"),
        ({"correlation": {"method": "caspt2", "orbitals": "shared"}}, "orbitals: own"),
        (
            {"correlation": {"orbitals": "shared"}, "states": [{"name": "B", "excite": "1 -> 2"}]},
            "no named states",
        ),
        (
            {"space": {"active": [1, 2, 3], "ras": {"ras3": {"sigma_g": 1}, "max_electrons": 1}}},
            "needs a complete space",
        ),
        ({"figures": {"states": [{"irrep": "Pi_u"}]}}, r"figures.states\[0\].*irrep: Sigma_g\+"),
        (
            {
                "molecule": {"geometry": "H 0 0 0; H 0 0 {R}", "basis": "cc-pvtz"},
                "space": {"active": {"sigma_g": 5, "sigma_u": 5, "pi_u": 1, "pi_g": 1}},
                "correlation": "caspt2",
                "limits": {"memory_gb": 16},
            },
            "CASPT2 needs about 3.* GB.*take nevpt2",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_run(change, message):
    with pytest.raises(InputError, match=message):
        plan_campaign(parse_campaign(hydrogen([1.4]) | change, "."))


@pytest.mark.slow
def test_lif_approaches_once_and_is_whole(tmp_path):
    space = {"core": {"sigma": 3}, "active": {"sigma": 2, "pi": 1}}
    distances, states = {"start": 6, "stop": 13, "step": 1}, [{"irrep": "Sigma+", "roots": [1, 2]}]
    mapping = diatomic("Li F", "6-31+g", distances, space, states)
    rows = run_tables(mapping, tmp_path)["correlated"]
    gaps = rows.query("root == 2")["excitation_ev"].to_numpy()
    assert set(rows["method"]) == {"QD-NEVPT2"}
    assert (gaps > 0).all()
    assert np.count_nonzero(np.diff(np.sign(np.diff(gaps)))) == 1

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml
from cases import H2O, campaign, scf_point, surface_of
from pyscf.data.nist import BOHR

from saddlewalk.campaign.reading import read_campaign
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.properties.listed_configurations import orbital_overlaps
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.files import read_table
from saddlewalk.stages.direct import run_in_process
from saddlewalk.surfaces.wavefunction import Wavefunction

PAPERS = Path(__file__).parents[2] / "config" / "papers"
QUICK = ["golab-beo", "golab-ch2", "hoffmann-beo-55csf"]
SLOW = sorted(
    path.stem
    for pattern in ("golab*", "hoffmann-beo*", "mukherjee*")
    for path in PAPERS.glob(pattern)
    if path.stem not in QUICK
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    @cache
    def run(name):
        folder = tmp_path_factory.mktemp(name)
        return folder, run_in_process(read_campaign(PAPERS / f"{name}.yaml"), folder)

    return run


def contents(name):
    return yaml.safe_load((PAPERS / f"{name}.yaml").read_text("utf-8"))


@pytest.mark.parametrize("name", QUICK + [pytest.param(n, marks=pytest.mark.slow) for n in SLOW])
def test_every_value_passes_or_says_why_it_cannot(results, name):
    comparison = read_table(results(name)[0] / "tables" / "comparison.csv")
    assert comparison.query("status not in ('pass', 'cannot match')").to_dict("records") == []
    assert (comparison["status"] == "pass").any()
    assert comparison.query("status == 'cannot match'")["note"].notna().all()


def test_the_count_tells_judged_values_from_displayed_ones(results, tmp_path):
    count = runpy.run_path(PAPERS.parents[1] / "benchmarks" / "papers.py")["count"]
    listed = contents("golab-ch2")["expected"]
    displayed = sum("cannot_match" in entry for entry in listed)
    assert count(PAPERS / "golab-ch2.yaml", tmp_path)["Missing"] == len(listed)
    (tmp_path / "golab-ch2").symlink_to(results("golab-ch2")[0])
    judged = len(listed) - displayed
    assert count(PAPERS / "golab-ch2.yaml", tmp_path) == {
        "Judged": judged, "Pass": judged, "Fail": 0, "Missing": 0, "Only displayed": displayed,
    }  # fmt: skip


def test_golabs_second_state_has_a_second_description_and_no_doubt(results):
    second = results("golab-beo")[1]["states"].query("root == 2").iloc[0]
    assert (second["verdict"], second["ci_root"]) == ("proper", 2)
    assert all(words in second["reason"] for words in ("1.47 mEh", "0.9971"))
    assert (second["identity"], second["doubts"]) == ("confirmed", "")


def test_amplitudes_are_normalized_and_each_state_is_its_own_ci_root(results):
    tables = results("golab-beo")[1]
    norms = tables["amplitudes"].groupby("solution")["amplitude"].apply(np.linalg.norm)
    assert list(norms) == pytest.approx([1.0] * len(tables["solutions"]))
    own = tables["ci_energies"].query("number == ci_root")
    assert list(own["value_hartree"]) == pytest.approx(list(tables["solutions"]["energy_hartree"]))


def test_orbital_overlaps_show_an_active_rotation_but_none_within_the_core():
    surface = surface_of(campaign(H2O, "sto-3g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}))
    bra = scf_point(surface).wavefunction
    orbitals, turn = bra.orbitals.copy(), np.array([[0.8, -0.6], [0.6, 0.8]])
    for pair in ([0, 1], [3, 4]):
        orbitals[:, pair] = orbitals[:, pair] @ turn
    ket = Wavefunction(bra.space, orbitals, bra.ci)
    rows = orbital_overlaps(bra, ket, surface.hamiltonian.overlap)
    found = {(row["orbital_a"], row["orbital_b"]): row["overlap"] for row in rows}
    pairs = [("1a1", "1a1"), ("1a1", "2a1"), ("3a1", "3a1"), ("3a1", "4a1"), ("1b2", "1b2")]
    assert [found[pair] for pair in pairs] == pytest.approx([1, 0, 0.8, 0.6, 1])


def test_the_drawn_step_length_meets_the_radius_at_the_shift_taken(results):
    folder, tables = results("golab-ch2")
    draw_figures(folder)
    curve = read_table(folder / "figures" / "level_shift.csv").query("root == 2")
    first = tables["traces"].query("root == 2 and optimizer == 'trust-region'").iloc[0]
    length = np.interp(first["level_shift"], curve["level_shift"], curve["step_norm"])
    assert length == pytest.approx(first["radius"], rel=0.01)


@pytest.mark.parametrize("count", [5, 19, 55])
def test_hoffmanns_spaces_have_his_numbers_of_csfs(count):
    assert surface_of(contents(f"hoffmann-beo-{count}csf")).basis.size == count


def test_mukherjees_list_is_the_paired_space_up_to_quadruples():
    listed = contents("mukherjee-fulvene")
    excitations = {"reference": listed["space"]["configurations"][0], "max_level": 4}
    paired = listed | {
        "space": {"active": listed["space"]["active"], "paired": True, "excitations": excitations}
    }
    points = [scf_point(surface_of(mapping)) for mapping in (listed, paired)]
    assert [len(point.ci) for point in points] == [19, 19]
    assert points[0].energy == pytest.approx(points[1].energy, abs=1e-10)


def test_ras_water_matches_psi4_and_forte():
    y, z = np.sin(np.radians(103.1 / 2)) / BOHR, np.cos(np.radians(103.1 / 2)) / BOHR
    ras = {
        "ras1": {"A1": 2, "B1": 1, "B2": 1}, "max_holes": 2,
        "ras3": {"A1": 1, "B2": 1}, "max_electrons": 2,
    }  # fmt: skip
    water = campaign(
        f"O 0 0 0\nH 0 {y} {z}\nH 0 {-y} {z}", "6-31g**", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2},
        molecule={"cartesian": True}, ras=ras,
    )  # fmt: skip
    ended = trust_region(scf_point(surface_of(water)), 0, Controls())
    assert ended.point.energy == pytest.approx(-76.073064962, abs=1e-6)

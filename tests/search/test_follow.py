import numpy as np
import pandas as pd
import pytest
import yaml
from cases import campaign, diatomic, run_tables, surface_of
from pyscf import fci, gto, scf

from saddlewalk.bundle import examples
from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.newton import newton
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search import carrying, walking
from saddlewalk.stages import direct, search
from saddlewalk.storage.state import load_state
from saddlewalk.surfaces.carrying import Passage, carried
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint

FEW_RUNS = {"optimizers": ["trust-region"], "starts": ["state-average"]}


def example(name, **changes):
    return yaml.safe_load(examples()[name].read_text()) | changes


def lih(*distances):
    mapping = campaign(diatomic("Li", "H", "{R}"), "cc-pvdz", {"A1": 1}, {"A1": 2}, roots=[1, 2])
    return mapping | FEW_RUNS | {"scan": {"R": list(distances)}}


def test_following_finds_the_state_where_the_point_alone_gives_an_impostor(tmp_path, monkeypatch):
    alone = run_tables(lih(3.0, 5.0, 7.0) | {"follow": False}, tmp_path)["states"]
    assert alone.verdict.iloc[-1] == "improper"
    assert "branch" not in alone

    tables = run_tables(lih(3.0, 5.0, 7.0), tmp_path)
    upper = tables["states"].query("root == 2")
    # From an independent finite-difference program.
    expected = [-7.883634194, -7.897267804, -7.886150574]
    assert list(upper.energy_hartree) == pytest.approx(expected, abs=1e-7)
    assert upper.branch.nunique() == 1
    assert upper.found_by.iloc[-1] == "follow/R=5"
    assert tables["events"][["R", "root", "event"]].to_numpy().tolist() == [[4.0, 2, "root flip"]]

    lengths = []

    def counted(start, *rest):
        lengths.append(round(start.surface.hamiltonian.system.coordinates[1][2], 6))
        return continue_along(start, *rest)

    monkeypatch.setattr(walking, "continue_along", counted)
    run_tables(lih(3.0, 5.0, 7.0, 7.5), tmp_path)
    assert set(lengths) <= {7.0, 7.5}


@pytest.mark.parametrize(
    ("mapping", "jobs"), [(lih(3.0), 0), (lih(3.0, 4.0), 1), (lih(3.0, 4.0) | {"follow": False}, 0)]
)
def test_there_is_a_job_only_where_there_is_something_to_follow(mapping, jobs):
    stages = [job.stage for job in plan_campaign(parse_campaign(mapping, ".")).plan.jobs]
    assert (stages.count("follow"), stages.count("census")) == (jobs, 0)


def test_a_model_is_followed_to_a_point_whose_own_job_left_nothing(tmp_path, monkeypatch):
    ions = FEW_RUNS | {
        "hydrogenic": {"nuclear_charge": "{Z}", "functions": 2, "electrons": 2},
        "scan": {"Z": [2, 3]},
        "space": {"electrons": 2, "orbitals": 2},
        "states": [{"multiplicity": 1, "roots": [1]}],
        "points_per_job": 1,
    }

    def first_only(work):
        return None if work.job.points[0] else search.characterize(work)

    monkeypatch.setitem(direct.STAGES, "characterize", first_only)
    states = run_tables(ions, tmp_path)["states"]
    assert list(states.optimizer) == ["trust-region", "follow"]
    assert states.branch.nunique() == 1
    model = load_state(tmp_path / states.checkpoint[1]).system
    exact = fci.direct_spin0.kernel(model.one_electron, model.two_electron, 2, 2)[0]
    assert states.energy_hartree[1] == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("failed", ["follow", "join"])
def test_points_keep_their_own_results_if_following_fails(failed, tmp_path, monkeypatch):
    monkeypatch.setitem(direct.STAGES, failed, lambda work: None)
    h2 = campaign(diatomic("H", "H", "{R}"), "sto-3g", {}, {"A1": 2})
    states = run_tables(h2 | FEW_RUNS | {"scan": {"R": [1.4, 2.0]}}, tmp_path)["states"]
    assert list(states.verdict) == ["proper", "proper"]
    assert ("branch" in states) == (failed == "follow")  # the join makes up for a stretch


def findings(tables):
    names = {"checkpoint", "gradient_norm", "reason"}
    return [
        tables[t].drop(columns=names, errors="ignore") for t in ("states", "solutions", "events")
    ]


def test_neither_the_cuts_nor_the_links_without_a_calculation_change_a_result(
    tmp_path, monkeypatch
):
    """The second root is found only up to 5 bohr, and is carried over several cuts."""
    mapping, calls = lih(4.8, 5.0, 7.0, 7.25, 7.5, 8.0), []
    monkeypatch.setattr(walking, "continue_along", lambda *a: calls.append(1) or continue_along(*a))
    whole = findings(run_tables(mapping, tmp_path / "whole"))
    assert list(whole[0]["optimizer"]).count("follow") > 1
    few, others = len(calls), [run_tables(mapping | {"points_per_job": 1}, tmp_path / "cut")]
    monkeypatch.setattr(carrying, "_already_there", lambda *_: None)
    calls.clear()
    others.append(run_tables(mapping, tmp_path / "whole again"))
    assert len(calls) > 1.5 * few
    for tables in others:
        for ours, theirs in zip(findings(tables), whole, strict=True):
            pd.testing.assert_frame_equal(ours, theirs, atol=1e-7)


def test_no_job_of_a_long_scan_waits_for_many_or_holds_many_points():
    mapping = example("lif", scan={"R": {"start": 3, "stop": 12.95, "step": 0.05}})
    jobs, depths = plan_campaign(parse_campaign(mapping, ".")).plan.jobs, {}
    for job in jobs:
        depths[job.output] = 1 + max((depths[need] for need in job.needs), default=0)
        assert job.stage == "join" or (len(job.needs) < 10 and len(range(*job.points)) <= 20)
    assert max(depths.values()) <= 8


def test_a_grid_is_one_sheet_of_full_ci_whichever_variable_comes_first(tmp_path):
    """The symmetry axis of this Z-matrix turns with the angle."""
    geometry = "He\nH 1 {R}\nH 1 {R} 2 {angle}"
    mapping = campaign(geometry, "sto-3g", {}, {"A1": 2, "B2": 1}, molecule={"charge": 2})
    scans = {"R": [1.6, 2.0], "angle": [70, 110]}, {"angle": [110, 70], "R": [2.0, 1.6]}
    first, second = (
        run_tables(mapping | FEW_RUNS | {"scan": scan}, tmp_path / str(k))["states"]
        .sort_values(["R", "angle"])[["R", "angle", "energy_hartree", "branch"]]
        .to_numpy()
        for k, scan in enumerate(scans)
    )
    assert first == pytest.approx(second, abs=1e-10)
    for length, angle, energy, branch in first:
        atoms = geometry.format(R=length, angle=angle)
        mol = gto.M(atom=atoms, unit="bohr", charge=2, verbose=0)
        assert (energy, branch) == pytest.approx((fci.FCI(scf.RHF(mol).run()).kernel()[0], 1))


@pytest.mark.slow
def test_the_softest_mode_vanishes_at_a_fold(tmp_path):
    """LiF's ground state has two minima at 3 bohr, and the upper one ends just beyond."""
    states = [{"irrep": "Sigma+", "multiplicity": 1, "roots": [1]}]

    def lif(*distances):
        return example("lif", scan={"R": list(distances)}, states=states)

    solutions = run_tables(lif(2.5, 3.0), tmp_path)["solutions"].query("R == 3 and root == 1")
    upper = load_state(tmp_path / solutions.checkpoint.iloc[-1]).wavefunction
    start = McscfPoint(Frame(surface_of(lif(3.0)), upper.orbitals), upper.ci)
    ending = continue_along(start, Passage(start.surface, surface_of(lif(3.5))), Controls())
    assert ending.fold
    distances, softest = 3.0 + 0.5 * ending.t - np.array([8e-3, 4e-3, 2e-3, 1e-3, 5e-4]), []
    for distance in distances.tolist():
        start = newton(carried(start, surface_of(lif(distance))), Controls()).point
        softest.append(np.linalg.eigvalsh(start.hessian_matrix())[0])
    at_zero = np.polynomial.Polynomial.fit(softest, distances, 4)(0)
    assert at_zero == pytest.approx(3.0 + 0.5 * ending.t, abs=1e-5)
    assert abs(np.linalg.eigvalsh(ending.point.hessian_matrix())).min() < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "first", "last", "step"),
    [("lih", 2.5, 9.0, 0.5), ("lif", 2.5, 12.0, 0.5), ("beo", 2.0, 4.0, 0.1)],
)
def test_every_point_has_a_state_and_every_jump_an_event(name, first, last, step, tmp_path):
    forward = example(name, scan={"R": {"start": first, "stop": last, "step": step}})
    backward = example(name, scan={"R": {"start": last, "stop": first, "step": -step}})
    tables = run_tables(forward, tmp_path)
    states, changes = tables["states"], tables["events"].query("event == 'branch change'")
    assert states.gradient_norm.max() <= 1e-6
    for root, curve in states.groupby("root"):
        jumps = curve.R[curve.branch.diff().fillna(0) != 0] - step / 2
        assert list(changes.R[changes.root == root]) == pytest.approx(list(jumps))
    # The same jobs on the same points: the order in which a scan is typed reaches no calculation.
    assert plan_campaign(parse_campaign(backward, tmp_path)).plan.jobs == Plan.load(tmp_path).jobs

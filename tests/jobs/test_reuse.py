"""Only what is new, damaged or failed is computed again; nothing stale is used."""

import shutil

import h5py
import pytest
from cases import run_tables
from running import H2, assert_same_tables, calculations, damage

from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import NewerFormatError
from saddlewalk.jobs.results_folder import prepare
from saddlewalk.jobs.work import Work
from saddlewalk.optimizers import trust_region
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search import carrying, census, walking
from saddlewalk.stages import direct, search
from saddlewalk.storage.state import State


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    run_tables(H2, folder)
    return folder


@pytest.fixture
def copy(original, tmp_path):
    """A copy with new dates, as `cp -r` makes."""
    return shutil.copytree(original, tmp_path / "copy", copy_function=shutil.copy)


def planned(mapping):
    return plan_campaign(parse_campaign(mapping, "."))


def newly_computed(mapping, folder):
    before = calculations(folder)
    run_tables(mapping, folder)
    return [name for name, mark in calculations(folder).items() if before.get(name) != mark]


def test_any_packing_gives_the_same_checkpoints_and_tables(original, tmp_path):
    run_tables(H2 | {"points_per_job": 1}, tmp_path)
    assert len(Plan.load(tmp_path).jobs) > len(Plan.load(original).jobs)
    assert calculations(tmp_path).keys() == calculations(original).keys()
    assert_same_tables(tmp_path, original)


def test_a_copy_with_another_style_and_title_reopens_no_job(copy):
    changed = planned(H2 | {"figures": {"size": "double"}, "title": "Hydrogen"})
    assert prepare(changed, copy) == []
    assert all((copy / job.output).exists() for job in changed.plan.jobs)


@pytest.mark.parametrize(
    ("change", "mark"),
    [
        ({"scan": {"R": [1.8, 2.0, 2.5]}}, "R_1.8"),
        ({"optimizers": ["trust-region", "newton"]}, "-newton-"),
        ({"states": [*H2["states"], {"irrep": "Sigma_u+", "multiplicity": 3}]}, "3Sigma_u+"),
    ],
)
def test_an_addition_runs_only_its_own_optimizations(change, mark, copy):
    before = calculations(copy)
    new = newly_computed(H2 | change, copy)
    assert not before.keys() & set(new)
    optimizations = [name for name in new if "-trust-region-" in name or "-newton-" in name]
    assert optimizations
    assert all(mark in name for name in optimizations)


def test_another_basis_shares_no_folder():
    def folders(mapping):
        return {point.folder for point in planned(mapping).plan.points}

    assert not folders(H2) & folders(H2 | {"molecule": H2["molecule"] | {"basis": "3-21g"}})


def test_another_space_gives_what_a_fresh_folder_does(copy, tmp_path):
    wider = H2 | {"space": {"active": {"sigma_g": 2, "sigma_u": 1}}, "scan": {"R": [2.0]}}
    run_tables(wider, copy)
    run_tables(wider, tmp_path / "fresh")
    assert_same_tables(copy, tmp_path / "fresh")


@pytest.mark.parametrize("pattern", ["*/scf-1.h5", "*/*root2-trust*", "*/*solution*", "jobs/c*/*"])
def test_a_damaged_checkpoint_is_named_and_computed_again(pattern, copy, original):
    paths = [*(copy / name for name in calculations(copy)), *copy.glob("checkpoints/jobs/*/*")]
    damage(path := min(path for path in paths if path.match(pattern)))
    (remark,) = prepare(planned(H2), copy)
    assert remark.startswith(f"{path}: damaged")
    assert {copy / name for name in newly_computed(H2, copy)} <= {path}
    assert_same_tables(copy, original)


def test_a_checkpoint_of_a_later_release_is_not_replaced(copy):
    path = min(copy.glob("checkpoints/*/*.h5"))
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(NewerFormatError, match="Upgrade"):
        run_tables(H2, copy)


def test_what_rests_on_a_failed_job_is_redone_once_that_job_succeeds(original, tmp_path):
    prepare(planned(H2), tmp_path)
    plan = Plan.load(tmp_path)
    unlucky = [job for job in plan.jobs if job.stage == "optimize"][-1]
    for job in plan.jobs:
        work = Work(plan, tmp_path, job)
        if job != unlucky:
            direct.STAGES[job.stage](work)
        work.close(failed=job == unlucky)
    outcomes = direct.write_tables(tmp_path)["runs"]
    assert list(outcomes["outcome"] == "failed") == list(outcomes["root"] == 2)
    direct.do_job(search.optimize, Work(plan, tmp_path, unlucky))  # as another campaign might
    run_tables(H2, tmp_path)
    assert_same_tables(tmp_path, original)


def test_integral_files_last_only_while_their_points_are_searched(tmp_path, monkeypatch):
    on_disk = []

    def counted(stage):
        return lambda work: (stage(work), on_disk.append(len([*tmp_path.rglob("integrals.h5")])))

    for name, stage in direct.STAGES.items():
        monkeypatch.setitem(direct.STAGES, name, counted(stage))
    run_tables(H2 | {"points_per_job": 1, "census": None}, tmp_path)
    assert (max(on_disk), on_disk[-1]) == (1, 0)


def test_a_long_run_resumes_from_its_last_iterate(original, tmp_path, monkeypatch, caplog):
    saved, save = [], State.save

    def save_and_stop(state, path):
        save(state, path)
        saved.append(state.energy)
        if len(saved) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(walking, "SECONDS_BETWEEN_ITERATES", 0)
        patch.setattr(State, "save", save_and_stop)
        with pytest.raises(KeyboardInterrupt):
            run_tables(H2, tmp_path)
    assert len([*tmp_path.rglob("iterate-*")]) == 1
    resumed, whole = run_tables(H2, tmp_path), run_tables(H2, original)
    assert "Resuming iterate-" in caplog.text
    assert not [*tmp_path.rglob("iterate-*")]
    energies = [list(tables["states"]["energy_hartree"]) for tables in (resumed, whole)]
    assert energies[0] == pytest.approx(energies[1], abs=1e-9)
    assert resumed["traces"]["energy_hartree"][0] == whole["traces"]["energy_hartree"][0]


def failing_once(function, error):
    calls = []

    def wrapper(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise error("a passing fault")
        return function(*arguments)

    return wrapper


@pytest.mark.parametrize("error", [ValueError, pytest.param(RuntimeError, marks=pytest.mark.slow)])
@pytest.mark.parametrize("where", ["walk", "census", "following"])
def test_a_passing_error_is_not_kept(where, error, original, tmp_path, monkeypatch, caplog):
    module, name = {
        "walk": (trust_region, "walk"),
        "census": (census, "random_walk"),
        "following": (walking, "continue_along"),
    }[where]
    with monkeypatch.context() as patch:
        patch.setattr(carrying, "_already_there", lambda *_: None)
        patch.setattr(module, name, failing_once(getattr(module, name), error))
        outcomes = run_tables(H2, tmp_path)["runs"]["outcome"]
    assert "a passing fault" in caplog.text
    assert (outcomes == "error").any() == (where == "walk")
    run_tables(H2, tmp_path)
    assert_same_tables(tmp_path, original)
    assert not newly_computed(H2, tmp_path)


def test_an_interrupted_run_leaves_the_old_tables_with_their_own_description(copy):
    before = (copy / "campaign.json").read_text()
    prepare(planned(H2 | {"molecule": H2["molecule"] | {"basis": "3-21g"}}), copy)
    assert (copy / "campaign.json").read_text() == before

"""The command against stand-ins for SLURM, for what a cluster of one node cannot show."""

import shutil
import sys
from collections import Counter

import pytest
import yaml
from cases import run_tables
from running import H2, MOVING, assert_same_tables, finish, run_words, succeed
from stand_in_slurm import install, submissions

from saddlewalk.campaign.plan import Plan

QUICK = "--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1
FIRST_STAGE = "--until", "integrals"
PATIENCE = 200  # seconds; the fault under test is a run that never ends

# What sacct and squeue say. Each of these jobs is over, and has left nothing.
LOST = [
    *(f"{state}," for state in ("BOOT_FAIL", "CANCELLED", "CANCELLED by 1000", "DEADLINE")),
    *(f"{state}," for state in ("FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "REVOKED", "TIMEOUT")),
    "PREEMPTED,PREEMPTED",
    "RUNNING,RUNNING\n,",
    ",",
]
# These finish.
DELAYED = [
    *(f"{s},{s}\n" * 5 + "COMPLETED," for s in ("PENDING", "REQUEUED", "RESIZING", "SUSPENDED")),
    "PREEMPTED,PENDING\n" * 5 + "COMPLETED,",
    "NODE_FAIL,PENDING\n" * 5 + "COMPLETED,",
    ",RUNNING\n" * 5 + "COMPLETED,",
    "RUNNING,RUNNING\n,,DONE",
]


def on_cluster(folder, *arguments, mapping=H2):
    return run_words(folder, "--cluster", "slurm", "--", *QUICK, *arguments, mapping=mapping)


def value_of(flag, words):
    return words[words.index(flag) + 1]


def profile(folder, **settings):
    folder.mkdir()
    settings = {key.replace("_", "-"): value for key, value in settings.items()}
    (folder / "config.yaml").write_text(yaml.safe_dump({"executor": "slurm", "jobs": 9} | settings))
    return str(folder)


def test_lost_jobs_are_tried_again_with_twice_our_memory_and_others_are_awaited(tmp_path):
    fates, folder = LOST + DELAYED, tmp_path / "h2"
    environment = install(tmp_path / "slurm", fates)
    (tmp_path / "slurm" / "outage").touch()  # one call of sacct fails
    site = profile(tmp_path / "site", default_resources={"mem_mb_per_cpu": 123})
    scan = {"scan": {"R": [2 + k / 10 for k in range(len(fates))]}, "points_per_job": 1}
    options = "--set-threads", "integrals=2", "--latency-wait", 1
    words = on_cluster(folder, *FIRST_STAGE, *options, mapping=H2 | scan)
    habits = dict.fromkeys(["SQUEUE_PARTITION", "SQUEUE_QOS", "SCANCEL_PARTITION"], "other")
    succeed(words, env=environment | habits | {"SNAKEMAKE_PROFILE": site}, timeout=PATIENCE)

    calls = submissions(tmp_path / "slurm")
    names = [value_of("--comment", words) for words in calls]
    assert Counter(names[len(fates) :]) == Counter(names[: len(LOST)])
    ours = Plan.load(folder).jobs[0].resources.mem_mb
    asked = [int(value_of("--mem-per-cpu", words)) for words in calls]
    assert asked == [(ours + 1) // 2] * len(fates) + [ours] * len(LOST)

    cancelled = (tmp_path / "slurm" / "cancelled").read_text().split()
    assert sorted(map(int, cancelled)) == list(range(1, len(LOST) + 1))
    history = (tmp_path / "slurm" / "calls").read_text().splitlines()
    for number in cancelled:
        later = history[history.index(f"scancel {number}") :]
        assert any(c.startswith("sbatch") and names[int(number) - 1] in c for c in later)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("state", "words", "rerun"),
    [("CANCELLED by 0", "was cancelled", True), ("OUT_OF_MEMORY", "needs more memory", False)],
)
def test_a_job_that_fails_every_time_is_explained_in_a_line(state, words, rerun, tmp_path):
    environment = install(tmp_path / "slurm", otherwise=f"{state},")
    by_hand = "--set-resources", "integrals:mem_mb_per_cpu=77"
    done = finish(
        on_cluster(tmp_path / "h2", *FIRST_STAGE, *by_hand), env=environment, timeout=PATIENCE
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, words in line, "same command" in line) == (1, True, rerun)
    assert [value_of("--mem-per-cpu", w) for w in submissions(tmp_path / "slurm")] == ["77"] * 3


@pytest.mark.slow
def test_jobs_run_on_nodes_with_a_read_only_home_and_without_conda(undisturbed, tmp_path):
    folder = shutil.copytree(undisturbed, tmp_path / "h2")
    shutil.rmtree(folder / "checkpoints" / "jobs" / "properties")
    environment = install(tmp_path / "slurm", otherwise="RUN")
    profile(tmp_path / "site", software_deployment_method=["conda"])
    words = on_cluster(folder, "--profile", "site")
    succeed(words, env=environment, cwd=tmp_path, timeout=PATIENCE)
    assert len(submissions(tmp_path / "slurm")) == 1
    assert_same_tables(folder, undisturbed)
    assert not [*folder.glob(".snakemake/conda/*")]


@pytest.mark.slow
def test_a_lost_batch_is_tried_again_and_ends_the_campaign(undisturbed, tmp_path):
    folder, environment = tmp_path / "h2", install(tmp_path / "slurm", ["OUT_OF_MEMORY,"], "RUN")
    succeed(on_cluster(folder), env=environment, timeout=PATIENCE)
    ours = Plan.load(folder).batches[0].resources.mem_mb
    asked = [int(value_of("--mem", words)) for words in submissions(tmp_path / "slurm")]
    assert asked == [ours, 2 * ours]
    assert_same_tables(folder, undisturbed)
    assert (folder / "report.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize(("timeouts", "code"), [(5, 0), (6, 1)])
def test_a_job_out_of_time_hands_on_for_as_long_as_it_gains(timeouts, code, undisturbed, tmp_path):
    """Snakemake makes three attempts. The checkpoints that are there count as the first gain."""
    folder = shutil.copytree(undisturbed, tmp_path / "h2")
    shutil.rmtree(folder / "checkpoints" / "jobs" / "properties")
    environment = install(tmp_path / "slurm", ["TIMEOUT,"] * timeouts, "RUN")
    done = finish(on_cluster(folder), env=environment, timeout=PATIENCE)
    assert (done.returncode, "out of time" in done.stderr) == (code, bool(code))


@pytest.mark.slow
def test_the_stages_along_a_scan_run_on_nodes(tmp_path):
    mapping, whole = H2 | {"points_per_job": 1, "correlation": "nevpt2"}, tmp_path / "whole"
    run_tables(mapping, whole)
    folder = shutil.copytree(whole, tmp_path / "h2")
    shutil.rmtree(folder / "checkpoints" / "jobs" / "follow")
    environment = install(tmp_path / "slurm", otherwise="RUN")
    succeed(on_cluster(folder, mapping=mapping), env=environment, timeout=2 * PATIENCE)
    rules = [value_of("--comment", w).split("_")[1] for w in submissions(tmp_path / "slurm")]
    assert Counter(rules) == Counter(
        follow=2, join=1, compare=2, average=1, correlation=2, properties=2
    )
    assert_same_tables(folder, whole)


@pytest.mark.slow
def test_the_stages_that_move_atoms_run_on_nodes(tmp_path, monkeypatch):
    """Even cheap displacements are given jobs here. The search is not repeated."""
    mapping, whole = MOVING | {"points_per_job": 1}, tmp_path / "whole"
    shared = "import saddlewalk.planning.geometry_jobs as jobs; jobs._SECONDS_PER_JOB = 1e-3"
    monkeypatch.setattr("saddlewalk.planning.geometry_jobs._SECONDS_PER_JOB", 1e-3)
    run_tables(mapping, whole)
    folder = shutil.copytree(whole, tmp_path / "ch2")
    stages = Counter(gradients=1, relax=1, displace=3, vibrations=1, crossing=1)
    for stage in stages:
        shutil.rmtree(folder / "checkpoints" / "jobs" / stage)
    shutil.rmtree(folder / "geometries")
    command = sys.executable, "-c", f"{shared}; from saddlewalk.cli import main; main()"
    words = [*command, *on_cluster(folder, mapping=mapping)[3:]]
    succeed(words, env=install(tmp_path / "slurm", otherwise="RUN"), timeout=2 * PATIENCE)
    rules = [
        value_of("--comment", words).split("_")[1] for words in submissions(tmp_path / "slurm")
    ]
    assert Counter(rules) == stages
    assert_same_tables(folder, whole)
    assert (folder / "geometries" / "1A1-root1-modes.molden").exists()


@pytest.mark.slow
def test_a_local_run_calls_no_slurm_command_and_needs_no_home_or_conda(tmp_path):
    environment = install(tmp_path / "slurm") | {"HOME": str(tmp_path / "slurm" / "calls")}
    environment["SNAKEMAKE_PROFILE"] = profile(tmp_path / "site")
    words = run_words(tmp_path / "h2", "--", "--sdm", "conda", *FIRST_STAGE)
    done = succeed(words, env=environment, timeout=PATIENCE)
    assert (tmp_path / "slurm" / "calls").read_text() == ""
    assert "SNAKEMAKE_PROFILE counts only with --cluster" in done.stdout
    assert [*tmp_path.glob("h2/checkpoints/*/scf-1.h5")]
    assert not (tmp_path / "h2" / "logs" / "ground_state").exists()

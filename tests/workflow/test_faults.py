"""Whatever stops a campaign, the same command carries on, to the tables of an undisturbed run."""

import itertools
import json
import os
import random
import resource
import shutil
import signal
import sys
import time
from collections import Counter, defaultdict
from contextlib import suppress

import pandas as pd
import psutil
import pytest
import yaml
from running import (
    APART,
    H2,
    MOVING,
    SADDLEWALK,
    assert_same_tables,
    calculations,
    campaign_file,
    damage,
    finish,
    is_alive,
    job_process,
    run_words,
    started,
    succeed,
    wait_for,
)

from saddlewalk.bundle import ROOT
from saddlewalk.campaign.plan import Plan

pytestmark = pytest.mark.slow

KILLS = int(os.environ.get("SADDLEWALK_KILLS", 200))
KILLS_PER_FOLDER = 50
# Each kills the whole command once in every stage, which costs a start of Snakemake every time.
COMMAND_SEEDS = range(1, 1 + int(os.environ.get("SADDLEWALK_KILL_SEEDS", 2)))
VICTIMS = {
    "all": lambda command: [command, *command.children(recursive=True)],
    "the command": lambda command: [command],
    "Snakemake": lambda command: command.children() or [command],
    "all but the jobs": lambda command: [command, *command.children()],
}
TRIPLET = {"irrep": "Sigma_u+", "multiplicity": 3, "roots": [1]}
WITH_TRIPLET = {"states": [TRIPLET, *H2["states"]]}
# As sitecustomize.py, it makes a batch fail as it puts a file of this pattern in place.
FAULT = """
import fnmatch, os, sys

def fail(event, arguments):
    if event == "os.rename" and sys.argv[0].endswith(".batch.py"):
        if fnmatch.fnmatch(str(arguments[1]), {pattern!r}):
            {action}

sys.addaudithook(fail)
"""
CRASH = "os.kill(os.getpid(), 11)"


def with_fault(folder, pattern, action):
    (folder / "sitecustomize.py").write_text(FAULT.format(pattern=pattern, action=action))
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def rules_run(folder):
    lines = (folder / "logs" / "snakemake.log").read_text().splitlines()
    return {line.split()[1].rstrip(":") for line in lines if line.startswith("localrule ")}


@pytest.mark.parametrize(
    ("mapping", "count"), [(H2, KILLS), (MOVING, KILLS // 5)], ids=["search", "geometries"]
)
def test_seeded_kills_in_every_stage_end_with_the_same_tables(mapping, count, tmp_path):
    """The kills fall between the steps in which files change, which a timer would rarely hit."""
    environment = os.environ | {"OMP_NUM_THREADS": "1"}  # OpenMP does not survive a fork
    words, rng = [sys.executable, ROOT / "tests" / "killing.py"], random.Random(0)
    with started(words, stdin=-1, env=environment) as killer:

        def run(folder, moment=None):
            print(json.dumps([str(folder), mapping, moment]), file=killer.stdin, flush=True)
            return json.loads(killer.stdout.readline() or pytest.fail(killer.stderr.read()))

        moments, by_stage = run(reference := tmp_path / "undisturbed"), defaultdict(list)
        stage_of = {job.output: job.stage for job in Plan.load(reference).jobs}
        for k, (place, _) in enumerate(moments):
            by_stage[stage_of.get(place, place)].append(k)
        assert by_stage.keys() == {*stage_of.values(), "planning", "tables"}
        turns = itertools.cycle(by_stage.values())
        kills = [rng.choice(next(turns)) for _ in range(count)]
        for first in range(0, count, KILLS_PER_FOLDER):
            folder, kept, done = tmp_path / f"from kill {first}", {}, Counter()
            for k in sorted(kills[first : first + KILLS_PER_FOLDER]):
                place, step = moments[k]  # a job does not repeat the steps before its last kill
                assert run(folder, [place, step - done[place]]) == -signal.SIGKILL, moments[k]
                done[place] = step
                assert kept.items() <= calculations(folder).items(), moments[k]
                kept = calculations(folder)
            run(folder)
            assert kept.items() <= calculations(folder).items()
            assert calculations(folder).keys() == calculations(reference).keys()
            assert_same_tables(folder, reference)
            assert_tidy(folder)


@pytest.mark.parametrize("seed", COMMAND_SEEDS)
def test_kills_of_the_command_in_every_stage_lose_no_calculation(seed, undisturbed, tmp_path):
    """A moment is the appearance of a job's log, and a delay. Even seeds kill a batch."""
    folder, rng, kept = tmp_path / "h2", random.Random(seed), {}
    mapping = APART if seed % 2 else H2
    logs = defaultdict(list)
    for job in Plan.load(undisturbed).jobs:
        logs[job.stage].append(job.log)
    signs = ["plan.json", *map(rng.choice, logs.values()), "logs/tables.log", "logs/figures.log"]
    for sign in signs:
        with started(run_words(folder, "--cores", 2, mapping=mapping)) as process:
            wait_for(lambda: run_name(folder).startswith(f"{process.pid}-"), process)
            wait_for((folder / sign).exists, process)
            time.sleep(rng.choice([0, 0.02, 0.2]))
            assert process.poll() is None
            for victim in rng.choice(list(VICTIMS.values()))(psutil.Process(process.pid)):
                with suppress(psutil.NoSuchProcess):
                    victim.kill()
            assert process.wait() != 0
        assert kept.items() <= calculations(folder).items()
        kept = calculations(folder)
    succeed(run_words(folder, mapping=mapping))
    assert kept.items() <= calculations(folder).items()
    assert calculations(folder).keys() == calculations(undisturbed).keys()
    assert_same_tables(folder, undisturbed)
    assert (folder / "report.html").exists()
    assert_tidy(folder)


def assert_tidy(folder):
    assert not [*folder.rglob("*.partial"), *folder.rglob("integrals.h5")]
    assert all(len([*(folder / p.folder).iterdir()]) <= 12 for p in Plan.load(folder).points)
    assert all(
        map(os.path.isfile, folder / pd.read_csv(folder / "tables/states.csv")["checkpoint"])
    )


def run_name(folder):
    with suppress(FileNotFoundError):
        return (folder / ".run").read_text()
    return ""


def test_two_cores_and_single_points_give_the_same_tables(undisturbed, tmp_path):
    folder = tmp_path / "h2"
    succeed(run_words(folder, "--cores", 2, mapping=H2 | {"points_per_job": 1}))
    assert len(list(folder.glob("logs/integrals/*"))) == 2
    assert ("batch" in rules_run(folder), rules_run(undisturbed)) == (False, {"batch", "all"})
    assert_same_tables(folder, undisturbed)


@pytest.mark.parametrize(
    ("send", "request_"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_a_live_run_shows_its_status_refuses_a_second_and_stops_cleanly(send, request_, tmp_path):
    folder = tmp_path / "h2"
    words = run_words(folder, mapping=H2 | {"census": {"starts": 20_000}})
    with started([*words, "--cores", 1]) as process:
        wait_for(lambda: list(folder.glob("logs/census/*.log")), process)
        status = succeed([*SADDLEWALK, "status", folder]).stdout
        rows = {line.split()[0]: line.split()[1:] for line in status.splitlines()}
        assert (rows["optimize"], rows["census"][1]) == (["2", "0", "0", "0"], "1")
        second = finish(words)
        assert (second.returncode, "another run is using" in second.stderr) == (1, True)
        family = psutil.Process(process.pid).children(recursive=True)
        send(process.pid, request_)
        complaint = process.communicate()[1]
    assert (process.returncode, len(complaint.splitlines())) == (1, 1)
    assert "The same command carries on" in complaint
    assert len(family) > 1
    wait_for(lambda: not any(map(is_alive, family)), seconds=10)
    assert "Nothing is running" in succeed([*SADDLEWALK, "status", folder]).stdout


def test_a_crash_costs_only_its_own_rows(undisturbed, tmp_path):
    folder = tmp_path / "h2"
    shutil.copytree(undisturbed, folder)
    words = run_words(folder, "--cores", 1, mapping=APART | WITH_TRIPLET)
    with started(words) as process:
        wait_for(lambda: job_process(process, "characterize"), process).send_signal(signal.SIGSEGV)
        complaint = process.communicate()[1]
    assert process.returncode == 1
    (log,) = (log for log in folder.glob("logs/characterize/*") if str(log) in complaint)
    assert "Traceback" not in complaint
    spin = 3 if "3Sigma_u" in log.name else 1  # Snakemake may start either first
    assert "crashed or was killed" in log.read_text()
    assert str(log) in succeed([*SADDLEWALK, "status", folder]).stdout
    states = pd.read_csv(folder / "tables" / "states.csv")
    assert list(states["verdict"] == "failed") == list(states["multiplicity"] == spin)
    succeed(words)
    assert pd.read_csv(folder / "tables" / "states.csv")["energy_hartree"].notna().all()


@pytest.mark.parametrize(
    ("action", "cause"), [(CRASH, "crashed or was killed"), ("1 / 0", "ZeroDivisionError")]
)
def test_a_member_of_a_batch_costs_only_its_own_rows(action, cause, tmp_path):
    folder = tmp_path / "h2"
    words = run_words(folder, mapping=H2 | WITH_TRIPLET | {"census": None})
    done = finish(words, env=with_fault(tmp_path, "*/jobs/characterize/*3Sigma_u*", action))
    (log,), (line,) = folder.glob("logs/characterize/*3Sigma_u*"), done.stderr.splitlines()
    assert (done.returncode, str(log) in line, cause in line) == (1, True, True)
    assert rules_run(folder) == {"batch", "all"}
    states = pd.read_csv(folder / "tables" / "states.csv")
    assert list(states["verdict"] == "failed") == list(states["multiplicity"] == 3)
    others = {log: log.stat().st_mtime_ns for log in folder.glob("logs/*/*1Sigma_g*")}
    succeed(words)
    assert pd.read_csv(folder / "tables" / "states.csv")["energy_hartree"].notna().all()
    assert others == {log: log.stat().st_mtime_ns for log in others}


def test_tables_that_a_batch_left_half_written_are_made_by_their_own_rule(undisturbed, tmp_path):
    folder = shutil.copytree(undisturbed, tmp_path / "h2")
    shutil.rmtree(folder / "checkpoints" / "jobs" / "properties")
    succeed(run_words(folder), env=with_fault(tmp_path, "tables/*.md", CRASH))
    assert rules_run(folder) == {"batch", "tables", "figures", "all"}
    assert_same_tables(folder, undisturbed)


def test_a_run_that_builds_on_a_failed_job_keeps_nothing(tmp_path):
    folder = tmp_path / "h2"
    states = [H2["states"][0] | {"roots": [1]}, H2["states"][0] | {"roots": [2]}]
    states[1]["optimizers"] = ["bacalis"]
    mapping = APART | {"scan": {"R": [2.0]}, "census": None, "states": states}
    with started(run_words(folder, "--cores", 1, mapping=mapping)) as process:
        wait_for(lambda: job_process(process, "optimize"), process).kill()
        process.communicate()
    runs = pd.read_csv(folder / "tables" / "runs.csv")
    assert set(runs.query("optimizer == 'bacalis'")["outcome"]) == {"failed"}


def test_a_copied_study_is_not_run_again_but_a_changed_one_is(tmp_path):
    study = yaml.safe_load((ROOT / "config/papers/cances-rellich.yaml").read_text())
    succeed(run_words(tmp_path / "first", mapping=study))
    folder = shutil.copytree(tmp_path / "first", tmp_path / "copy")
    (folder / "plan.json").touch()
    succeed(run_words(folder, mapping=study))
    assert "study" not in rules_run(folder)
    succeed(run_words(folder, mapping=study | {"expected": study["expected"][:1]}))
    assert len(pd.read_csv(folder / "tables" / "comparison.csv")) == 1


def assert_no_room(done):
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert "Make room" in done.stderr


def test_a_limit_on_file_size_is_named(undisturbed, tmp_path):
    folder = tmp_path / "h2"
    for size in (1_000, 16_000):  # too small for the plan; for a run's checkpoint

        def limit(size=size):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        assert_no_room(finish(run_words(folder), preexec_fn=limit))
    kept = calculations(folder)
    succeed(run_words(folder))
    assert kept
    assert kept.items() <= calculations(folder).items()
    assert_same_tables(folder, undisturbed)


def test_a_full_disk_is_named(undisturbed, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if not shutil.which("unshare") or finish(["unshare", "--mount", "true"]).returncode:
        pytest.skip("making a small file system takes root")
    folder, words = disk / "h2", run_words(tmp_path / "h2")[:-1]
    script = 'mount -t tmpfs -o size=100k tmpfs "$0" && echo && read _'
    with started(["unshare", "--mount", "sh", "-c", script, disk], stdin=-1) as holder:
        holder.stdout.readline()
        inside = ["nsenter", "--target", holder.pid, "--mount"]
        for size in ("100k", "400k", "1200k"):
            succeed([*inside, "mount", "-o", f"remount,size={size}", disk])
            assert_no_room(finish([*inside, *words, folder]))
        succeed([*inside, "mount", "-o", "remount,size=50m", disk])
        succeed([*inside, *words, folder])
        succeed([*inside, "cp", "-r", folder, tmp_path / "copy"])
    assert_same_tables(tmp_path / "copy", undisturbed)


def test_plain_snakemake_is_not_locked_after_a_kill(undisturbed, tmp_path):
    folder = tmp_path / "h2"
    words = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", 2]
    words += ["--configfile", campaign_file(folder), "--config", f"out={folder}"]
    for sign in ("logs/optimize/*.log", "figures/curves.pdf"):
        with started(words, cwd=tmp_path) as process:
            wait_for(lambda sign=sign: list(folder.glob(sign)), process)
    succeed(words, cwd=tmp_path)
    assert_same_tables(folder, undisturbed)
    assert (folder / "report.html").exists()


def test_a_copy_or_a_new_style_runs_no_job_and_damage_is_repaired(undisturbed, tmp_path):
    folder = tmp_path / "copie déplacée"
    shutil.copytree(undisturbed, folder)
    for age, path in enumerate(sorted(folder.rglob("*"))):  # dates in no useful order
        os.utime(path, (1e9 + age, 1e9 + age))
    before, styled = calculations(folder), H2 | {"figures": {"size": "double"}}
    succeed(run_words(folder, mapping=styled))
    assert rules_run(folder) == {"tables", "figures", "all"}
    assert calculations(folder) == before

    damaged = pd.read_csv(folder / "tables" / "states.csv")["checkpoint"][0]
    damage(folder / damaged)
    assert f"{damaged}: damaged" in succeed(run_words(folder, mapping=styled)).stdout
    assert [name for name, mark in calculations(folder).items() if mark != before[name]] == [
        damaged
    ]
    assert_same_tables(folder, undisturbed)

"""A long job tells how far it has come, through its log."""

import time
from types import SimpleNamespace

import pandas as pd
import pytest
from cases import run_tables
from running import H2

from saddlewalk import progress
from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli.monitor import Monitor
from saddlewalk.cli.status import print_status
from saddlewalk.jobs.opening import open_folder
from saddlewalk.jobs.work import Work, do_job
from saddlewalk.logs import logging_to
from saddlewalk.progress import Pace, iterations_left, read_progress
from saddlewalk.stages.direct import STAGES


@pytest.mark.parametrize(
    ("norms", "steps"),
    [([1, 0.1, 0.01, 2e-3], 4), ([1, 1e-4], 1), ([1e-3, 1], 12), ([1, 1e-9], 0), ([1, 0], 0)],
)
def test_steps_left(norms, steps):
    assert iterations_left(norms, 1e-6) == steps


def test_the_time_left_counts_the_walk_and_the_later_points(monkeypatch, tmp_path):
    clock, log = SimpleNamespace(now=0.0), tmp_path / "job.log"
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with logging_to(log):
        progress.begin_job("root 2")
        clock.now = 600.0
        progress.begin_point(2, 4)
        progress.begin_point(1, 4)  # its neighbour
        pace = Pace(2e-6, 100)
        for norm, seconds in (1.0, 60), (0.1, 60), (0.01, 1), (0.001, 0):  # the last is too soon
            pace.reached(norm)
            clock.now += seconds
        assert str(read_progress(log)) == (
            "root 2, point 2 of 4, iteration 2, gradient norm 1.0e-02, "
            "about 24 min left in this job"  # four steps of a minute, and two points of ten
        )
    assert read_progress(log) is None
    progress.begin_job("")


def test_status_and_the_terminal_show_a_running_optimizer(monkeypatch, tmp_path, capsys):
    seen = []

    def look(*arguments):
        tell(*arguments)
        if not seen and "root 1" in arguments[-1]:
            print_status(tmp_path)
            seen.extend(monitor.long_jobs())

    tell = progress.log.info
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr(progress.log, "info", look)
    with open_folder(parse_campaign(H2, tmp_path), tmp_path):
        plan = Plan.load(tmp_path)
        monitor = Monitor(plan, tmp_path)
        monitor.hear(f"    log: {plan.batches[0].log}\n")
        for job in plan.jobs[:2]:
            do_job(STAGES[job.stage], Work(plan, tmp_path, job))
    (line,) = seen
    assert "1Sigma_g+ root 1, trust-region, point 1 of 2, iteration 1, gradient norm" in line
    assert f"Running: {line.strip()}." in capsys.readouterr().out
    assert monitor.long_jobs() == []


def test_a_job_without_a_walk_tells_of_its_progress_too(monkeypatch, tmp_path):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    with logging_to(log := tmp_path / "job.log"), progress.telling_of("properties"):
        progress.begin_point(1, 3)
        while not (told := read_progress(log)) or told.points == 1:
            time.sleep(0.01)
    assert str(told).startswith("properties, point 1 of 3, ")
    assert str(told).endswith(" s so far")


def test_status_sums_up_the_timings(tmp_path, capsys):
    run_tables(H2 | {"points_per_job": 1}, tmp_path)
    timings, plan = pd.read_csv(tmp_path / "logs/timings.csv"), Plan.load(tmp_path)
    assert list(timings) == ["stage", "job", "cpu_seconds", "peak_mb", "chain_seconds"]
    assert list(timings["stage"]) == [*(job.stage for job in plan.jobs), "tables"]
    seconds = dict(zip(plan.by_output, timings["cpu_seconds"], strict=False))

    def chain(output):
        return seconds[output] + max(map(chain, plan.by_output[output].needs), default=0)

    assert list(timings["chain_seconds"][:-1]) == pytest.approx([*map(chain, seconds)], abs=0.02)
    (tmp_path / "report.html").touch()
    print_status(tmp_path)
    gain = timings["cpu_seconds"].sum() / timings["chain_seconds"].max()
    assert f"more than {gain:.1f} times" in " ".join(capsys.readouterr().out.split())

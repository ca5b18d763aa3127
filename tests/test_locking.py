"""One run at a time, and no job beyond its run."""

import os
import subprocess
import sys

import pytest
from running import started

from saddlewalk.errors import BusyError
from saddlewalk.locking import holding, live_run
from saddlewalk.logs import RUN_VARIABLE

PRELUDE = "from pathlib import Path; from saddlewalk.locking import *\n"


def python(code, folder):
    return started([sys.executable, "-uc", PRELUDE + code], cwd=folder, stdin=subprocess.PIPE)


def test_a_live_run_keeps_the_folder_and_a_killed_one_does_not(tmp_path):
    assert live_run(tmp_path) is None
    with python("with holding(Path()): print(); input()", tmp_path) as first:
        first.stdout.readline()
        assert live_run(tmp_path).startswith(f"{first.pid}-")
        with pytest.raises(BusyError, match="another run"), holding(tmp_path):
            pass
    assert live_run(tmp_path) is None
    with holding(tmp_path):
        assert live_run(tmp_path) == os.environ[RUN_VARIABLE]


def test_a_job_stops_when_its_run_is_over(tmp_path, monkeypatch):
    job = "stop_with_run(Path()); print('working'); input()"
    with holding(tmp_path):
        old = os.environ[RUN_VARIABLE]
        with python(job, tmp_path) as orphan:
            assert orphan.stdout.readline() == "working\n"
            (tmp_path / ".run").write_text("the next run")
            assert orphan.wait(60) == 1
    with holding(tmp_path), monkeypatch.context() as patch:
        patch.setenv(RUN_VARIABLE, old)
        with python(job, tmp_path) as latecomer:
            assert (latecomer.wait(60), latecomer.stdout.read()) == (1, "")
            assert "a later run has taken the folder" in latecomer.stderr.read()


@pytest.mark.parametrize("stale", [None, "1-at-1"])
def test_a_job_waits_for_a_slow_file_system_and_says_why_it_gives_up(stale, tmp_path, monkeypatch):
    job = "import saddlewalk.locking as l; {}; stop_with_run(Path()); print('working')"
    monkeypatch.setenv(RUN_VARIABLE, "2-at-2")
    if stale:
        (tmp_path / ".run").write_text(stale)
    with python(job.format("l._SECONDS_TO_APPEAR = 0"), tmp_path) as blind:
        assert (blind.wait(60), "cannot see its run" in blind.stderr.read()) == (1, True)
    appear = "time.sleep = lambda _: Path('.run').write_text('2-at-2')"
    with python(job.format(appear), tmp_path) as patient:
        assert (patient.wait(60), patient.stdout.read()) == (0, "working\n")

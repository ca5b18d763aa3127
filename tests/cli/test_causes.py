"""A failure is told in one line, with a rerun on offer only if one can help."""

import os
from contextlib import suppress

import pytest
from cases import run_tables
from running import H2, finish, run_words

from saddlewalk.cli import slurm
from saddlewalk.cli.causes import CARRIES_ON, cause_of_job, cause_of_stop, logged_cause
from saddlewalk.cli.snakemake_process import Ending
from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.logs import logging_to

LOG = "logs/optimize/points1to2-1Sigma_g+-root1.log"


@pytest.mark.parametrize(
    ("error", "rerun"),
    [
        (ValueError("no such\nirrep"), False),
        (MemoryError("40 GiB"), False),
        (PermissionError("not yours"), False),
        (NewerFormatError("upgrade"), False),
        (CheckpointError("damaged"), True),
        (OSError("stale file handle"), True),
    ],
)
def test_an_exception_is_named(error, rerun, tmp_path):
    with suppress(type(error)), logging_to(tmp_path / "log"):
        raise error from KeyError("what led to it")
    text = (tmp_path / "log").read_text()
    cause = cause_of_job(LOG, text, Ending(1, ""))
    assert cause.what.endswith(f"{type(error).__name__}: {str(error).splitlines()[0]}")
    assert (CARRIES_ON in cause.remedy, logged_cause(text)) == (rerun, cause.what)


def test_a_job_that_never_began_is_explained_from_slurms_log(tmp_path):
    (tmp_path / "7.log").write_text("host: n1\nError: the job stopped, as it cannot see.\nsrun: 1")
    attempts = [slurm.describe_ending(LOG, s, tmp_path / "7.log") for s in ("TIMEOUT", "FAILED")]
    cause = cause_of_job(LOG, "", Ending(1, "\n".join(attempts)))
    assert cause == ("Error: the job stopped, as it cannot see", CARRIES_ON)


def test_snakemakes_own_end_is_explained():
    chatter = "Building DAG of jobs...\nMissingRuleException:\nNo rule to produce x\nmore\n"
    assert cause_of_stop(Ending(1, chatter)) == ("No rule to produce x", "")
    assert cause_of_stop(Ending(-9, "rule optimize:")).remedy == CARRIES_ON


FAULT = """
import sys
if sys.argv[0].endswith(".{rule}.py"):
    import saddlewalk.{module} as module
    def fail(*_): raise ZeroDivisionError("a fault of ours")
    setattr(module, "{name}", fail)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "module", "name", "arguments"),
    [
        ("integrals", "jobs.work", "pack_crowded", ["--", "--until", "integrals"]),
        ("tables", "stages.tables", "write_tables", []),
    ],
)
def test_the_terminal_has_one_line_for_a_fault_that_would_come_again(
    rule, module, name, arguments, tmp_path
):
    (tmp_path / "sitecustomize.py").write_text(FAULT.format(rule=rule, module=module, name=name))
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    if rule == "tables":
        run_tables(H2, tmp_path / "h2")
        (tmp_path / "h2" / "tables" / "states.csv").unlink()
    done = finish(run_words(tmp_path / "h2", *arguments), env=os.environ | {"PYTHONPATH": paths})
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"Error: the {rule} job failed: ZeroDivisionError: a fault of ours. See")
    assert (done.returncode, "same command" in line) == (1, False)

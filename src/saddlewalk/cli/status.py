"""`saddlewalk status`."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path

from saddlewalk.campaign.plan import Job, Plan
from saddlewalk.cli.terminal import out, print_table
from saddlewalk.errors import CheckpointError
from saddlewalk.locking import is_locked
from saddlewalk.logs import FAILED
from saddlewalk.storage.checkpoint import read_checkpoint

_STATES = ("done", "running", "failed", "waiting")


def print_status(results: Path) -> None:
    """Print how many jobs of each stage are in each state, and the logs of those that failed."""
    plan, live = Plan.load(results), is_locked(results)
    states = {job.output: _state(job, results, live) for job in plan.jobs}
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for job in plan.jobs:
        counts[job.stage.replace("_", " ")][states[job.output]] += 1
    print_table(
        ["stage", *_STATES], ([stage, *(n[s] for s in _STATES)] for stage, n in counts.items())
    )
    for job in plan.jobs:
        if states[job.output] == "failed":
            out.print(f"Failed: see {results / job.log}")
    if live:
        out.print("A run is in progress.")
    elif set(states.values()) <= {"done"} and (results / "report.html").exists():
        out.print("The campaign has finished.")
    else:
        out.print("Nothing is running. The same 'saddlewalk run' command carries on.")


def _state(job: Job, results: Path, live: bool) -> str:
    try:
        return "failed" if read_checkpoint(results / job.output, "job")["failed"] else "done"
    except CheckpointError:
        log = results / job.log
    if not log.exists():
        return "waiting"
    if FAILED in log.read_text(errors="replace"):
        return "failed"
    return "running" if live else "waiting"

"""`saddlewalk status`."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path

from saddlewalk.campaign.plan import STUDY_FILE, STUDY_LOG, JobName, Outline
from saddlewalk.cli.causes import logged_cause
from saddlewalk.cli.terminal import out, print_table
from saddlewalk.errors import CheckpointError
from saddlewalk.locking import live_run
from saddlewalk.logs import FAILED, read_log, started_in
from saddlewalk.progress import read_progress
from saddlewalk.storage.checkpoint import read_checkpoint
from saddlewalk.timings import Timing, read_timings

_STATES = ("done", "running", "failed", "waiting")


def print_status(results: Path) -> None:
    """Print how many jobs of each stage are in each state, then the long and the failed ones."""
    plan, live = Outline.load(results), live_run(results)
    if plan.study:
        done = (results / STUDY_FILE).exists()
        jobs = [("study", STUDY_LOG, "done" if done else _unfinished(results / STUDY_LOG, live))]
    else:
        jobs = [(job.stage, job.log, _state(job, results, live)) for job in plan.jobs]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for stage, _, state in jobs:
        counts[stage.replace("_", " ")][state] += 1
    print_table(
        ["stage", *_STATES], ([stage, *(n[s] for s in _STATES)] for stage, n in counts.items())
    )
    for _, log, state in jobs:
        if state == "running" and (told := read_progress(results / log)):
            out.print(f"Running: {told}.")
    for _, log, state in jobs:
        if state == "failed":
            out.print(f"Failed: {logged_cause(read_log(results / log))}. See {results / log}")
    if live:
        out.print("A run is in progress.")
    elif all(state == "done" for *_, state in jobs) and (results / "report.html").exists():
        _print_times(read_timings(results))
        out.print("The campaign has finished.")
    else:
        out.print("Nothing is running. The same 'saddlewalk run' command carries on.")


def _print_times(timings: list[Timing]) -> None:
    """Print where the time went, and what more cores could gain."""
    if not (total := sum(timing.cpu_seconds for timing in timings)):
        return
    rows = []
    for stage in dict.fromkeys(timing.stage for timing in timings):
        _, _, seconds, peaks, _ = zip(*(t for t in timings if t.stage == stage), strict=True)
        share = f"{sum(seconds) / total:.0%}"
        rows.append(
            [
                stage.replace("_", " "),
                f"{sum(seconds):.1f}",
                share,
                f"{max(seconds):.1f}",
                max(peaks),
            ]
        )
    out.print()
    print_table(["stage", "CPU / s", "share", "longest job / s", "peak / MB"], rows)
    chain = max(timing.chain_seconds for timing in timings)
    out.print(
        f"Of {total:.0f} CPU seconds, {chain:.0f} are in the longest chain of jobs. So no number "
        f"of cores is more than {total / chain:.1f} times as fast as one."
    )


def _state(job: JobName, results: Path, live: str | None) -> str:
    if (output := results / job.output).exists():  # else its whole folder would be searched
        with suppress(CheckpointError):
            return "failed" if read_checkpoint(output, "job")["failed"] else "done"
    return _unfinished(results / job.log, live)


def _unfinished(log: Path, live: str | None) -> str:
    text = read_log(log)
    if live and started_in(live) not in text:
        return "waiting"
    return "failed" if FAILED in text else "running" if live else "waiting"

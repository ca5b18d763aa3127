"""A run on the terminal: the count of finished jobs, and how far the long ones have come."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from rich.console import Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from saddlewalk.campaign.plan import STUDY_FILE, STUDY_LOG, Plan, StudyPlan
from saddlewalk.cli.terminal import out
from saddlewalk.progress import read_progress

JOB_LOG = re.compile(r"logs/\w+/\S+\.log")

_POLL_SECONDS = 0.25
_JOBS_PER_POLL = 200  # longer plans are looked at less often
_SECONDS_BETWEEN_READINGS = 5.0  # of the logs, which may be on a file server
_SECONDS_BETWEEN_PRINTS = 60.0  # into a file or a pipe, where lines pile up
_MOST_LINES = 8


class Monitor:
    """Follows the jobs of a plan. It reads only the logs of those that Snakemake has started."""

    def __init__(self, plan: Plan | StudyPlan, results: Path) -> None:
        self._results = results
        self._started: set[str] = set()
        self._members: dict[str, list[str]] = {}
        self._jobs = {STUDY_FILE: ("study", STUDY_LOG)}
        if isinstance(plan, Plan):
            self._jobs = {j.output: (j.stage.replace("_", " "), j.log) for j in plan.jobs}
            self._members = {
                b.log: [plan.by_output[member].log for member in b.members] for b in plan.batches
            }
        self._waiting = list(self._jobs)

    def hear(self, line: str) -> None:
        """Take a line of Snakemake's, which names the log of each job that it starts."""
        for log in JOB_LOG.findall(line):
            self._started.update(self._members.get(log, [log]))

    def unfinished(self) -> list[str]:
        """Return the outputs that are missing."""
        self._waiting = [o for o in self._waiting if not (self._results / o).exists()]
        return self._waiting

    def long_jobs(self) -> list[str]:
        """Return a line for each job that has told of its progress."""
        logs = (
            log for _, log in map(self._jobs.__getitem__, self._waiting) if log in self._started
        )
        lines = [f"  {told}" for log in logs if (told := read_progress(self._results / log))]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [f"  and {len(lines) - _MOST_LINES + 1} more long jobs"]
        return lines

    def show(self, goes_on: Callable[[float], bool]) -> None:
        """Keep the terminal up to date. ``goes_on`` waits so many seconds, or for the end."""
        bar = Progress(
            TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        )
        task, shown, lines = bar.add_task("", total=len(self._jobs)), set(), list[str]()
        interval = _SECONDS_BETWEEN_READINGS if out.is_terminal else _SECONDS_BETWEEN_PRINTS
        read, pause = time.monotonic(), 0.0
        live = Live(console=out, transient=True, auto_refresh=False)
        with live if out.is_terminal else nullcontext():
            while goes_on(pause):
                waiting = self.unfinished()
                stage = self._jobs[waiting[0]][0] if waiting else "tables and figures"
                done = len(self._jobs) - len(waiting)
                if fresh := time.monotonic() - read >= interval:
                    lines, read = self.long_jobs(), time.monotonic()
                if out.is_terminal:
                    bar.update(task, completed=done, description=stage)
                    live.update(Group(bar, *map(Text, lines)), refresh=True)
                elif stage not in shown or (fresh and lines):
                    out.print(f"[{done}/{len(self._jobs)} jobs] {stage}")
                    shown.add(stage)
                    for line in lines if fresh else ():
                        out.print(line)
                pause = _POLL_SECONDS * (1 + len(waiting) / _JOBS_PER_POLL)

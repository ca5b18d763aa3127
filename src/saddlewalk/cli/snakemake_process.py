"""One Snakemake process: its progress on the terminal, its chatter in a log, and its end."""

from __future__ import annotations

import subprocess
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from saddlewalk.cli import slurm
from saddlewalk.cli.terminal import out
from saddlewalk.files import tells_of_full_disk

LOG = "logs/snakemake.log"

_POLL_SECONDS = 0.25
_JOBS_PER_POLL = 200  # longer plans are looked at less often


class Ending(NamedTuple):
    """Snakemake's exit code, and all that it and its local jobs printed."""

    code: int
    output: str


def run_snakemake(
    command: list[str], environment: dict[str, str], stages: dict[str, str], results: Path
) -> Ending:
    """Run Snakemake to its end, or until the disk is full. None of its jobs outlives this call.

    Args:
        stages: The stage of each job, by the job's output.
    """
    lines: list[str] = []
    disk_full = threading.Event()
    # Through a pipe, because a full disk must not swallow the news of it.
    process = subprocess.Popen(
        command,
        cwd=results,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    listener = threading.Thread(
        target=_listen, args=[process.stdout, lines, results / LOG, disk_full], daemon=True
    )
    try:
        listener.start()
        _show_progress(process, stages, results, disk_full)
    finally:
        if process.poll() is None:
            _kill_family(psutil.Process(process.pid))
        code = process.wait()
        listener.join(timeout=1)  # the jobs of a killed Snakemake may keep the pipe open
        if code:
            slurm.cancel_jobs("".join(lines))
    return Ending(code, "".join(lines))


def _listen(stream: Iterable[str], lines: list[str], log: Path, disk_full: threading.Event) -> None:
    for line in stream:
        lines.append(line)
        if tells_of_full_disk(line):
            disk_full.set()
        with suppress(OSError), log.open("a", encoding="utf-8") as file:
            file.write(line)


def _show_progress(
    process: subprocess.Popen[str], stages: dict[str, str], results: Path, stop: threading.Event
) -> None:
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=out, transient=True, disable=not out.is_terminal) as progress:
        task, waiting, shown = progress.add_task("", total=len(stages)), list(stages), set()
        while process.poll() is None and not stop.is_set():
            waiting = [output for output in waiting if not (results / output).exists()]
            stage = stages[waiting[0]] if waiting else "tables and figures"
            done = len(stages) - len(waiting)
            progress.update(task, completed=done, description=stage)
            if not out.is_terminal and stage not in shown:
                out.print(f"[{done}/{len(stages)} jobs] {stage}")
                shown.add(stage)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS * (1 + len(waiting) / _JOBS_PER_POLL))


def _kill_family(parent: psutil.Process) -> None:
    """Kill a process and its descendants. Every file is written in one step, so this is safe."""
    with suppress(psutil.NoSuchProcess):
        parent.suspend()  # so that it starts no more
        for child in parent.children():
            _kill_family(child)
        parent.kill()

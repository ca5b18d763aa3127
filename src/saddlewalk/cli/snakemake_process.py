"""One Snakemake process: its progress on the terminal, its chatter in a log, and its end."""

from __future__ import annotations

import subprocess
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from saddlewalk.cli import slurm
from saddlewalk.cli.monitor import Monitor
from saddlewalk.files import tells_of_full_disk

LOG = "logs/snakemake.log"


class Ending(NamedTuple):
    """Snakemake's exit code, and all that it and its local jobs printed."""

    code: int
    output: str


def run_snakemake(
    command: list[str], environment: dict[str, str], monitor: Monitor, results: Path
) -> Ending:
    """Run Snakemake to its end, or until the disk is full. None of its jobs outlives this call."""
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
        target=_listen, args=[process.stdout, lines, results / LOG, disk_full, monitor], daemon=True
    )

    def goes_on(seconds: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            process.wait(seconds)
        return process.poll() is None and not disk_full.is_set()

    try:
        listener.start()
        monitor.show(goes_on)
    finally:
        if process.poll() is None:
            _kill_family(psutil.Process(process.pid))
        code = process.wait()
        listener.join(timeout=1)  # the jobs of a killed Snakemake may keep the pipe open
        if code:
            slurm.cancel_jobs("".join(lines))
    return Ending(code, "".join(lines))


def _listen(
    stream: Iterable[str], lines: list[str], log: Path, disk_full: threading.Event, monitor: Monitor
) -> None:
    for line in stream:
        lines.append(line)
        monitor.hear(line)
        if tells_of_full_disk(line):
            disk_full.set()
        with suppress(OSError), log.open("a", encoding="utf-8") as file:
            file.write(line)


def _kill_family(parent: psutil.Process) -> None:
    """Kill a process and its descendants. Every file is written in one step, so this is safe."""
    with suppress(psutil.NoSuchProcess):
        parent.suspend()  # so that it starts no more
        for child in parent.children():
            _kill_family(child)
        parent.kill()

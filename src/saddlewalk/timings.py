"""Where a campaign's time went: logs/timings.csv."""

from __future__ import annotations

import csv
import io
import resource
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from saddlewalk.files import write_if_changed

TIMINGS_FILE = "logs/timings.csv"


class Timing(NamedTuple):
    """One job. ``chain_seconds`` is the longest chain of dependent jobs that ends with it."""

    stage: str
    job: str
    cpu_seconds: float
    peak_mb: int
    chain_seconds: float


def usage_since(cpu_seconds: float) -> dict[str, float]:
    """Return the time of all threads since then, and the most memory that the process has held."""
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // unit
    return {"cpu_seconds": time.process_time() - cpu_seconds, "peak_mb": peak}


def write_timings(results: Path, timings: Iterable[Timing]) -> None:
    """Write the file anew."""
    rows = ([round(x, 3) if isinstance(x, float) else x for x in timing] for timing in timings)
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([Timing._fields, *rows])
    write_if_changed(results / TIMINGS_FILE, text.getvalue())


def read_timings(results: Path) -> list[Timing]:
    """Return the jobs of the last finished run, if the file is there and whole."""
    try:
        _, *rows = csv.reader((results / TIMINGS_FILE).read_text("utf-8").splitlines())
        return [Timing(stage, job, float(a), int(b), float(c)) for stage, job, a, b, c in rows]
    except (OSError, ValueError):
        return []


@contextmanager
def timed_last(results: Path, stage: str) -> Iterator[None]:
    """Add a row for a step that waits for all the others."""
    began = time.process_time()
    yield
    if others := [timing for timing in read_timings(results) if timing.stage != stage]:
        seconds, peak = usage_since(began).values()
        chain = max(timing.chain_seconds for timing in others) + seconds
        write_timings(results, [*others, Timing(stage, stage, seconds, int(peak), chain)])

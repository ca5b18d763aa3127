"""How far a long job has come, as lines of its log that the terminal and `status` read back.

The log is there anyway, so this takes no further file, and a line every ten seconds does not
burden a file server.
"""

from __future__ import annotations

import json
import logging
import math
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

SECONDS_BETWEEN_LINES = 10.0
_SILENCE, _SHORTEST_WAIT = 1.4, 0.1  # times that, so that a walk comes first; and seconds
_MARK = "Progress: "
_TAIL_BYTES = 2000  # ample for one line
_STEPS_FOR_RATE = 3
_SLOWEST_RATE = 0.5  # decades per step. A walk that seems slower has yet to reach its fast end.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Progress:
    """One line.

    Attributes:
        subject: The state, and what is being done to it.
        iteration: Of a walk; 0 if the job is doing something else.
        seconds_left: For this walk, and for the job's later points once one has been timed.
        point: Which of the job's ``points`` this is, from 1.
    """

    subject: str
    iteration: int
    gradient_norm: float
    seconds_left: float
    point: int = 1
    points: int = 1
    seconds_so_far: float = 0.0

    def __str__(self) -> str:
        place = f"point {self.point} of {self.points}" * (self.points > 1)
        scope = "job" if self.point > 1 else "run"
        step = f"iteration {self.iteration}, gradient norm {self.gradient_norm:.1e}"
        left = f"about {_duration(self.seconds_left)} left in this {scope}"
        if not self.iteration:
            step, left = f"{_duration(self.seconds_so_far)} so far", left * (self.point > 1)
        return ", ".join(filter(None, [self.subject, place, step, left]))


@dataclass
class _Position:
    """Where this process is."""

    subject: str = ""
    point: int = 1
    points: int = 1
    job_began: float = 0.0
    seconds_per_point: float = 0.0
    last_line: float = 0.0


_here = _Position()


def begin_job(subject: str) -> None:
    """Start the clock of a job. Its first line comes only once it has proved long."""
    now = time.monotonic()
    vars(_here).update(vars(_Position(subject, job_began=now, last_line=now)))


@contextmanager
def telling_of(subject: str) -> Iterator[None]:
    """Do a job within this. Whenever no walk has told of its progress, a plainer line does."""
    begin_job(subject)
    done = threading.Event()

    def tell() -> None:
        while not done.wait(max(SECONDS_BETWEEN_LINES / 2, _SHORTEST_WAIT)):
            if time.monotonic() - _here.last_line > _SILENCE * SECONDS_BETWEEN_LINES:
                _tell(0, 0.0, _here.seconds_per_point / 2)

    (teller := threading.Thread(target=tell, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        teller.join()


def _tell(iteration: int, norm: float, seconds_left: float) -> None:
    _here.last_line, place = time.monotonic(), (_here.point, _here.points)
    seconds_left += (_here.points - _here.point) * _here.seconds_per_point
    so_far = round(_here.last_line - _here.job_began)
    line = Progress(_here.subject, iteration, norm, round(seconds_left), *place, so_far)
    log.info("%s%s", _MARK, json.dumps(asdict(line)))


def begin_point(point: int, points: int) -> None:
    """Say that a job which takes its points in order has come to this one, counted from 1."""
    _here.points = points
    if point > _here.point:  # a look back at a neighbour is no step
        _here.point = point
        _here.seconds_per_point = (time.monotonic() - _here.job_began) / (point - 1)


@contextmanager
def working_on(subject: str) -> Iterator[None]:
    """Name what a block does."""
    outer, _here.subject = _here.subject, subject
    try:
        yield
    finally:
        _here.subject = outer


class Pace:
    """Follows the gradient norm of one walk towards its goal."""

    def __init__(self, goal: float, most_iterations: int) -> None:
        self._goal, self._most, self._began = goal, most_iterations, time.monotonic()
        self._norms: list[float] = []

    def reached(self, norm: float) -> None:
        """Take the norm at the start, and after each iteration."""
        self._norms.append(norm)
        now, done = time.monotonic(), len(self._norms) - 1
        if not done or now - _here.last_line < SECONDS_BETWEEN_LINES:
            return
        steps = min(iterations_left(self._norms, self._goal), self._most - done)
        _tell(done, norm, steps * (now - self._began) / done)


def iterations_left(norms: list[float], goal: float) -> int:
    """Return the steps to the goal, if the norm goes on falling by the factor of the last few."""
    recent = norms[-1 - _STEPS_FOR_RATE :]
    if not all(0 < norm < math.inf for norm in [*recent, goal]):
        return 0
    rate = math.log10(recent[0] / recent[-1]) / (len(recent) - 1)
    return max(0, math.ceil(math.log10(recent[-1] / goal) / max(rate, _SLOWEST_RATE)))


def read_progress(path: Path) -> Progress | None:
    """Return the line with which a log ends, unless the job has since gone on to other things."""
    with suppress(OSError, ValueError, TypeError, IndexError), path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        last = file.read().decode(errors="replace").splitlines()[-1]
        return Progress(**json.loads(last.partition(_MARK)[2]))
    return None


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"

"""One run at a time in a results folder.

The system releases the lock when its holder dies, so a killed run leaves none behind. Its jobs
may outlive it, on this machine or another. So each run has a name, which it writes into the
folder and hands to its jobs, and a job stops once the folder no longer bears that name.
"""

from __future__ import annotations

import errno
import fcntl
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from saddlewalk.errors import BusyError, InputError
from saddlewalk.files import replacing
from saddlewalk.logs import RUN_VARIABLE

_LOCK_FILE = ".lock"
_RUN_FILE = ".run"
_PATIENCE = 10  # tries, a tenth of a second apart: `status` holds the lock for an instant
_JOB_POLL_SECONDS = 2.0  # hundreds of jobs may share a file server
_LAUNCHER_POLL_SECONDS = 0.1
_SECONDS_TO_APPEAR = 120.0  # twice as long as NFS, by default, believes that a file is missing


@contextmanager
def holding(results: Path) -> Iterator[None]:
    """Claim the folder for a new run, of which this process and its children are part.

    Raises:
        BusyError: A live run has it.
    """
    descriptor = _lock(results)
    try:
        os.environ[RUN_VARIABLE] = name = f"{os.getpid()}-at-{time.time_ns()}"
        with replacing(results / _RUN_FILE) as stream:
            stream.write(name.encode())
        yield
    finally:
        os.environ.pop(RUN_VARIABLE, None)
        (results / _RUN_FILE).unlink(missing_ok=True)
        os.close(descriptor)


def live_run(results: Path) -> str | None:
    """Return the name of the run that holds the folder, if any does."""
    try:
        with (results / _LOCK_FILE).open("rb") as file:
            return None if _take(file.fileno(), fcntl.LOCK_SH) else _last_run(results)
    except FileNotFoundError:
        return None


def stop_with_run(results: Path) -> Callable[[], None]:
    """End this process when its run has ended or been replaced. Return how to call that off."""
    name, done = os.environ.get(RUN_VARIABLE), threading.Event()

    def watch() -> None:
        while not done.wait(_JOB_POLL_SECONDS):
            if _last_run(results) not in (name, None):
                _stop("its run has ended, or another has taken the folder")

    if name:
        _await_name(results, name)
        threading.Thread(target=watch, daemon=True).start()
    return done.set


def _await_name(results: Path, name: str) -> None:
    """Wait for a run's name: a network file system may yet show an earlier one, or none."""
    deadline = time.monotonic() + _SECONDS_TO_APPEAR
    while (seen := _last_run(results)) not in (name, None):
        if _beginning(seen or "") > _beginning(name):
            _stop("a later run has taken the folder")
        if time.monotonic() >= deadline:
            _stop(
                f"after {_SECONDS_TO_APPEAR:.0f} s it cannot see its run in "
                f"{results.absolute() / _RUN_FILE}. The run has ended, or this node does not "
                "share the folder"
            )
        time.sleep(_JOB_POLL_SECONDS)
        with suppress(OSError):
            next(results.iterdir(), None)  # listing a folder makes NFS look at it afresh


def _beginning(name: str) -> int:
    return int(date) if (date := name.partition("-at-")[2]).isdecimal() else 0


def _stop(reason: str) -> NoReturn:
    with suppress(OSError):  # whoever was listening may be dead
        os.write(2, os.fsencode(f"Error: the job stopped, as {reason}.\n"))
    os._exit(1)  # tidying up could delete what the next run has written


def stop_with_launcher(results: Path) -> None:
    """End this Snakemake and its jobs if the `saddlewalk run` that started it is killed."""

    def watch(name: str) -> None:
        while name.startswith(f"{os.getppid()}-"):
            time.sleep(_LAUNCHER_POLL_SECONDS)
        if _last_run(results) == name:
            (results / _RUN_FILE).unlink(missing_ok=True)
        os._exit(1)

    if name := os.environ.get(RUN_VARIABLE):
        threading.Thread(target=watch, args=[name], daemon=True).start()


def _last_run(results: Path) -> str | None:
    """Return the name in the folder: empty after a run's end, None if it cannot be told."""
    try:
        return (results / _RUN_FILE).read_text(errors="replace")
    except FileNotFoundError:
        return ""
    except OSError:
        return None


def _lock(results: Path) -> int:
    try:
        results.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(results / _LOCK_FILE, os.O_RDWR | os.O_CREAT, 0o666)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        problem = f"cannot make a results folder here ({error.strerror}). Choose another --out."
        raise InputError(str(results), problem) from None
    for _ in range(_PATIENCE):
        if _take(descriptor, fcntl.LOCK_EX):
            return descriptor
        time.sleep(0.1)
    os.close(descriptor)
    raise BusyError(f"another run is using {results}. Wait for it, or choose another --out.")


def _take(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)  # else there are no locks here
    return True

"""One run at a time in a results folder.

The system releases the lock when its holders die, so a killed run leaves none behind.
"""

from __future__ import annotations

import errno
import fcntl
import os
import time
from pathlib import Path

from saddlewalk.errors import BusyError, InputError

_LOCK_FILE = ".lock"
_PATIENCE = 10  # tries, a tenth of a second apart: `status` holds the lock for an instant


def lock(results: Path) -> int:
    """Claim the folder, and return a descriptor that holds it while any process has it open."""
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


def is_locked(results: Path) -> bool:
    """Tell whether a run holds the folder."""
    if not (results / _LOCK_FILE).exists():
        return False
    with (results / _LOCK_FILE).open("rb") as file:
        return not _take(file.fileno(), fcntl.LOCK_SH)


def _take(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)  # else there are no locks here
    return True

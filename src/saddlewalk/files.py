"""Writing files so that a crash or a full disk never leaves half of one."""

from __future__ import annotations

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PARTIAL_FILES = ".*.partial"
_FULL_DISK = [os.strerror(code) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)]


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of ``path`` once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(PARTIAL_FILES.replace("*", secrets.token_hex(8)))
    try:
        with partial.open("w+b") as stream:
            yield stream
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def tells_of_full_disk(text: str) -> str | None:
    """Return the system's words for a full disk, a quota or a size limit, if a text has them."""
    return next((words for words in _FULL_DISK if words in text), None)


def write_if_changed(path: Path, text: str) -> None:
    """Write UTF-8 text, but keep the file and its date if it already says the same."""
    if not path.exists() or path.read_bytes() != text.encode():
        with replacing(path) as stream:
            stream.write(text.encode())

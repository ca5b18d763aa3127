"""Starting a process quickly."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector away from what a block imports, now and later.

    Libraries make half a million objects that live as long as the process. Searching them for
    garbage, again and again, takes a quarter of the time of a short job.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

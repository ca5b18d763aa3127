"""A side product that fails becomes a row of tables/failures.csv, and all else goes on."""

from __future__ import annotations

import logging
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum

from saddlewalk.files import tells_of_full_disk
from saddlewalk.tables import OF_STATE, Row, Table, texts

FAILURES = Table("failures", (*OF_STATE, *texts("kind", "quantity", "message", "status")))
FAILURES_FILE = f"tables/{FAILURES.name}.csv"

_LONGEST_MESSAGE = 200  # characters; the log has the rest

log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())  # a traceback belongs in a log, never in the terminal


class Product(StrEnum):
    """The kinds of side product."""

    PROPERTY = "property"
    TABLE = "table"
    FIGURE = "figure"
    ORBITALS = "orbitals"
    REPORT = "report"


class Status(StrEnum):
    """Whether running again can help."""

    TRANSIENT = "transient"  # the machine's doing: memory, or a file
    LASTING = "lasting"  # the same numbers would fail in the same way


class NotConvergedError(ArithmeticError):
    """The iterations of a side product gave no result."""


@contextmanager
def contained(
    failures: list[Row], kind: Product, quantity: str, place: Row | None = None
) -> Iterator[None]:
    """Add a row to ``failures`` in place of any exception. Only a full disk stops the run.

    Args:
        quantity: What is being made, for readers.
        place: The columns of its scan point and state, if it has any.
    """
    try:
        yield
    except Exception as error:
        if tells_of_full_disk(str(error)):
            raise
        log.exception("Left out: %s (%s).", quantity, kind)
        status = Status.TRANSIENT if isinstance(error, OSError | MemoryError) else Status.LASTING
        what = {"kind": str(kind), "quantity": quantity, "message": _cause(error)}
        failures.append((place or {}) | what | {"status": str(status)})


def _cause(error: Exception) -> str:
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = error.strerror  # no result holds an absolute path
    if not isinstance(error, NotConvergedError):
        text = f"{type(error).__name__}: {text}".removesuffix(": ")
    return textwrap.shorten(text, _LONGEST_MESSAGE, placeholder=" ...")

"""The log file of a job."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RUN_VARIABLE = "SADDLEWALK_RUN"  # names the run, for its Snakemake and its jobs
FAILED = "Failed."


def started_in(run: str | None) -> str:
    """Return the first words of a log that a job of this run wrote."""
    return f"Started in run {run}." if run else "Started."


def read_log(path: Path) -> str:
    """Return a log, or nothing if there is none."""
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return ""


@contextmanager
def logging_to(path: str | Path) -> Iterator[None]:
    """Send our messages, warnings and any traceback to a file."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).unlink(missing_ok=True)  # a killed run's job may still be writing to it
    handler = logging.FileHandler(path, "w", encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log = logging.getLogger("saddlewalk")
    log.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    try:
        log.info(started_in(os.environ.get(RUN_VARIABLE)))
        yield
        log.info("Done.")
    except Exception:
        log.exception(FAILED)
        raise
    finally:
        logging.captureWarnings(False)
        logging.root.removeHandler(handler)
        handler.close()

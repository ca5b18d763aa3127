"""The log file of a job."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

FAILED = "Failed."


@contextmanager
def logging_to(path: str | Path) -> Iterator[None]:
    """Send our messages, warnings and any traceback to a file."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    handler = logging.FileHandler(path, "w", encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log = logging.getLogger("saddlewalk")
    log.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    try:
        log.info("Started.")
        yield
        log.info("Done.")
    except Exception:
        log.exception(FAILED)
        raise
    finally:
        logging.captureWarnings(False)
        logging.root.removeHandler(handler)
        handler.close()

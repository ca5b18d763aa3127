"""figures/captions.json: which figures were drawn, in order, and what each shows."""

from __future__ import annotations

import json
from pathlib import Path

from saddlewalk.reporting.files import write_atomically

_FILE = Path("figures", "captions.json")


def read_captions(folder: Path) -> dict[str, str]:
    """Return the caption of each figure by name; none before the first drawing."""
    try:
        return dict(json.loads((folder / _FILE).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def write_captions(folder: Path, captions: dict[str, str]) -> None:
    """Record the figures that now exist."""
    write_atomically(folder / _FILE, json.dumps(captions, indent=2, ensure_ascii=False) + "\n")

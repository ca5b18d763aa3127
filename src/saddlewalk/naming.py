"""Names of files, from words for people and a fingerprint of what they depend on."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

_LONGEST_STEM = 200  # file systems allow 255 bytes, and a temporary file adds some


def digest(*parts: Any) -> str:
    """Return a short fingerprint of plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def slug(*parts: object, longest: int = 80) -> str:
    """Join text into a name that is safe in paths, shells and Snakemake patterns.

    One that has to be cut ends in a digest of the whole, so that two still differ.
    """
    text = "-".join(map(str, parts)).replace('"', "pp").replace("'", "p")
    text = re.sub(r"[^A-Za-z0-9.+-]+", "_", text)
    return text if len(text) <= longest else f"{text[: longest - 13]}-{digest(text)}"


def name_at(values: Mapping[str, float], *words: str) -> str:
    """Return the stem of a file for users: these words, and then the scan point."""
    place = (
        f"{name}_{short if float(short := f'{value:.10g}') == value else repr(float(value))}"
        for name, value in values.items()
    )
    return slug(*words, *place, longest=_LONGEST_STEM)


def molden_name(values: Mapping[str, float], multiplicity: int, irrep: str, label: str) -> str:
    """Return where a state's orbitals at a scan point go, within the results."""
    return f"orbitals/{name_at(values, f'{multiplicity}{irrep}', label)}.molden"

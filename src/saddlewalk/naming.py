"""Names of files, from words for people and a fingerprint of what they depend on."""

import hashlib
import json
import re
from typing import Any


def digest(*parts: Any) -> str:
    """Return a short fingerprint of plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def slug(*parts: object) -> str:
    """Join text into a name that is safe in paths, shells and Snakemake patterns."""
    text = "-".join(map(str, parts)).replace('"', "pp").replace("'", "p")
    return re.sub(r"[^A-Za-z0-9.+-]+", "_", text)[:80]

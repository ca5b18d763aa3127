"""The QUEST transitions, and a campaign for each molecule and active space."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

BASIS = "aug-cc-pvdz"
SPACES: list[dict[str, Any]] = json.loads(
    Path(__file__).with_name("transitions.json").read_text(encoding="utf-8")
)["spaces"]
_SYMMETRIC = {"Cs": "A'", "C2v": "A1", "C2h": "Ag"}


def ground_symmetry(space: dict[str, Any]) -> tuple[int, str]:
    """Return the multiplicity and the irrep of the ground state."""
    return 1, _SYMMETRIC[space["symmetry"]]


def root_counts(space: dict[str, Any]) -> dict[tuple[int, str], int]:
    """Return how many roots of each symmetry the published state average has."""
    ground = ground_symmetry(space)
    counts = {ground: 1}
    for transition in space["transitions"]:
        symmetry = transition["multiplicity"], transition["irrep"]
        # That average counts the ground state among the triplets of its irrep, too.
        counts[symmetry] = transition["averaged"] - (symmetry == (3, ground[1]))
    return counts


def campaign(space: dict[str, Any], counts: dict[tuple[int, str], int]) -> dict[str, Any]:
    """Return the contents of a campaign file. It leaves every setting at its default."""
    molecule = {key: space[key] for key in ("geometry", "charge", "symmetry")}
    return {
        "title": space["name"],
        "molecule": molecule | {"basis": BASIS},
        "space": {key: space[key] for key in ("core", "active")},
        "states": [
            {"irrep": irrep, "multiplicity": multiplicity, "roots": list(range(1, count + 1))}
            for (multiplicity, irrep), count in counts.items()
        ],
        "references": ["nevpt2"],
        "correlation": "caspt2",
    }

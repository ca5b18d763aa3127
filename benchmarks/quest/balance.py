"""What it costs that the ground state uses a space's Rydberg orbitals for its own correlation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from campaigns import SPACES

from saddlewalk.arrays import HARTREE_IN_EV

_COLUMNS = {"casscf_ev": "energy_hartree", "nevpt2_ev": "nevpt2_hartree"}


def valence_space(space: dict[str, Any]) -> str | None:
    """Return the campaign whose space is this one without its Rydberg orbitals, if there is one."""
    within = [
        other
        for other in SPACES
        if (other["geometry"], other["core"]) == (space["geometry"], space["core"])
        and Counter(other["active"]) < Counter(space["active"])
    ]
    return min(within, key=lambda s: sum(s["active"].values()))["name"] if within else None


def balance_table(transitions: pd.DataFrame, out: Path) -> Iterator[str]:
    """Yield the errors of the Rydberg states, measured from either space's ground state."""
    smaller = transitions["space"].map({space["name"]: valence_space(space) for space in SPACES})
    is_rydberg = (transitions["kind"] == "Rydberg") & (transitions["identity"] != "missing")
    rows = transitions[is_rydberg & smaller.isin(transitions["space"])]
    if rows.empty:
        return
    own, valence = (_grounds(names, out) for names in (rows["space"], smaller[rows.index]))
    headings = "Ground state lowered by | Error from it | Error from the valence ground state"
    yield f"| {len(rows)} Rydberg states | {headings} |"
    yield "|---|---:|---:|---:|"
    for (name, column), method in zip(_COLUMNS.items(), ("CASSCF", "NEVPT2"), strict=True):
        gain = HARTREE_IN_EV * (valence[column] - own[column])
        errors = rows[name] - rows["best_ev"]
        cells = [f"{e.abs().mean():.2f} ({e.mean():+.2f})" for e in (errors, errors - gain)]
        yield f"| {method} | {gain.min():.2f} to {gain.max():.2f} | {' | '.join(cells)} |"


def _grounds(names: pd.Series, out: Path) -> pd.DataFrame:
    """Return each campaign's ground state, which is its first row."""
    rows = [pd.read_csv(out / name / "tables/states.csv").iloc[0] for name in names]
    return pd.DataFrame(rows, names.index)

"""Which computed state is which transition: by symmetry, character and order, never by energy."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from campaigns import SPACES, ground_symmetry, root_counts
from scipy.optimize import linear_sum_assignment

from saddlewalk.arrays import HARTREE_IN_EV

# For each of QUEST's types: our word for its hole, for its particle, and its row in the table.
TYPES = {
    "nπ*": ("n", "π*", "n→π*"),
    "ππ*": ("π", "π*", "π→π*"),
    "σπ*": ("σ", "π*", "σ→π*"),
    "n3s": ("n", "Rydberg", "Rydberg"),
    "n3p": ("n", "Rydberg", "Rydberg"),
    "p3s": ("π", "Rydberg", "Rydberg"),
    "p3p": ("π", "Rydberg", "Rydberg"),
    "n.d.": ("", "Rydberg", "Rydberg"),  # QUEST names no orbitals, but gives a Rydberg extent
    "n3p/ppi": ("", "Rydberg", "Rydberg"),
    "ppi/nsp": ("π", "π*", "π→π*"),
    "double": ("", "double", "double"),
}
_EXACT, _PARTLY, _UNLIKE = 0, 100, 10_000  # each outweighs any difference of order
_SWAP = 0.001
_ADDED = 2  # roots beyond the published average; further ones are costly, and far too high


def mismatch(kind: str, character: str) -> int:
    """Tell how well our words fit one of QUEST's types. A mixture partly fits both of its parts."""
    hole, particle, _ = TYPES[kind]
    holes, _, particles = character.split(",")[0].rpartition("→")
    if (hole and hole not in holes.split("+")) or particle not in particles:
        return _UNLIKE
    return _EXACT if particles == particle and "+" not in holes else _PARTLY


def _states(folder: Path) -> pd.DataFrame:
    keys = ["multiplicity", "irrep", "root"]
    states, properties = (pd.read_csv(folder / f"tables/{n}.csv") for n in ("states", "properties"))
    if (path := folder / "tables/correlated.csv").exists():
        # Correlation may change the order, and a state keeps the character of its heaviest part.
        rows = pd.read_csv(path).rename(columns={"energy_hartree": "caspt2_hartree"})
        rows = rows.assign(root=rows["mcscf_root"], caspt2_doubts=rows["doubts"])
        states = states.merge(rows[[*keys, "caspt2_hartree", "caspt2_doubts"]], "left", keys)
    return states.merge(properties[[*keys, "character", "extent_change_bohr2"]], "left", keys)


def matched(space: dict[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    """Yield a row for each transition of a finished campaign, found or not."""
    states = _states(folder).set_index(["multiplicity", "irrep", "root"], drop=False)
    ground = states.loc[*ground_symmetry(space), 1]
    excited = states.drop(index=ground.name).fillna({"character": ""}).reset_index(drop=True)
    for symmetry, own in excited.groupby(["multiplicity", "irrep"], sort=False):
        wanted = _in_order(space, symmetry)
        costs = np.array(
            [[mismatch(t["type"], words) for words in own["character"]] for t in wanted]
        )
        # The lowest roots that fit, and among those no change of order.
        roots = np.arange(len(own))
        order = roots + _SWAP * np.subtract.outer(range(len(wanted)), roots) ** 2
        # If there are too few of one character, it is the higher transition that goes without.
        costs = np.where(costs == _UNLIKE, _UNLIKE - np.arange(len(wanted))[:, None], costs)
        for k, column in zip(*linear_sum_assignment(costs + order), strict=True):
            if wanted[k] not in space["transitions"]:
                continue
            row = {"space": space["name"], **wanted[k], "kind": TYPES[wanted[k]["type"]][2]}
            if costs[k, column] > _PARTLY:
                found = ", ".join(words or "missing" for words in own["character"])
                yield row | {"identity": "missing", "character": f"(the roots are {found})"}
            else:
                yield row | _found(own.iloc[column], ground)


def _in_order(space: dict[str, Any], symmetry: tuple[int, str]) -> list[dict[str, Any]]:
    """Return a space's transitions of one symmetry, after lower ones of their types elsewhere.

    A molecule's second π→π* state may have a space to itself. It is the second one there, too.
    """
    own = [t for t in space["transitions"] if (t["multiplicity"], t["irrep"]) == symmetry]
    alike = {(*symmetry, t["type"]) for t in own}
    lower = [
        t
        for other in SPACES
        if other["geometry"] == space["geometry"]
        for t in other["transitions"]
        if (t["multiplicity"], t["irrep"], t["type"]) in alike and t["best_ev"] < own[0]["best_ev"]
    ]
    return lower + own


def roots_to_ask(space: dict[str, Any], folder: Path) -> dict[tuple[int, str], int]:
    """Return the roots of the folder's last run, and more where no root had a wanted character.

    With orbitals of their own, Rydberg states may come below a state that the space was made for.
    """
    counts = root_counts(space)
    if not all((folder / f"tables/{name}.csv").exists() for name in ("states", "properties")):
        return counts
    asked = _states(folder).groupby(["multiplicity", "irrep"])["root"].max()
    rows = [row for row in matched(space, folder) if row["identity"] == "missing"]
    lacking = {(row["multiplicity"], row["irrep"]) for row in rows}
    return {
        symmetry: count + _ADDED if symmetry in lacking else int(asked[symmetry])
        for symmetry, count in counts.items()
    }


def _found(state: pd.Series, ground: pd.Series) -> dict[str, Any]:
    row = state[["root", "identity", "doubts", "character", "extent_change_bohr2"]].to_dict()
    if ground["identity"] != "confirmed":
        row |= {"identity": "doubtful", "doubts": f"ground state: {ground['doubts']}"}
    for method, column in (("casscf", "energy"), ("nevpt2", "nevpt2"), ("caspt2", "caspt2")):
        upper, lower = (own.get(f"{column}_hartree", nan) for own in (state, ground))
        row[f"{method}_ev"] = HARTREE_IN_EV * (upper - lower)
    return row | {"caspt2_doubts": state.get("caspt2_doubts", nan)}

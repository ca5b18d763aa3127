"""The lowest transitions of twenty molecules against QUEST, with no orbital or irrep given.

    python benchmarks/quest/lowest.py [--out DIR] [--cores N] [NAME ...]

A campaign has the geometry, the basis, a count of states and `correlation: caspt2`. A transition is
matched by its spin, its irrep and its order among those, never by its energy.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from campaigns import BASIS

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.planning import machine

MOLECULES: list[dict[str, Any]] = json.loads(
    Path(__file__).with_name("lowest.json").read_text(encoding="utf-8")
)
_SPINS = {1: "singlets", 3: "triplets"}
_LARGE = 0.5  # eV; an error from which a doubt is expected


def compute(molecule: dict[str, Any], out: Path) -> None:
    """Run one molecule's campaign. The transitions of one that fails count as not found."""
    name, counts = molecule["name"], Counter(t["multiplicity"] for t in molecule["transitions"])
    campaign = {
        "molecule": {"geometry": molecule["geometry"], "basis": BASIS},
        "states": {_SPINS[spin]: count for spin, count in counts.items()},
        "correlation": "caspt2",
    }
    (file := out / f"{name}.yaml").write_text(yaml.safe_dump(campaign), encoding="utf-8")
    words = [sys.executable, "-m", "saddlewalk", "run", file, "--out", out / name, "--cores", "1"]
    done = subprocess.run(words, capture_output=True, text=True)
    print(f"{name}: {done.stderr.strip() if done.returncode else 'done'}", flush=True)


def matched(molecule: dict[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    """Yield a row for each transition, found or not. `irreps` are its components in our axes."""
    states, taken = _excited(folder), Counter[tuple[int, str]]()
    for transition in molecule["transitions"]:
        row = {"molecule": molecule["name"], "set_aside": molecule["set_aside"], **transition}
        spin, irreps = transition["multiplicity"], row.pop("irreps")
        own = [s for s in states if (s["multiplicity"], s["irrep"]) == (spin, irreps[0])]
        for state in own[taken[spin, irreps[0]] :][:1]:
            row |= {key: state[key] for key in ("root", "character", "ev", "doubts")}
        taken.update((spin, irrep) for irrep in irreps)
        yield row


def _excited(folder: Path) -> list[dict[str, Any]]:
    if not (path := folder / "tables/correlated.csv").exists():
        return []
    rows = pd.read_csv(path).dropna(subset="energy_hartree").sort_values("energy_hartree")
    rows["ev"] = HARTREE_IN_EV * (rows["energy_hartree"] - rows["energy_hartree"].iloc[0])
    words = pd.read_csv(folder / "tables/properties.csv").rename(columns={"root": "mcscf_root"})
    keys = ["multiplicity", "irrep", "mcscf_root"]
    return rows.merge(words[[*keys, "character"]], "left", keys).iloc[1:].to_dict("records")


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Return the counts and errors of the molecules that were tuned on, the others, and all."""
    parts = {"tuned on": ~table["set_aside"], "set aside": table["set_aside"], "all": slice(None)}
    rows = {}
    for name, own in parts.items():
        errors, doubted = table["error_ev"][own].abs(), table["doubts"][own].notna()
        rows[name] = {
            "transitions": len(errors),
            "found": errors.count(),
            "mean error / eV": errors.mean(),
            "largest / eV": errors.max(),
            f"above {_LARGE} eV": (errors > _LARGE).sum(),
            "of those, without a doubt": ((errors > _LARGE) & ~doubted).sum(),
            "with a doubt": doubted.sum(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    """Run the campaigns side by side, then compare."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="molecules, such as water; by default all")
    parser.add_argument("--cores", type=int, default=machine.cores(), help="campaigns at once")
    parser.add_argument("--out", type=Path, default=Path("results/quest-lowest"))
    parser.add_argument("--compare", action="store_true", help="only compare what is there")
    given = parser.parse_args()
    by_name = {molecule["name"]: molecule for molecule in MOLECULES}
    if unknown := set(given.names) - set(by_name):
        parser.error(f"lowest.json has no {', '.join(sorted(unknown))}.")
    molecules = [by_name[name] for name in given.names or by_name]
    given.out.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(given.cores) as pool:
        list(pool.map(lambda m: compute(m, given.out), [] if given.compare else molecules))
    table = pd.DataFrame([row for m in molecules for row in matched(m, given.out / m["name"])])
    table["error_ev"] = table["ev"] - table["best_ev"]
    table.to_csv(given.out / "errors.csv", index=False)
    print(table.drop(columns="set_aside").round(2).to_string(index=False), end="\n\n")
    print(summary(table).round(3).to_string())


if __name__ == "__main__":
    main()

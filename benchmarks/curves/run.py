"""Correlated curves against full CI, beside averaged orbitals with plain NEVPT2.

    python benchmarks/curves/run.py [--out DIR] [NAME ...]

The *non-parallelity* of a curve is its largest error less its smallest. A *kink* is a second
difference of the error, at equal steps of at most 0.3 bohr. All electrons are correlated, as in
full CI. The same command carries on after any stop.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from plain import plain_curves
from scans import SET_ASIDE, TUNED_ON

from saddlewalk.arrays import HARTREE_IN_EV

KINK = 0.05  # eV
STATE = ["multiplicity", "irrep", "root"]


def kinks(places: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Return the kink at each point; 0 where the steps do not allow one."""
    steps = np.diff(places)
    measured = np.isclose(steps[1:], steps[:-1]) & (steps[1:] <= 0.3)
    return np.pad(abs(np.diff(errors, 2)) * measured, 1)


def judged(name: str, scan: dict[str, Any], out: Path) -> Iterator[dict[str, Any]]:
    """Run a scan as a user would, and yield a row for each curve."""
    file, folder = out / f"{name}.yaml", out / name
    correlation = {"method": "nevpt2", "frozen_core": False}
    file.write_text(yaml.safe_dump(scan | {"correlation": correlation}), encoding="utf-8")
    words = [sys.executable, "-m", "saddlewalk", "run", file, "--out", folder]
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    ours, exact = (pd.read_csv(folder / f"tables/{n}.csv") for n in ("correlated", "references"))
    plain = plain_curves(folder)
    for state, rows in ours.merge(exact, on=["R", *STATE], suffixes=("", "_ci")).groupby(STATE):
        places, truth = rows["R"].to_numpy(), rows["energy_hartree_ci"].to_numpy()
        errors = HARTREE_IN_EV * (rows["energy_hartree"].to_numpy() - truth)
        others = HARTREE_IN_EV * (plain[state] - truth)
        doubted = rows["doubts"].notna().to_numpy()
        yield {
            "scan": name, "curve": "{2} {0}{1}".format(*state), "method": rows["method"].iloc[0],
            "ours": np.ptp(errors), "plain": np.ptp(others), "kink": kinks(places, errors).max(),
            "plain kink": kinks(places, others).max(), "doubted": doubted.any(),
            "silent": (kinks(places, errors)[~doubted] > KINK).any(),
        }  # fmt: skip


def main() -> None:
    """Print each curve, and then each part of the benchmark, in eV."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="scans, such as BH; by default all")
    parser.add_argument("--out", type=Path, default=Path("results/curves"))
    given = parser.parse_args()
    if unknown := set(given.names) - {*TUNED_ON, *SET_ASIDE}:
        parser.error(f"scans.py has no {', '.join(sorted(unknown))}.")
    given.out.mkdir(parents=True, exist_ok=True)
    curves = pd.DataFrame(
        {"part": part} | row
        for part, scans in (("tuned on", TUNED_ON), ("set aside", SET_ASIDE))
        for name in scans
        if name in (given.names or scans)
        for row in judged(name, scans[name], given.out)
    )
    summary = curves.groupby("part", sort=False).agg(
        scans=("scan", "nunique"), curves=("curve", "size"), ours=("ours", "mean"),
        plain=("plain", "mean"), kink=("kink", "max"), plain_kink=("plain kink", "max"),
        doubted=("doubted", "sum"), silent_kinks=("silent", "sum"),
    )  # fmt: skip
    print(curves.round(3).to_string(index=False), summary.round(3).to_string(), sep="\n\n")


if __name__ == "__main__":
    main()

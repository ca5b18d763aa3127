"""Whole scans with every default check, beside what a chemist would run instead.

    python benchmarks/scans/run.py [N2 | CO | BF | LiF | nevpt2 | chain ...]

Ours is `saddlewalk run` on one core, with its figures and its report. Times are CPU seconds of
all processes, and all programs have the same BLAS kernels.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from cases import LIF, LONG, SCANS
from pyscf import gto

sys.path.append(str(Path(__file__).parents[1]))
import kernels
import openmolcas
from markdown_table import print_table

_HERE = Path(__file__).resolve().parent


def timed(*words: object) -> tuple[float, str]:
    """Run Python on one thread, and return its CPU seconds and what it printed."""
    before, variables = openmolcas.children_cpu(), kernels.common() | {"OMP_NUM_THREADS": "1"}
    printed = subprocess.check_output(
        [sys.executable, *map(str, words)], env=os.environ | variables
    )
    return openmolcas.children_cpu() - before, printed.decode()


def ours(campaign: dict[str, Any], table: str) -> tuple[float, pd.DataFrame]:
    """Return the time of a campaign, and one of its tables."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "scan.yaml")).write_text(yaml.safe_dump(campaign), encoding="utf-8")
        seconds, _ = timed("-m", "saddlewalk", "run", file, "--out", f"{folder}/out", "--cores", 1)
        return seconds, pd.read_csv(f"{folder}/out/{table}.csv")


def against_pyscf(names: list[str]) -> None:
    """Print our times with each form of NEVPT2, and the script's."""
    rows, ratios = [], []
    for name in names:
        theirs, printed = timed(_HERE / "pyscf_script.py", name)
        plain, states = ours(SCANS[name] | {"references": ["nevpt2"]}, "tables/states")
        mixed, _ = ours(SCANS[name] | {"correlation": "nevpt2"}, "tables/states")
        gap = abs(states["nevpt2_hartree"] - json.loads(printed)).median()
        ratios.append((theirs / plain, theirs / mixed))
        times = (f"{seconds:.0f}" for seconds in (theirs, plain, mixed))
        rows.append(
            [name, len(states), f"{1000 * gap:.2f}", *times, *(f"{r:.2f}" for r in ratios[-1])]
        )
    means = (f"{statistics.geometric_mean(own):.2f}" for own in zip(*ratios, strict=True))
    print_table(
        [
            "Scan", "Energies", "Median difference / mEh", "PySCF / s", "Ours / s",
            "With `correlation` / s", "Speed-up", "With `correlation`",
        ],
        [*rows, ["Geometric mean", *[""] * 5, *means]],
    )  # fmt: skip


def against_openmolcas() -> None:
    """Print the times for LiF's avoided crossing. OpenMolcas carries its orbitals along."""
    text = ""
    for k, distance in enumerate(LIF["scan"]["R"]):
        atoms = LIF["molecule"]["geometry"].format(R=distance)
        mol = gto.M(atom=atoms, unit="bohr", basis=LIF["molecule"]["basis"])
        text += openmolcas.gateway(mol, "C2v") + "&SCF\n" * (k == 0)
        text += openmolcas.rasscf("C2v", {"A1": 3}, {"A1": 2, "B1": 1, "B2": 1}, 6, "2 2 1")
        text += "&CASPT2\nXMultistate = all\n"
    theirs, output = openmolcas.run(text)
    seconds, rows = ours(LIF | {"correlation": "nevpt2"}, "tables/correlated")
    if len(openmolcas.energies(output, "XMS-CASPT2")) != len(rows):
        sys.exit(f"OpenMolcas did not finish:\n{output[-2000:]}")
    print_table(
        ["Scan", "OpenMolcas, XMS-CASPT2 / s", "Ours / s", "Speed-up"],
        [["LiF", f"{theirs:.0f}", f"{seconds:.0f}", f"{theirs / seconds:.2f}"]],
    )


def longest_chain() -> None:
    """Print how much of a long scan's time no number of cores could spare."""
    _, jobs = ours(LONG, "logs/timings")
    total, chain = jobs["cpu_seconds"].sum(), jobs["chain_seconds"].max()
    print_table(
        ["Scan", "Jobs", "All / s", "Longest chain / s", "Share"],
        [["CO, 200 points", len(jobs), f"{total:.0f}", f"{chain:.1f}", f"{chain / total:.1%}"]],
    )


def main() -> None:
    """Run the named parts, or all."""
    parts = [*SCANS, "LiF", "nevpt2", "chain"]
    if unknown := set(names := sys.argv[1:] or parts) - set(parts):
        sys.exit(f"There is no {', '.join(sorted(unknown))}. Choose from {', '.join(parts)}.")
    print(f"BLAS kernels: {kernels.described(kernels.with_variables(kernels.common()))}")
    if scans := [name for name in names if name in SCANS]:
        against_pyscf(scans)
    if "LiF" in names and openmolcas.PYMOLCAS:
        against_openmolcas()
    if "nevpt2" in names:
        print(timed(_HERE / "second_order.py")[1])
    if "chain" in names:
        longest_chain()


if __name__ == "__main__":
    main()

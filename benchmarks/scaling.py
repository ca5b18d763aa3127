"""How a campaign's cost grows with its scan, and what the workflow adds to it.

LiH in 6-31G, roots 1 and 2, with the default optimizers, on one core. "One process" makes the
same calculations, tables, figures and report without Snakemake. Memory is the largest sum over
a command's processes of their proportional set sizes, sampled five times a second.

    python benchmarks/scaling.py [POINTS]     # the longer scan; 200 by default
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import yaml
from markdown_table import print_table
from openmolcas import children_cpu

DRY_RUN_POINTS = 10_000
ONE_PROCESS = """
import sys
from pathlib import Path
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.report import write_report
from saddlewalk.stages.direct import run_in_process

results = Path(sys.argv[2])
run_in_process(read_campaign(sys.argv[1]), results)
draw_figures(results)
write_report(results)
"""


class Cost(NamedTuple):
    """Of a command and all its children."""

    wall_seconds: float
    cpu_seconds: float
    megabytes: float


def campaign(points: int) -> str:
    """Return a scan from 3 to 6 bohr."""
    return yaml.safe_dump({
        "molecule": {"geometry": "Li 0 0 0\nH 0 0 {R}", "unit": "bohr", "basis": "6-31g"},
        "scan": {"R": [round(3 + 3 * k / (points - 1), 6) for k in range(points)]},
        "space": {"core": {"sigma": 1}, "active": {"sigma": 2}},
        "states": [{"irrep": "Sigma+", "multiplicity": 1, "roots": [1, 2]}],
    })  # fmt: skip


def measure(points: int, *arguments: str, workflow: bool = True) -> Cost:
    """Run a scan in a fresh folder."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scan.yaml").write_text(campaign(points))
        words = ["-m", "saddlewalk", "run", "scan.yaml", "--cores", "1", *arguments]
        words = words if workflow else ["-c", ONE_PROCESS, "scan.yaml", "results"]
        return cost_of(words, Path(folder))


def cost_of(words: list[str], folder: Path) -> Cost:
    """Run Python with these arguments in a folder."""
    wall, cpu, peak = time.perf_counter(), children_cpu(), 0
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    process = subprocess.Popen(
        [sys.executable, *words], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = psutil.Process(process.pid), *psutil.Process(process.pid).children(True)
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"This failed: python {' '.join(words)}")
    return Cost(time.perf_counter() - wall, children_cpu() - cpu, peak / 2**20)


def main() -> None:
    """Print the costs, and their ratios."""
    points = int(sys.argv[1]) if sys.argv[1:] else 200
    short, long = measure(points // 10), measure(points)
    alone, dry = measure(points, workflow=False), measure(DRY_RUN_POINTS, "--", "--dry-run")
    costs = {
        f"{points // 10} points": short,
        f"{points} points": long,
        f"{points} points, one process": alone,
        f"{DRY_RUN_POINTS} points, dry run": dry,
    }
    rows = [[name, *(f"{value:.0f}" for value in cost)] for name, cost in costs.items()]
    for name, base in ((f"{points // 10} points", short), ("one process", alone)):
        ratios = (f"{a / b:.2f}" for a, b in zip(long, base, strict=True))
        rows.append([f"{points} points over {name}", *ratios])
    print_table(["run", "wall s", "CPU s", "peak MB"], rows)


if __name__ == "__main__":
    main()

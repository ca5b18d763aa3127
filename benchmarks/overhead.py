"""What the smallest campaign costs, beside importing its libraries once.

Two roots of H2 in 6-31G at one geometry, through `saddlewalk run`, with tables, figures and report.
Times are CPU seconds of all processes. The two commands take turns, and each median counts.

    python benchmarks/overhead.py [REPEATS]     # 5 by default
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from markdown_table import print_table
from scaling import children_cpu

IMPORTS = "import pyscf.mcscf, snakemake.api, matplotlib.pyplot, pandas, h5py"
CAMPAIGN = """
molecule: {geometry: H 0 0 0; H 0 0 2, unit: bohr, basis: 6-31g}
space: {active: {sigma_g: 1, sigma_u: 1}}
states: [{irrep: Sigma_g+, multiplicity: 1, roots: [1, 2]}]
"""


def cpu_seconds(*words: str) -> float:
    """Run Python in a fresh folder that holds the campaign."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "h2.yaml").write_text(CAMPAIGN)
        before, environment = children_cpu(), os.environ | {"OMP_NUM_THREADS": "1"}
        subprocess.run(
            [sys.executable, *words],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return children_cpu() - before


def main() -> None:
    """Print both times, and their ratio."""
    pairs = [
        (cpu_seconds("-m", "saddlewalk", "run", "h2.yaml"), cpu_seconds("-c", IMPORTS))
        for _ in range(int(sys.argv[1]) if sys.argv[1:] else 5)
    ]
    ours, imports = map(statistics.median, zip(*pairs, strict=True))
    print_table(
        ["case", "campaign, CPU s", "imports, CPU s", "ratio"],
        [["H2, two roots, one point", f"{ours:.1f}", f"{imports:.1f}", f"{ours / imports:.1f}"]],
    )


if __name__ == "__main__":
    main()

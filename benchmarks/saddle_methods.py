"""Print how the mountain pass and Bacalis's functional do, each alone, on twelve excited states.

Run from the repository's root: python benchmarks/saddle_methods.py [CASE ...]
"""

import os
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from cases import TWELVE, Expected, run_tables
from markdown_table import print_table

METHODS = {
    "`mountain-pass`": {"name": "mountain-pass"},
    "`bacalis`": {"name": "bacalis"},
    "`bacalis`, `follow_root`": {"name": "bacalis", "follow_root": True},
}
SAME_ENERGY = 1e-7


def measure(case: Expected, method: dict, folder: Path) -> str:
    """Count the starts that reach the reference state, and say what is chosen if it is not."""
    (states,) = case.campaign["states"]
    (root,) = states["roots"]
    if method["name"] == "mountain-pass" and root != 2:
        return "root 2 only"
    everything = [states | {"roots": list(range(1, root + 1))}]
    tables = run_tables(case.campaign | {"states": everything, "optimizers": [method]}, folder)
    runs = tables["runs"]
    runs = runs[(runs["root"] == root) & (runs["optimizer"] == method["name"])]
    found = abs(runs["energy_hartree"] - case.energy) < SAME_ENERGY
    reached = (found & (runs["outcome"] == "converged")).sum()
    cell = f"{reached} of {len(runs)}, {runs['seconds'].mean():.1f} s"
    chosen = tables["states"].query("root == @root").iloc[0]
    if not abs(chosen["energy_hartree"] - case.energy) < SAME_ENERGY:
        cell += f"; chosen: {chosen['energy_hartree']:.6f}, {chosen['verdict']}".replace("-", "−")
    return cell


def main() -> None:
    """Print the table in Markdown."""
    rows = []
    for name in sys.argv[1:] or TWELVE:
        with tempfile.TemporaryDirectory() as folder:
            cells = [measure(TWELVE[name], method, Path(folder)) for method in METHODS.values()]
        rows.append([name, *cells])
    print_table(["State", *METHODS], rows)


if __name__ == "__main__":
    main()

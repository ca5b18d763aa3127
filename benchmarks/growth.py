"""How a whole campaign's time and memory grow with the molecule.

Each campaign asks `saddlewalk run` for the n→π* singlet by name: aug-cc-pVDZ, no symmetry, density
fitting, and these two orbitals active. Memory is the peak of all its processes together.

    python benchmarks/growth.py [MOLECULE ...] [--cores N] [--keep FOLDER]
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from markdown_table import print_table
from pyscf import gto
from scaling import cost_of
from speed_cases import GEOMETRIES, from_xyz

BASIS = "aug-cc-pvdz"
# The lone pair and the virtual orbital with most of the valence π*, by their SCF numbers.
ORBITALS = {"acrolein": (14, 19), "uracil": (27, 35), "azobenzene": (44, 52)}


def campaign(name: str) -> str:
    """Return the campaign file of one molecule."""
    hole, particle = ORBITALS[name]
    geometry = "\n".join((GEOMETRIES / f"{name}.xyz").read_text().splitlines()[2:])
    molecule = {"geometry": geometry, "unit": "angstrom", "basis": BASIS, "symmetry": "none"}
    return yaml.safe_dump({
        "molecule": molecule | {"density_fitting": True},
        "space": {"active": [hole, particle]},
        "states": [{"name": "n-pi*", "excite": f"{hole} -> {particle}"}],
        "limits": {"memory_gb": 4},
    })  # fmt: skip


def main() -> None:
    """Print a row for each molecule, and the power by which the time grows."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("molecules", nargs="*", help=f"of {', '.join(ORBITALS)}; all by default")
    parser.add_argument("--cores", default="1")
    parser.add_argument("--keep", type=Path, help="a new folder, in which the results stay")
    options = parser.parse_args()
    if unknown := set(options.molecules) - set(ORBITALS):
        parser.error(f"no molecule is called {unknown.pop()}")
    rows, points = [], []
    for name in options.molecules or ORBITALS:
        with tempfile.TemporaryDirectory() as temporary:
            folder = options.keep or Path(temporary)
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{name}.yaml").write_text(campaign(name))
            words = ["-m", "saddlewalk", "run", f"{name}.yaml", "--cores", options.cores]
            cost = cost_of(words, folder)
            tables = folder / "results" / name / "tables"
            state, described = (
                pd.read_csv(tables / f"{table}.csv").set_index("state").loc["n-pi*"]
                for table in ("states", "properties")
            )
        functions = gto.M(atom=from_xyz(name), unit="bohr", basis=BASIS).nao
        points.append((functions, cost.cpu_seconds))
        found = state.identity, described.character, f"{described.excitation_ev:.2f}"
        rows.append([name.capitalize(), functions, *found, *(f"{value:.0f}" for value in cost)])
        print(*rows[-1], file=sys.stderr)
    print_table(
        ["Molecule", "Functions", "Identity", "Character", "eV", "Wall s", "CPU s", "Peak MB"], rows
    )
    if len(points) > 1:
        power = np.polyfit(*np.log(points).T, 1)[0]
        print(f"The CPU time grows as the number of functions to the power {power:.1f}.")


if __name__ == "__main__":
    main()

"""The time and memory that planning expects of one run, against a measured run.

Each case has its own process and one thread: a `trust-region` run from the SCF orbitals, and
the characterization of its end. Time is CPU time of the run; memory is the process's peak.

    python benchmarks/estimates.py [fitted | unseen]     # both by default
"""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from markdown_table import print_table
from pyscf import gto
from speed_cases import CASES, Case, from_xyz

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.jobs.work import Work
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import Run
from saddlewalk.search.targets import TRUST_REGION
from saddlewalk.states import Goal

BENZENE, WATER = CASES["benzene, 6 in 6"], CASES["water, root 2"]
ACROLEIN = Case(from_xyz("acrolein"), "aug-cc-pvdz", "Cs", {"A'": 13}, {'A"': 4}, 1)
URACIL = Case(from_xyz("uracil"), "6-31g", "Cs", {"A'": 24}, {'A"': 8}, 1)
FORMALDEHYDE = "C 0 0 0; O 0 0 2.283; H 0 1.772 -1.097; H 0 -1.772 -1.097"
AMMONIA = "N 0 0 0.22; H 0 1.775 -0.513; H 1.537 -0.888 -0.513; H -1.537 -0.888 -0.513"


def _without_symmetry(case: Case, core: int, active: int, **changes: Any) -> Case:
    return case._replace(group="C1", core={"A": core}, active={"A": active}, **changes)


# The constants in planning/estimates.py were chosen on these.
FITTED = {
    "LiH, 2 in 2": Case("Li 0 0 0; H 0 0 5", "cc-pvdz", "C2v", {"A1": 1}, {"A1": 2}, 2),
    "BeO, 6 in 6": Case(
        "Be 0 0 0; O 0 0 2.5", "cc-pvdz", "C2v", {"A1": 3}, {"A1": 2, "B1": 2, "B2": 2}, 2
    ),
    **CASES,
    "benzene, density fitting": BENZENE._replace(fitted=True),
    "benzene, no symmetry": _without_symmetry(BENZENE, 19, 4),
    "benzene, both": _without_symmetry(BENZENE, 19, 4, fitted=True),
    "acrolein, 4 in 4": ACROLEIN,
}
# These test them.
UNSEEN = {
    "CH2, 6 in 6, root 2": Case(
        "C 0 0 0; H 0 1.878 0.797; H 0 -1.878 0.797",
        "cc-pvtz",
        "C2v",
        {"A1": 1},
        {"A1": 3, "B1": 1, "B2": 2},
        2,
    ),
    "water, aug-cc-pVTZ, root 2": WATER._replace(basis="aug-cc-pvtz"),
    "formaldehyde, 12 in 10": Case(
        FORMALDEHYDE, "cc-pvtz", "C2v", {"A1": 2}, {"A1": 5, "B1": 2, "B2": 3}, 1
    ),
    "ammonia, no symmetry": Case(AMMONIA, "cc-pvtz", "C1", {"A": 2}, {"A": 6}, 1),
    "uracil, 10 in 8": URACIL,
    "uracil, cc-pVDZ, density fitting": URACIL._replace(basis="cc-pvdz", fitted=True),
    "acrolein, no symmetry, density fitting": _without_symmetry(
        ACROLEIN, 14, 2, basis="cc-pvtz", fitted=True
    ),
}
ALL = FITTED | UNSEEN


def measure(case: Case, folder: Path) -> dict[str, Any]:
    """Return the expected and the measured seconds and megabytes, and what the run did."""
    atoms = gto.format_atom(case.atoms, unit="bohr")
    molecule = {"unit": "bohr", "basis": case.basis, "symmetry": case.group}
    molecule["geometry"] = "\n".join(f"{s} {x:.9f} {y:.9f} {z:.9f}" for s, (x, y, z) in atoms)
    mapping = {
        "molecule": molecule | {"density_fitting": case.fitted},
        "space": {"core": case.core, "active": case.active},
        "states": [{"irrep": next(iter(case.core)), "multiplicity": 1, "roots": [case.root]}],
    }
    planned = plan_campaign(parse_campaign(mapping, folder))
    runner = Work(planned.plan, folder, planned.plan.jobs[0]).runner(0)
    run = Run(Goal(case.root), TRUST_REGION, runner.first_start)
    runner.plain_orbitals("scf")
    start = time.process_time()
    state = runner.finish(run)
    seconds, counts = time.process_time() - start, dict(runner.surface.counts)
    Collector(runner).add_run(run, state)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return counts | {
        "path": runner.surface.path,
        "seconds": [planned.estimate.seconds, seconds],
        "megabytes": [planned.estimate.megabytes, megabytes],
    }


def tabulate(cases: dict[str, Case]) -> None:
    """Print the table, and the worst factors."""
    rows, factors, environment = [], [], os.environ | {"OMP_NUM_THREADS": "1"}
    for name in cases:
        command = [sys.executable, __file__, "measure", name]
        found = json.loads(subprocess.check_output(command, env=environment))
        times, sizes = found["seconds"], found["megabytes"]
        figures = [*(f"{t:.2g}" for t in times), *(f"{size:.0f}" for size in sizes)]
        rows.append([name, found["path"], found["transformations"], *figures])
        factors.append([max(pair) / min(pair) for pair in (times, sizes)])
    headings = ["Expected s", "Measured s", "Expected MB", "Measured MB"]
    print_table(["Case", "Path", "Steps", *headings], rows)
    worst = [max(column) for column in zip(*factors, strict=True)]
    print(f"The worst factors are {worst[0]:.2f} in time and {worst[1]:.2f} in memory.")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["measure", name]:
            with tempfile.TemporaryDirectory() as folder:
                print(json.dumps(measure(ALL[name], Path(folder))))
        case ["fitted"]:
            tabulate(FITTED)
        case ["unseen"]:
            tabulate(UNSEEN)
        case []:
            tabulate(FITTED)
            tabulate(UNSEEN)
        case _:
            sys.exit(__doc__)

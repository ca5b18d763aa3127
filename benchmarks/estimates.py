"""The time and memory that planning expects of one run, against a measured run.

Each case has its own process and one thread: a `trust-region` run from the SCF orbitals, and
the characterization of its end. Time is CPU time of the run; memory is the process's peak.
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

from markdown_table import print_table
from pyscf import gto
from speed_cases import CASES, LARGE_CASES, Case

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.jobs.work import Work
from saddlewalk.planning.estimates import estimate_run, fitting_functions
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import GROUND_STATE_OPTIMIZER, Run

BENZENE = CASES["benzene, 6 in 6"]
ALL = {
    "LiH, 2 in 2": Case("Li 0 0 0; H 0 0 5", "cc-pvdz", "C2v", {"A1": 1}, {"A1": 2}, 2),
    "BeO, 6 in 6": Case(
        "Be 0 0 0; O 0 0 2.5", "cc-pvdz", "C2v", {"A1": 3}, {"A1": 2, "B1": 2, "B2": 2}, 2
    ),
    **CASES,
    "benzene, density fitting": BENZENE._replace(fitted=True),
    "benzene, no symmetry": BENZENE._replace(group="C1", core={"A": 18}, active={"A": 6}),
    "formaldehyde, 12 in 12": LARGE_CASES["formaldehyde, 12 in 12, root 2"],
}


def measure(case: Case, folder: Path) -> list[float]:
    """Return the expected and the measured seconds, then megabytes."""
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
    run = Run(case.root, GROUND_STATE_OPTIMIZER, "scf")
    runner.start_orbitals(run.start, run.root)
    start = time.process_time()
    state = runner.finish(run)
    seconds = time.process_time() - start
    Collector(runner).add_run(run, state)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    functions = planned.resolver.functions, fitting_functions(runner.site.system)
    expected = estimate_run(planned.spaces[0], *functions)
    return [expected.seconds, seconds, expected.megabytes, megabytes]


def main() -> None:
    """Print the table, or with a case's name, its figures."""
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            print(json.dumps(measure(ALL[sys.argv[1]], Path(folder))))
        return
    rows, environment = [], os.environ | {"OMP_NUM_THREADS": "1"}
    for name in ALL:
        printed = subprocess.check_output([sys.executable, __file__, name], env=environment)
        rows.append([name, *(f"{value:.3g}" for value in json.loads(printed))])
    print_table(["case", "expected s", "measured s", "expected MB", "measured MB"], rows)


if __name__ == "__main__":
    main()

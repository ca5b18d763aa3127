"""The cost of a nuclear gradient against PySCF's, and of later geometry steps against the first.

Both programs differentiate the same wavefunction, in one process and on one thread. The first step
finds the state from nothing and takes its gradient: by a campaign's search, or by `optimize`, which
may stop after one run. A later step is the mean over a whole `relax`, with geomeTRIC, the steps
that were taken back, and the characterization of both ends.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import mock

import pyscf.__all__  # noqa: F401 (so that no import is timed)
from markdown_table import print_table
from pyscf import gto
from speed_cases import CASES, Case
from threadpoolctl import threadpool_limits

import saddlewalk
from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.geometry import stepping  # noqa: F401 (likewise)
from saddlewalk.geometry.tracking import Tracker
from saddlewalk.jobs.opening import open_folder
from saddlewalk.jobs.work import Work, do_job
from saddlewalk.stages.direct import STAGES

AGREEMENT = 1e-6  # hartree per bohr
GRADIENT_CASES = {
    **{name: CASES[name] for name in ("N2, 10 in 8", "water, root 2")},
    "benzene, density fitting": CASES["benzene, 6 in 6"]._replace(fitted=True, energy=None),
}


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """Return a result, and the CPU seconds that it took."""
    start = time.process_time()
    return work(), time.process_time() - start


def search_seconds(case: Case) -> float:
    """Return the CPU seconds of a campaign's jobs up to the choice of the state."""
    mol = gto.M(atom=case.atoms, unit="bohr", basis=case.basis, symmetry=case.group)
    atoms = [[symbol, *position] for symbol, position in mol._atom]
    molecule = {"geometry": atoms, "unit": "bohr", "basis": case.basis, "symmetry": case.group}
    mapping = {
        "molecule": molecule | {"density_fitting": case.fitted},
        "space": {"core": case.core, "active": case.active},
        "states": [{"irrep": mol.irrep_name[0], "roots": [case.root]}],
    }
    with TemporaryDirectory() as name, open_folder(parse_campaign(mapping, name), Path(name)):
        plan = Plan.load(name)
        works = [Work(plan, Path(name), job) for job in plan.jobs if job.stage != "properties"]
        return timed(lambda: [do_job(STAGES[work.job.stage], work) for work in works])[1]


def measure(case: Case) -> list[str]:
    """Return the row of one case."""
    state, quick = timed(lambda: saddlewalk.optimize(case.casscf(case.mean_field()), case.root))
    ours, seconds = timed(lambda: saddlewalk.gradient(state))
    theirs, peer = timed(state.to_pyscf().nuc_grad_method().kernel)
    if abs(ours - theirs).max() > AGREEMENT:
        raise SystemExit(f"The gradients differ by {abs(ours - theirs).max():.1e}.")
    with mock.patch.object(Tracker, "reach", autospec=True, side_effect=Tracker.reach) as reach:
        _, total = timed(lambda: saddlewalk.relax(state))
    later = (total - seconds) / (reach.call_count - 1)
    firsts = search_seconds(case) + seconds, quick + seconds
    figures = seconds, peer, seconds / peer, later, *(later / first for first in firsts)
    return [f"{figure:.2f}" for figure in figures]


if __name__ == "__main__":
    names = [name for name in GRADIENT_CASES if all(word in name for word in sys.argv[1:])]
    with threadpool_limits(1):
        rows = [[name, *measure(GRADIENT_CASES[name])] for name in names]
    headings = ["Gradient / s", "PySCF / s", "Ratio", "Later step / s"]
    print_table(["Case", *headings, "Later / first, campaign", "Later / first, `optimize`"], rows)

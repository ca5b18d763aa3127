"""The jobs that find gradients, minima, vibrations and crossings."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from saddlewalk.campaign.plan import Job, Plan
from saddlewalk.fingerprint import GEOMETRY, code_version
from saddlewalk.planning.estimates import Estimate, fitting_functions
from saddlewalk.storage.records import molecule_from_plain

# Times a search's memory. They hold the integrals of several geometries, and of several states.
GEOMETRY_MEMORY = {"gradients": 2, "relax": 4, "displace": 4, "vibrations": 4, "crossing": 6}

_SECONDS_PER_JOB = 120  # each pays for a set of integrals and for the space without symmetry
_STEPS, _STEPS_PER_ATOM = 8, 2  # of a geometry optimization
_RUNS_PER_STEP = 0.5  # a state that is carried needs about half the iterations of a search's run
# Seconds for each derivative integral with its contraction, from benchmarks/gradients.py.
_FOUR_CENTRES, _THREE_CENTRES = 1.5e-7, 3e-7
_OVERHEAD = 0.1  # seconds for each step, in geomeTRIC and checkpoints


class Task(NamedTuple):
    """A word for a job's name, what else its result depends on, and its work at each point."""

    label: str
    depends_on: object
    runs: float  # in optimizer runs


def add_geometry_jobs(
    plan: Plan,
    estimate: Estimate,
    add: Callable[..., Job],
    chosen: Callable[[tuple[int, int]], list[Job]],
) -> None:
    """Add the jobs that start from the chosen states, through the planner's ``add``."""
    request, campaign = plan.geometries, plan.campaign
    if not (campaign.gradients or request.relaxed or request.crossings):
        return
    assert plan.molecule is not None
    atoms, code = len(plan.molecule["symbols"]), code_version(GEOMETRY)
    gradient = _gradient_seconds(plan) / estimate.seconds
    step = _RUNS_PER_STEP + gradient + _OVERHEAD / estimate.seconds
    descent = step * (_STEPS + _STEPS_PER_ATOM * atoms)

    def packs(runs: float) -> list[tuple[int, int]]:
        count, fitting = len(plan.points), int(_SECONDS_PER_JOB / (runs * estimate.seconds))
        length = campaign.points_per_job or max(1, fitting)
        return [(first, min(first + length, count)) for first in range(0, count, length)]

    if campaign.gradients:
        runs = gradient * sum(len(sector.requests) for sector in plan.sectors)
        for pack in packs(runs):
            add("gradients", pack, chosen(pack), Task("all", code, runs))
    for sector, goal in request.relaxed:
        label, part = goal.label(plan.names), {"sector": sector, "goal": goal}
        task = Task(label, [code, request.held, "nevpt2" in campaign.references], descent)
        relaxed = [add("relax", pack, chosen(pack), task, **part) for pack in packs(descent)]
        if campaign.vibrations and not request.held:  # so there is one point
            directions = max(3 * atoms - 6, 1)
            runs = 2 * directions * step
            count = min(math.ceil(runs * estimate.seconds / _SECONDS_PER_JOB), directions)
            shares = [
                add(
                    "displace",
                    (0, 1),
                    relaxed,
                    Task(f"{label}-share{k + 1}of{count}", code, runs / count),
                    share=(k, count),
                    **part,
                )
                for k in range(count if count > 1 else 0)
            ]
            task = Task(label, code, step if shares else runs)
            add("vibrations", (0, 1), relaxed + shares, task, **part)
    for number, pair in enumerate(request.crossings):
        task = Task(f"pair{number + 1}", [code, request.held, repr(pair)], 2 * descent)
        for pack in packs(task.runs):
            add("crossing", pack, chosen(pack), task, pair=number)


def _gradient_seconds(plan: Plan) -> float:
    assert plan.molecule is not None
    molecule = molecule_from_plain(plan.molecule | (plan.points[0].geometry or {}))
    functions, fitting = molecule.to_pyscf().nao, fitting_functions(molecule)
    return functions**2 * (_THREE_CENTRES * fitting if fitting else _FOUR_CENTRES * functions**2)

"""The stages that search each scan point on its own: integrals to characterization."""

from __future__ import annotations

import logging
from functools import partial

from saddlewalk.stages.census import merge_census
from saddlewalk.stages.jobs import Row, Work
from saddlewalk.stages.pooling import Collector, lower_states
from saddlewalk.stages.runs import Runner
from saddlewalk.stages.solution_rows import solution_row
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows

log = logging.getLogger(__name__)


def integrals(work: Work) -> None:
    """Compute the integrals and the SCF orbitals."""
    for site in work.sites():
        field = site.mean_field
        if not field.converged:
            log.warning(
                "The SCF at %s did not converge; its orbitals still serve.", site.point.values
            )
        work.record(
            "scf", site, None, {"energy_hartree": field.energy, "converged": field.converged}
        )


def ground_state(work: Work) -> None:
    """Optimize the lowest root, and prepare the starts that all optimizers share."""
    for site in work.sites():
        runner = Runner(site, work.sector)
        for run in runner.ground_state_runs():
            runner.finish(run)
        for target in work.sector.targets:
            for run in runner.runs(target.root, target.optimizers[0]) if target.optimizers else ():
                runner.start_orbitals(run.start, run.root)


def optimize(work: Work) -> None:
    """Run one optimizer for one root, from every start."""
    root, optimizer = work.job.root, work.job.optimizer
    assert root is not None
    assert optimizer is not None
    for site in work.sites():
        runner = Runner(site, work.sector)
        for run in runner.runs(root, optimizer):
            runner.finish(run, lower_states=partial(lower_states, runner, root))


def characterize(work: Work) -> None:
    """Merge the runs into distinct solutions, and characterize each."""
    sector = work.sector
    for site in work.sites():
        collector = Collector(Runner(site, sector))
        collector.add_runs_below(len(sector.targets) + 1)
        if settings := work.plan.campaign.census:
            merge_census(work, collector, settings)
        for target in sector.targets:
            ran = any(notes for run, notes, _ in collector.outcomes if run.root == target.root)
            if target.rescue and ran:
                collector.rescue(target.root)
            collector.keep_best_attempt(target.root)
        for solution in collector.pool.solutions:
            work.record("_solutions", site, sector, solution_row(solution))
        for run, notes, reached in collector.outcomes:
            who = {"root": run.root, "optimizer": run.optimizer.label, "start": run.start}
            ending = {"solution": reached.name if reached else ""}
            ending["checkpoint"] = (
                f"{site.point.folder}/{collector.runner.run_file(run)}" if notes else ""
            )
            for table, row in _run_rows(notes):
                work.record(table, site, sector, who | row | (ending if table == "runs" else {}))


def _run_rows(notes: Tree | None) -> list[tuple[str, Row]]:
    """Return a run's rows, each with the name of its table."""
    if notes is None:
        return [("runs", {"outcome": "failed", "message": "Its job failed; see logs/optimize."})]
    run, own = notes["run"], notes.get("unpolished")
    summary = {key: run[key] for key in ("outcome", "iterations", "seconds")}
    summary |= {
        "energy_hartree": run["energy"],
        "gradient_norm": run["gradient_norm"],
        "message": run["message"],
    }
    traces = {"walk": run["trace"]}
    if own:
        summary |= {
            "iterations": own["iterations"],
            "polish_iterations": run["iterations"],
            "unpolished_energy_hartree": own["energy"],
            "unpolished_gradient_norm": own["gradient_norm"],
        }
        traces = {"walk": own["trace"], "polish": run["trace"]}
    steps = [{"phase": phase} | row for phase, trace in traces.items() for row in read_rows(trace)]
    rows = [("runs", summary), *(("traces", {"iteration": k} | row) for k, row in enumerate(steps))]
    return rows + [(name, row) for name, tree in notes["tables"].items() for row in read_rows(tree)]

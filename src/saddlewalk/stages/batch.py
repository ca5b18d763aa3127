"""The rule that does several short jobs in one process."""

from __future__ import annotations

import faulthandler
import traceback
from collections.abc import Iterator
from pathlib import Path

from saddlewalk.campaign.plan import FIGURES_LOG, TABLES_LOG, Batch, Job, Plan
from saddlewalk.files import tells_of_full_disk
from saddlewalk.jobs.opening import forget_tables
from saddlewalk.jobs.work import Common, Work, do_job
from saddlewalk.locking import stop_with_run
from saddlewalk.logs import logging_to
from saddlewalk.stages.direct import STAGES
from saddlewalk.stages.tables import write_tables
from saddlewalk.startup import importing


def run_batch(name: str) -> None:
    """Do a batch, as a process of its own in the results folder.

    Each member leaves its own log and index. These are not outputs of the rule, so Snakemake does
    not delete them if another member fails.
    """
    faulthandler.enable()
    results = Path()
    call_off, plan = stop_with_run(results), Plan.load(results)
    batch = plan.batch(name)
    logs = "".join(f"{plan.by_output[member].log}\n" for member in batch.members)
    Path(batch.log).write_text(f"The jobs of this batch have their own logs:\n{logs}", "utf-8")
    if failed := do_members(plan, batch, results):
        raise SystemExit(f"Error: {len(failed)} of the jobs failed; see {failed[0].log}.")
    if plan.ends_with(batch):
        _tables_and_figures(results)
    call_off()
    Path(batch.output).touch()


def do_members(plan: Plan, batch: Batch, results: Path) -> list[Job]:
    """Do every unfinished member that does not need a failed one. Return those that failed."""
    failed: list[Job] = []
    lost: set[str] = set()
    common = Common()
    for job in _unfinished(plan, batch, results):
        if lost.intersection(job.needs):
            lost.add(job.output)
            continue
        try:
            do_job(STAGES[job.stage], Work(plan, results, job, common))
        except Exception as error:
            if tells_of_full_disk(str(error)):
                raise
            traceback.print_exc()
            failed.append(job)
            lost.add(job.output)
    return failed


def _unfinished(plan: Plan, batch: Batch, results: Path) -> Iterator[Job]:
    return (plan.by_output[output] for output in batch.members if not (results / output).exists())


def _tables_and_figures(results: Path) -> None:
    """Spare the last two rules their processes. If this is cut short, they run after all."""
    forget_tables(results)
    with logging_to(results / TABLES_LOG):
        write_tables(results)
    with importing():
        from saddlewalk.reporting.presentation import present
    with logging_to(results / FIGURES_LOG):
        present(results)

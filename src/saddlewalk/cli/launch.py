"""`saddlewalk run`: drives Snakemake, and keeps its chatter in a log."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from saddlewalk.bundle import ROOT
from saddlewalk.campaign.plan import Job, Plan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.cli.summary import print_summary
from saddlewalk.cli.terminal import errors, out
from saddlewalk.locking import lock
from saddlewalk.stages.jobs import Work
from saddlewalk.stages.planning import plan_campaign
from saddlewalk.stages.results_folder import prepare

_ONLY_PRINT = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--summary", "--lint"}
_POLL_SECONDS = 0.25


def run_campaign(campaign: Campaign, results: Path, arguments: list[str]) -> bool:
    """Run a campaign to its end. Return whether every job succeeded."""
    planned = plan_campaign(campaign)
    claim = lock(results)
    for remark in planned.remarks + prepare(planned, results):
        out.print(f"Note: {remark}")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--config", "planned=true", "--nolock", "--keep-going"]
    command += ["--workflow-profile", str(ROOT / "workflow" / "profiles" / "local"), *arguments]
    if _ONLY_PRINT.intersection(arguments):
        return subprocess.run(command, cwd=results, check=False).returncode == 0

    plan, log, failed = planned.plan, results / "logs" / "snakemake.log", []
    log.parent.mkdir(exist_ok=True)
    log.write_text("")
    while (code := _follow(command, plan, results, log, claim)) != 0:
        stuck = _failed_jobs(plan, results, log) if code == 1 else []
        if not stuck:
            errors.print("\n".join(log.read_text(errors="replace").splitlines()[-15:]))
            errors.print(f"Error: the workflow stopped; see {log}. The same command carries on.")
            return False
        # An empty output lets the later stages go on, and show these rows as failed.
        for job in stuck:
            Work(plan, results, job).close(failed=True)
        failed += stuck
    if (results / "tables" / "states.csv").exists():
        print_summary(results)
    for job in failed:
        errors.print(f"Error: a job failed; see {results / job.log}. The same command retries it.")
    return not failed


def _follow(command: list[str], plan: Plan, results: Path, log: Path, claim: int) -> int:
    """Run Snakemake while showing progress. It inherits the lock, in case we die first."""
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with (
        log.open("ab") as stream,
        Progress(*columns, console=out, transient=True, disable=not out.is_terminal) as progress,
        subprocess.Popen(
            command,
            cwd=results,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            pass_fds=[claim],
        ) as snakemake,
    ):
        task, waiting, shown = progress.add_task("", total=len(plan.jobs)), list(plan.jobs), set()
        while True:
            waiting = [job for job in waiting if not (results / job.output).exists()]
            stage = waiting[0].stage.replace("_", " ") if waiting else "tables and figures"
            done = len(plan.jobs) - len(waiting)
            progress.update(task, completed=done, description=stage)
            if not out.is_terminal and stage not in shown:
                out.print(f"[{done}/{len(plan.jobs)} jobs] {stage}")
                shown.add(stage)
            try:
                return snakemake.wait(_POLL_SECONDS * (1 + len(waiting) / 200))
            except subprocess.TimeoutExpired:
                continue


def _failed_jobs(plan: Plan, results: Path, log: Path) -> list[Job]:
    """Return the jobs that Snakemake tried, and that left no output."""
    text = log.read_text(errors="replace")
    return [
        job
        for job in plan.jobs
        if not (results / job.output).exists()
        and all((results / need).exists() for need in job.needs)
        and job.log in text
    ]

"""`saddlewalk run`: drives Snakemake, and keeps its chatter in a log."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from saddlewalk.bundle import ROOT
from saddlewalk.campaign.plan import STUDY_FILE, Job, Plan, StudyPlan, load_plan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.cli.summary import print_summary
from saddlewalk.cli.terminal import errors, out
from saddlewalk.stages.jobs import Work
from saddlewalk.stages.opening import open_folder

_ONLY_PRINT = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--summary", "--lint"}
_POLL_SECONDS = 0.25


def run_campaign(
    campaign: Campaign | StudyCampaign,
    results: Path,
    cores: int | None,
    cluster: str | None,
    arguments: list[str],
) -> bool:
    """Run a campaign to its end. Return whether every job succeeded."""
    claim, remarks = open_folder(campaign, results)
    for remark in remarks:
        out.print(f"Note: {remark}")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--config", "planned=true", "--nolock", "--keep-going"]
    command += ["--workflow-profile", str(ROOT / "workflow" / "profiles" / "local")]
    command += ["--cores", str(cores or "all"), *arguments]
    if _ONLY_PRINT.intersection(arguments):
        return subprocess.run(command, cwd=results, check=False).returncode == 0

    plan, log, failed = load_plan(results), results / "logs" / "snakemake.log", []
    log.parent.mkdir(exist_ok=True)
    log.write_text("")
    if isinstance(plan, StudyPlan):
        stages = {STUDY_FILE: "study"}
    else:
        stages = {job.output: job.stage.replace("_", " ") for job in plan.jobs}
    while (code := _follow(command, stages, results, log, claim)) != 0:
        stuck = _close_failed_jobs(plan, results, log) if code == 1 else []
        if not stuck:
            errors.print("\n".join(log.read_text(errors="replace").splitlines()[-15:]))
            errors.print(f"Error: the workflow stopped; see {log}. The same command carries on.")
            return False
        failed += stuck
    if (results / (STUDY_FILE if isinstance(plan, StudyPlan) else "tables/states.csv")).exists():
        print_summary(results)
    for job in failed:
        errors.print(f"Error: a job failed; see {results / job.log}. The same command retries it.")
    return not failed


def _follow(
    command: list[str], stages: dict[str, str], results: Path, log: Path, claim: int
) -> int:
    """Run Snakemake while showing progress. It inherits the lock, in case we die first.

    Args:
        stages: The stage of each job, by the job's output.
    """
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
        task, waiting, shown = progress.add_task("", total=len(stages)), list(stages), set()
        while True:
            waiting = [output for output in waiting if not (results / output).exists()]
            stage = stages[waiting[0]] if waiting else "tables and figures"
            done = len(stages) - len(waiting)
            progress.update(task, completed=done, description=stage)
            if not out.is_terminal and stage not in shown:
                out.print(f"[{done}/{len(stages)} jobs] {stage}")
                shown.add(stage)
            try:
                return snakemake.wait(_POLL_SECONDS * (1 + len(waiting) / 200))
            except subprocess.TimeoutExpired:
                continue


def _close_failed_jobs(plan: Plan | StudyPlan, results: Path, log: Path) -> list[Job]:
    """Return the jobs that Snakemake tried, and that left no output.

    Each gets an empty output, so that the later stages go on and show its rows as failed.
    """
    if isinstance(plan, StudyPlan):
        return []
    text = log.read_text(errors="replace")
    stuck = [
        job
        for job in plan.jobs
        if not (results / job.output).exists()
        and all((results / need).exists() for need in job.needs)
        and job.log in text
    ]
    for job in stuck:
        Work(plan, results, job).close(failed=True)
    return stuck

"""`saddlewalk run`: drives Snakemake, and turns whatever stops it into a short message."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil

from saddlewalk.bundle import ROOT
from saddlewalk.campaign.plan import STUDY_FILE, Job, Plan, StudyPlan, load_plan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.cli import slurm
from saddlewalk.cli.snakemake_process import LOG, Ending, run_snakemake
from saddlewalk.cli.terminal import errors, out
from saddlewalk.errors import InputError, suggest
from saddlewalk.files import tells_of_full_disk
from saddlewalk.jobs.opening import only_prints, open_folder, rehearsal
from saddlewalk.jobs.work import Work
from saddlewalk.logs import FAILED, RUN_VARIABLE, read_log, started_in
from saddlewalk.optimizers.registry import OPTIMIZERS

_OURS_TO_GIVE = re.compile(r"(--(config|configfiles?|directory|snakefile)|-[Cds])(=.*)?")
_USAGE_ERROR = re.compile(
    r"^(?:snakemake|__main__\.py|\S+ -m snakemake): error: (.*)", re.MULTILINE
)
_LINES_SHOWN = 15
_CARRIES_ON = "The same command carries on."


class _StoppedError(Exception):
    """The campaign cannot go on now. The message says why."""


def run_campaign(
    campaign: Campaign | StudyCampaign,
    results: Path,
    cores: int | None,
    cluster: str | None,
    arguments: list[str],
) -> bool:
    """Run a campaign to its end. Return whether every job succeeded."""
    if taken := next(filter(_OURS_TO_GIVE.fullmatch, arguments), None):
        raise InputError(taken, "the campaign file and --out settle this. Leave it out.")
    command = _command(cores, cluster) + arguments
    for request in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(request) == signal.SIG_DFL:  # nohup ignores one
            signal.signal(request, signal.default_int_handler)
    try:
        if only_prints(arguments):
            with rehearsal(campaign, results, cluster is not None) as (likeness, remarks):
                _print_remarks(remarks)
                return subprocess.run(command, cwd=likeness).returncode == 0
        with open_folder(campaign, results, cluster is not None) as remarks:
            _print_remarks(remarks)
            return _finish(command, results)
    except KeyboardInterrupt:
        errors.print(f"Stopped. Finished calculations are kept. {_CARRIES_ON}")
    except (_StoppedError, OSError) as error:
        if reason := tells_of_full_disk(str(error)):
            errors.print(f"Error: cannot write in {results} ({reason}). Make room. {_CARRIES_ON}")
        elif isinstance(error, _StoppedError):
            errors.print(f"Error: {error}")
        else:
            raise
    return False


def _print_remarks(remarks: list[str]) -> None:
    for remark in remarks:
        out.print(f"Note: {remark}")


def _command(cores: int | None, cluster: str | None) -> list[str]:
    if cluster is None:
        profile, memory = "local", psutil.virtual_memory().total // 2**20
        words = ["--resources", f"mem_mb={memory}", "--cores", str(cores or "all")]
    elif (profile := cluster.lower()) == "slurm":
        words = slurm.snakemake_arguments() + (["--cores", str(cores)] if cores else [])
    else:
        raise InputError("--cluster", f"'{cluster}' is not known. {suggest(cluster, ['slurm'])}")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--config", "planned=true"]
    command += ["--workflow-profile", str(ROOT / "workflow/profiles" / profile)]
    return [*command, *words, "--nolock", "--keep-going"]


def _finish(command: list[str], results: Path) -> bool:
    """Run Snakemake, and again past any jobs that fail."""
    plan, failed = load_plan(results), []
    (results / LOG).parent.mkdir(exist_ok=True)
    (results / LOG).write_text("")
    if isinstance(plan, StudyPlan):
        stages = {STUDY_FILE: "study"}
    else:
        stages = {job.output: job.stage.replace("_", " ") for job in plan.jobs}
    while (ending := run_snakemake(command, stages, results)).code != 0:
        stuck = _stuck_jobs(plan, results, ending) if isinstance(plan, Plan) else []
        _raise_unless_jobs_failed(stuck, results, ending)
        assert isinstance(plan, Plan)
        for job in stuck:
            _give_up(plan, results, job)
        failed += stuck
    if (results / "report.html").exists() and all((results / o).exists() for o in stages):
        from saddlewalk.cli.summary import print_summary  # pandas is slow to import

        print_summary(results)
    for job in failed:
        errors.print(f"Error: a job failed; see {results / job.log}. The same command retries it.")
    return not failed


def _stuck_jobs(plan: Plan, results: Path, ending: Ending) -> list[Job]:
    """Return the jobs that Snakemake tried, and that left no output."""
    tried = set(re.findall(r"logs/\w+/\S+\.log", ending.output)) if ending.code == 1 else ()
    return [
        job
        for job in plan.jobs
        if job.log in tried
        and not (results / job.output).exists()
        and all((results / need).exists() for need in job.needs)
    ]


def _raise_unless_jobs_failed(stuck: list[Job], results: Path, ending: Ending) -> None:
    """Tell a fault of the machine or the command, which would fail every job, from a job's own."""
    logs = [text for job in stuck if (text := _log_of_this_run(results / job.log))]
    if reason := tells_of_full_disk("".join([ending.output, *logs])):
        raise _StoppedError(reason)
    if usage := _USAGE_ERROR.search(ending.output):
        raise InputError("Snakemake's arguments", f"{usage[1]}. See 'snakemake --help'.")
    if not logs and (reason := slurm.refusal(ending.output)):
        raise _StoppedError(
            f"SLURM refused a job ({reason}). To name an account or a partition, add "
            "'-- --default-resources slurm_account=NAME slurm_partition=NAME'."
        )
    if not stuck:
        errors.print("\n".join(ending.output.splitlines()[-_LINES_SHOWN:]))
        raise _StoppedError(f"the workflow stopped; see {results / LOG}. {_CARRIES_ON}")


def _log_of_this_run(path: Path) -> str:
    text = read_log(path)
    return text if started_in(os.environ[RUN_VARIABLE]) in text else ""


def _give_up(plan: Plan, results: Path, job: Job) -> None:
    """Give a job an empty output, so that the later stages go on and show its rows as failed."""
    guess = f"The job crashed or was killed, perhaps for want of memory or time. See {LOG}."
    _note_failure(results / job.log, guess)
    Work(plan, results, job).close(failed=True)
    # These would keep, under their usual names, runs against the wrong lower states.
    for later in plan.jobs:
        builds_on_it = later.optimizer and OPTIMIZERS[later.optimizer.name].needs_lower_states
        if builds_on_it and job.output in later.needs:
            _note_failure(results / later.log, f"It needs the lower states of {job.log}.")
            Work(plan, results, later).close(failed=True)


def _note_failure(log: Path, reason: str) -> None:
    """End a job's log with a reason, unless the job gave its own."""
    if FAILED not in (text := _log_of_this_run(log)):
        log.parent.mkdir(exist_ok=True)
        log.write_text(f"{text}{FAILED} {reason}\n", encoding="utf-8")

"""`saddlewalk run`: drives Snakemake, and turns whatever stops it into a short message."""

from __future__ import annotations

import os
import re
import signal
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import NoReturn

from saddlewalk.campaign.plan import Job, Plan, load_plan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.cli import slurm
from saddlewalk.cli.causes import (
    CARRIES_ON,
    OUT_OF_TIME,
    Cause,
    cause_of_job,
    cause_of_stop,
    failure_line,
)
from saddlewalk.cli.monitor import JOB_LOG, Monitor
from saddlewalk.cli.snakemake_command import Command, snakemake_command
from saddlewalk.cli.snakemake_process import LOG, Ending, run_snakemake
from saddlewalk.cli.terminal import errors, out
from saddlewalk.errors import InputError
from saddlewalk.files import tells_of_full_disk
from saddlewalk.jobs.opening import forget_tables, only_prints, open_folder, rehearsal
from saddlewalk.jobs.work import Work
from saddlewalk.logs import FAILED, RUN_VARIABLE, read_log, started_in
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.site import INTEGRALS_FILE
from saddlewalk.startup import importing
from saddlewalk.storage.archive import contents

_USAGE_ERROR = re.compile(
    r"^(?:snakemake|__main__\.py|\S+ -m \S*snakemake): error: (.*)", re.MULTILINE
)
_FAILED_RULE = re.compile(r"^Error in rule (\w+):\n(?:\s.*\n)*?\s+log: (logs/\w+\.log)", re.M)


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
    command = snakemake_command(cores, cluster, arguments)
    for request in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(request) == signal.SIG_DFL:  # nohup ignores one
            signal.signal(request, signal.default_int_handler)
    try:
        if only_prints(arguments):
            with rehearsal(campaign, results, command.on_cluster, command.one_core) as (
                likeness,
                remarks,
            ):
                _print_remarks(command.remarks + remarks)
                environment = command.environment(likeness)
                return subprocess.run(command.words, cwd=likeness, env=environment).returncode == 0
        with open_folder(campaign, results, command.on_cluster, command.one_core) as remarks:
            _print_remarks(command.remarks + remarks)
            return _finish(command, results)
    except KeyboardInterrupt:
        errors.print(f"Stopped. Finished calculations are kept. {CARRIES_ON}")
    except (_StoppedError, OSError) as error:
        if reason := tells_of_full_disk(str(error)):
            errors.print(f"Error: cannot write in {results} ({reason}). Make room. {CARRIES_ON}")
        elif isinstance(error, _StoppedError):
            errors.print(f"Error: {error}")
        else:
            raise
    return False


def _print_remarks(remarks: list[str]) -> None:
    for remark in remarks:
        out.print(f"Note: {remark}")


def _finish(command: Command, results: Path) -> bool:
    """Run Snakemake, and again past any jobs that fail."""
    plan = load_plan(results)
    failed: dict[Cause, list[Job]] = defaultdict(list)
    kept: dict[str, set[tuple[str, str]]] = {}
    (results / LOG).parent.mkdir(exist_ok=True)
    (results / LOG).write_text("")
    environment, monitor = command.environment(results), Monitor(plan, results)
    try:
        while (ending := run_snakemake(command.words, environment, monitor, results)).code != 0:
            stuck = _stuck_jobs(plan, results, ending) if isinstance(plan, Plan) else []
            _raise_if_no_job_can_run([job for job, _ in stuck], results, ending)
            if isinstance(plan, Plan) and _batch_failed_after_its_jobs(plan, results, ending):
                forget_tables(results)  # their own rules now make them, or tell why not
            elif not stuck:
                _raise_for_the_workflow(results, ending)
            assert isinstance(plan, Plan)
            for job, named in stuck:
                cause = cause_of_job(named, _log_of_this_run(results / job.log), ending)
                if cause == OUT_OF_TIME and _has_advanced(plan, results, job, kept):
                    continue  # a further job takes over the points that are left
                _give_up(plan, results, job, cause)
                failed[cause].append(job)
        if (results / "report.html").exists() and not monitor.unfinished():
            with importing():
                from saddlewalk.cli.summary import print_summary  # pandas is slow to import

            print_summary(results)
    finally:
        for cause, (job, *others) in failed.items():
            subject = f"the {job.stage} job" + f" and {len(others)} more" * bool(others)
            errors.print(f"Error: {failure_line(subject, cause, results / job.log)}")
    return not failed


def _stuck_jobs(plan: Plan, results: Path, ending: Ending) -> list[tuple[Job, str]]:
    """Return the jobs that were tried and left no output, each with Snakemake's log for it."""

    def is_stuck(job: Job) -> bool:
        ready = all((results / need).exists() for need in job.needs)
        return ready and not (results / job.output).exists()

    tried = _tried(ending)
    stuck = [(job, job.log) for job in plan.jobs if job.log in tried and is_stuck(job)]
    for batch in plan.batches:
        if batch.log in tried and all((results / need).exists() for need in batch.needs):
            ready = list(filter(is_stuck, map(plan.by_output.__getitem__, batch.members)))
            # A crash is the fault of the member that had begun. The others have their turn next.
            begun = [job for job in ready if _log_of_this_run(results / job.log)]
            stuck += [(job, batch.log) for job in begun or ready]
    return stuck


def _has_advanced(
    plan: Plan, results: Path, job: Job, kept: dict[str, set[tuple[str, str]]]
) -> bool:
    """Tell whether a job's points have gained a checkpoint since it last ran out of time."""
    now = {
        (f"{point.folder}/{name}", entry.stamp)
        for point in plan.points[slice(*job.points)]
        for name, entry in contents(results / point.folder).items()
        if name != INTEGRALS_FILE
    }
    before, kept[job.output] = kept.get(job.output, set()), now
    return bool(now - before)


def _tried(ending: Ending) -> set[str]:
    return set(JOB_LOG.findall(ending.output)) if ending.code == 1 else set()


def _batch_failed_after_its_jobs(plan: Plan, results: Path, ending: Ending) -> bool:
    """Tell whether a batch has done all its jobs and left no mark, as when figures crash it."""
    tried = _tried(ending)
    return any(
        batch.log in tried
        and not (results / batch.output).exists()
        and all((results / member).exists() for member in batch.members)
        for batch in plan.batches
    )


def _raise_if_no_job_can_run(stuck: list[Job], results: Path, ending: Ending) -> None:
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


def _raise_for_the_workflow(results: Path, ending: Ending) -> NoReturn:
    if rule := _FAILED_RULE.search(ending.output):  # one outside the plan, such as the figures
        cause = cause_of_job(rule[2], _log_of_this_run(results / rule[2]), ending)
        raise _StoppedError(failure_line(f"the {rule[1]} job", cause, results / rule[2]))
    raise _StoppedError(failure_line("the workflow", cause_of_stop(ending), results / LOG))


def _log_of_this_run(path: Path) -> str:
    text = read_log(path)
    return text if started_in(os.environ[RUN_VARIABLE]) in text else ""


def _give_up(plan: Plan, results: Path, job: Job, cause: Cause) -> None:
    """Give a job an empty output, so that the later stages go on and show its rows as failed."""
    _note_failure(results / job.log, f"{cause.what}.")
    Work(plan, results, job).close(failed=True)
    # These would keep, under their usual names, runs against the wrong lower states.
    for later in plan.jobs:
        builds_on_it = later.optimizer and OPTIMIZERS[later.optimizer.name].needs_lower_states
        if builds_on_it and job.output in later.needs:
            _note_failure(results / later.log, f"it needs the lower states of {job.log}.")
            Work(plan, results, later).close(failed=True)


def _note_failure(log: Path, reason: str) -> None:
    """End a job's log with a reason, unless the job gave its own."""
    if FAILED not in (text := _log_of_this_run(log)):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(f"{text}{FAILED} {reason}\n", encoding="utf-8")

"""Corrections to Snakemake's SLURM plugin, made in the Snakemake process that submits the jobs.

The plugin waits for ever on any state that it does not know, on a job that is no longer listed,
and after a failed query. And it lets a site's default `mem_mb_per_cpu` replace a job's memory.

This rests on the plugin's private names, so pyproject.toml allows only the versions that it fits.
"""

from __future__ import annotations

import math
import re
import shlex
import shutil
import sys
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from saddlewalk.cli.slurm import PLUGIN, clear_filters, describe_ending
from saddlewalk.cli.slurm_states import COMPLETED, FAILURES, VANISHED, States, Watch


def mend_slurm_plugin(workflow: Any) -> None:
    """Correct the plugin once its executor starts. A run that has no use for it never does."""
    if not (plugin := sys.modules.get(PLUGIN)):
        return
    start = plugin.Executor.__init__

    def mend_and_start(*arguments: Any, **options: Any) -> None:
        plugin.Executor.__init__ = start
        clear_filters()
        _mend_watching(plugin)
        _mend_memory(plugin, workflow.resource_settings.overwrite_resources)
        start(*arguments, **options)

    plugin.Executor.__init__ = mend_and_start


def _mend_watching(plugin: Any) -> None:
    """Put our judgement in the place of SLURM's answer, in words that the plugin acts on."""
    ask, check, watch = plugin.query_job_status, plugin.Executor.check_active_jobs, Watch()

    async def check_active_jobs(executor: Any, active: list[Any]) -> AsyncIterator[Any]:
        states: dict[str, str] = {}

        async def judge(command: str, logger: Any) -> tuple[States, float]:
            accounts = (await ask(command, logger))[0] if command.startswith("sacct") else None
            queue, seconds = await ask(_queue_command(executor), logger)
            if not shutil.which("squeue") and accounts is not None:
                queue = {}  # the accounts are all that there is to go by
            for submitted in active:
                ending = watch.ending(submitted.external_jobid, queue, accounts)
                states[submitted.external_jobid] = _for_plugin(ending, submitted, executor)
            return states, seconds or 0.0

        plugin.query_job_status = judge
        async for submitted in check(executor, active):
            yield submitted
        if watch.doubts or set(states.values()) - {"RUNNING"}:  # no time to look less often
            settings = executor.workflow.executor_settings
            executor.next_seconds_between_status_checks = settings.init_seconds_before_status_checks

    plugin.Executor.check_active_jobs = check_active_jobs


def _queue_command(executor: Any) -> str:
    """Ask for the run's jobs wherever they are: in hidden partitions, arrays or other clusters."""
    words = ["squeue", "--format=%i|%T", "--states=all", "--noheader", "--all", "--array"]
    clusters = ",".join(sorted(map(str, executor._submitted_job_clusters)))
    words += ["--clusters", clusters] if clusters else ["--federation"]
    return shlex.join([*words, "--name", executor.run_uuid])


def _for_plugin(ending: str | None, submitted: Any, executor: Any) -> str:
    if ending is None:
        return "RUNNING"
    left_output = ending == VANISHED and all(Path(str(o)).exists() for o in submitted.job.output)
    if ending == COMPLETED or left_output:
        return COMPLETED
    # Should the job live after all, or be queued again, it must not run beside its replacement.
    with suppress(WorkflowError):  # SLURM may no longer know it
        executor.cancel_jobs([submitted])
    for log in submitted.job.log:
        executor.logger.info(describe_ending(str(log), ending, submitted.aux["slurm_logfile"]))
    # On NODE_FAIL the plugin shuns the node from then on; but with --slurm-requeue it waits.
    shun = ending == "NODE_FAIL" and not executor.workflow.executor_settings.requeue
    return ending if ending in FAILURES or shun else "FAILED"


def _mend_memory(plugin: Any, set_resources: Any) -> None:
    """Ask for our own memory; per CPU if the profile does, as some sites take nothing else."""
    build = plugin.get_submit_command

    def get_submit_command(job: Any, *arguments: Any, **options: Any) -> str:
        call, megabytes = build(job, *arguments, **options), job.resources.get("mem_mb")
        if not megabytes or "mem_mb_per_cpu" in set_resources.get(job.name, {}):
            return call
        cpus = re.search(r"--cpus-per-task=(\d+)", call)
        share = math.ceil(megabytes / (int(cpus[1]) if cpus else 1))
        return re.sub(r" --mem-per-cpu \S+", f" --mem-per-cpu {share}", call, count=1)

    plugin.get_submit_command = get_submit_command

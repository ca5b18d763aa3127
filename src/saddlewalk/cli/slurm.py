"""What `saddlewalk run --cluster slurm` asks of SLURM itself; Snakemake's plugin does the rest."""

from __future__ import annotations

import os
import re
import shutil
import subprocess

from saddlewalk.errors import InputError

PLUGIN = "snakemake_executor_plugin_slurm"

_FILTERS = ("SACCT_", "SCANCEL_", "SQUEUE_")  # as in SQUEUE_PARTITION, which acts as --partition
_RUN_ID = re.compile(r"SLURM run ID: (\S+)")  # the name of all the jobs of one Snakemake
_REFUSAL = re.compile(
    r"SLURM sbatch failed\. The error message was '(.*?)'\.\n"
    r"|submission failed with exception: (.*?)\n",
    re.DOTALL,
)


def snakemake_arguments() -> list[str]:
    """Check that SLURM answers, and return what suits this cluster beyond the profile.

    Raises:
        InputError: SLURM is missing, or does not answer.
    """
    for tool in ("sbatch", "scontrol", "scancel"):
        if not shutil.which(tool):
            raise InputError(
                "--cluster",
                f"SLURM's '{tool}' is not on the PATH. Run this on the cluster's login node, or "
                "leave out --cluster to compute on this machine.",
            )
    asked = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True)
    if asked.returncode:
        said = (asked.stderr or asked.stdout).strip().rpartition("\n")[2]
        raise InputError("--cluster", f"SLURM does not answer ({said}). Check it with 'sinfo'.")
    # squeue forgets finished jobs, but without accounting sacct never reports any.
    return ["--slurm-status-command", "sacct"] * ("accounting_storage/slurmdbd" in asked.stdout)


def clear_filters() -> None:
    """Remove this process's variables that would hide some of our jobs from SLURM's commands."""
    for name in [name for name in os.environ if name.startswith(_FILTERS)]:
        del os.environ[name]


def cancel_jobs(output: str) -> None:
    """Cancel the jobs of the Snakemake that printed this."""
    for name in _RUN_ID.findall(output):
        clear_filters()
        subprocess.run(["scancel", "--name", name], capture_output=True)


def describe_ending(log: str, state: str, slurm_log: object) -> str:
    """Return the line in Snakemake's output that tells how the job with this log failed."""
    return f"SLURM ended the job of {log} as {state}; see {slurm_log}"


def last_ending(output: str, log: str) -> tuple[str | None, str | None]:
    """Undo ``describe_ending`` for a job's last attempt: return its state and SLURM's log."""
    endings = re.findall(describe_ending(re.escape(log), r"(\w+)", "(.*)"), output)
    return endings[-1] if endings else (None, None)


def refusal(output: str) -> str | None:
    """Return why a job could not be submitted, if Snakemake's output tells of one."""
    found = _REFUSAL.search(output)
    return " ".join((found[1] or found[2] or "no reason given").split()) if found else None

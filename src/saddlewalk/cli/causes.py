"""Why a job or the workflow failed, in one line, and what can be done about it."""

from __future__ import annotations

import builtins
import re
from pathlib import Path
from typing import NamedTuple

from saddlewalk.cli import slurm
from saddlewalk.cli.snakemake_process import Ending
from saddlewalk.logs import FAILED, read_log

CARRIES_ON = "The same command carries on."

_TRACEBACK = "Traceback (most recent call last):"
_ERROR = re.compile(r"^[\w.]*(?:Error|Exception)(?::| in file| in rule).*", re.MULTILINE)
_LONGEST = 300  # characters of a message; the log has the rest
_MORE_MEMORY = "It needs more memory: use fewer --cores, or on a cluster add "
_MORE_MEMORY += "'-- --set-resources STAGE:mem_mb=N'."
_MORE_TIME = f"{CARRIES_ON} For more minutes add '-- --set-resources STAGE:runtime=N'."


class Cause(NamedTuple):
    """What happened, and what would help. Nothing does against a fault that would come again."""

    what: str
    remedy: str = ""


OUT_OF_TIME = Cause("it ran out of time", _MORE_TIME)
_KILLED = Cause("it crashed or was killed, perhaps for want of memory or time", CARRIES_ON)
_BY_STATE = {
    "CANCELLED": Cause("it was cancelled in SLURM", CARRIES_ON),
    "DEADLINE": Cause("it missed its deadline in SLURM", "Give it a later one."),
    "OUT_OF_MEMORY": Cause("it ran out of memory", _MORE_MEMORY),
    "PREEMPTED": Cause("SLURM gave its node to another job", CARRIES_ON),
    "TIMEOUT": OUT_OF_TIME,
    "VANISHED": Cause("it vanished from SLURM's queue", CARRIES_ON),
}


def cause_of_job(log: str, text: str, ending: Ending) -> Cause:
    """Return why a job failed.

    Args:
        log: The path of its log, within the results.
        text: What this run has written there.
    """
    state, slurm_log = slurm.last_ending(ending.output, log)
    if state not in (None, "FAILED"):  # the log may be that of an earlier attempt
        return _BY_STATE.get(state or "", Cause(f"SLURM ended it as {state}", CARRIES_ON))
    if _TRACEBACK in text.partition(FAILED)[2]:
        return _of_exception(_exception_in(text))
    if slurm_log and not text and (error := _first_error(read_log(Path(slurm_log)))):
        return _of_exception(error)
    return _KILLED


def cause_of_stop(ending: Ending) -> Cause:
    """Return why Snakemake stopped, if no job is to blame."""
    if ending.code < 0:
        return Cause(f"Snakemake was killed by signal {-ending.code}", CARRIES_ON)
    said = _first_error(ending.output) or ending.output.strip().rpartition("\n")[2]
    return Cause(_one_line(said) or f"Snakemake ended with code {ending.code}")


def failure_line(subject: str, cause: Cause, log: Path) -> str:
    """Return the sentences that the terminal shows."""
    return f"{subject} failed: {cause.what}. See {log}. {cause.remedy}".strip()


def logged_cause(text: str) -> str:
    """Return the cause with which a failed job's log ends."""
    end = text.partition(FAILED)[2]
    return _exception_in(end) if _TRACEBACK in end else _one_line(end) or "its log has no cause"


def _exception_in(text: str) -> str:
    lines = text.rpartition(_TRACEBACK)[2].splitlines()
    return _one_line(next((line for line in lines if line[:1].strip()), "an unknown error"))


def _first_error(text: str) -> str:
    """Return the first error that a Snakemake printed. Those after it are its consequences."""
    if not (found := _ERROR.search(text)):
        return ""
    # Snakemake puts the place on one line, and the message on the next.
    rest = text[found.end() :].strip().partition("\n")[0] if found[0].endswith(":") else ""
    return _one_line(rest or found[0])


def _of_exception(line: str) -> Cause:
    """The same input meets the same error again, unless that came from the machine."""
    name = line.partition(":")[0].rpartition(".")[2]
    if name.endswith("MemoryError"):
        return Cause(line, _MORE_MEMORY)
    kind = getattr(builtins, name, None)
    of_files = isinstance(kind, type) and issubclass(kind, OSError) and kind is not PermissionError
    # "Error" is that of a job which could not see the results folder.
    return Cause(line, CARRIES_ON if of_files or name in ("CheckpointError", "Error") else "")


def _one_line(text: str) -> str:
    line = " ".join(text.split()).rstrip(".")
    return line if len(line) <= _LONGEST else f"{line[:_LONGEST]} …"

"""Whether a SLURM job has ended, from what the queue and the accounts say of it.

Either may be out of date or silent. The accounts lag behind, and can lose a job or show it as
running for ever. The queue forgets a job some minutes after its end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

COMPLETED = "COMPLETED"
VANISHED = "VANISHED"  # our word, for a job whose end nobody has recorded
FAILURES = ("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT")

# After these SLURM may queue the job again under its number, or it may not.
_SETBACKS = ("LAUNCH_FAILED", "NODE_FAIL", "PREEMPTED", "RECONFIG_FAIL", "REVOKED")
_LOOKS = 3  # in a row, since a job is briefly out of sight when it is submitted or requeued
_LOOKS_AGAINST_ACCOUNTS = 30  # five minutes or more, for slow accounts to catch up

States = Mapping[str, str] | None  # by job number; None if the command failed


class Watch:
    """Judges jobs, and remembers how often in a row each one has looked lost."""

    def __init__(self) -> None:
        self.doubts: Counter[str] = Counter()

    def ending(self, job: str, queue: States, accounts: States) -> str | None:
        """Return the state in which a job has ended, or None if it may yet finish."""
        queued, recorded = _state(job, queue), _state(job, accounts)
        looks = self.doubts.pop(job, 0) + 1
        if final := next((s for s in (queued, recorded) if s in (COMPLETED, *FAILURES)), None):
            return final
        if queue is None or (queued and queued not in _SETBACKS):
            return None  # jobs outlast a controller that is down
        setback = next((s for s in (queued, recorded) if s in _SETBACKS), None)
        if looks >= (_LOOKS if setback or not recorded else _LOOKS_AGAINST_ACCOUNTS):
            return setback or VANISHED
        self.doubts[job] = looks
        return None


def _state(job: str, states: States) -> str:
    """Return the state alone, without the "by 1000" or "+" that sacct may add to it."""
    return (states or {}).get(job, "").partition(" ")[0].rstrip("+")

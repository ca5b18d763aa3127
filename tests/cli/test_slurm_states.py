"""Every state in the manuals of sacct and squeue either ends a job or is worth waiting for."""

import pytest

from saddlewalk.cli.slurm_states import Watch

ENDED = """BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED LAUNCH_FAILED NODE_FAIL OUT_OF_MEMORY
    PREEMPTED RECONFIG_FAIL REVOKED TIMEOUT"""
ALIVE = """CONFIGURING COMPLETING PENDING RUNNING RESV_DEL_HOLD REQUEUE_FED REQUEUE_HOLD REQUEUED
    RESIZING SIGNALING SPECIAL_EXIT STAGE_OUT STOPPED SUSPENDED A_FUTURE_STATE"""


def endings(*looks):
    """Return the verdicts on looks at the queue and the accounts. None is a failed command."""
    watch = Watch()
    return [
        watch.ending("7", *(state if state is None else {"7": state} for state in look))
        for look in looks
    ]


@pytest.mark.parametrize("state", ENDED.split())
def test_an_end_is_seen_in_either_place(state):
    for look in [(state, None), (state, "RUNNING"), ("", state), ("", f"{state} by 1000")]:
        assert state in endings(*[look] * 3)


@pytest.mark.parametrize("state", ALIVE.split())
def test_a_job_is_awaited_for_as_long_as_the_queue_has_it(state):
    for recorded in (state, "", None, "PREEMPTED", "NODE_FAIL"):
        assert not any(endings(*[(state, recorded)] * 100))
    forgotten = endings(*[("", state)] * 30)
    assert forgotten == [None] * 29 + ["VANISHED"]


def test_a_job_has_vanished_only_after_several_looks_in_a_row():
    gone, back = ("", ""), ("PENDING", "")
    assert endings(gone, gone, back, gone, gone, gone) == [None] * 5 + ["VANISHED"]
    assert not any(endings(*[(None, None)] * 100, *[(None, "")] * 100))

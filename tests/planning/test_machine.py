"""Limits of control groups, read from a stand-in for the root of the file system."""

import os

import psutil
import pytest
from cases import H2O, campaign

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.planning import machine
from saddlewalk.planning.planner import plan_campaign

MB = 2**20
VERSION_2 = {
    "proc/self/cgroup": "0::/job/step\n",
    "proc/self/mountinfo": "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
    "sys/fs/cgroup/job/memory.max": f"{300 * MB}\n",
    "sys/fs/cgroup/job/cpu.max": "max 100000\n",
    "sys/fs/cgroup/job/step/memory.max": "max\n",
    "sys/fs/cgroup/job/step/cpu.max": "250000 100000\n",
    "sys/fs/cgroup/other/memory.max": f"{MB}\n",
}
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n2:cpuset:/\n0::/\n",
    "proc/self/mountinfo": (
        "33 32 0:30 /docker/a /my\\040groups/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
        "36 32 0:33 /docker/a /my\\040groups/memory rw - cgroup cgroup rw,memory\n"
    ),
    "my groups/memory/memory.limit_in_bytes": f"{200 * MB}\n",
    "my groups/cpu/cpu.cfs_quota_us": "50000\n",
    "my groups/cpu/cpu.cfs_period_us": "100000\n",
}
UNLIMITED = VERSION_1 | {
    "my groups/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "my groups/cpu/cpu.cfs_quota_us": "-1\n",
}
GARBLED = dict.fromkeys(VERSION_2, "nonsense\n\n")


@pytest.mark.parametrize(
    ("files", "megabytes", "cores"),
    [(VERSION_2, 300, 3), (VERSION_1, 200, 1), *((f, None, 8) for f in (UNLIMITED, GARBLED, {}))],
)
def test_limits(files, megabytes, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    whole = psutil.virtual_memory().total
    assert machine.memory_bytes(tmp_path) == (megabytes * MB if megabytes else whole)
    assert machine.cores(tmp_path) == cores


def test_planning_refuses_what_the_group_cannot_hold(monkeypatch):
    monkeypatch.setattr(machine, "memory_bytes", lambda: 50 * MB)
    with pytest.raises(InputError, match=r"limits\.memory_gb"):
        plan_campaign(parse_campaign(campaign(H2O, "sto-3g", {"A1": 3, "B2": 1}, {"B1": 1}), "."))


def test_a_costly_job_gets_the_cores_that_the_others_of_its_stage_leave():
    def threads(basis, stage, cores):
        mapping = campaign(H2O, basis, {"A1": 1}, {"A1": 6, "B1": 3, "B2": 4}, roots=[1, 2])
        if basis == "sto-3g":
            mapping["space"]["active"] = {"A1": 3, "B1": 1, "B2": 2}
        mapping |= {"optimizers": ["trust-region", "mode-control"]}
        plan = plan_campaign(parse_campaign(mapping, ".")).plan
        jobs = [job for job in plan.jobs if job.stage == stage]
        return len(jobs), [plan.local_threads(jobs[0], count) for count in cores]

    assert threads("cc-pvdz", "ground_state", [1, 2, 64]) == (1, [1, 2, 8])
    assert threads("cc-pvdz", "optimize", [2, 7, 8]) == (4, [1, 1, 2])
    assert threads("sto-3g", "ground_state", [64]) == (1, [1])

"""A real SLURM of one node, in namespaces of its own that have no network but loopback."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from running import APART, H2, assert_same_tables, finish, run_words, started, succeed, wait_for

pytestmark = pytest.mark.slurm

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=usual Nodes=ALL Default=YES
PartitionName=chemistry Nodes=ALL
"""
ISOLATE = """
ip link set lo up && ip address add 127.0.0.2/8 dev lo && mount --bind "$0" /etc/slurm && echo up
read _
"""
QUICK = "--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1


@pytest.fixture(scope="module")
def inside():
    """Start the cluster, and return the words that put a command on its login node."""
    if os.geteuid() or not all(map(shutil.which, ["slurmctld", "slurmd", "munged", "ip"])):
        pytest.skip("needs root, and the packages slurm-wlm, munge and iproute2")
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # sockets need short paths
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(CONFIGURATION.format(host=host, home=home))
        (home / "munge.key").write_bytes(secrets.token_bytes(128))
        (home / "munge.key").chmod(0o600)
        isolated = ["unshare", "--net", "--mount", "sh", "-c", ISOLATE, home]
        holder = stack.enter_context(started(isolated, stdin=subprocess.PIPE))
        assert holder.stdout.readline() == "up\n", holder.stderr.read()
        enter = ["nsenter", "--target", str(holder.pid), "--net", "--mount"]
        enter += ["env", "SLURM_CONF=/etc/slurm/slurm.conf"]

        def start(name, *words):
            log = stack.enter_context((home / f"{name}.log").open("w"))
            daemon = subprocess.Popen([*enter, name, *words], stdout=log, stderr=log)
            stack.enter_context(daemon)
            stack.callback(daemon.terminate)

        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "-F", "-f", "--origin=127.0.0.1", f"--socket={home}/munge.socket", *files)
        wait_for((home / "munge.socket").exists, seconds=30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: "idle" in finish([*enter, "sinfo"]).stdout, seconds=60)
        yield enter
        succeed([*enter, "scancel", "--user", "root"])
        wait_for(lambda: not queue(enter), seconds=60)


def queue(inside, *options, rule=""):
    """Return the id, megabytes, minutes and partition of the jobs of a rule, oldest first."""
    listed = succeed([*inside, "squeue", "-h", "--sort=i", "-o", "%k %i %m %l %P", *options]).stdout
    rows = [line.split()[1:] for line in listed.splitlines() if line.startswith(f"rule_{rule}")]
    return [
        (number, int(memory.rstrip("M")), int(limit.split(":")[-2]), partition)
        for number, memory, limit, partition in rows
    ]


def test_a_scan_with_a_cancelled_job_ends_as_a_local_run_does(inside, undisturbed, tmp_path):
    folder = tmp_path / "on the cluster"
    where = "--default-resources", "slurm_partition=chemistry"
    words = run_words(folder, "--cluster", "slurm", "--", *QUICK, *where, mapping=APART)
    with started([*inside, "SQUEUE_PARTITION=usual", *words]) as run:
        running = wait_for(lambda: queue(inside, "--states=R", rule="ground_state"), run)
        succeed([*inside, "scancel", running[0][0]])
        complaint = run.communicate()[1]
    assert (run.returncode, complaint) == (0, "")
    assert_same_tables(folder, undisturbed)
    first, retry = queue(inside, "--states=all", rule="ground_state")
    assert retry[1:] == (2 * first[1], 2 * first[2], "chemistry")


def test_a_stopped_run_leaves_no_job_in_the_queue(inside, tmp_path):
    succeed([*inside, "scontrol", "update", "PartitionName=usual", "State=DOWN"])
    words = run_words(tmp_path / "h2", "--cluster", "slurm")
    with started([*inside, "SCANCEL_PARTITION=chemistry", *words]) as run:
        wait_for(lambda: queue(inside), run)
        run.terminate()
        assert "Stopped" in run.communicate()[1]
    assert not queue(inside)
    succeed([*inside, "scontrol", "update", "PartitionName=usual", "State=UP"])


def test_the_job_of_a_killed_run_stops_when_the_next_run_begins(inside, tmp_path):
    folder = tmp_path / "h2"
    long = H2 | {"scan": {"R": {"start": 1, "stop": 5, "step": 0.001}}, "points_per_job": 5000}
    with started([*inside, *run_words(folder, "--cluster", "slurm", mapping=long)]) as run:
        wait_for(lambda: list(folder.glob("logs/integrals/*.log")), run)
        os.killpg(run.pid, signal.SIGKILL)
    assert queue(inside)
    succeed([*inside, *run_words(folder, "--", "--until", "integrals")])
    wait_for(lambda: not queue(inside), seconds=60)
    assert 2 <= len(list(folder.glob("checkpoints/*/scf-1.h5"))) < 4001


def test_a_wrong_partition_is_named(inside, tmp_path):
    wrong = "--", *QUICK, "--default-resources", "slurm_partition=nowhere"
    done = finish([*inside, *run_words(tmp_path / "h2", "--cluster", "slurm", *wrong)])
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert "invalid partition specified: nowhere" in done.stderr

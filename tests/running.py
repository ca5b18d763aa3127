"""Running the command on the smallest campaign that passes through every stage."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pandas as pd
import psutil
import yaml

from saddlewalk.storage.archive import contents

H2 = {
    "molecule": {"geometry": "H 0 0 0\nH 0 0 {R}", "unit": "bohr", "basis": "6-31g"},
    "scan": {"R": [2.0, 2.5]},
    "space": {"active": {"sigma_g": 1, "sigma_u": 1}},
    "states": [{"irrep": "Sigma_g+", "multiplicity": 1, "roots": [1, 2]}],
    "optimizers": ["trust-region"],
    "starts": ["scf", "state-average"],
    "census": {"starts": 4, "seed": 1},
}
APART = H2 | {"points_per_job": 2}  # every job in a process of its own, and none in a batch
_PAIR = [{"irrep": "A1"}, {"irrep": "B1", "multiplicity": 3}]
MOVING = {  # the smallest that passes through every stage that moves atoms
    "molecule": {"geometry": "C 0 0 0\nH 0 0.85 0.75\nH 0 -0.85 0.75", "basis": "sto-3g"},
    "space": {"core": {"A1": 2, "B2": 1}, "active": {"A1": 1, "B1": 1}},
    "states": [_PAIR[0] | {"relax": True}, _PAIR[1]],
    "crossings": [_PAIR],
    "gradients": True,
    "optimizers": ["trust-region"],
    "starts": ["scf"],
}
SADDLEWALK = (sys.executable, "-m", "saddlewalk")


def campaign_file(folder, mapping=H2):
    file = folder.with_name(f"{folder.name}.yaml")
    file.write_text(yaml.safe_dump(mapping))
    return file


def run_words(folder, *arguments, mapping=H2):
    return [*SADDLEWALK, "run", campaign_file(folder, mapping), "--out", folder, *arguments]


def finish(words, **options):
    return subprocess.run([*map(str, words)], capture_output=True, text=True, **options)


def succeed(words, **options):
    done = finish(words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@contextmanager
def started(words, **options):
    """Start a command in a process group of its own, as a shell would."""
    with subprocess.Popen(
        [*map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(find, process=None, seconds=300):
    """Return the first true value of ``find``, which must come while the process lives."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None, process.communicate()
        time.sleep(0.01)
    return found


def job_process(process, stage):
    """Return the Python process of a job of this stage, if the command has one now."""
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if (words := child.cmdline())[1:] and words[1].endswith(f".{stage}.py"):
                return child
    return None


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def calculations(folder):
    """Return the finished calculations, each with a mark that changes if it is written again."""
    return {
        f"checkpoints/{point.name}/{name}": entry.stamp
        for point in folder.glob("checkpoints/*")
        for name, entry in contents(point).items()
        if not name.startswith(("integrals", "iterate"))
    }


def damage(path):
    """Change one byte of a checkpoint, in its own file or in the archive that holds it."""
    entry = contents(path.parent)[path.name]
    data = bytearray(entry.file.read_bytes())
    data[data.index(b"\x89HDF", entry.member.header_offset if entry.member else 0)] ^= 1
    entry.file.write_bytes(data)


def assert_same_tables(folder, reference):
    def read(results):
        return {
            path.name: pd.read_csv(path).drop(columns="seconds", errors="ignore")
            for path in results.glob("tables/*.csv")
        }

    ours, theirs = read(folder), read(reference)
    assert ours.keys() == theirs.keys() > {"states.csv"}
    for name, table in ours.items():
        pd.testing.assert_frame_equal(table, theirs[name], rtol=0, atol=1e-9, obj=name)

"""The memory and the cores that this process may use.

A container or a batch job sees the whole machine, but Linux holds it to the limits of its
*control group* (cgroup), and of each group above that one.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

import psutil


def memory_bytes(root: Path = Path("/")) -> int:
    """Return the machine's memory, or the lowest limit of a control group."""
    limits = [int(psutil.virtual_memory().total)]
    for folder in _groups(root, "memory"):
        limits += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    return min(limits)


def cores(root: Path = Path("/")) -> int:
    """Return the cores that the process may run on, or fewer if its CPU time is rationed."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    for folder in _groups(root, "cpu"):
        files = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        match [number for name in files for number in _numbers(folder / name)]:
            case [quota, period]:  # without a limit, the quota is "max" or −1
                counts.append(math.ceil(quota / period))
    return min(count or 1 for count in counts)


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folder of the process's group and those above it, for cgroup versions 1 and 2."""
    own = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        names, _, path = line.partition(":")[2].partition(":")
        if not names or controller in names.split(","):
            own["cgroup" if names else "cgroup2"] = Path(path)
    for line in _text(root / "proc/self/mountinfo").splitlines():
        match [part.split() for part in line.split(" - ")]:
            case [[_, _, _, top, place, *_], [kind, _, options]] if kind in own:
                if kind == "cgroup2" or controller in options.split(","):
                    mount, group = root / _unescaped(place).lstrip("/"), own[kind]
                    # A container may be shown only its own group, under the host's name for it.
                    shown = group.is_relative_to(top := _unescaped(top)) and ".." not in group.parts
                    inner = group.relative_to(top) if shown else Path()
                    yield from (mount / part for part in (inner, *inner.parents))


def _unescaped(path: str) -> str:
    """Linux writes a space in the list of mounts as its octal code."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _numbers(path: Path) -> list[int]:
    return [int(word) for word in _text(path).split() if word.isdecimal() and int(word)]

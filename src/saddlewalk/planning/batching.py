"""Which jobs are too short to be worth a process each.

A job's *depth* is the length of the longest chain of jobs that it needs. Short jobs of one depth
could run side by side, so only a few seconds' worth share a batch. A batch then takes in the one
that follows it, if nothing else could have run meanwhile. On one core nothing ever could, and all
jobs are one batch.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from saddlewalk.campaign.plan import Batch, Job, Resources
from saddlewalk.naming import digest

# Expected seconds. A process takes one or two to start, so more would be better done in parallel.
SHORT_SECONDS = 5.0
_REPORT_MB = 150  # pandas and Matplotlib, in the batch that ends a campaign


def plan_batches(jobs: Sequence[Job], one_core: bool = False) -> tuple[Batch, ...]:
    """Return the batches of jobs that are given after those that they need."""
    if one_core:
        return (_batch(list(jobs)),)
    units: list[list[Job]] = []  # what one process does
    above: dict[str, int] = {}  # the unit of each job of the last depth, by its output
    for level in _by_depth(jobs):
        groups = _side_by_side(level)
        parents = [{above[n] for job in group for n in job.needs if n in above} for group in groups]
        children, above = Counter(unit for own in parents for unit in own), {}
        for group, own in zip(groups, parents, strict=True):
            unit = min(own, default=0)
            if len(own) == 1 and children[unit] == 1 and all(map(_is_short, units[unit] + group)):
                units[unit] += group
            else:
                unit = len(units)
                units.append(group)
            above |= {job.output: unit for job in group}
    return tuple(_batch(unit) for unit in units if len(unit) > 1)


def _seconds(job: Job) -> float:
    return math.inf if job.resources.seconds is None else job.resources.seconds


def _is_short(job: Job) -> bool:
    return _seconds(job) <= SHORT_SECONDS


def _by_depth(jobs: Sequence[Job]) -> list[list[Job]]:
    depths: dict[str, int] = {}
    levels = defaultdict(list)
    for job in jobs:
        depths[job.output] = 1 + max((depths[need] for need in job.needs), default=0)
        levels[depths[job.output]].append(job)
    return [levels[depth] for depth in sorted(levels)]


def _side_by_side(level: list[Job]) -> list[list[Job]]:
    """Group jobs on the same scan points, for as long as a group stays short."""
    groups: list[list[Job]] = []
    filling: dict[tuple[int, int], list[Job]] = {}
    for job in level:
        group = filling.get(job.points, [])
        if group and sum(map(_seconds, [*group, job])) <= SHORT_SECONDS:
            group.append(job)
        else:
            groups.append([job])
            if _is_short(job):
                filling[job.points] = groups[-1]
    return groups


def _batch(jobs: list[Job]) -> Batch:
    outputs = tuple(job.output for job in jobs)
    needs = dict.fromkeys(need for job in jobs for need in job.needs if need not in outputs)
    resources = Resources(
        mem_mb=max(job.resources.mem_mb for job in jobs) + _REPORT_MB,
        minutes=max(job.resources.minutes for job in jobs),  # each has ten minutes to spare
    )
    stages = "-to-".join(dict.fromkeys([jobs[0].stage, jobs[-1].stage]))
    name = f"{stages}-{digest(outputs)}"
    return Batch(name=name, members=outputs, needs=tuple(needs), resources=resources)

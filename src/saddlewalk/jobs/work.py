"""Running one job of the plan, and the index that it leaves as its output.

Small calculations are packed into jobs, and each leaves its own checkpoint. Snakemake deletes
a job's declared output whenever it reruns the job, so that output is only an index: the
checkpoints that the job stands for, and its rows for the result tables.
"""

from __future__ import annotations

import faulthandler
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from saddlewalk.analysis.branches import Grid
from saddlewalk.campaign.plan import Job, Plan
from saddlewalk.hamiltonian.operator import System
from saddlewalk.jobs.index import Index, columns_of
from saddlewalk.jobs.tidying import pack_crowded
from saddlewalk.locking import stop_with_run
from saddlewalk.logs import logging_to
from saddlewalk.progress import begin_point, telling_of
from saddlewalk.search.request import Sector
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import INTEGRALS_FILE, LatestIntegrals, Site
from saddlewalk.states import Goal
from saddlewalk.storage.archive import locate
from saddlewalk.storage.checkpoint import read_checkpoint
from saddlewalk.storage.records import (
    MODEL_FILE,
    molecule_from_plain,
    read_system,
)
from saddlewalk.storage.store import DiskStore, Ledger, RecentlyRead
from saddlewalk.tables import Row, Rows
from saddlewalk.threads import one_thread_pool
from saddlewalk.timings import usage_since

# These share files of integrals. Later stages compute their own, or a whole scan's would pile up.
_SEARCH = ("integrals", "ground_state", "optimize", "census", "characterize")


@dataclass(frozen=True)
class Common:
    """What the jobs of one process leave for each other."""

    integrals: LatestIntegrals = field(default_factory=LatestIntegrals)
    checkpoints: RecentlyRead = field(default_factory=RecentlyRead)


class Work:
    """A job in progress."""

    def __init__(self, plan: Plan, results: Path, job: Job, common: Common | None = None) -> None:
        self.plan, self.results, self.job = plan, results, job
        self._common, self.began = common or Common(), time.process_time()
        self._ledger = Ledger(recent=self._common.checkpoints)
        self._tables: dict[str, list[Row]] = defaultdict(list)

    @property
    def sector(self) -> Sector:
        return self.plan.sectors[self.job.sector or 0]

    @property
    def goal(self) -> Goal:
        assert self.job.goal is not None
        return self.job.goal

    @property
    def positions(self) -> range:
        """The job's scan points, as positions in the plan."""
        return range(*self.job.points)

    def in_turn(self) -> Iterator[int]:
        """Yield those positions, and tell of the progress."""
        for count, position in enumerate(self.positions, start=1):
            begin_point(count, len(self.positions))
            yield position

    @cached_property
    def grid(self) -> Grid:
        return Grid([point.values for point in self.plan.points])

    def site(self, position: int) -> Site:
        """Return a scan point. It holds its integrals for as long as the caller holds it."""
        point, shares = self.plan.points[position], self.job.stage in _SEARCH
        system, store = self._system(position), self._store(position)
        recall = partial(self._common.integrals.of, point.key)
        return Site(system, store, point.values, self.plan.guide, shares, recall)

    def runner(self, position: int) -> Runner:
        runner = Runner(self.site(position), self.sector, self.plan.settings)
        if (behind := self.plan.neighbour_of(position)) is not None:
            runner.neighbour = Runner(self.site(behind), self.sector, self.plan.settings)
        return runner

    def _store(self, position: int) -> DiskStore:
        return DiskStore(self.results, self.plan.points[position].folder, self._ledger)

    def _system(self, position: int) -> System:
        point = self.plan.points[position]
        if self.plan.molecule and point.geometry:
            return molecule_from_plain(self.plan.molecule | point.geometry)
        folder = self.results / point.folder
        return read_system(read_checkpoint(folder / MODEL_FILE, "model"), folder)

    def record(self, position: int, rows: Rows) -> None:
        """Add rows of a scan point. Those of a job on one symmetry are marked with it."""
        place: Row = {"point": position}
        if self.job.sector is not None:
            place |= self.sector.columns()
        for table, row in rows:
            self._tables[table].append(place | row)

    def received(self, table: str) -> dict[tuple[int, int, str], list[Row]]:
        """Return the rows that the needed jobs recorded, by point, multiplicity and irrep."""
        grouped = defaultdict(list)
        for index in self._needed:
            for row in index.rows(table):
                grouped[row.pop("point"), row.pop("multiplicity"), row.pop("irrep")].append(row)
        return grouped

    @cached_property
    def _needed(self) -> list[Index]:
        return [Index.read(self.results / need) for need in self.job.needs]

    def close(self, failed: bool = False) -> None:
        """Write the job's output. It is provisional if it rests on anything that failed."""
        pack_crowded(self._ledger.written)
        used = sorted(self._ledger.used)
        inherited = any(index.provisional for index in self._needed)
        Index(
            failed,
            provisional=failed or inherited or self._ledger.failures > 0,
            stamps={path.relative_to(self.results).as_posix(): stamp(path) for path in used},
            tables={name: columns_of(rows) for name, rows in self._tables.items()},
            **usage_since(self.began),
        ).write(self.results / self.job.output)
        if self.job.stage in _SEARCH and not self._still_searching():
            for position in self.positions:
                self._store(position).discard(INTEGRALS_FILE)

    def _still_searching(self) -> bool:
        return any(
            job.points == self.job.points and awaits_integrals(job, self.results)
            for job in self.plan.jobs
        )


def awaits_integrals(job: Job, results: Path) -> bool:
    """Tell whether a job is unfinished, and would read the integral files of its points."""
    return job.stage in _SEARCH and not (results / job.output).exists()


def stamp(path: Path) -> str:
    """Return a mark that changes whenever a checkpoint is written."""
    return entry.stamp if (entry := locate(path)) else "missing"


def do_job(stage: Callable[[Work], None], work: Work) -> None:
    """Do a job, with its log and its output."""
    with logging_to(work.results / work.job.log):
        sector = "" if work.job.sector is None else f"{work.sector.name}, "
        # The SCF is PySCF's own work, and keeps its threads.
        threads = nullcontext() if work.job.stage == "integrals" else one_thread_pool()
        with threads, telling_of(sector + work.job.stage.replace("_", " ")):
            stage(work)
        work.close()


def run_job(stage: Callable[[Work], None], output: str) -> None:
    """Do the job that has this output, as a process of its own in the results folder."""
    faulthandler.enable()  # a crash in compiled code then says where it happened
    results = Path()
    call_off, plan = stop_with_run(results), Plan.load(results)

    def watched(work: Work) -> None:
        stage(work)
        call_off()  # Snakemake deletes the output of a job that stops after writing it

    work = Work(plan, results, plan.by_output[output])
    work.began = 0  # the start of the process is part of its time
    do_job(watched, work)

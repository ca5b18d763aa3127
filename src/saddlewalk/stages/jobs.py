"""Running one job of the plan, and the index that it leaves as its output.

Small calculations are packed into jobs, and each leaves its own checkpoint. Snakemake deletes
a job's declared output whenever it reruns the job, so that output is only an index: the
checkpoints that the job stands for, and its rows for the result tables.
"""

from __future__ import annotations

import faulthandler
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import Job, Plan, Sector
from saddlewalk.locking import stop_with_run
from saddlewalk.logs import logging_to
from saddlewalk.stages.site import INTEGRALS_FILE, Site
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import read_rows, table_tree
from saddlewalk.threads import one_thread_pool

Row = dict[str, Any]

# These share files of integrals. Later stages compute their own, or a whole scan's would pile up.
_SEARCH = ("integrals", "ground_state", "optimize", "census", "characterize")


class Work:
    """A job in progress."""

    def __init__(self, plan: Plan, results: Path, job: Job) -> None:
        self.plan, self.results, self.job = plan, results, job
        self._used: set[Path] = set()
        self._tables: dict[str, list[Row]] = defaultdict(list)

    @property
    def sector(self) -> Sector:
        return self.plan.sectors[self.job.sector or 0]

    def site(self, position: int) -> Site:
        return Site(self.plan, self.results, position, self._used, self.job.stage in _SEARCH)

    def sites(self) -> Iterator[Site]:
        """Yield the job's scan points; only the current one holds its integrals."""
        return map(self.site, range(*self.job.points))

    def record(self, table: str, site: Site, sector: Sector | None, row: Row) -> None:
        """Add a row. A table whose name starts with ``_`` is only for later stages."""
        place: Row = {"point": site.position}
        if sector:
            place |= {"multiplicity": sector.multiplicity, "irrep": sector.irrep}
        self._tables[table].append(place | row)

    def received(self, table: str) -> dict[tuple[int, int, str], list[Row]]:
        """Return the rows that the needed jobs recorded, by point, multiplicity and irrep."""
        grouped = defaultdict(list)
        for index in self._needed():
            for row in read_rows(index["tables"].get(table, {})):
                grouped[row.pop("point"), row.pop("multiplicity"), row.pop("irrep")].append(row)
        return grouped

    def _needed(self) -> Iterator[Tree]:
        return (read_checkpoint(self.results / need, "job") for need in self.job.needs)

    def close(self, failed: bool = False) -> None:
        """Write the job's output. It is provisional if it rests on any job that failed."""
        files = [
            {"path": path.relative_to(self.results).as_posix(), "stamp": stamp(path)}
            for path in sorted(self._used)
        ]
        tables = {name: table_tree(rows) for name, rows in self._tables.items()}
        tree = {"failed": failed, "checkpoints": table_tree(files), "tables": tables}
        tree["provisional"] = failed or any(index["provisional"] for index in self._needed())
        write_checkpoint(self.results / self.job.output, "job", tree)
        if self.job.stage in _SEARCH and not self._still_searching():
            for site in self.sites():
                site.discard(INTEGRALS_FILE)

    def _still_searching(self) -> bool:
        return any(
            job.points == self.job.points and awaits_integrals(job, self.results)
            for job in self.plan.jobs
        )


def awaits_integrals(job: Job, results: Path) -> bool:
    """Tell whether a job is unfinished, and would read the integral files of its points."""
    return job.stage in _SEARCH and not (results / job.output).exists()


def stamp(path: Path) -> str:
    """Return a mark that changes whenever a file is written."""
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}"


def do_job(stage: Callable[[Work], None], work: Work) -> None:
    """Do a job, with its log and its output."""
    with logging_to(work.results / work.job.log):
        # The SCF is PySCF's own work, and keeps its threads.
        with nullcontext() if work.job.stage == "integrals" else one_thread_pool():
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

    do_job(watched, Work(plan, results, plan.by_output[output]))

"""Running one job of the plan, and the index that it leaves as its output.

Small calculations are packed into jobs, and each leaves its own checkpoint. Snakemake deletes
a job's declared output whenever it reruns the job, so that output is only an index: the
checkpoints that the job stands for, and its rows for the result tables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import Job, Plan, Sector
from saddlewalk.logs import logging_to
from saddlewalk.stages.site import Site
from saddlewalk.storage.checkpoint import read_checkpoint, write_checkpoint
from saddlewalk.storage.records import read_rows, table_tree

Row = dict[str, Any]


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
        return Site(self.plan, self.results, position, self._used)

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
        for need in self.job.needs:
            for row in read_rows(
                read_checkpoint(self.results / need, "job")["tables"].get(table, {})
            ):
                grouped[row.pop("point"), row.pop("multiplicity"), row.pop("irrep")].append(row)
        return grouped

    def close(self, failed: bool = False) -> None:
        """Write the job's output."""
        files = [
            {"path": path.relative_to(self.results).as_posix(), "stamp": stamp(path)}
            for path in sorted(self._used)
        ]
        tables = {name: table_tree(rows) for name, rows in self._tables.items()}
        tree = {"failed": failed, "checkpoints": table_tree(files), "tables": tables}
        write_checkpoint(self.results / self.job.output, "job", tree)


def stamp(path: Path) -> str:
    """Return a mark that changes whenever a file is written."""
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}"


def run_job(stage: Callable[[Work], None], output: str, results: Path = Path()) -> None:
    """Do the job of the plan that has this output."""
    plan = Plan.load(results)
    work = Work(plan, results, plan.by_output[output])
    with logging_to(results / work.job.log):
        stage(work)
        work.close()

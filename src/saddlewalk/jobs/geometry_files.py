"""The XYZ and Molden files of geometries, from the text that the jobs recorded."""

from __future__ import annotations

from pathlib import Path

from saddlewalk.campaign.plan import Plan
from saddlewalk.files import write_if_changed
from saddlewalk.geometry.files import FOLDER
from saddlewalk.storage.checkpoint import read_checkpoint
from saddlewalk.storage.records import read_rows

_STAGES = ("relax", "vibrations", "crossing")


def write_geometry_files(plan: Plan, results: Path) -> None:
    """Write them, and leave earlier ones: another campaign may start from one of those."""
    for job in (job for job in plan.jobs if job.stage in _STAGES):
        tables = read_checkpoint(results / job.output, "job")["tables"]
        for row in read_rows(tables.get("_files", {})):
            write_if_changed(results / FOLDER / Path(row["name"]).name, row["text"])

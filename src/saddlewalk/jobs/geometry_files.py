"""The XYZ and Molden files of geometries, from the text that the jobs recorded."""

from __future__ import annotations

from pathlib import Path

from saddlewalk.campaign.plan import Plan
from saddlewalk.files import write_if_changed
from saddlewalk.geometry.files import FOLDER
from saddlewalk.jobs.index import Index

_STAGES = ("relax", "vibrations", "crossing")


def write_geometry_files(plan: Plan, results: Path) -> None:
    """Write them, and leave earlier ones: another campaign may start from one of those."""
    for job in (job for job in plan.jobs if job.stage in _STAGES):
        for row in Index.read(results / job.output).rows("_files"):
            write_if_changed(results / FOLDER / Path(row["name"]).name, row["text"])

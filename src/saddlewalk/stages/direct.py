"""A whole campaign in this process, job after job, for tests and benchmarks."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.jobs.opening import open_folder
from saddlewalk.jobs.work import Common, Work, do_job
from saddlewalk.stages import compare, correlation, geometry, properties, search, spin_orbit
from saddlewalk.stages.tables import write_tables

STAGES = {
    "integrals": search.integrals,
    "ground_state": search.ground_state,
    "optimize": search.optimize,
    "census": search.census,
    "characterize": search.characterize,
    "follow": compare.follow,
    "join": compare.join,
    "compare": compare.compare,
    "average": correlation.average,
    "correlation": correlation.correlation,
    "properties": properties.properties,
    "gradients": geometry.gradients,
    "relax": geometry.relax,
    "displace": geometry.displace,
    "vibrations": geometry.vibrations,
    "crossing": geometry.crossing,
    "spin_orbit": spin_orbit.spin_orbit,
}


def run_in_process(campaign: Campaign, results: Path) -> dict[str, pd.DataFrame]:
    """Run the jobs that the workflow would, and return the tables by name."""
    with open_folder(campaign, results):
        plan, common = Plan.load(results), Common()
        for job in plan.jobs:
            if not (results / job.output).exists():
                do_job(STAGES[job.stage], Work(plan, results, job, common))
        return write_tables(results)

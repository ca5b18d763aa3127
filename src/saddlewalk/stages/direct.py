"""A whole campaign in this process, job after job, for tests and benchmarks."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from saddlewalk.campaign.schema import Campaign
from saddlewalk.stages import census, compare, follow, properties, search
from saddlewalk.stages.jobs import run_job
from saddlewalk.stages.planning import plan_campaign
from saddlewalk.stages.results_folder import prepare
from saddlewalk.stages.tables import write_tables

STAGES = {
    "integrals": search.integrals,
    "ground_state": search.ground_state,
    "optimize": search.optimize,
    "census": census.census,
    "characterize": search.characterize,
    "follow": follow.follow,
    "compare": compare.compare,
    "properties": properties.properties,
}


def run_in_process(campaign: Campaign, results: Path) -> dict[str, pd.DataFrame]:
    """Run the jobs that the workflow would, and return the tables by name."""
    planned = plan_campaign(campaign)
    prepare(planned, results)
    for job in planned.plan.jobs:
        if not (results / job.output).exists():
            run_job(STAGES[job.stage], job.output, results)
    return write_tables(results)

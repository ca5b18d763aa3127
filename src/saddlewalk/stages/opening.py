"""From a campaign of either kind to a locked results folder that Snakemake can work in."""

from __future__ import annotations

import sys
from pathlib import Path

from saddlewalk.campaign.reading import read_campaign
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import BusyError, InputError
from saddlewalk.locking import lock
from saddlewalk.stages.planning import plan_campaign
from saddlewalk.stages.results_folder import prepare


def open_folder(campaign: Campaign | StudyCampaign, results: Path) -> tuple[int, list[str]]:
    """Check a campaign, and only then write its plan. Return the folder's lock, and remarks."""
    if isinstance(campaign, Campaign):
        planned = plan_campaign(campaign)
        return lock(results), planned.remarks + prepare(planned, results)
    from saddlewalk.stages.study import plan_study, prepare_study  # slow to import

    plan, claim = plan_study(campaign), lock(results)
    prepare_study(campaign, plan, results)
    return claim, []


def prepare_from_file(campaign_file: str | Path, results: Path) -> None:
    """Do for plain Snakemake what `saddlewalk run` does before it starts Snakemake."""
    try:
        _, remarks = open_folder(read_campaign(campaign_file), results)
    except (InputError, BusyError) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None
    for remark in remarks:
        print(f"Note: {remark}", file=sys.stderr)

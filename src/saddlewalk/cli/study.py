"""`saddlewalk check` for a campaign that names a study."""

from __future__ import annotations

from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.cli.terminal import out
from saddlewalk.planning.description import describe_study
from saddlewalk.planning.study import plan_study


def print_study_check(campaign: StudyCampaign) -> None:
    """Validate a study, and show its options with their defaults."""
    for label, text in describe_study(plan_study(campaign)).items():
        out.print(f"{label}: {text}")
    out.print("The campaign is valid.")

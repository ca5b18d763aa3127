"""Checking a campaign that names a study."""

from __future__ import annotations

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.campaign.plan import StudyPlan
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import InputError
from saddlewalk.fingerprint import STUDIES, code_version
from saddlewalk.studies.registry import read_options


def plan_study(campaign: StudyCampaign) -> StudyPlan:
    """Check the study's name and options without running it.

    Raises:
        InputError: With the key and the fix.
    """
    name, defaults = campaign.study.name, FigureSettings.model_validate({})
    options = read_options(name, campaign.study.options).model_dump(mode="json")
    for key, default in defaults:
        if key not in ("size", "style") and getattr(campaign.figures, key) != default:
            raise InputError(f"figures.{key}", "a study takes only 'size' and 'style'. Remove it.")
    return StudyPlan(
        study=name, options=options, expected=campaign.expected, code=code_version(STUDIES)
    )

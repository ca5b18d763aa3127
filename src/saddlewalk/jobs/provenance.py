"""campaign.json: what the tables were computed from. It changes only together with them."""

from __future__ import annotations

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import ABOUT_FILE, StudyPlan
from saddlewalk.campaign.scan import scan_units
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.files import write_if_changed
from saddlewalk.fingerprint import NUMERICS, TABULATION, code_version
from saddlewalk.planning.automatic import chosen_lines
from saddlewalk.planning.description import describe, describe_study
from saddlewalk.planning.planner import Planned

_PACKAGES = (
    "saddlewalk",
    "pyscf",
    "numpy",
    "scipy",
    "h5py",
    "snakemake",
    "matplotlib",
    "geometric",
)


def write_about(results: Path, about: dict[str, Any]) -> None:
    """Write campaign.json."""
    write_if_changed(results / ABOUT_FILE, json.dumps(about, indent=1, ensure_ascii=False))


def about_campaign(planned: Planned) -> dict[str, Any]:
    """Return the provenance that the figures and the report read."""
    plan = planned.plan
    optimizers = [o.name for s in plan.sectors for target in s.requests for o in target.optimizers]
    facts: dict[str, Any] = {
        "scan": scan_units(plan.campaign),
        "group": planned.spaces[0].group,
        "description": describe(planned),
        "optimizers": list(dict.fromkeys([*optimizers, "trust-region"])),
        "starts": plan.starts,
    }
    if plan.chosen:
        lines = chosen_lines(plan.campaign, plan.chosen)
        facts["chosen"] = plan.chosen.model_dump(mode="json") | {"lines": lines}
    return _about(plan.campaign, facts)


def about_study(campaign: StudyCampaign, plan: StudyPlan) -> dict[str, Any]:
    """Return the same for a study."""
    return _about(campaign, {"study": plan.study, "scan": {}, "description": describe_study(plan)})


def _about(campaign: Campaign | StudyCampaign, facts: dict[str, Any]) -> dict[str, Any]:
    versions = {name: version(name) for name in _PACKAGES}
    versions |= {"python": platform.python_version(), "numerical code": code_version(NUMERICS)}
    about = {"title": campaign.title or "", **facts, "versions": versions}
    about["wording"] = code_version(TABULATION)  # a changed plan has the tables written again
    return about | {"campaign": campaign.model_dump(mode="json")}

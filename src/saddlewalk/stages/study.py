"""Checking and running a campaign that names a study."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.campaign.plan import PLAN_FILE, STUDY_FILE, StudyPlan
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import InputError
from saddlewalk.files import write_if_changed
from saddlewalk.reporting.files import write_table
from saddlewalk.stages.description import describe_study
from saddlewalk.stages.expected import compare_expected
from saddlewalk.stages.planning import numerical_code_version
from saddlewalk.stages.results_folder import write_about
from saddlewalk.stages.tables import forget_other_tables
from saddlewalk.studies.registry import read_options, run_study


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
        study=name, options=options, expected=campaign.expected, code=numerical_code_version()
    )


def prepare_study(campaign: StudyCampaign, plan: StudyPlan, results: Path) -> None:
    """Write what the workflow reads. A change of title or figures does not rerun the study."""
    about = {"study": plan.study, "scan": {}, "description": describe_study(plan)}
    write_about(results, campaign, about)
    write_if_changed(results / PLAN_FILE, plan.model_dump_json())


def write_study(results: Path = Path()) -> dict[str, pd.DataFrame]:
    """Run the planned study. Write its tables and the list of its plots; return the tables."""
    plan = StudyPlan.load(results)
    result = run_study(plan.study, plan.options)
    quantities = pd.DataFrame(list(result.quantities.items()), columns=["quantity", "value"])
    tables = result.tables | ({"quantities": quantities} if len(quantities) else {})
    if plan.expected:
        tables["comparison"] = compare_expected(plan.expected, tables, result.quantities)
    for name, table in tables.items():
        write_table(table, results / "tables" / f"{name}.csv")
    forget_other_tables(results, list(tables))
    listing = {"tables": list(tables), "plots": [asdict(plot) for plot in result.plots]}
    write_if_changed(results / STUDY_FILE, json.dumps(listing, indent=1, ensure_ascii=False))
    return tables

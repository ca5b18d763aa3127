"""The rule that runs a study."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from saddlewalk.campaign.plan import STUDY_FILE, StudyPlan
from saddlewalk.files import write_if_changed
from saddlewalk.jobs.provenance import write_about
from saddlewalk.reporting.expected import compare_expected
from saddlewalk.reporting.files import write_tables
from saddlewalk.studies.registry import run_study


def write_study(results: Path = Path()) -> dict[str, pd.DataFrame]:
    """Run the planned study. Write its tables and the list of its plots; return the tables."""
    plan = StudyPlan.load(results)
    result = run_study(plan.study, plan.options)
    quantities = pd.DataFrame(list(result.quantities.items()), columns=["quantity", "value"])
    tables = result.tables | ({"quantities": quantities} if len(quantities) else {})
    if plan.expected:
        tables["comparison"] = compare_expected(plan.expected, tables, result.quantities)
    write_tables(results, tables)
    write_about(results, plan.about)
    listing = {"tables": list(tables), "plots": [asdict(plot) for plot in result.plots]}
    write_if_changed(results / STUDY_FILE, json.dumps(listing, indent=1, ensure_ascii=False))
    return tables

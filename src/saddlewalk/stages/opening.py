"""From a campaign of either kind to a locked results folder that Snakemake can work in."""

from __future__ import annotations

import atexit
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from saddlewalk.campaign.plan import STUDY_FILE, StudyPlan
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import BusyError, CheckpointError, InputError
from saddlewalk.files import PARTIAL_FILES
from saddlewalk.locking import holding
from saddlewalk.stages.planning import plan_campaign
from saddlewalk.stages.results_folder import prepare


@contextmanager
def open_folder(
    campaign: Campaign | StudyCampaign, results: Path, on_cluster: bool = False
) -> Iterator[list[str]]:
    """Check a campaign, and only then claim the folder and write its plan. Yield remarks."""
    if isinstance(campaign, Campaign):
        planned = plan_campaign(campaign, on_cluster)
        with holding(results):
            _clear_remains(results)
            yield planned.remarks + prepare(planned, results)
        return
    from saddlewalk.stages.study import plan_study, prepare_study  # slow to import

    plan = plan_study(campaign)
    with holding(results):
        _clear_remains(results)
        if plan != _saved_study(results):
            (results / STUDY_FILE).unlink(missing_ok=True)
        prepare_study(campaign, plan, results)
        yield []


def _saved_study(results: Path) -> StudyPlan | None:
    with suppress(InputError):
        return StudyPlan.load(results)
    return None


def _clear_remains(results: Path) -> None:
    """Remove what a killed run left: half-written files, and Snakemake's locks and marks."""
    for partial in results.rglob(PARTIAL_FILES):
        partial.unlink(missing_ok=True)
    hidden = results / ".snakemake"
    if any(hidden.glob("incomplete/*")):
        # A job's one output is whole or absent, but the tables and figures are many files.
        for name in ("tables/states.csv", "report.html"):
            (results / name).unlink(missing_ok=True)
    for mark in [*hidden.glob("locks/*"), *hidden.glob("incomplete/*")]:
        shutil.rmtree(mark) if mark.is_dir() else mark.unlink(missing_ok=True)


def prepare_from_file(campaign_file: str | Path, results: Path) -> None:
    """Do for plain Snakemake what `saddlewalk run` does, and hold the folder until it exits."""
    held = ExitStack()
    atexit.register(held.close)
    try:
        remarks = held.enter_context(open_folder(read_campaign(campaign_file), results))
    except (InputError, BusyError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, InputError | CheckpointError) else 1) from None
    for remark in remarks:
        print(f"Note: {remark}", file=sys.stderr)

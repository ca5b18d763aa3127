"""From a campaign of either kind to a locked results folder that Snakemake can work in."""

from __future__ import annotations

import atexit
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from saddlewalk.campaign.plan import ABOUT_FILE, PLAN_FILE, batch_output
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import BusyError, CheckpointError, InputError
from saddlewalk.failures import FAILURES_FILE
from saddlewalk.files import PARTIAL_FILES
from saddlewalk.jobs.results_folder import finished_jobs, prepare, prepare_study, write_plan
from saddlewalk.locking import holding
from saddlewalk.planning.planner import plan_campaign

CACHE = ".snakemake/cache"  # in place of the one in the home

_ONLY_PRINTS = re.compile(
    r"-[pqFfk]*[nSDlh]\w*|(--executor=)?dryrun"
    r"|--(dry|dry-?run|(d3)?dag|(rule|file)graph|(detailed-)?summary|lint|list[a-z-]*|help)(=.*)?"
)
_LAST_OUTPUTS = ("tables/*", "figures/curves.*", "report.html")


@contextmanager
def open_folder(
    campaign: Campaign | StudyCampaign,
    results: Path,
    on_cluster: bool = False,
    one_core: bool = False,
) -> Iterator[list[str]]:
    """Check a campaign, and only then claim the folder and write its plan. Yield remarks."""
    if isinstance(campaign, Campaign):
        planned = plan_campaign(campaign, on_cluster, one_core)
        with holding(results):
            _clear_remains(results)
            yield planned.remarks + prepare(planned, results)
        return
    from saddlewalk.planning.study import plan_study  # slow to import

    plan = plan_study(campaign)
    with holding(results):
        _clear_remains(results)
        prepare_study(campaign, plan, results)
        yield []


@contextmanager
def rehearsal(
    campaign: Campaign | StudyCampaign,
    results: Path,
    on_cluster: bool = False,
    one_core: bool = False,
) -> Iterator[tuple[Path, list[str]]]:
    """Yield a temporary likeness of the folder for a dry run to plan in, and remarks.

    It has the names and dates of the finished files. The folder itself is only read.
    """
    with TemporaryDirectory(prefix="saddlewalk-dry-run-") as name:
        likeness, remarks = Path(name), []
        for file in (PLAN_FILE, ABOUT_FILE):
            if (results / file).is_file():
                shutil.copy2(results / file, likeness)
        for pattern in _LAST_OUTPUTS:
            _imitate(results.glob(pattern), results, likeness)
        if isinstance(campaign, Campaign):
            planned = plan_campaign(campaign, on_cluster, one_core)
            finished, damage = finished_jobs(planned.plan, results)
            _imitate((results / output for output in finished), results, likeness)
            write_plan(planned, likeness)
            remarks = planned.remarks + damage
        else:
            from saddlewalk.planning.study import plan_study

            prepare_study(campaign, plan_study(campaign), likeness)
        yield likeness, remarks


def only_prints(arguments: Iterable[str]) -> bool:
    """Tell whether Snakemake's arguments ask for a listing, such as a dry run, and for no work."""
    return any(map(_ONLY_PRINTS.fullmatch, arguments))


def _imitate(files: Iterable[Path], results: Path, likeness: Path) -> None:
    for file in files:
        empty = likeness / file.relative_to(results)
        empty.parent.mkdir(parents=True, exist_ok=True)
        empty.touch()
        os.utime(empty, ns=(file.stat().st_atime_ns, file.stat().st_mtime_ns))


def _clear_remains(results: Path) -> None:
    """Remove what a killed run left: half-written files, and Snakemake's locks and marks."""
    for partial in results.rglob(PARTIAL_FILES):
        partial.unlink(missing_ok=True)
    shutil.rmtree(results / CACHE / "snakemake", ignore_errors=True)
    hidden = results / ".snakemake"
    cut_short = any(hidden.glob("incomplete/*")) or not (results / "report.html").exists()
    if cut_short or (results / FAILURES_FILE).exists():
        # A job's one output is whole or absent, but the tables and figures are many files, and
        # those that failed are tried again.
        forget_tables(results)
    marks = [*hidden.glob("locks/*"), *hidden.glob("incomplete/*")]
    for mark in [*marks, *results.glob(batch_output("*"))]:
        shutil.rmtree(mark) if mark.is_dir() else mark.unlink(missing_ok=True)


def forget_tables(results: Path) -> None:
    """Make Snakemake write the tables, figures and report anew."""
    for name in ("tables/states.csv", "report.html"):
        (results / name).unlink(missing_ok=True)


def prepare_from_file(campaign_file: str | Path, results: Path, dry: bool) -> Path:
    """Do for plain Snakemake what `saddlewalk run` does. Return the folder, held until exit."""
    held = ExitStack()
    atexit.register(held.close)
    try:
        campaign = read_campaign(campaign_file)
        if dry:
            results, remarks = held.enter_context(rehearsal(campaign, results))
        else:
            remarks = held.enter_context(open_folder(campaign, results))
    except (InputError, BusyError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, InputError | CheckpointError) else 1) from None
    for remark in remarks:
        print(f"Note: {remark}", file=sys.stderr)
    return results

"""Making a results folder ready for Snakemake: the plan, and a check of what is there."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from pathlib import Path

from saddlewalk.campaign.plan import PLAN_FILE, STUDY_FILE, Plan, StudyPlan
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import CheckpointError, InputError, NewerFormatError
from saddlewalk.files import write_if_changed
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.jobs.index import Index
from saddlewalk.jobs.provenance import about_campaign, about_study, write_about
from saddlewalk.jobs.work import awaits_integrals
from saddlewalk.planning.planner import Planned
from saddlewalk.search.site import INTEGRALS_FILE
from saddlewalk.storage.archive import contents
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import MODEL_FILE, system_tree

_MOST_REMARKS = 10


def prepare(planned: Planned, results: Path) -> list[str]:
    """Write the plan, and reopen every job whose checkpoints are not whole. Return remarks."""
    plan = planned.plan
    for point, system in zip(plan.points, planned.systems, strict=True):
        if isinstance(system, ModelIntegrals):
            model = results / point.folder / MODEL_FILE
            if isinstance(_opened(model), str):
                write_checkpoint(model, "model", system_tree(system, whole=True))
    finished, remarks = finished_jobs(plan, results)
    for output in plan.by_output.keys() - finished:
        (results / output).unlink(missing_ok=True)
    _remove_spare_integrals(plan, results)
    write_plan(planned, results)
    return remarks


def write_plan(planned: Planned, results: Path) -> None:
    """Write plan.json, but keep its date if it has not changed."""
    plan = planned.plan.model_copy(update={"about": about_campaign(planned)})
    write_if_changed(results / PLAN_FILE, plan.model_dump_json())


def prepare_study(campaign: StudyCampaign, plan: StudyPlan, results: Path) -> None:
    """Write a study's plan. A change of title or figures does not rerun the study."""
    about = about_study(campaign, plan)
    if plan == _saved_study(results) and (results / STUDY_FILE).exists():
        write_about(results, about)
    else:
        (results / STUDY_FILE).unlink(missing_ok=True)
    write_if_changed(
        results / PLAN_FILE, plan.model_copy(update={"about": about}).model_dump_json()
    )


def _saved_study(results: Path) -> StudyPlan | None:
    with suppress(InputError):
        return StudyPlan.load(results).model_copy(update={"about": {}})
    return None


def finished_jobs(plan: Plan, results: Path) -> tuple[set[str], list[str]]:
    """Return the outputs of the jobs that need not run again, and remarks on what is damaged.

    Snakemake is told to ignore dates, which copying a folder changes, so this alone decides.
    """
    stamps: dict[str, dict[str, str]] = {}  # of the checkpoints of each finished job
    remarks, thorough = [], False
    for output in filter(lambda output: (results / output).exists(), plan.by_output):
        if isinstance(tree := _opened(results / output), str):
            remarks.append(tree)
        elif (index := Index.of(tree)).provisional:
            thorough = True  # a job may have failed on damage that left size and date alone
        else:
            stamps[output] = index.stamps

    @cache
    def undisturbed(folder: Path) -> dict[str, str]:
        return {name: e.stamp for name, e in contents(folder).items() if not e.disturbed}

    @cache
    def is_whole(name: str, was: str) -> bool:
        path = results / name
        if not thorough and undisturbed(path.parent).get(path.name) == was:
            return True
        if isinstance(damage := _opened(path), str):
            remarks.append(damage)
        return not isinstance(damage, str)

    kept: set[str] = set()
    for output, job in plan.by_output.items():
        verdicts = [is_whole(*pair) for pair in stamps.get(output, {}).items()]
        if output in stamps and all(verdicts) and kept.issuperset(job.needs):
            kept.add(output)
    remarks = list(dict.fromkeys(remarks))
    if (more := len(remarks) - _MOST_REMARKS) > 1:
        return kept, [*remarks[:_MOST_REMARKS], f"So will {more} more checkpoints."]
    return kept, remarks


def _opened(path: Path) -> Tree | str:
    """Return a checkpoint's contents, or a remark on what is wrong with it."""
    try:
        return read_checkpoint(path)
    except NewerFormatError:
        raise
    except CheckpointError as damage:
        return f"{damage} It will be computed again."


def _remove_spare_integrals(plan: Plan, results: Path) -> None:
    """Remove the integral files that a killed run, or an earlier form of the campaign, left."""
    packs = {job.points for job in plan.jobs if awaits_integrals(job, results)}
    wanted = {results / point.folder for pack in packs for point in plan.points[slice(*pack)]}
    for path in results.glob(f"checkpoints/*/{INTEGRALS_FILE}"):
        if path.parent not in wanted:
            path.unlink(missing_ok=True)

"""Making a results folder ready for Snakemake: the plan, and a check of what is there."""

from __future__ import annotations

import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import PLAN_FILE, Plan
from saddlewalk.campaign.scan import scan_units
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.files import write_if_changed
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.stages.description import describe
from saddlewalk.stages.jobs import awaits_integrals, stamp
from saddlewalk.stages.planning import Planned, numerical_code_version
from saddlewalk.stages.site import INTEGRALS_FILE
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import MODEL_FILE, read_rows, system_tree

_PACKAGES = ("saddlewalk", "pyscf", "numpy", "scipy", "h5py", "snakemake", "matplotlib")
_MOST_REMARKS = 10


def prepare(planned: Planned, results: Path) -> list[str]:
    """Write the plan, and reopen every job whose checkpoints are not whole. Return remarks."""
    plan = planned.plan
    for point, system in zip(plan.points, planned.systems, strict=True):
        if isinstance(system, ModelIntegrals):
            model = results / point.folder / MODEL_FILE
            if isinstance(_opened(model), str):
                write_checkpoint(model, "model", system_tree(system, whole=True))
    remarks = _reopen_jobs(plan, results)
    _remove_spare_integrals(plan, results)
    write_about(results, plan.campaign, _about(planned))
    write_if_changed(results / PLAN_FILE, plan.model_dump_json())
    return remarks


def write_about(results: Path, campaign: Campaign | StudyCampaign, facts: dict[str, Any]) -> None:
    """Write campaign.json: the provenance that the figures and the report read."""
    versions = {name: version(name) for name in _PACKAGES}
    versions |= {"python": platform.python_version(), "numerical code": numerical_code_version()}
    about = {"title": campaign.title or "", **facts, "versions": versions}
    about["campaign"] = campaign.model_dump(mode="json")
    write_if_changed(results / "campaign.json", json.dumps(about, indent=1, ensure_ascii=False))


def _reopen_jobs(plan: Plan, results: Path) -> list[str]:
    """Delete the output of each job that must run again, and say what was found damaged.

    Snakemake is told to ignore dates, which copying a folder changes, so this alone decides.
    """
    stamps: dict[str, dict[str, str]] = {}  # of the checkpoints of each finished job
    remarks, thorough = [], False
    for output in filter(lambda output: (results / output).exists(), plan.by_output):
        if isinstance(index := _opened(results / output), str):
            remarks.append(index)
        elif index["provisional"]:
            thorough = True  # a job may have failed on damage that left size and date alone
        else:
            stamps[output] = {row["path"]: row["stamp"] for row in read_rows(index["checkpoints"])}

    @cache
    def is_whole(name: str, was: str) -> bool:
        path = results / name
        if not thorough and path.exists() and stamp(path) == was:
            return True
        if isinstance(damage := _opened(path), str):
            remarks.append(damage)
        return not isinstance(damage, str)

    kept: set[str] = set()
    for output, job in plan.by_output.items():
        verdicts = [is_whole(*pair) for pair in stamps.get(output, {}).items()]
        if output in stamps and all(verdicts) and kept.issuperset(job.needs):
            kept.add(output)
        else:
            (results / output).unlink(missing_ok=True)
    remarks = list(dict.fromkeys(remarks))
    if (more := len(remarks) - _MOST_REMARKS) > 1:
        return [*remarks[:_MOST_REMARKS], f"So will {more} more checkpoints."]
    return remarks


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


def _about(planned: Planned) -> dict[str, Any]:
    plan = planned.plan
    optimizers = [o.name for s in plan.sectors for target in s.targets for o in target.optimizers]
    return {
        "scan": scan_units(plan.campaign),
        "group": planned.spaces[0].group,
        "description": describe(planned),
        "optimizers": list(dict.fromkeys([*optimizers, "trust-region"])),
        "starts": plan.starts,
    }

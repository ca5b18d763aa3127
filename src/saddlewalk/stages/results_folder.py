"""Making a results folder ready for Snakemake: the plan, and a check of what is there."""

from __future__ import annotations

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import PLAN_FILE, Job, Plan
from saddlewalk.campaign.scan import scan_units
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.files import PARTIAL_FILES, write_if_changed
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.stages.description import describe
from saddlewalk.stages.jobs import stamp
from saddlewalk.stages.planning import Planned, numerical_code_version
from saddlewalk.storage.checkpoint import read_checkpoint, write_checkpoint
from saddlewalk.storage.records import MODEL_FILE, read_rows, system_tree

_PACKAGES = ("saddlewalk", "pyscf", "numpy", "scipy", "h5py", "snakemake", "matplotlib")


def prepare(planned: Planned, results: Path) -> list[str]:
    """Write the plan, and reopen every job whose checkpoints are not whole. Return remarks."""
    plan = planned.plan
    for partial in results.rglob(PARTIAL_FILES):
        partial.unlink()
    for point, system in zip(plan.points, planned.systems, strict=True):
        if isinstance(system, ModelIntegrals):
            write_checkpoint(
                results / point.folder / MODEL_FILE, "model", system_tree(system, whole=True)
            )
    write_about(results, plan.campaign, _about(planned))
    write_if_changed(results / PLAN_FILE, plan.model_dump_json())
    remarks: dict[str, None] = {}
    for job in plan.jobs:
        if (results / job.output).exists():
            faults = _faults(job, results)
            remarks |= dict.fromkeys(fault for fault in faults if fault)
            if faults or not all((results / need).exists() for need in job.needs):
                (results / job.output).unlink()
    return list(remarks)


def write_about(results: Path, campaign: Campaign | StudyCampaign, facts: dict[str, Any]) -> None:
    """Write campaign.json: the provenance that the figures and the report read."""
    versions = {name: version(name) for name in _PACKAGES}
    versions |= {"python": platform.python_version(), "numerical code": numerical_code_version()}
    about = {"title": campaign.title or "", **facts, "versions": versions}
    about["campaign"] = campaign.model_dump(mode="json")
    write_if_changed(results / "campaign.json", json.dumps(about, indent=1, ensure_ascii=False))


def _faults(job: Job, results: Path) -> list[str]:
    """Say what is wrong with a finished job; an empty text stands for its own failure."""
    if damage := _damage(results / job.output):
        return [damage]
    index = read_checkpoint(results / job.output, "job")
    stamps = {results / row["path"]: row["stamp"] for row in read_rows(index["checkpoints"])}
    touched = [path for path, was in stamps.items() if not path.exists() or stamp(path) != was]
    return [""] * index["failed"] + [damage for path in touched if (damage := _damage(path))]


def _damage(path: Path) -> str | None:
    try:
        read_checkpoint(path)
    except NewerFormatError:
        raise
    except CheckpointError as damage:
        return f"{damage} It will be computed again."
    return None


def _about(planned: Planned) -> dict[str, Any]:
    plan: Plan = planned.plan
    optimizers = [o.name for s in plan.sectors for target in s.targets for o in target.optimizers]
    return {
        "scan": scan_units(plan.campaign),
        "group": planned.spaces[0].group,
        "description": describe(planned),
        "optimizers": list(dict.fromkeys([*optimizers, "trust-region"])),
        "starts": plan.starts,
    }

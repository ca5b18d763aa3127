"""The two calculations that reach a point: an optimizer's run, and carrying along a scan."""

from __future__ import annotations

import logging
import time
from dataclasses import replace

import numpy as np

from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.machinery.task import Result, Task
from saddlewalk.optimizers.machinery.walk import (
    NUMERICAL_ERRORS,
    Controls,
    Iteration,
    Outcome,
    Walk,
)
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.site import Site
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows, table_tree, wavefunction_tree
from saddlewalk.storage.state import State
from saddlewalk.surfaces.carrying import Passage
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.protocol import Point

SECONDS_BETWEEN_ITERATES = 30.0

log = logging.getLogger(__name__)


def optimized(site: Site, choice: OptimizerChoice, task: Task, iterate: str) -> State:
    """Run an optimizer. A long run keeps its point as ``iterate``, and resumes from there."""
    optimizer, began = OPTIMIZERS[choice.name], time.perf_counter()
    earlier, saved_at = list[Iteration](), time.monotonic()
    if saved := site.store.find_state(iterate):
        task = replace(task, start=McscfPoint.of(task.start.surface, saved.wavefunction))
        earlier = [Iteration(**row) for row in read_rows(saved.notes["trace"])]
        log.info("Resuming %s after %d iterations.", iterate, len(earlier))

    def save(point: Point, trace: list[Iteration]) -> None:
        nonlocal saved_at
        if (
            isinstance(point, McscfPoint)
            and time.monotonic() - saved_at >= SECONDS_BETWEEN_ITERATES
        ):
            notes = {"trace": _trace_tree(earlier + trace)}
            site.store.keep(iterate, State(point.energy, site.system, point.wavefunction, notes))
            saved_at = time.monotonic()

    left = task.controls.max_iterations - len(earlier)
    controls = replace(
        task.controls, max_iterations=left, observer=save if optimizer.resumable else None
    )
    try:
        options = optimizer.options.model_validate(choice.options)
        result = optimizer.run(replace(task, controls=controls), options)
    except NUMERICAL_ERRORS as error:
        log.exception("%s failed.", iterate)
        site.store.note_failure()
        result = Result(Walk(task.start, Outcome.ERROR, message=f"{type(error).__name__}: {error}"))
    walk = replace(result.walk, trace=earlier + result.walk.trace)
    log.info("%s: %s, E = %.9f", iterate.removeprefix("iterate-"), walk.outcome, walk.point.energy)
    notes: Tree = {
        "run": _walk_tree(walk)
        | {"seconds": time.perf_counter() - began, "optimizer": choice.name},
        "tables": {name: table_tree(rows) for name, rows in result.tables.items()},
    }
    if own := result.unpolished:
        wavefunction = wavefunction_tree(own.point.wavefunction)
        notes["unpolished"] = _walk_tree(own) | {"wavefunction": wavefunction}
    return State(walk.point.energy, site.system, walk.point.wavefunction, notes)


def carried(start: McscfPoint, passage: Passage, gradient_norm: float, away: Site) -> Tree:
    """Return how far a solution gets on its way to another site, and what it is there."""
    try:
        ending = continue_along(start, passage, Controls.reaching(gradient_norm))
    except NUMERICAL_ERRORS:
        log.exception("Carrying E = %.9f to %s failed.", start.energy, away.values)
        away.store.note_failure()
        return {"fraction": 0.0, "energy": start.energy, "fold": False}
    fold = ", to a fold" * ending.fold
    log.info("E = %.9f to %s: %.4f of the way%s.", start.energy, away.values, ending.t, fold)
    tree: Tree = {"fraction": ending.t, "energy": ending.point.energy, "fold": ending.fold}
    if ending.t == 1:
        tree["wavefunction"] = wavefunction_tree(ending.point.wavefunction)
    return tree


def _trace_tree(trace: list[Iteration]) -> Tree:
    return table_tree([row._asdict() for row in trace])


def _walk_tree(walk: Walk[McscfPoint]) -> Tree:
    return {
        "outcome": walk.outcome,
        "message": walk.message,
        "accepted": walk.accepted,
        "energy": walk.point.energy,
        "gradient_norm": np.linalg.norm(walk.point.gradient),
        "iterations": max(len(walk.trace) - 1, 0),
        "trace": _trace_tree(walk.trace),
    }

"""Root 2 as the top of the lowest path from the ground state (c, Φ) to (−c, Φ).

The method of Cancès, Galicher and Lewin, on the surface of any MCSCF space.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from math import isnan
from typing import Any, Literal

import numpy as np
from pydantic import Field

from saddlewalk.optimizers.machinery.papers import CANCES
from saddlewalk.optimizers.machinery.path_search import (
    INTERACTION_STRENGTHS,
    Path,
    PathOptions,
    PathSearch,
    component_rows,
)
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Controls, Outcome, Walk
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.carrying import carried
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.interpolation import aligned, between, displacement
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.tables import OF_RUN, Table, counts, numbers, texts


class Options(PathOptions):
    """The path's options, and how the first path is found."""

    continuation: Literal["none", "interaction"] = Field(
        "none", description="With interaction, the electron repulsion is switched on by steps."
    )


def find_path(ground: McscfPoint, start: Frame, options: PathOptions) -> Path[McscfPoint]:
    """Relax a path that first leads through CI root 2 in the orbitals of ``start``."""
    search = PathSearch(between, displacement, options)
    middle = McscfPoint.at_root(aligned(start, ground.frame), 2)
    return search.relax(search.initial_nodes(ground, middle, McscfPoint(ground.frame, -ground.ci)))


def continue_path(
    path: Path[McscfPoint], surfaces: Iterable[McscfSurface], options: PathOptions
) -> Path[McscfPoint]:
    """Carry a path through surfaces of one space, such as those of successive geometries."""
    changes = (partial(carried, surface=surface) for surface in surfaces)
    return PathSearch(between, displacement, options).continued(path, changes)


def climb(path: Path[McscfPoint], controls: Controls) -> Result:
    """Take restricted Newton steps from every hump; the highest pass is the answer.

    A pass that is known not to have imaginary index 1 is no state, and yields to a lower one.
    """
    if not (humps := path.humps()):
        return Result(Walk(path.nodes[0], Outcome.STALLED, message="The path has no hump."))
    walks = [trust_region(path.nodes[k], 1, controls) for k in humps]
    ranked = sorted(walks, key=lambda walk: -walk.point.energy)
    best = next((walk for walk in ranked if not _is_impostor(walk)), ranked[0])
    remarks = [best.message]
    if best is not ranked[0]:
        top = ranked[0].point.energy
        remarks.append(f"The highest pass, at {top:.6f} hartree, has the wrong imaginary index.")
    if not path.settled:
        remarks.append("The path was still moving.")
    return Result(replace(best, message=" ".join(remarks).strip()), tables=_tables(path, walks))


def _is_impostor(walk: Walk[McscfPoint]) -> bool:
    """Tell whether a pass is no state. A Hessian too large to build leaves its indices NaN."""
    last = walk.trace[-1]
    stationary = walk.outcome == Outcome.CONVERGED and last.index_real == 1
    return stationary and not isnan(last.index_imag) and last.index_imag != 1


def _run(task: Task, options: Options) -> Result:
    surface = task.start.surface
    if not task.lower_states:
        return Result(Walk(task.start, Outcome.STALLED, message="No ground state was found."))
    ground = McscfPoint.of(surface, task.lower_states[0])
    if options.continuation == "none":
        return climb(find_path(ground, task.start.frame, options), task.controls)
    first, *later = (_with_interaction(surface, strength) for strength in INTERACTION_STRENGTHS)
    ground = trust_region(carried(ground, first), 0, Controls()).point
    path = find_path(ground, ground.frame, options)
    return climb(continue_path(path, later, options), task.controls)


def _with_interaction(surface: McscfSurface, strength: float) -> McscfSurface:
    """Return the surface of h/s + W, which has the stationary points of h + sW."""
    if strength == 1:
        return surface
    scaled = replace(surface.hamiltonian, one_electron=surface.hamiltonian.one_electron / strength)
    return McscfSurface(scaled, surface.space, surface.dense_limit)


def _tables(
    path: Path[McscfPoint], walks: list[Walk[McscfPoint]]
) -> dict[str, list[dict[str, Any]]]:
    first = path.nodes[0]
    dual = first.frame.orbitals.T @ first.surface.hamiltonian.overlap
    curves = {
        "CI coefficients": np.array([node.ci for node in path.nodes]),
        "orbitals": np.array(
            [(dual @ n.wavefunction.occupied_orbitals).ravel() for n in path.nodes]
        ),
    }
    humps = [
        {
            "position": k / (len(path.nodes) - 1),
            "path_energy_hartree": path.nodes[k].energy,
            "energy_hartree": walk.point.energy,
            "outcome": walk.outcome.value,
            "index_real": walk.trace[-1].index_real,
            "index_imag": walk.trace[-1].index_imag,
        }
        for k, walk in zip(path.humps(), walks, strict=True)
    ]
    return {
        "path_profiles": path.profile_rows(),
        "path_components": component_rows(curves),
        "path_humps": humps,
    }


def _objection(root: int, _: Options) -> str | None:
    return None if root == 2 else "a path between two copies of the ground state gives root 2 only"


_TABLES = (
    Table("path_profiles", (*OF_RUN, *counts("iteration"), *numbers("position", "energy_hartree"))),
    Table(
        "path_components",
        (
            *OF_RUN,
            *texts("variable"),
            *numbers("position", "component_1", "component_2", "component_3"),
        ),
    ),
    Table(
        "path_humps",
        (
            *OF_RUN,
            *numbers("position", "path_energy_hartree", "energy_hartree"),
            *texts("outcome"),
            *counts("index_real", "index_imag"),
        ),
    ),
)
NAMED = {
    "mountain-pass": Optimizer(
        _run,
        Options,
        description="the mountain-pass method",
        citation=CANCES,
        tables=_TABLES,
        needs_lower_states=True,
        objection=_objection,
    )
}

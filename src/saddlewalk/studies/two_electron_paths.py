"""The mountain pass of Cancès, Galicher and Lewin (section 3) for two-electron systems."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.verdict import judge
from saddlewalk.hamiltonian.mean_field import MeanField, solve_mean_field
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.inputs.section import PositiveInteger, refuse_repeats
from saddlewalk.optimizers.machinery.path_search import (
    INTERACTION_STRENGTHS,
    Path,
    PathOptions,
    PathSearch,
    component_rows,
)
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.partitioned_newton import partitioned_newton
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.studies.result import Plot, StudyOptions, StudyResult, components_plot, profile_plot
from saddlewalk.surfaces.two_electron import TwoElectronModel, TwoElectronPoint

Row = dict[str, Any]
_CONTROLS = Controls(max_iterations=60)
_ORBITALS_SHOWN = 3


class TwoElectronOptions(PathOptions, StudyOptions):
    """The options that helium-like ions and H₂ share. By default all orbitals are used."""

    models: tuple[Literal["full", "diagonal"], ...] = Field(("full",), min_length=1)
    multiplicity: Literal[1, 3] = 1
    orbitals: PositiveInteger | None = None
    nodes: PositiveInteger = Field(41, ge=5, le=1000)
    path_iterations: PositiveInteger = 200

    @field_validator("models")
    @classmethod
    def _distinct(cls, models: tuple[str, ...]) -> tuple[str, ...]:
        refuse_repeats(models)
        return models

    def check_orbitals(self, functions: int) -> None:
        """Raise ValueError unless the basis holds the orbitals, and they hold two states."""
        fewest = 2 if self.multiplicity == 1 else 4
        if not fewest <= (self.orbitals or functions) <= functions:
            raise ValueError(
                f"this spin needs at least {fewest} orbitals, and the basis has {functions} "
                "functions. Change 'orbitals' or the basis"
            )


class Series(NamedTuple):
    """Hamiltonians by the value of one variable, with its column's name and its axis label."""

    column: str
    label: str
    hamiltonians: dict[float, Hamiltonian]


def study_series(series: Series, options: TwoElectronOptions, continuation: str) -> StudyResult:
    """Find each system's pass in each model, and characterize it on the full surface."""
    fields = {x: solve_mean_field(hamiltonian) for x, hamiltonian in series.hamiltonians.items()}
    rows: dict[str, list[Row]] = defaultdict(list)
    for model in options.models:
        paths = _paths(series, fields, options, model == "diagonal", continuation)
        for (x, field), path in zip(fields.items(), paths, strict=True):
            for name, found in _describe(path, field).items():
                rows[name] += [{series.column: x, "model": model} | row for row in found]
    tables = {name: pd.DataFrame(found) for name, found in rows.items()}
    return StudyResult({}, tables, tuple(_plots(series, options)))


def _paths(
    series: Series,
    fields: dict[float, MeanField],
    options: TwoElectronOptions,
    diagonal: bool,
    continuation: str,
) -> Iterator[Path[TwoElectronPoint]]:
    search = PathSearch(TwoElectronPoint.between, TwoElectronPoint.displacement, options)
    path = None
    for x, hamiltonian in series.hamiltonians.items():
        count = options.orbitals or len(fields[x].occupations)
        model = partial(TwoElectronModel, hamiltonian, count, multiplicity=options.multiplicity)
        if path and continuation == "geometry":
            path = search.continued(path, [model(diagonal=diagonal).carry])
        else:
            strengths = INTERACTION_STRENGTHS if continuation == "interaction" else (1.0,)
            first, *later = (partial(model, interaction=s) for s in strengths)
            ground = _ground_state(first, fields[x], diagonal)
            opposite = TwoElectronPoint(ground.model, ground.orbitals, -ground.ci)
            nodes = search.initial_nodes(ground, ground.model.root(ground.orbitals, 2), opposite)
            path = search.continued(
                search.relax(nodes), (m(diagonal=diagonal).carry for m in later)
            )
        yield path


def _ground_state(
    model: Callable[..., TwoElectronModel], field: MeanField, diagonal: bool
) -> TwoElectronPoint:
    """Minimise in the full model, which has no false minima, then go to natural orbitals."""
    full = model()
    start = full.root(full.functions.T @ full.hamiltonian.overlap @ field.coefficients, 1)
    ground = trust_region(start, 0, Controls()).point
    if not diagonal:
        return ground
    orbitals, count = ground.orbitals.copy(), full.orbitals
    orbitals[:, :count] = orbitals[:, :count] @ np.linalg.svd(ground.matrix[:count, :count])[0]
    return model(diagonal=True).root(orbitals, 1)


def _hump_row(path: Path[TwoElectronPoint], k: int) -> Row:
    """Converge to a pass, and measure it on the full surface."""
    # Restricted steps slide off the points of higher index that small equal coefficients make.
    near = trust_region(path.nodes[k], 1, _CONTROLS).point
    walk = partitioned_newton(near, _CONTROLS)
    evidence = examine(walk.point.on_full_surface())
    return {
        "position": k / (len(path.nodes) - 1),
        "path_energy_hartree": path.nodes[k].energy,
        "energy_hartree": walk.point.energy,
        "outcome": walk.outcome.value,
        "model_gradient_norm": float(np.linalg.norm(walk.point.gradient)),
        "full_gradient_norm": evidence.gradient_norm,
        "verdict": judge(evidence, 2, _CONTROLS.gradient_norm).verdict.value,
    }


def _describe(path: Path[TwoElectronPoint], field: MeanField) -> dict[str, list[Row]]:
    humps = sorted(
        (_hump_row(path, k) for k in path.humps()), key=lambda row: -row["energy_hartree"]
    )
    top = next((row for row in humps if row["outcome"] == Outcome.CONVERGED), humps[0])
    summary = {
        "hartree_fock": field.energy,
        "ground": path.nodes[0].energy,
        "excited": top["energy_hartree"],
        "humps": len(humps),
        "path_settled": path.settled,
        **{key: top[key] for key in ("outcome", "full_gradient_norm", "verdict")},
    }
    curves = {"CI coefficients": np.array([node.ci for node in path.nodes])}
    occupations = np.max([(node.matrix**2).sum(axis=0) for node in path.nodes], axis=0)
    for k in sorted(np.argsort(-occupations)[:_ORBITALS_SHOWN]):
        curves[f"orbital {k + 1}"] = np.array([node.orbitals[:, k] for node in path.nodes])
    return {
        "energies": [summary],
        "humps": [{"hump": n} | row for n, row in enumerate(humps, start=1)],
        "profiles": path.profile_rows(),
        "components": component_rows(curves),
    }


def _plots(series: Series, options: TwoElectronOptions) -> Iterator[Plot]:
    first, energy = next(iter(series.hamiltonians)), "Energy / hartree"
    if len(series.hamiltonians) > 1 and len(options.models) > 1:
        yield Plot(
            "models", "energies", series.column, ("excited",), series.label, energy, "model",
            caption="The mountain pass in each model. Only the full model's is a state.",
        )  # fmt: skip
    for model in options.models:
        if len(series.hamiltonians) > 1:
            yield Plot(
                f"curves-{model}", "energies", series.column, ("hartree_fock", "ground", "excited"),
                series.label, energy, where={"model": model},
                caption=f"Singlet Hartree–Fock, the ground state and the pass of the {model} model."
                + " That pass is not a state." * (model == "diagonal"),
            )  # fmt: skip
        where: Row = {"model": model, series.column: first}
        subject = f"{model} model, {series.label} = {first:g}"
        yield profile_plot(f"profiles-{model}", "profiles", where, subject)
        yield components_plot(f"components-{model}", "components", where, subject)

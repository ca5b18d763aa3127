"""Reference curves to draw beside the state-specific ones."""

from __future__ import annotations

from functools import partial

from saddlewalk.analysis.solutions import energy_order
from saddlewalk.failures import NotConvergedError
from saddlewalk.hamiltonian.mean_field import scf_orbitals
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.state_average import describe_weights, equal_weights, state_average
from saddlewalk.perturbation.nevpt2 import nevpt2_correction
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows, rows_or_failure
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.search.request import Sector
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.search.starts import Plain
from saddlewalk.spaces.definition import full_ci_space
from saddlewalk.states import Goal
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.tables import (
    OF_STATE,
    TARGET,
    Row,
    Rows,
    Table,
    counts,
    numbers,
    optional,
    texts,
)

FULL_CI, NEVPT2 = "full CI", "NEVPT2"  # as the tables name them

_FULL_CI_RESIDUAL = 1e-5  # the error of an energy is of the order of its square

_REFERENCES = Table(
    "references",
    (
        *OF_STATE,
        *optional(*texts("optimizer", "start")),
        *texts("method"),
        *numbers("energy_hartree"),
        *optional(*numbers("mean_energy_hartree"), *counts("branch")),
    ),
)


def _rows(here: PointStates) -> Rows:
    site, wanted = here.site, here.references
    for sector in here.sectors:
        own = [state for state in here.chosen if state.sector is sector]
        problem = [sector.space, len(sector.targets)]
        rows: list[tuple[str, Row]] = []
        if "state-average" in wanted and sector.is_surveyed:
            keys, runner = [*problem, [s.key for s in own]], Runner(site, sector, here.settings)
            kept = partial(cached_rows, site, "average", keys, partial(_average, runner, own))
            rows += rows_or_failure(site, "state average", kept, {})
        if "full-ci" in wanted and sector.is_surveyed:
            kept = partial(cached_rows, site, "full-ci", problem, partial(_full_ci, site, sector))
            rows += rows_or_failure(site, FULL_CI, kept, {})
        for state in (s for s in own if "nevpt2" in wanted and s.found and s.requested):
            if sector.has_core_hole(state.goal):
                continue
            rows += rows_or_failure(site, NEVPT2, partial(_kept_nevpt2, state), state.target)
        for table, row in rows:
            if "root" not in row or sector.request(Goal.of(row)).requested:
                yield table, sector.columns() | row


def _average(runner: Runner, states: list[Judged]) -> Rows:
    """Yield the roots of the lowest mean, with equal weights, that several starts reach."""
    site, sector = runner.site, runner.sector
    weights = equal_weights(len(sector.targets), site.surface(sector))
    frames = [Plain(name).frame(runner) for name in ("scf", "improved-virtuals")]
    frames += [state.point.frame for state in states]
    walks = (state_average(frame, weights, Controls()) for frame in frames)
    points = [walk.point for walk in walks if walk.outcome == Outcome.CONVERGED]
    if not points:
        raise NotConvergedError(f"It converged from no start for {sector.name}.")
    best = min(points, key=lambda point: energy_order(point.energy))
    for target, energy in zip(sector.targets, best.energies, strict=False):
        yield "references", {
            "root": target.root, "method": f"state average {describe_weights(weights)}",
            "energy_hartree": energy, "mean_energy_hartree": best.energy,
        }  # fmt: skip


def _full_ci(site: Site, sector: Sector) -> Rows:
    hamiltonian = site.hamiltonian
    space = full_ci_space(site.surface(sector).space, hamiltonian.shell_counts)
    surface = McscfSurface(hamiltonian, space)
    frame = surface.frame(scf_orbitals(hamiltonian, site.mean_field(sector.multiplicity)))
    # One root more than needed keeps the eigensolver from passing over the last.
    roots = frame.ci_roots(min(len(sector.targets) + 1, surface.basis.size), _FULL_CI_RESIDUAL)
    if not roots.converged:
        raise NotConvergedError(f"The eigensolver did not converge for {sector.name}.")
    for target, energy in zip(sector.targets, roots.values, strict=False):
        yield "references", {"root": target.root, "method": FULL_CI, "energy_hartree": energy}


def _kept_nevpt2(state: Judged) -> Rows:
    rows = cached_rows(state.site, "nevpt2", state.key, partial(_nevpt2, state))
    return [(table, row | {"branch": state.branch}) for table, row in rows]


def _nevpt2(state: Judged) -> Rows:
    energy = state.energy + nevpt2_correction(state.point)
    yield "references", state.goal.columns() | {"method": NEVPT2, "energy_hartree": energy}


def _complete(_: Scan, tables: Tables) -> None:
    """Keep the lowest of the state averages that several starts reached; give states NEVPT2."""
    if (table := tables.get("references")) is None:
        return
    keys = ["point", *TARGET]
    if "mean_energy_hartree" in table:
        means = table["mean_energy_hartree"].dropna().map(energy_order).sort_values(kind="stable")
        repeated = table.loc[means.index].duplicated([*keys, "method"])
        tables["references"] = table.drop(index=means.index[repeated]).reset_index(drop=True)
    if len(rows := table[table["method"] == NEVPT2]):
        column = rows[keys].assign(nevpt2_hartree=rows["energy_hartree"])
        tables["states"] = tables["states"].merge(column, "left", keys)


PROPERTY = Property((_REFERENCES,), of_point=_rows, of_scan=_complete)

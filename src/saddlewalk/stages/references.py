"""Reference curves to draw beside the state-specific ones."""

from __future__ import annotations

import logging
from functools import partial

from pyscf import lib

from saddlewalk.campaign.plan import Sector
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.hamiltonian.mean_field import scf_orbitals
from saddlewalk.optimizers.state_average import describe_weights, equal_weights, state_average
from saddlewalk.optimizers.walk import Controls, Outcome
from saddlewalk.spaces.definition import MOST_ACTIVE_ORBITALS, Space, ordered_counts
from saddlewalk.stages.chosen import Judged, Rows, cached_rows
from saddlewalk.stages.estimates import FULL_CI_MB, estimate_run
from saddlewalk.stages.jobs import Work
from saddlewalk.stages.runs import Runner
from saddlewalk.stages.site import Site
from saddlewalk.surfaces.frame import McscfSurface

REFERENCES = ("state-average", "full-ci", "nevpt2")
FULL_CI, NEVPT2 = "full CI", "NEVPT2"  # as the tables name them

_FULL_CI_RESIDUAL = 1e-5  # the error of an energy is of the order of its square
_NEVPT2_ORBITALS = 14

log = logging.getLogger(__name__)


def check_references(campaign: Campaign, spaces: list[Space], shells: dict[str, int]) -> list[str]:
    """Refuse references that cannot be computed, and return remarks on the others."""
    for k, name in enumerate(campaign.references):
        problem = ""
        if name not in REFERENCES:
            problem = f"'{name}' is not a reference. {suggest(name, REFERENCES)}"
        elif name in campaign.references[:k]:
            problem = f"'{name}' is listed twice. Remove one."
        elif name == "full-ci":
            problem = max(_against_full_ci(_full_space(space, shells)) for space in spaces)
        elif name == "nevpt2":
            problem = _against_nevpt2(spaces[0])
        if problem:
            raise InputError(f"references[{k}]", problem)
    frozen = "full-ci" in campaign.references and spaces[0].n_core
    return ["Full CI correlates all electrons, those of the core too."] if frozen else []


def _full_space(space: Space, shells: dict[str, int]) -> Space:
    electrons, active = space.electrons + 2 * space.n_core, ordered_counts(space.group, shells)
    return Space(space.group, (), active, electrons, space.multiplicity, space.irrep)


def _against_full_ci(space: Space) -> str:
    orbitals = space.n_active
    if orbitals > MOST_ACTIVE_ORBITALS:
        size = f"is beyond the limit of {MOST_ACTIVE_ORBITALS} orbitals"
    elif (megabytes := estimate_run(space, orbitals).megabytes) > FULL_CI_MB:
        size = f"needs about {megabytes / 1024:.2g} GB; the limit is {FULL_CI_MB // 1024}"
    else:
        return ""
    return (
        f"full CI of {space.electrons} electrons in {orbitals} orbitals {size}. "
        "Take a smaller basis, or nevpt2 in place of full-ci."
    )


def _against_nevpt2(space: Space) -> str:
    if not space.complete:
        return "NEVPT2 needs a complete space. Remove nevpt2, or the restrictions under 'space'."
    if space.n_active > _NEVPT2_ORBITALS:
        return f"NEVPT2 takes at most {_NEVPT2_ORBITALS} active orbitals. Remove it, or some."
    return ""


def record_references(work: Work, site: Site, chosen: list[Judged]) -> None:
    """Record the energies of the campaign's references at one point."""
    wanted = work.plan.campaign.references
    for sector in work.plan.sectors:
        own = [state for state in chosen if state.sector is sector]
        problem, rows = [sector.space, len(sector.targets)], []
        if "state-average" in wanted:
            keys = [*problem, [state.key for state in own]]
            found = cached_rows(site, "average", keys, partial(_average, site, sector, own))
            rows += found.get("references", [])
        if "full-ci" in wanted:
            found = cached_rows(site, "full-ci", problem, partial(_full_ci, site, sector))
            rows += found.get("references", [])
        for state in (s for s in own if "nevpt2" in wanted and s.fits and s.requested):
            found = cached_rows(site, "nevpt2", state.key, partial(_nevpt2, state))
            rows += [row | {"branch": state.branch} for row in found["references"]]
        for row in (row for row in rows if sector.targets[row["root"] - 1].requested):
            work.record("references", site, sector, row)


def _average(site: Site, sector: Sector, states: list[Judged]) -> Rows:
    """Yield the roots of the lowest mean, with equal weights, that several starts reach."""
    weights = equal_weights(len(sector.targets), site.surface(sector))
    frames = [Runner(site, sector).start_frame(name, 1) for name in ("scf", "improved-virtuals")]
    frames += [state.point.frame for state in states]
    walks = (state_average(frame, weights, Controls()) for frame in frames)
    points = [walk.point for walk in walks if walk.outcome == Outcome.CONVERGED]
    if not points:
        log.warning("No state average of %s converged at %s.", sector.name, site.point.values)
        return
    best = min(points, key=lambda point: round(point.energy, 9))
    for target, energy in zip(sector.targets, best.energies, strict=False):
        yield "references", {
            "root": target.root, "method": f"state average {describe_weights(weights)}",
            "energy_hartree": energy, "mean_energy_hartree": best.energy,
        }  # fmt: skip


def _full_ci(site: Site, sector: Sector) -> Rows:
    hamiltonian = site.hamiltonian
    space = _full_space(site.surface(sector).space, hamiltonian.shell_counts)
    surface = McscfSurface(hamiltonian, space)
    frame = surface.frame(scf_orbitals(hamiltonian, site.mean_field))
    # One root more than needed keeps the eigensolver from passing over the last.
    roots = frame.ci_roots(min(len(sector.targets) + 1, surface.basis.size), _FULL_CI_RESIDUAL)
    if not roots.converged:
        log.warning("Full CI of %s did not converge at %s.", sector.name, site.point.values)
        return
    for target, energy in zip(sector.targets, roots.values, strict=False):
        yield "references", {"root": target.root, "method": FULL_CI, "energy_hartree": energy}


def _nevpt2(state: Judged) -> Rows:
    """Yield the strongly contracted energy.

    PySCF turns the CI vector that it is given to natural orbitals, and never solves for a root,
    so a root-flipped state stays itself.
    """
    from pyscf import mrpt  # slow to import, like pyscf.mcscf

    from saddlewalk.storage.pyscf_objects import to_casscf

    casscf = to_casscf(state.site.hamiltonian, state.wavefunction, state.energy)
    # Unlabelled, degenerate orbitals would mix at random, and the contraction depends on that.
    irreps = state.site.surface(state.sector).layout.irreps
    casscf.mo_coeff = lib.tag_array(casscf.mo_coeff, orbsym=irreps)
    energy = state.energy + mrpt.NEVPT(casscf).kernel()
    yield "references", {"root": state.root, "method": NEVPT2, "energy_hartree": energy}

"""The stage that compares the solutions of one symmetry, and chooses one for each root."""

from __future__ import annotations

import itertools

import numpy as np

from saddlewalk.analysis.axial import axial_labels
from saddlewalk.analysis.branches import Grid
from saddlewalk.analysis.selection import Choice, Chosen, natural_choice, select
from saddlewalk.analysis.solutions import Pool
from saddlewalk.analysis.verdict import Verdict
from saddlewalk.campaign.plan import digest
from saddlewalk.stages.jobs import Row, Work
from saddlewalk.stages.site import Site
from saddlewalk.stages.solution_rows import read_pools
from saddlewalk.storage.state import State

_SPECTRUM_LENGTH = 6  # values listed above the negative ones


def compare(work: Work) -> None:
    """Choose the states along the whole scan, and record them with all their rivals."""
    sector, pools = work.sector, read_pools(work, "_followed", "_solutions")
    tolerance = work.plan.campaign.convergence.gradient_norm
    grid = Grid([point.values for point in work.plan.points])
    choices = select(pools, len(sector.targets), tolerance, grid.neighbours)
    for site, pool, chosen in zip(work.sites(), pools, choices, strict=True):
        _record_point(work, site, pool, chosen)


def _record_point(work: Work, site: Site, pool: Pool, chosen: Chosen) -> None:
    sector, tolerance = work.sector, work.plan.campaign.convergence.gradient_norm
    judged = [natural_choice(solution, pool, chosen, tolerance) for solution in pool.solutions]
    judged = [choice for choice in judged if choice.judgement.verdict != Verdict.UNCONVERGED]
    judged.sort(key=lambda choice: round(choice.solution.energy, 9))
    labels = _labels(site, pool)
    for choice in judged:
        flag = {"chosen": choice in chosen.values()}
        hits = {"hits": choice.solution.hits} if work.plan.campaign.census else {}
        row = _row(site, choice) | flag | hits | labels[choice.solution.name]
        work.record("solutions", site, sector, row)
    for choice in [*chosen.values(), *(c for c in judged if c not in chosen.values())]:
        work.record("_judged", site, sector, _summary(choice, choice in chosen.values()))
    for a, b in itertools.combinations(judged, 2):
        work.record("overlaps", site, sector, {
            "solution_a": a.solution.name, "solution_b": b.solution.name,
            "root_a": a.root, "root_b": b.root,
            "energy_a_hartree": a.solution.energy, "energy_b_hartree": b.solution.energy,
            "chosen": a in chosen.values() and b in chosen.values(),
            "overlap": pool.overlap(a.solution, b.solution),
        })  # fmt: skip
    for root in (root for root in chosen if sector.targets[root - 1].requested):
        work.record(
            "states", site, sector, _row(site, chosen[root]) | labels[chosen[root].solution.name]
        )
        for row in _spectrum_rows(chosen[root]):
            work.record("spectra", site, sector, row)


def _summary(choice: Choice, chosen: bool) -> Row:
    """Return the fields of a ``Judged``, for the properties stage."""
    solution = choice.solution
    return {
        "root": choice.root, "solution": solution.name, "energy": solution.energy,
        "verdict": str(choice.judgement.verdict), "fits": choice.fits, "chosen": chosen,
        "branch": np.nan if solution.branch is None else float(solution.branch),
    }  # fmt: skip


def _labels(site: Site, pool: Pool) -> dict[str, Row]:
    """Return the `label` column by solution; only a linear molecule in a subgroup has one."""
    labels = axial_labels(site.system, pool.basis_overlap)
    return {
        s.name: {"label": labels.label(s.wavefunction)} if labels else {} for s in pool.solutions
    }


def _row(site: Site, choice: Choice) -> Row:
    """Describe a judged solution, and keep it with its verdict as a checkpoint."""
    solution, evidence = choice.solution, choice.solution.evidence
    found_by = "; ".join(f"{optimizer}/{start}" for optimizer, start in solution.found_by)
    verdict = {"root": choice.root, **choice.judgement._asdict(), "found_by": found_by}
    sector = solution.name.split("-solution-")[0]
    name = f"{sector}-root{choice.root}-{digest(solution.name, verdict)}.h5"
    notes = {"evidence": vars(evidence), "verdict": verdict, "scan": site.point.values}
    site.state(name, lambda: State(solution.energy, site.system, solution.wavefunction, notes))
    row = {"root": choice.root, "energy_hartree": solution.energy, **choice.judgement._asdict()}
    for key in (
        "gradient_norm", "index_real", "index_imag", "zero_modes", "instabilities",
        "negative_excitations", "ci_root",
    ):  # fmt: skip
        row[key] = getattr(evidence, key)
    row |= {"optimizer": solution.found_by[0][0], "checkpoint": f"{site.point.folder}/{name}"}
    row |= {"solution": solution.name, "found_by": found_by}
    return row if solution.branch is None else row | {"branch": solution.branch}


def _spectrum_rows(choice: Choice) -> list[Row]:
    evidence = choice.solution.evidence
    spectra = {
        "hessian_real": evidence.real_eigenvalues[: evidence.index_real + _SPECTRUM_LENGTH],
        "hessian_imag": evidence.imaginary_eigenvalues[: evidence.index_imag + _SPECTRUM_LENGTH],
        "excitation": evidence.excitation_energies[
            : evidence.negative_excitations + _SPECTRUM_LENGTH
        ],
        "instability": evidence.unstable_frequencies,
    }
    which = {"root": choice.root, "solution": choice.solution.name}
    return [
        which
        | {"kind": kind, "number": k, "value_hartree": np.real(v), "imaginary_hartree": np.imag(v)}
        for kind, values in spectra.items()
        for k, v in enumerate(values, start=1)
    ]

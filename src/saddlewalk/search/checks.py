"""Doubts that come from comparing a state with where the search began."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.character import character_of
from saddlewalk.analysis.choice import Choice, Chosen
from saddlewalk.analysis.doubts import DoubtKind, Identity, Remark, remark
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.hamiltonian.operator import one_particle_basis
from saddlewalk.hamiltonian.orbital_list import compositions
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.search.runs import Runner
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.states import LOWEST
from saddlewalk.surfaces.nearest import density_matrix


def checked(chosen: Chosen, pool: Pool, runner: Runner) -> Chosen:
    """Add the doubts that the SCF and the picked orbitals raise.

    A name gets none of them: it says which orbitals are meant, and its weight tests that. Nor
    does a root among the states with a core hole: it lies far above the SCF, and the hole makes
    other orbitals the lowest.
    """
    result = dict(chosen)
    for goal, choice in chosen.items() if not runner.settings.hasty else ():
        is_missing = choice.identity == Identity.MISSING
        if goal.name and is_missing:
            result[goal] = _what_became_of(choice, pool, runner)
        if is_missing or choice.solution.wavefunction.space.held:
            continue
        if goal == LOWEST:
            result[goal] = choice.noting(*_against_scf(choice.solution, runner))
        if goal.root and runner.settings.picked_orbitals:
            result[goal] = result[goal].noting(*_against_picks(choice.solution, runner))
    return result


def _what_became_of(choice: Choice, pool: Pool, runner: Runner) -> Choice:
    """Say what the runs for a missing named state ended on."""
    site, solution, ground = runner.site, choice.solution, pool.wanted[choice.goal].ground
    facts: dict[str, object] = {"energy": solution.energy, "is_ground": False, "character": ""}
    facts |= {"weight": pool.weight(choice.goal, solution)}
    facts |= {"stationary": pool.is_stationary(solution)}
    if ground:
        field = site.mean_field(ground.space.multiplicity)
        densities = (density_matrix(state) for state in (solution.wavefunction, ground))
        facts["character"] = character_of(site.system, field, *densities).words
        facts["is_ground"] = abs(pool.overlaps(solution.wavefunction, ground)) > thresholds.ALIKE
    remarks = [found for found in choice.judgement.remarks if not found.doubt]
    remarks.append(Remark("became", facts, DoubtKind.NOT_FOUND))
    return choice._replace(judgement=choice.judgement._replace(remarks=remarks))


def _against_scf(solution: Solution, runner: Runner) -> Iterator[Remark]:
    space = solution.wavefunction.space
    field, margin = runner.site.mean_field(space.multiplicity), thresholds.ABOVE_SCF
    alike = field.irrep == space.symmetry.irreps[0]
    if point_group(space.group).linear:
        # A determinant with the axis's symmetry is a Σ state, and one in B1 or B2 is mostly Π.
        momentum = space.symmetry.momentum or 0
        margin = thresholds.AXIAL_SYMMETRY if momentum else margin
        alike = alike or field.irrep == space.symmetry.irreps[0] ^ momentum
        alike = alike and momentum == (0 if field.symmetric else 1)
    if alike and (gap := solution.energy - field.energy) > margin:
        yield remark("above scf", DoubtKind.ABOVE_SCF, gap=gap)


def _against_picks(solution: Solution, runner: Runner) -> Iterator[Remark]:
    """Look for an open shell of the state that is none of the picked orbitals."""
    state = solution.wavefunction
    mol, overlap, basis = one_particle_basis(runner.site.system)
    layout = OrbitalLayout(state.space, {name: shells.shape[2] for name, shells in basis.items()})
    picked = layout.arrange(runner.plain_orbitals(runner.first_start.kind))[:, layout.active]
    occupations, turn = np.linalg.eigh(state.active_density())
    is_open = abs(occupations - 1) < 1 - thresholds.OPEN_SHELL
    shells = state.orbitals[:, layout.active] @ turn[:, is_open]
    inside = picked.T @ overlap @ shells
    weights, mixing = np.linalg.eigh(inside.T @ inside)
    if len(weights) and weights[0] <= thresholds.GONE:
        (made_of,) = compositions(mol, overlap, shells @ mixing[:, :1])
        yield remark("orbital turned", DoubtKind.ORBITAL_TURNED, made_of=made_of)

"""Doubts that come from comparing a state with where the search began."""

from __future__ import annotations

import numpy as np

from saddlewalk.analysis.character import character_of
from saddlewalk.analysis.choice import Choice
from saddlewalk.analysis.doubts import DoubtKind, Identity
from saddlewalk.analysis.identity import ALIKE
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.hamiltonian.operator import one_particle_basis
from saddlewalk.hamiltonian.orbital_list import compositions
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.search.runs import Runner
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.wavefunction import overlap

_ABOVE = 1e-6  # hartree; more than the convergence of either energy
# In hartree. An open π shell's SCF gains less than this by giving x and y orbitals of their own.
_AXIAL_SYMMETRY = 5e-3
_OPEN_SHELL = 0.3  # electrons, and as many holes, in an orbital that matters to a state
_GONE = 0.15  # the weight that such an orbital has among the picked ones, if it is none of them


def checked(choice: Choice, runner: Runner) -> Choice:
    """Add the doubts that the SCF and the picked orbitals raise."""
    if choice.root < 0:  # a name says which orbitals are meant, and the weight tests that
        return _what_became_of(choice, runner) if choice.identity == Identity.MISSING else choice
    if choice.identity == Identity.MISSING:
        return choice
    if choice.root == 1:
        choice = _against_scf(choice, runner)
    return _against_picks(choice, runner) if runner.settings.picked_orbitals else choice


def _what_became_of(choice: Choice, runner: Runner) -> Choice:
    """Say what the runs for a missing named state ended on."""
    site, solution, wanted = runner.site, choice.solution, runner.wanted(choice.root)
    weight = wanted.weight(solution.wavefunction, site.basis_overlap)
    what = f"a state at {solution.energy:.4f} hartree"
    if wanted.ground:
        field = site.mean_field(wanted.ground.space.multiplicity)
        densities = (density_matrix(state) for state in (solution.wavefunction, wanted.ground))
        words = character_of(site.system, field, *densities).words
        is_ground = abs(overlap(solution.wavefunction, wanted.ground, site.basis_overlap)) > ALIKE
        what = "the ground state" if is_ground else f"{what} ({words})"
    stationary = solution.evidence.is_stationary(runner.convergence.gradient_norm)
    verb = "turned into" if stationary else "did not converge, but came nearest to"
    sentence = f"It {verb} {what}, of which {weight:.0%} is what was asked for."
    return choice._replace(doubts=()).doubting(DoubtKind.NOT_FOUND, sentence)


def _against_scf(choice: Choice, runner: Runner) -> Choice:
    space = choice.solution.wavefunction.space
    field, margin = runner.site.mean_field(space.multiplicity), _ABOVE
    if point_group(space.group).linear:
        # A determinant with the axis's symmetry is a Σ state, and one in B1 or B2 is mostly Π.
        momentum = space.symmetry.momentum
        if momentum != (0 if field.symmetric else 1):
            return choice
        margin = _AXIAL_SYMMETRY if momentum else margin
        alike = field.irrep in (space.symmetry.irreps[0], space.symmetry.irreps[0] ^ momentum)
    else:
        alike = field.irrep == space.symmetry.irreps[0]
    if alike and (gap := choice.solution.energy - field.energy) > margin:
        sentence = (
            f"It lies {gap * HARTREE_IN_EV:.3g} eV above the SCF of its own spin and symmetry."
        )
        return choice.doubting(DoubtKind.ABOVE_SCF, sentence)
    return choice


def _against_picks(choice: Choice, runner: Runner) -> Choice:
    """Look for an open shell of the state that is none of the picked orbitals."""
    state = choice.solution.wavefunction
    mol, overlap, basis = one_particle_basis(runner.site.system)
    layout = OrbitalLayout(state.space, {name: shells.shape[2] for name, shells in basis.items()})
    picked = layout.arrange(runner.plain_start(runner.first_start))[:, layout.active]
    occupations, turn = np.linalg.eigh(state.active_density())
    is_open = (occupations > _OPEN_SHELL) & (occupations < 2 - _OPEN_SHELL)
    shells = state.orbitals[:, layout.active] @ turn[:, is_open]
    inside = picked.T @ overlap @ shells
    weights, mixing = np.linalg.eigh(inside.T @ inside)
    if not len(weights) or weights[0] > _GONE:
        return choice
    (made_of,) = compositions(mol, overlap, shells @ mixing[:, :1])
    sentence = f"An active orbital has turned into one that was not picked ({made_of})."
    return choice.doubting(DoubtKind.ORBITAL_TURNED, sentence)

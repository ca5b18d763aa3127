"""The state interaction among one point's chosen states, and their transitions."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.linalg import block_diag

from saddlewalk.analysis.interaction import (
    Interaction,
    dipole_matrix,
    interact,
    oscillator_strength,
)
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property
from saddlewalk.properties.description import DIPOLE
from saddlewalk.surfaces.couplings import within_reach
from saddlewalk.tables import (
    OF_STATE,
    OF_SYMMETRY,
    Rows,
    Table,
    counts,
    flags,
    numbers,
    optional,
    texts,
)

_INTERACTION = Table(
    "interaction",
    (*OF_STATE, *numbers("energy_hartree", "shift_hartree", "weight"), *texts("note")),
)
_COUPLINGS = Table(
    "couplings",
    (*OF_SYMMETRY, *counts("root_a", "root_b"), *numbers("overlap", "coupling_hartree")),
)
_TRANSITIONS = Table(
    "transitions",
    (
        *counts("multiplicity"),
        *texts("irrep_a"),
        *counts("root_a"),
        *texts("irrep_b"),
        *counts("root_b"),
        *numbers("excitation_ev"),
        *optional(*numbers(*DIPOLE, "oscillator_strength"), *flags("continuous")),
    ),
)


def _rows(here: PointStates) -> Rows:
    def compute() -> Rows:
        for spin in dict.fromkeys(state.sector.multiplicity for state in here.chosen):
            yield from _spin_rows([s for s in here.chosen if s.sector.multiplicity == spin])

    keys = [(state.key, state.verdict) for state in here.chosen]
    return cached_rows(here.site, "pairs", keys, compute)


def _spin_rows(chosen: list[Judged]) -> Rows:
    """Yield the orthogonal states and the transitions among them, with phases as they come."""
    states = [state for state in chosen if state.found]
    for state in (state for state in chosen if not state.found):
        note = "Left out: the state is missing."
        yield "interaction", state.target | {"note": note}
    if len(states) > 1 and not within_reach(*(state.wavefunction for state in states)):
        note = "Not computed: the complete space of the active orbitals is too large."
        yield from (("interaction", state.target | {"note": note}) for state in states)
        return
    blocks = []
    for irrep, members in itertools.groupby(states, lambda state: state.sector.irrep):
        own = list(members)
        wavefunctions, energies = [s.wavefunction for s in own], [s.energy for s in own]
        blocks.append(interact(own[0].site.hamiltonian, wavefunctions, energies))
        missing = [s.root for s in chosen if s.sector.irrep == irrep and not s.found]
        yield from _symmetry_rows(own, blocks[-1], missing)
    if len(states) > 1:
        mixing = block_diag(*(block.coefficients for block in blocks))
        yield from _transition_rows(states, np.concatenate([b.energies for b in blocks]), mixing)


def _symmetry_rows(states: list[Judged], solved: Interaction, missing: list[int]) -> Rows:
    """The kth lowest combination takes the number of the kth root that takes part."""
    weights = np.diag(solved.overlaps @ solved.coefficients) ** 2
    for k, state in enumerate(states):
        lacking = ", ".join(str(root) for root in missing if root < state.root)
        yield "interaction", state.target | {
            "energy_hartree": solved.energies[k], "weight": weights[k],
            "shift_hartree": solved.energies[k] - state.energy,
            "note": f"Not made orthogonal to root {lacking}, which is left out." if lacking else "",
        }  # fmt: skip
        for part, coefficient in zip(states, solved.coefficients[:, k], strict=True):
            yield "_mixing", state.target | {"part": part.root, "coefficient": coefficient}
    for j, k in itertools.combinations(range(len(states)), 2):
        yield "couplings", states[j].symmetry | {
            "root_a": states[j].root, "root_b": states[k].root,
            "overlap": solved.overlaps[j, k], "coupling_hartree": solved.couplings[j, k],
        }  # fmt: skip


def _transition_rows(states: list[Judged], energies: Array, mixing: Array) -> Rows:
    site, wavefunctions = states[0].site, [state.wavefunction for state in states]
    dipoles = None
    if isinstance(site.system, Molecule):
        dipoles = mixing.T @ dipole_matrix(site.hamiltonian, wavefunctions) @ mixing
    for (j, a), (k, b) in itertools.combinations(enumerate(states), 2):
        gap = energies[k] - energies[j]
        row = {
            "multiplicity": a.sector.multiplicity, "irrep_a": a.sector.irrep, "root_a": a.root,
            "irrep_b": b.sector.irrep, "root_b": b.root, "excitation_ev": gap * HARTREE_IN_EV,
        }  # fmt: skip
        if dipoles is not None:
            lower, upper = (s.wavefunction.space.symmetry for s in ((a, b) if gap > 0 else (b, a)))
            strength = oscillator_strength(abs(gap), dipoles[:, j, k], lower, upper)
            row |= dict(zip(DIPOLE, dipoles[:, j, k], strict=True))
            row["oscillator_strength"] = strength
        yield "transitions", row


PROPERTY = Property((_INTERACTION, _COUPLINGS, _TRANSITIONS), of_point=_rows)

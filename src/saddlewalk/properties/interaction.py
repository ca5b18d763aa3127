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
from saddlewalk.analysis.solutions import energy_order
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property
from saddlewalk.properties.description import DIPOLE
from saddlewalk.surfaces.couplings import within_reach
from saddlewalk.surfaces.wavefunction import overlap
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

_REPEATS = 0.8  # weight in that span; what is left of such a state is no state of its own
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
    twins = twins_among(states)
    for state, twin in twins.items():
        same = str(twin.goal) if twin.goal.root else "a state of another name"
        yield "interaction", state.target | {"note": f"Takes part as {same}, which it repeats."}
    everyone, states = states, _in_order([state for state in states if state not in twins])
    blocks = []
    for irrep, members in itertools.groupby(states, lambda state: state.sector.irrep):
        own = list(members)
        wavefunctions, energies = [s.wavefunction for s in own], [s.energy for s in own]
        blocks.append(interact(own[0].site.hamiltonian, wavefunctions, energies))
        missing = [s.goal.root for s in chosen if s.sector.irrep == irrep and not s.found]
        yield from _symmetry_rows(own, blocks[-1], missing)
        for state in (state for state in everyone if twins.get(state, state) in own):
            column = blocks[-1].coefficients[:, own.index(twins.get(state, state))]
            for part, coefficient in zip(own, column, strict=True):
                yield (
                    "_mixing",
                    state.target | part.goal.columns("_b") | {"coefficient": coefficient},
                )
    if len(states) > 1:
        mixing = block_diag(*(block.coefficients for block in blocks))
        levels = np.concatenate([block.energies for block in blocks])
        columns = {state: states.index(twins.get(state, state)) for state in everyone}
        yield from _transition_rows(states, columns, levels, mixing)


def twins_among(states: list[Judged]) -> dict[Judged, Judged]:
    """Map each named state that lies within the span of earlier ones to the nearest of those."""
    twins: dict[Judged, Judged] = {}
    for k, state in enumerate(states):
        earlier = [s for s in states[:k] if s.sector is state.sector and s not in twins]
        if state.goal.name and earlier:
            basis, both = state.site.basis_overlap, [*earlier, state]
            matrix = np.array(
                [[overlap(a.wavefunction, b.wavefunction, basis) for a in both] for b in earlier]
            )
            if matrix[:, -1] @ np.linalg.solve(matrix[:, :-1], matrix[:, -1]) > _REPEATS:
                twins[state] = earlier[abs(matrix[:, -1]).round(6).argmax()]
    return twins


def _in_order(states: list[Judged]) -> list[Judged]:
    """Put the named states among the roots of their irrep, by energy."""
    irreps = [state.sector.irrep for state in states]
    return sorted(states, key=lambda s: (irreps.index(s.sector.irrep), energy_order(s.energy)))


def _symmetry_rows(states: list[Judged], solved: Interaction, missing: list[int]) -> Rows:
    """The kth lowest combination takes the number of the kth root that takes part."""
    weights = np.diag(solved.overlaps @ solved.coefficients) ** 2
    for k, state in enumerate(states):
        lacking = ", ".join(str(root) for root in missing if 0 < root < state.goal.root)
        yield "interaction", state.target | {
            "energy_hartree": solved.energies[k], "weight": weights[k],
            "shift_hartree": solved.energies[k] - state.energy,
            "note": f"Not made orthogonal to root {lacking}, which is left out." if lacking else "",
        }  # fmt: skip
    for j, k in itertools.combinations(range(len(states)), 2):
        pair = states[j].goal.columns("_a") | states[k].goal.columns("_b")
        yield "couplings", states[j].sector.columns() | pair | {
            "overlap": solved.overlaps[j, k], "coupling_hartree": solved.couplings[j, k],
        }  # fmt: skip


def _transition_rows(
    states: list[Judged], columns: dict[Judged, int], energies: Array, mixing: Array
) -> Rows:
    """Yield a row for each pair; ``columns`` gives the orthogonal state that stands for each."""
    site, wavefunctions = states[0].site, [state.wavefunction for state in states]
    dipoles = None
    if isinstance(site.system, Molecule):
        dipoles = mixing.T @ dipole_matrix(site.hamiltonian, wavefunctions) @ mixing
    for (a, j), (b, k) in itertools.combinations(columns.items(), 2):
        if j == k:
            continue
        gap = energies[k] - energies[j]
        row = a.goal.columns("_a") | b.goal.columns("_b") | {
            "multiplicity": a.sector.multiplicity, "irrep_a": a.sector.irrep,
            "irrep_b": b.sector.irrep, "excitation_ev": gap * HARTREE_IN_EV,
        }  # fmt: skip
        if dipoles is not None:
            lower, upper = (s.wavefunction.space.symmetry for s in ((a, b) if gap > 0 else (b, a)))
            strength = oscillator_strength(abs(gap), dipoles[:, j, k], lower, upper)
            row |= dict(zip(DIPOLE, dipoles[:, j, k], strict=True))
            row["oscillator_strength"] = strength
        yield "transitions", row


PROPERTY = Property((_INTERACTION, _COUPLINGS, _TRANSITIONS), of_point=_rows)

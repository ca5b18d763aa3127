"""Tables that tell apart the solutions in a list of configurations.

In such a space, solutions that are nearly one wavefunction can differ widely in their orbitals
and amplitudes.
"""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from saddlewalk.analysis.solutions import energy_order
from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.properties.declaration import Property
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import (
    OF_STATE,
    Row,
    Rows,
    Table,
    counts,
    flags,
    numbers,
    texts,
)

_MOST_CONFIGURATIONS = 20
_MOST_CI_ROOTS = 6

_OF_SOLUTION = (
    *OF_STATE,
    *texts("solution"),
    *numbers("energy_hartree"),
    *texts("verdict"),
    *counts("ci_root"),
    *flags("chosen"),
)
_AMPLITUDES = Table("amplitudes", (*_OF_SOLUTION, *texts("configuration"), *numbers("amplitude")))
_CI_ENERGIES = Table("ci_energies", (*_OF_SOLUTION, *counts("number"), *numbers("value_hartree")))
_ORBITAL_OVERLAPS = Table(
    "orbital_overlaps",
    (
        *OF_STATE,
        *texts("solution_a", "solution_b"),
        *numbers("energy_a_hartree", "energy_b_hartree"),
        *texts("orbital_a", "orbital_b"),
        *numbers("overlap"),
    ),
)


def _rows(here: PointStates) -> Rows:
    with_energies = len(here.grid.values) == 1
    for sector in (sector for sector in here.sectors if sector.space["configurations"]):
        found = [s for s in here.judged if s.sector is sector and s.verdict != "unconverged"]
        found.sort(key=lambda state: energy_order(state.energy))
        keys = [with_energies, *((state.key, state.verdict, state.chosen) for state in found)]
        compute = partial(_solution_rows, found, with_energies)
        yield from cached_rows(here.site, "configurations", keys, compute)


def _solution_rows(found: list[Judged], with_energies: bool) -> Rows:
    for state in found:
        label = state.target | {"solution": state.solution, "energy_hartree": state.energy}
        label |= {"verdict": state.verdict, "ci_root": state.ci_root, "chosen": state.chosen}
        yield from (("amplitudes", label | row) for row in _amplitudes(state.wavefunction))
        if with_energies:
            yield from (("ci_energies", label | row) for row in _ci_energies(state.point.frame))
    yield from _rival_rows(found)


def _amplitudes(wavefunction: Wavefunction) -> list[Row]:
    """Give sizes only: signs follow the arbitrary phases of the orbitals."""
    heaviest = wavefunction.configuration_weights(_MOST_CONFIGURATIONS)
    return [{"configuration": name, "amplitude": weight**0.5} for name, weight in heaviest]


def _ci_energies(frame: Frame) -> list[Row]:
    energies = frame.ci_roots(min(frame.surface.basis.size, _MOST_CI_ROOTS)).values
    return [{"number": k, "value_hartree": e} for k, e in enumerate(energies, start=1)]


def _rival_rows(found: list[Judged]) -> Rows:
    """Compare each chosen solution with those of its root that have as good a verdict."""
    for a, b in itertools.permutations(found, 2):
        if a.chosen and (a.goal, a.verdict) == (b.goal, b.verdict):
            which = a.target | {"solution_a": a.solution, "solution_b": b.solution}
            which |= {"energy_a_hartree": a.energy, "energy_b_hartree": b.energy}
            for row in orbital_overlaps(a.wavefunction, b.wavefunction, a.site.basis_overlap):
                yield "orbital_overlaps", which | row


def orbital_overlaps(bra: Wavefunction, ket: Wavefunction, basis_overlap: Array) -> list[Row]:
    """Return |⟨p|q⟩| for the core and active shells of each species.

    Core orbitals mix freely, so those of ``ket`` are first turned to match those of ``bra``.
    """
    matrix = bra.occupied_orbitals.T @ basis_overlap @ ket.occupied_orbitals
    if core := bra.space.n_core:
        matrix[:, :core] = matrix[:, :core] @ nearest_orthogonal(matrix[:core, :core]).T
    shells = bra.space.core_shells + bra.space.active_shells
    first = np.cumsum([0] + [shell.size for shell in shells])
    return [
        {"orbital_a": p.label, "orbital_b": q.label, "overlap": abs(matrix[first[i], first[j]])}
        for (i, p), (j, q) in itertools.product(enumerate(shells), repeat=2)
        if p.species == q.species
    ]


PROPERTY = Property((_AMPLITUDES, _CI_ENERGIES, _ORBITAL_OVERLAPS), of_point=_rows)

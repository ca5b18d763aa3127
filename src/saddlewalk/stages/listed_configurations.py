"""Tables that tell apart the solutions in a list of configurations.

In such a space, solutions that are nearly one wavefunction can differ widely in their orbitals
and amplitudes. All is computed from the checkpoints that solutions.csv names.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import polar

from saddlewalk.arrays import Array
from saddlewalk.campaign.plan import Plan
from saddlewalk.hamiltonian.operator import build_hamiltonian, one_particle_basis
from saddlewalk.stages.jobs import Row
from saddlewalk.storage.state import load_state
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.wavefunction import Wavefunction

_MOST_CONFIGURATIONS = 20
_MOST_CI_ROOTS = 6


def configuration_tables(
    plan: Plan, results: Path, solutions: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return `amplitudes`, `orbital_overlaps` and, without a scan, `ci_energies`."""
    place = [*plan.points[0].values, "multiplicity", "irrep"]
    label = [*place, "root", "solution", "energy_hartree", "verdict", "ci_root", "chosen"]
    rows: dict[str, list[Row]] = defaultdict(list)
    for _, group in solutions.groupby(place, sort=False, dropna=False):
        found = group[label].to_dict("records")
        states = [load_state(results / path) for path in group["checkpoint"]]
        pairs = [(row, state.wavefunction) for row, state in zip(found, states, strict=True)]
        system, space = states[0].system, states[0].wavefunction.space
        rows["amplitudes"] += [row | more for row, psi in pairs for more in _amplitudes(psi)]
        rows["orbital_overlaps"] += _rival_rows(pairs, place, one_particle_basis(system)[1])
        if len(plan.points) == 1:  # the integrals are computed anew, too slowly for a scan
            surface = McscfSurface(build_hamiltonian(system), space)
            rows["ci_energies"] += [
                row | more for row, psi in pairs for more in _ci_energies(surface, psi)
            ]
    return {name: pd.DataFrame(table) for name, table in rows.items() if table}


def _amplitudes(wavefunction: Wavefunction) -> list[Row]:
    """Give sizes only: signs follow the arbitrary phases of the orbitals."""
    heaviest = wavefunction.configuration_weights()[:_MOST_CONFIGURATIONS]
    return [{"configuration": name, "amplitude": weight**0.5} for name, weight in heaviest]


def _ci_energies(surface: McscfSurface, wavefunction: Wavefunction) -> list[Row]:
    count = min(surface.basis.size, _MOST_CI_ROOTS)
    energies = Frame(surface, wavefunction.orbitals).ci_roots(count).values
    return [{"number": k, "value_hartree": e} for k, e in enumerate(energies, start=1)]


def _rival_rows(
    pairs: list[tuple[Row, Wavefunction]], place: list[str], basis_overlap: Array
) -> Iterator[Row]:
    """Compare each chosen solution with those of its root that have as good a verdict."""
    for (a, bra), (b, ket) in itertools.permutations(pairs, 2):
        if a["chosen"] and (a["root"], a["verdict"]) == (b["root"], b["verdict"]):
            which = {key: a[key] for key in (*place, "root")}
            which |= {"solution_a": a["solution"], "solution_b": b["solution"]}
            which |= {"energy_a_hartree": a["energy_hartree"]}
            which |= {"energy_b_hartree": b["energy_hartree"]}
            yield from (which | row for row in orbital_overlaps(bra, ket, basis_overlap))


def orbital_overlaps(bra: Wavefunction, ket: Wavefunction, basis_overlap: Array) -> list[Row]:
    """Return |⟨p|q⟩| for the core and active shells of each species.

    Core orbitals mix freely, so those of ``ket`` are first turned to match those of ``bra``.
    """
    matrix = bra.occupied_orbitals.T @ basis_overlap @ ket.occupied_orbitals
    if core := bra.space.n_core:
        matrix[:, :core] = matrix[:, :core] @ polar(matrix[:core, :core])[0].T
    shells = bra.space.core_shells + bra.space.active_shells
    first = np.cumsum([0] + [shell.size for shell in shells])
    return [
        {"orbital_a": p.label, "orbital_b": q.label, "overlap": abs(matrix[first[i], first[j]])}
        for (i, p), (j, q) in itertools.product(enumerate(shells), repeat=2)
        if p.species == q.species
    ]

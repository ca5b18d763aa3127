"""The part of `saddlewalk check` from which active orbitals are chosen."""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.cli.terminal import out, print_table
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.orbital_list import compositions
from saddlewalk.planning.description import symbols
from saddlewalk.planning.planner import Planned
from saddlewalk.planning.turned_axes import direction
from saddlewalk.spaces.definition import Shell

_ORBITALS_AROUND = 5
_MOST_OF_IT = 0.95
_COMPOSITION = "leading atomic orbitals"
# The coordinate axes that have a symmetry of their own name, or share one.
_AXIS_IRREPS = {
    "Cs": ("A'", "A'", 'A"'),
    "C2": ("B", "B", "A"),
    "C2h": ("Bu", "Bu", "Au"),
    "C2v": ("B1", "B2", "A1"),
    "D2": ("B3", "B2", "B1"),
    "D2h": ("B3u", "B2u", "B1u"),
}


def spelt(text: str) -> str:
    """Return our own names as symbols, if the terminal can show those."""
    return symbols(text) if out.encoding.startswith("utf") else text


def print_axes(planned: Planned) -> None:
    """Say which direction in the user's coordinates belongs to which irrep."""
    system = planned.systems[planned.reference]
    if isinstance(system, Molecule) and (irreps := _AXIS_IRREPS.get(system.group)):
        pairs = zip(irreps, map(direction, np.array(system.axes)), strict=True)
        named = ", ".join(f"along {axis} is {irrep}" for irrep, axis in pairs)
        out.print(f"Axes: in your coordinates, a vector {named}")


def print_orbitals(planned: Planned, everything: bool) -> None:
    """List the orbitals around the active ones, and the active ones if they were picked."""
    space, listed = planned.spaces[0], planned.resolver.listed
    section = planned.plan.campaign.space
    core, active = (
        ((_columns(planned, shells).T @ listed.overlap @ listed.coefficients) ** 2).sum(axis=0)
        for shells in (space.core_shells, space.active_shells)
    )
    edge = np.append(np.flatnonzero(active > 0.2), space.n_core)
    near = range(max(edge.min() - _ORBITALS_AROUND, 0), edge.max() + 1 + _ORBITALS_AROUND)
    made_of = compositions(listed.mol, listed.overlap, listed.coefficients)
    values = planned.plan.points[planned.reference].values
    place = ", ".join(f"{name} = {value:g}" for name, value in values.items())
    source = "The file's" if section.orbitals_from else "SCF"
    out.print(f"\n{source} orbitals{place and ' at '}{place}:")
    print_table(
        ["number", "orbital", "energy / Eh", "occupation", "role", _COMPOSITION],
        (
            [
                listed.numbers[k],
                spelt(f"{listed.shells[k][0]}{listed.shells[k][1].lower()}"),
                f"{listed.energies[k]:.4f}",
                f"{listed.occupations[k]:.2f}",
                _role(core[k], active[k]),
                made_of[k],
            ]
            for k in np.argsort(listed.numbers)
            if everything or k in near
        ),
    )
    if isinstance(section.active, tuple):
        out.print("\nActive orbitals, as configurations and results name them:")
        names = [spelt(shell.label) for shell in space.active_shells for _ in range(shell.size)]
        made_of = compositions(listed.mol, listed.overlap, _columns(planned, space.active_shells))
        print_table(["orbital", _COMPOSITION], zip(names, made_of, strict=True))


def _columns(planned: Planned, shells: list[Shell]) -> Array:
    orbitals, size = planned.resolver.orbitals, planned.resolver.functions
    parts = [orbitals[shell.species.name][:, :, shell.number - 1].T for shell in shells]
    return np.hstack([np.zeros((size, 0)), *parts])


def _role(core: float, active: float) -> str:
    if 1 - _MOST_OF_IT < active < _MOST_OF_IT:
        return f"{active:.0%} active"
    return "active" if active > 0.5 else "core" if core > 0.5 else "virtual"

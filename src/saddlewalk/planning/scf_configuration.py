"""The SCF configuration that `saddlewalk check` prints, and those with electrons moved."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from saddlewalk.arrays import Array
from saddlewalk.campaign.space import Space as SpaceSection
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, diagonalize, expectation_values
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.singular_values import null_space
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Shell, Space, ordered_counts

_WHOLE = 0.05  # electrons; an occupation nearer than this to 0 or 2 is not that of an open shell
_RELATED = 0.1  # weight of an SCF virtual orbital in one that it may stand for


class Member(NamedTuple):
    """A shell of a configuration: its columns (components, functions), and its electrons."""

    species: str
    columns: Array
    before: int
    after: int


class Excited(NamedTuple):
    """A configuration, as the only one of a space that has no spin or irrep yet."""

    space: Space
    orbitals: SpeciesOrbitals

    def irreps(self, multiplicity: int) -> list[str]:
        """Return the irreps that the configuration has with this spin."""
        space = replace(self.space, multiplicity=multiplicity)
        if multiplicity not in space.multiplicities:
            return []
        states = point_group(space.group).states
        return [name for name in states if csf_basis(replace(space, irrep=name)).size]


class ScfConfiguration:
    """The listed orbitals with whole numbers of electrons.

    Args:
        is_picked: Whether the user picks orbitals by what they look like.

    Attributes:
        shells: The listed orbitals by species.
    """

    def __init__(self, resolver: SpaceResolver, section: SpaceSection, is_picked: bool) -> None:
        self._resolver, self._section, self._listed = resolver, section, resolver.listed
        self.group, self.is_picked = resolver.hamiltonian.group, is_picked
        self.shells = self._listed.symmetrized(self._listed.coefficients)
        self.fock = self._listed.projector(self._listed.coefficients, self._listed.energies)
        self._potentials: dict[bytes, Array] = {}

    def columns(self, shell: Shell) -> Array:
        """Return a shell's components as rows."""
        return self.shells[shell.species.name][:, :, shell.number - 1]

    @cached_property
    def numbers(self) -> dict[Shell, list[int]]:
        """What each shell's orbitals are called among all orbitals."""
        numbers = defaultdict(list)
        for (count, name), number in zip(self._listed.shells, self._listed.numbers, strict=True):
            numbers[Shell(count, self.group.species[name])].append(number)
        return dict(numbers)

    def ground_symmetry(self) -> tuple[int, str]:
        """Return the multiplicity and the irrep of its lowest term, by Hund's rules."""
        scf = self.with_changes([])
        multiplicity = max(filter(scf.irreps, scf.space.multiplicities))
        irreps = scf.irreps(multiplicity)
        return multiplicity, max(irreps, key=lambda name: self.group.states[name].momentum or 0)

    @cached_property
    def occupations(self) -> Array:
        """Whole numbers for the listed orbitals. A shell that shares electrons has high spin."""
        given = self._listed.occupations
        whole = np.where(given > 2 - _WHOLE, 2.0, 0.0)
        if (rounded := given.round()).sum() == self._resolver.electrons:
            return rounded
        shared = np.flatnonzero((given > _WHOLE) & (whole == 0))
        rest = np.flatnonzero(given <= _WHOLE).repeat(2)  # a file may give no occupations
        places = [*shared, *shared, *rest][: self._resolver.electrons - int(whole.sum())]
        return whole + np.bincount(np.array(places, dtype=int), minlength=len(whole))

    def electrons_in(self, shells: Array) -> list[int]:
        """Return the SCF's electrons in each of some shells."""
        density = self._listed.projector(self._listed.coefficients, self.occupations)
        return [round(n * len(shells)) for n in expectation_values(shells, density)]

    def stand_ins(self, holes: Array, species: str) -> dict[int, Array]:
        """Return, by number, the orbital that each virtual shell becomes beside these holes.

        An SCF virtual orbital sees one electron too many, so a diffuse basis spreads π* over
        several. The stand-ins diagonalize F − J of the holes, given as rows. One that the user
        picked gets the stand-in most like it. Otherwise each in turn gets the lowest related one.
        """
        shells = self.shells[species]
        first = int(np.count_nonzero(self.electrons_in(shells)))
        virtual = improved = shells[..., first:]
        if not self._section.orbitals_from:
            improved = diagonalize(virtual, self.fock - self.coulomb(holes))[1]
        weights = ((virtual[0].T @ self._listed.overlap @ improved[0]) ** 2).round(6)
        if self.is_picked:
            order = list(linear_sum_assignment(weights, maximize=True)[1])
        else:
            order = []
            for row in weights:
                row[order] = -1
                order.append(int(np.argmax(row >= min(_RELATED, row.max()))))
        return {first + k + 1: improved[..., column] for k, column in enumerate(order)}

    def coulomb(self, holes: Array) -> Array:
        """Return J of one electron that is spread over these orbitals, given as rows."""
        if (key := holes.tobytes()) not in self._potentials:
            solver = pyscf_solver(self._resolver.hamiltonian)
            self._potentials[key] = solver.get_j(dm=holes.T @ holes / len(holes))
        return self._potentials[key]

    def with_changes(self, changed: list[Member]) -> Excited:
        """Make the changed and the open shells active, and the other occupied ones the core."""
        overlap, core, active, orbitals, occupations = self._listed.overlap, {}, {}, {}, []
        for name, shells in self.shells.items():
            own = [member for member in changed if member.species == name]
            taken = np.reshape([m.columns[0] for m in own], (len(own), len(overlap))) @ overlap
            electrons = np.array(self.electrons_in(shells))
            for k in np.flatnonzero((electrons > 0) & (electrons < 2 * len(shells))):
                if ((taken @ shells[0, :, k]) ** 2).sum() < 0.5:
                    own.append(Member(name, shells[..., k], *[int(electrons[k])] * 2))
            own.sort(key=lambda m: (m.before == 0, m.columns[0] @ self.fock @ m.columns[0]))
            full = shells[..., electrons == 2 * len(shells)]
            if len(
                holes := taken[[m.before == 2 * len(shells) for m in changed if m.species == name]]
            ):
                full = full @ null_space(holes @ full[0])
            core[name], active[name] = full.shape[2], len(own)
            orbitals[name] = np.concatenate([full, *(m.columns[..., None] for m in own)], axis=2)
            occupations += [member.after for member in own]
        group, listed = self.group.name, (tuple(occupations),) if occupations else None
        counts = ordered_counts(group, core), ordered_counts(group, active)
        return Excited(Space(group, *counts, sum(occupations), 1, "", listed), orbitals)

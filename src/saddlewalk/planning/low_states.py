"""A quick list of a molecule's low states in every symmetry.

A closed shell's singly excited states come from ``Singles``. All others come from a small CI
around the SCF, which is far rougher.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.character import character_of
from saddlewalk.analysis.interaction import dipole_integrals, oscillator_strength
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.hamiltonian.mean_field import MeanField
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.orbitals import diagonalize, expectation_values
from saddlewalk.planning.scf_configuration import ScfConfiguration
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.properties.singles import Single, Singles, is_closed_shell
from saddlewalk.properties.soundness import holes_and_particles
from saddlewalk.search.window import CanonicalOrbitals, Window
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Shell
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.wavefunction import Wavefunction, projection

_FIELD = 1e-4  # atomic units; an overlap with S + εμ gives the dipole to ε²
_DOUBLY = 0.3  # weight of double excitations, from which second order puts a state far too high
# Half of what the errors of two states may differ by, in second order and in the small CI.
_SECOND_ORDER_ERROR, _CI_ERROR = 0.25 / HARTREE_IN_EV, 0.5 / HARTREE_IN_EV
_CI_EXCESS = 0.15  # the share of its excitation energy by which the small CI is usually too high


class LowState(NamedTuple):
    """An excited state: its energy in hartree, and the SCF shells that it empties and fills."""

    multiplicity: int
    irrep: str
    excitation_energy: float
    uncertainty: float
    character: str
    oscillator_strength: float
    holes: tuple[Shell, ...]
    particles: tuple[Shell, ...]
    change: Array  # of the density, over the basis functions


class LowStates:
    """The survey of one geometry."""

    def __init__(self, resolver: SpaceResolver, scf: ScfConfiguration) -> None:
        self._hamiltonian, self._scf, listed = resolver.hamiltonian, scf, resolver.listed
        self._listed = listed
        self._field = MeanField(nan, True, listed.coefficients, listed.energies, scf.occupations)
        self.multiplicity, self.irrep = scf.ground_symmetry()
        space = replace(
            scf.with_changes([]).space, multiplicity=self.multiplicity, irrep=self.irrep
        )
        self._canonical = self._with_cation_orbitals(space.occupied_counts)
        orbitals = OrbitalLayout(space, self._hamiltonian.shell_counts).arrange(
            self._canonical.orbitals
        )
        start = Wavefunction(space, orbitals, np.eye(csf_basis(space).size)[0])
        self._window = Window(self._hamiltonian, self._canonical, [start])
        (self._zero, *_), (self._ground, *_) = self._window.roots(1)
        self._density = density_matrix(self._ground, self._window.active_density(self._ground))
        self._singles = None
        if isinstance(self._hamiltonian.system, Molecule) and is_closed_shell(listed):
            self._singles = Singles(self._hamiltonian, listed)

    def _with_cation_orbitals(self, filled: dict[str, int]) -> CanonicalOrbitals:
        scf, orbitals, energies = self._scf, {}, {}
        occupied = [s for s in scf.numbers if s.number <= filled.get(s.species.name, 0)]
        highest = scf.columns(occupied[-1])
        for name, shells in scf.shells.items():
            inner, outer = np.split(shells, [filled.get(name, 0)], axis=2)
            above, outer = diagonalize(outer, scf.fock - scf.coulomb(highest))
            orbitals[name] = np.concatenate([inner, outer], axis=2)
            energies[name] = np.concatenate([expectation_values(inner, scf.fock), above])
        return CanonicalOrbitals(orbitals, energies, float(highest[0] @ scf.fock @ highest[0]))

    def lowest(self, multiplicity: int, count: int, irrep: str | None = None) -> list[LowState]:
        """Return the lowest ``count`` levels, of one irrep or of any, and some above them."""
        singles = self._singles.lowest(multiplicity, count, irrep) if self._singles else []
        found = [self._from_single(multiplicity, single) for single in singles]
        ceiling = found[-1].excitation_energy if len(found) > count else inf
        for name in [irrep] if irrep else self._hamiltonian.group.states:
            found += self._from_ci(multiplicity, name, 2 * count + 2, ceiling, bool(singles))
        return sorted(found, key=lambda state: round(state.excitation_energy, 6))

    def _from_single(self, multiplicity: int, single: Single) -> LowState:
        assert self._singles
        change, amplitudes = self._singles.change(single), single.amplitudes
        leading = np.square(amplitudes).sum(axis=1).round(4)
        row = len(leading) - 1 - leading[::-1].argmax()
        hole = self._shell_of(self._singles.full[:, row])
        particle = self._stand_in((hole,), self._singles.empty @ amplitudes[row])
        return LowState(
            multiplicity, single.irrep, single.excitation_energy, _SECOND_ORDER_ERROR,
            self._words(change), single.oscillator_strength, (hole,), (particle,), change,
        )  # fmt: skip

    def _from_ci(
        self, multiplicity: int, irrep: str, count: int, ceiling: float, only_doubles: bool
    ) -> Iterator[LowState]:
        if not (window := self._window.in_symmetry(multiplicity, irrep)):
            return
        first = int((multiplicity, irrep) == (self.multiplicity, self.irrep))
        energies, roots = (part[first:] for part in window.roots(first + count))
        for energy, root in zip((1 - _CI_EXCESS) * (energies - self._zero), roots, strict=True):
            if energy > ceiling or (only_doubles and self._doubles(root) < _DOUBLY):
                continue
            change = density_matrix(root, window.active_density(root)) - self._density
            species = self._ground.space.symmetry, root.space.symmetry
            strength = oscillator_strength(energy, self._dipoles(root) @ root.ci, *species)
            yield LowState(
                multiplicity, irrep, energy, _CI_ERROR, self._words(change), strength,
                *self._excitation(root), change,
            )  # fmt: skip

    def _doubles(self, root: Wavefunction) -> float:
        basis = csf_basis(root.space)
        moved = np.maximum(basis.configurations - self._scf_electrons(root), 0).sum(axis=1)
        return float(root.ci**2 @ (moved > 1)[basis.configuration_of])

    def _scf_electrons(self, root: Wavefunction) -> list[int]:
        scf = self._scf
        return [scf.electrons_in(scf.columns(s)[..., None])[0] for s in root.space.active_shells]

    def _words(self, change: Array) -> str:
        system = self._hamiltonian.system
        return character_of(system, self._field, self._density + change, self._density).words

    def sides(self, state: LowState) -> tuple[Array, Array]:
        """Return the density of a state's holes and of its particles, each of one electron.

        Both are averaged over the components of its level.
        """
        symmetry = self._hamiltonian.full_symmetry
        sides = holes_and_particles(self._listed, state.change)
        hole, particle = (symmetry.averaged(side) if symmetry else side for side in sides)
        return hole, particle

    def _dipoles(self, root: Wavefunction) -> Array:
        """Return the dipole between the ground state and each CSF of a root's space."""
        hamiltonian = self._hamiltonian
        if not isinstance(hamiltonian.system, Molecule):
            return np.full((3, len(root.ci)), nan)

        def projected(metric: Array) -> Array:
            return projection(self._ground, root.space, root.orbitals, metric)

        shifts = _FIELD * dipole_integrals(hamiltonian.mol)
        differences = [
            projected(hamiltonian.overlap + s) - projected(hamiltonian.overlap - s) for s in shifts
        ]
        return np.array(differences) / (2 * _FIELD)

    def _excitation(self, root: Wavefunction) -> tuple[tuple[Shell, ...], tuple[Shell, ...]]:
        """Name the leading configuration by the SCF shells that `excite` would need for it."""
        shells = root.space.active_shells
        after = Counter(dict(zip(shells, root.leading_occupations(), strict=True)))
        before = Counter(dict(zip(shells, self._scf_electrons(root), strict=True)))
        holes, particles = tuple((before - after).elements()), []
        for shell in (after - before).elements():
            orbital = self._canonical.orbitals[shell.species.name][0, :, shell.number - 1]
            particles.append(shell if before[shell] else self._stand_in(holes, orbital))
        return holes, tuple(particles)

    def _shell_of(self, orbital: Array) -> Shell:
        dual, scf = self._hamiltonian.overlap @ orbital, self._scf
        return max(scf.numbers, key=lambda shell: np.linalg.norm(scf.columns(shell) @ dual))

    def _stand_in(self, holes: tuple[Shell, ...], particle: Array) -> Shell:
        """Return the empty SCF shell that, beside these holes, stands for an orbital."""
        scf, species = self._scf, self._shell_of(particle).species
        stand_ins = scf.stand_ins(
            np.vstack([*map(scf.columns, dict.fromkeys(holes))]), species.name
        )
        dual = self._hamiltonian.overlap @ particle
        return Shell(max(stand_ins, key=lambda k: np.linalg.norm(stand_ins[k] @ dual)), species)

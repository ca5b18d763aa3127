"""A quick list of a molecule's low states in every symmetry, from a small CI around the SCF."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import nan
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
from saddlewalk.properties.soundness import holes_and_particles
from saddlewalk.search.window import CanonicalOrbitals, Window
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Shell
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.wavefunction import Wavefunction, projection

_PER_SYMMETRY = 3
_REACH = 6 / HARTREE_IN_EV  # above the first excited state
_FIELD = 1e-4  # atomic units; an overlap with S + εμ gives the dipole to ε²


class LowState(NamedTuple):
    """An excited state: its energy in hartree, and the SCF shells that it empties and fills."""

    multiplicity: int
    irrep: str
    excitation_energy: float
    character: str
    oscillator_strength: float
    holes: tuple[Shell, ...]
    particles: tuple[Shell, ...]
    density: Array  # over the basis functions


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
        (self._zero, *_), (self._ground, *_) = self._window.roots()
        self._density = density_matrix(self._ground, self._window.active_density(self._ground))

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

    def excited(self, multiplicities: Iterable[int]) -> list[LowState]:
        """Return the lowest few of each spin and irrep that lie within reach, by energy."""
        # Without symmetry, one list stands for all the irreps that there might have been.
        count = _PER_SYMMETRY * max(1, 4 // len(self._hamiltonian.group.states))
        spins = sorted({*multiplicities, self.multiplicity})
        found = [
            state
            for multiplicity in spins
            for irrep in self._hamiltonian.group.states
            for state in self.of_symmetry(multiplicity, irrep, count)
        ]
        found.sort(key=lambda state: round(state.excitation_energy, 6))
        own = [s.excitation_energy for s in found if s.multiplicity == self.multiplicity]
        return [s for s in found if not own or s.excitation_energy < own[0] + _REACH]

    def of_symmetry(self, multiplicity: int, irrep: str, count: int) -> Iterator[LowState]:
        """Yield the lowest excited states of one spin and irrep."""
        if not (window := self._window.in_symmetry(multiplicity, irrep)):
            return
        first = int((multiplicity, irrep) == (self.multiplicity, self.irrep))
        energies, roots = (part[first : first + count] for part in window.roots())
        dipoles = self._dipoles(roots[0]) if roots else np.zeros(0)
        for energy, root in zip(energies - self._zero, roots, strict=True):
            density = density_matrix(root, window.active_density(root))
            words = character_of(
                self._hamiltonian.system, self._field, density, self._density
            ).words
            species = self._ground.space.symmetry, root.space.symmetry
            strength = oscillator_strength(energy, dipoles @ root.ci, *species)
            shells = self._excitation(root)
            yield LowState(multiplicity, irrep, energy, words, strength, *shells, density)

    def change(self, state: LowState) -> tuple[Array, Array]:
        """Return the density of a state's holes and of its particles, each of one electron.

        Both are averaged over the components of its level.
        """
        symmetry, change = self._hamiltonian.full_symmetry, state.density - self._density
        sides = holes_and_particles(self._listed, change)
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
        scf, overlap = self._scf, self._hamiltonian.overlap
        after = Counter(
            dict(zip(root.space.active_shells, root.leading_occupations(), strict=True))
        )
        before = Counter({s: scf.electrons_in(scf.columns(s)[..., None])[0] for s in after})
        holes, particles = tuple((before - after).elements()), []
        for shell in (after - before).elements():
            if not before[shell]:
                name = shell.species.name
                own = self._canonical.orbitals[name][0, :, shell.number - 1] @ overlap
                stand_ins = scf.stand_ins(
                    np.vstack([*map(scf.columns, dict.fromkeys(holes))]), name
                )
                shell = Shell(
                    max(stand_ins, key=lambda k: abs(own @ stand_ins[k][0])), shell.species
                )
            particles.append(shell)
        return holes, tuple(particles)

"""An MCSCF state against its counterpart among the second-order singles, which need no space.

The counterpart of the k-th excited root of a symmetry is the k-th surveyed state that the active
orbitals hold. The survey may misorder states, so any that lies below it or near it will do.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from saddlewalk.analysis.character import character_of
from saddlewalk.analysis.doubts import DoubtKind, Remark, remark
from saddlewalk.analysis.interaction import dipole_matrix, oscillator_strength
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.hamiltonian.orbital_list import OrbitalList
from saddlewalk.linalg.singular_values import svd
from saddlewalk.properties.chosen import Judged
from saddlewalk.properties.singles import Single, Singles, is_closed_shell
from saddlewalk.properties.valence import valence_of
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

_ONE_DETERMINANT = 0.3  # electrons; with a weak natural orbital fuller than this, the survey fails
_SINGLE = 1.25  # electrons promoted; more mean a double excitation, which the survey lacks
_HELD, _WHOLE = 0.4, 0.6  # weights of a surveyed state in the active orbitals
_MISORDERED = 0.5 / HARTREE_IN_EV
_SPARE_LEVELS = 2
# Of ⟨r²⟩, in bohr². Relaxed orbitals make a sound state up to a few less extended than in the
# survey. An ionic state that lacks correlation turns more diffuse instead.
_MORE_DIFFUSE, _MORE_COMPACT, _EXTENT_SHARE = 6.0, 12.0, 0.3
_STRENGTH, _STRENGTH_SHARE = 0.1, 0.6  # the survey's f is that of CIS, often half too high
_NAMED = 0.2  # weight from which an SCF orbital is named


def numbers_of(listed: OrbitalList, orbitals: Array) -> list[int]:
    """Return the SCF orbitals that make up some others."""
    weights = np.square(listed.coefficients.T @ listed.overlap @ orbitals).sum(axis=1)
    least = min(_NAMED, weights.max() - 1e-6) if orbitals.size else np.inf
    return [listed.numbers[k] for k in np.flatnonzero(weights >= least)]


class SecondOpinion:
    """The survey of one geometry, beside its MCSCF ground state."""

    def __init__(self, listed: OrbitalList, ground: Judged) -> None:
        self._listed, self._ground, site = listed, ground, ground.site
        self._singles = Singles(site.hamiltonian, listed)
        self._character = partial(character_of, site.system, site.mean_field(1))
        self._density = density_matrix(ground.wavefunction)

    @classmethod
    def of(cls, listed: OrbitalList, ground: Judged) -> SecondOpinion | None:
        """Return None unless the ground state is nearly one closed shell, without a metal."""
        space = ground.wavefunction.space
        occupations = np.linalg.eigvalsh(ground.wavefunction.active_density())
        is_plain = space.multiplicity == 1 and all(abs(occupations - 1) > 1 - _ONE_DETERMINANT)
        has_metal = any(valence_of(s).is_transition_metal for s in listed.mol.elements)
        applies = is_plain and not has_metal and space.complete and is_closed_shell(listed)
        return cls(listed, ground) if applies else None

    def doubts(self, state: Judged, lower: list[Judged]) -> list[Remark]:
        """Return how a state differs from its counterpart, if it is like no surveyed state.

        Args:
            lower: The excited roots of its symmetry below it.
        """
        own, rank = state.wavefunction, len(lower) + 1
        character = self._character(density_matrix(own), self._density)
        if own.space.held or character.promoted > _SINGLE:
            return []
        surveyed = self._singles.lowest(
            own.space.multiplicity, rank + _SPARE_LEVELS, own.space.irrep
        )
        spaces = [_active(s.wavefunction) for s in (state, *lower, self._ground)]
        held = [s for s in surveyed if max(self._weight(s, a) for a in spaces) > _HELD]
        if not (state.goal.root and len(held) >= rank):  # go by its open shells alone
            held = [s for s in surveyed if self._weight(s, character.orbitals) > _HELD]
            rank = len(held)
        if not held:
            return []
        counterpart = held[rank - 1]
        top = counterpart.excitation_energy + _MISORDERED
        differences = partial(self._differences, own, character.extent_change)
        if any(not any(differences(s)) for s in held if s.excitation_energy < top):
            return []
        return [next(differences(counterpart))]

    def _weight(self, single: Single, orbitals: Array) -> float:
        """Return the share of a surveyed state that has its hole and particle in some orbitals."""
        dual = self._listed.overlap @ orbitals
        holes, particles = (part.T @ dual for part in (self._singles.full, self._singles.empty))
        return float(np.square(holes.T @ single.amplitudes @ particles).sum())

    def _differences(self, own: Wavefunction, extent: float, single: Single) -> Iterator[Remark]:
        doubt = partial(remark, doubt=DoubtKind.SPACE, orbitals=self._lacking(single, _active(own)))
        change = self._singles.change(single)
        surveyed = self._character(self._density + change, self._density).extent_change
        allowed = _MORE_DIFFUSE if extent > surveyed else _MORE_COMPACT
        if abs(extent - surveyed) > max(allowed, _EXTENT_SHARE * surveyed):
            yield doubt("other extent", own=extent, surveyed=surveyed)
        if (weight := self._weight(single, _active(own))) < _WHOLE:
            yield doubt("outside", weight=weight)
        if own.space.multiplicity == 1:
            pair = self._strength(own, single.excitation_energy), single.oscillator_strength
            if abs(pair[0] - pair[1]) > max(_STRENGTH, _STRENGTH_SHARE * max(pair)):
                yield doubt("other strength", own=pair[0], surveyed=pair[1])

    def _strength(self, own: Wavefunction, gap: float) -> float:
        ground, site = self._ground.wavefunction, self._ground.site
        dipoles = dipole_matrix(site.hamiltonian, [ground, own])
        dipole = dipoles[:, 0, 1]
        if own.space == ground.space:  # the two overlap
            dipole = dipole - overlap(ground, own, site.basis_overlap) * dipoles[:, 0, 0]
        return oscillator_strength(gap, dipole, ground.space.symmetry, own.space.symmetry)

    def _lacking(self, single: Single, active: Array) -> list[int]:
        """Name the heaviest hole and particle that a surveyed state has outside some orbitals."""
        singles, outside = self._singles, []
        for part, amplitudes in (
            (singles.full, single.amplitudes),
            (singles.empty, single.amplitudes.T),
        ):
            inside = part.T @ self._listed.overlap @ active
            vectors, sizes, _ = svd(amplitudes - inside @ inside.T @ amplitudes)
            outside.append(part @ vectors[:, : np.count_nonzero(sizes**2 > _NAMED / 2)])
        return numbers_of(self._listed, np.hstack(outside))


def _active(state: Wavefunction) -> Array:
    return state.orbitals[:, state.space.n_core :][:, : state.space.n_active]

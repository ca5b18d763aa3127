"""From the names of parts to core and active orbitals."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError, suggest
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbital_list import OrbitalList
from saddlewalk.inputs.parts import RYDBERG
from saddlewalk.linalg.conventions import conventional_eigh
from saddlewalk.planning.orbital_choice import Choice
from saddlewalk.properties.valence import Valence

_ONE_LEVEL = 1e-3  # hartree; a hole is shared among orbitals this close to the highest
_MOST_RYDBERG = 9  # a shell each of s, p and d


class Parts(Valence):
    """The valence parts, and the Rydberg orbitals beside them."""

    def __init__(self, hamiltonian: Hamiltonian, listed: OrbitalList) -> None:
        super().__init__(listed)
        self._hamiltonian = hamiltonian

    @cached_property
    def _cation_field(self) -> Array:
        listed, occupied = (
            self.listed,
            np.arange(len(self.listed.energies)) < self.full.shape[1] + self.open.shape[1],
        )
        top = listed.energies[occupied].max() - _ONE_LEVEL
        holes = listed.coefficients[:, occupied & (listed.energies > top)]
        hole = pyscf_solver(self._hamiltonian).get_j(dm=holes @ holes.T / holes.shape[1])
        return np.asarray(listed.projector(listed.coefficients, listed.energies) - hole)

    def rydberg(self, active: Array) -> dict[str, Array]:
        """Return the lowest empty orbitals of the cation that lie outside an active space."""
        weights, turn = np.linalg.eigh(self.empty.T @ self.listed.projector(active) @ self.empty)
        outer = self.empty @ turn[:, weights < 0.5]
        if not outer.size:
            return {}
        vectors = conventional_eigh(outer.T @ self._cation_field @ outer, outer.T)[1]
        lowest = outer @ vectors[:_MOST_RYDBERG].T
        return {f"{RYDBERG} {k + 1}": lowest[:, [k]] for k in range(lowest.shape[1])}

    def choose(self, names: Collection[str]) -> Choice:
        """Return the SCF orbitals nearest to some parts. The open shells are always active."""
        outer = [name for name in names if name.startswith(RYDBERG)]
        parts = [_known(self.parts, name) for name in names if name not in outer]
        core, active = self._nearest(np.hstack([self.open[:, :0], *parts]))
        rydberg = self.rydberg(active) if outer else {}
        return Choice(core, np.hstack([active, *(_known(rydberg, name) for name in outer)]))

    def _nearest(self, targets: Array) -> Choice:
        """Take as many full and empty orbitals as the targets span, less the open ones there."""
        weights, turn = np.linalg.eigh(targets.T @ self.listed.overlap @ targets)
        span = targets @ turn[:, weights > 0.5] / np.sqrt(weights[weights > 0.5])
        wanted = self.listed.projector(span)
        count = span.shape[1] - round(np.trace(self.open.T @ wanted @ self.open))
        (inside, full), (outside, empty) = (
            np.linalg.eigh(part.T @ wanted @ part) for part in (self.full, self.empty)
        )
        ranks = np.argsort(np.argsort(-np.r_[inside, outside].round(6), kind="stable"))
        of_full, of_empty = np.split(ranks < count, [len(inside)])
        core = self._by_energy(self.full @ full[:, ~of_full])
        active = self.full @ full[:, of_full], self.open, self.empty @ empty[:, of_empty]
        return Choice(core, np.hstack([*map(self._by_energy, active)]))

    def _by_energy(self, orbitals: Array) -> Array:
        fock = self.listed.projector(self.listed.coefficients, self.listed.energies)
        return np.asarray(orbitals @ np.linalg.eigh(orbitals.T @ fock @ orbitals)[1])


def _known(parts: dict[str, Array], name: str) -> Array:
    if name not in parts:
        raise InputError("space.active", f"the molecule has no '{name}'. {suggest(name, parts)}")
    return parts[name]

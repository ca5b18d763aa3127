"""The distinct stationary points at one geometry."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.analysis.known_states import KnownStates
from saddlewalk.analysis.named import Wanted
from saddlewalk.arrays import Array
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

# Converged energies of one point agree to 1e-12 hartree, and those of images under a symmetry that
# the geometry has to eight digits agree to this. Two distinct points of H2 lie 1.3e-7 apart.
SAME_ENERGY = 2e-8
_SAME_WAVEFUNCTION = 1 - 1e-5  # the overlap that soft modes leave at a gradient of 1e-6
_SAME_OCCUPATIONS = 1e-4  # electrons; what the same soft modes leave


def energy_order(energy: float) -> float:
    """Return a key by which energies that differ only by rounding keep their order."""
    return round(energy, 8)


@dataclass(eq=False)
class Found:
    """A stationary point that has not been characterized."""

    energy: float
    wavefunction: Wavefunction

    @cached_property
    def occupations(self) -> Array:
        return _occupations(self.wavefunction)


@dataclass(eq=False)
class Solution:
    """A characterized point, and who reached it.

    Attributes:
        name: Its checkpoint; unique at one geometry.
        found_by: The optimizer and the start of each run that ended here.
        sought: The roots that those runs were after.
        branch: Shared by the solutions that continue one another along a scan.
        hits: How many starts of the census ended here.
    """

    name: str
    wavefunction: Wavefunction
    evidence: Evidence
    found_by: list[tuple[str, str]] = field(default_factory=list)
    sought: set[int] = field(default_factory=set)
    branch: int | None = None
    hits: int = 0

    @property
    def energy(self) -> float:
        return self.evidence.energy

    @cached_property
    def occupations(self) -> Array:
        return _occupations(self.wavefunction)


class Pool:
    """The solutions of one multiplicity and irrep at one geometry.

    Args:
        upper_bounds: For each excited root N, the energy of CI root N in averaged orbitals.

    Attributes:
        known: The survey and the reference states. Without them, only verdicts can choose.
        wanted: The named states, by the negative numbers that stand for their roots.
    """

    def __init__(self, basis_overlap: Array, upper_bounds: dict[int, float] | None = None) -> None:
        self.basis_overlap, self.upper_bounds = basis_overlap, upper_bounds or {}
        self.solutions: list[Solution] = []
        self.known: KnownStates | None = None
        self.wanted: dict[int, Wanted] = {}
        self._overlaps: dict[frozenset[str], float] = {}

    def overlap(self, a: Solution, b: Solution) -> float:
        """Return |⟨a|b⟩|."""
        key = frozenset((a.name, b.name))
        if key not in self._overlaps:
            value = overlap(a.wavefunction, b.wavefunction, self.basis_overlap)
            self._overlaps[key] = min(abs(value), 1.0)
        return self._overlaps[key]

    def match(self, energy: float, wavefunction: Wavefunction) -> Solution | None:
        """Return the known solution that a stationary point duplicates, if any."""
        return duplicated(Found(energy, wavefunction), self.solutions, self.basis_overlap)

    def remove_unconverged(self, gradient_norm: float) -> list[Solution]:
        """Take out the points that are not stationary, and return them."""
        removed = [s for s in self.solutions if not s.evidence.is_stationary(gradient_norm)]
        self.solutions = [s for s in self.solutions if s not in removed]
        return removed


_Known = TypeVar("_Known", Found, Solution)


def duplicated(point: Found, known: Sequence[_Known], basis_overlap: Array) -> _Known | None:
    """Return the known point that a stationary point duplicates, if any.

    Images under a symmetry that was not declared count as duplicates: they overlap little,
    but share their energy and natural occupations.
    """
    near = [other for other in known if abs(other.energy - point.energy) < SAME_ENERGY]
    overlaps = [abs(overlap(s.wavefunction, point.wavefunction, basis_overlap)) for s in near]
    for k in np.argsort(overlaps)[::-1]:
        if overlaps[k] > _SAME_WAVEFUNCTION or np.allclose(
            near[k].occupations, point.occupations, rtol=0, atol=_SAME_OCCUPATIONS
        ):
            return near[k]
    return None


def _occupations(wavefunction: Wavefunction) -> Array:
    return np.sort([electrons for _, electrons in wavefunction.natural_occupations()])

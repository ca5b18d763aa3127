"""What defines an MCSCF expansion: orbitals, electrons, spin, symmetry and restrictions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from saddlewalk.hamiltonian.symmetry import Species, point_group

MOST_ACTIVE_ORBITALS = 62  # a string is one 64-bit integer

Counts = tuple[tuple[str, int], ...]  # (species, shells), in the group's order
Occupations = tuple[int, ...]  # electrons in each active shell


class Shell(NamedTuple):
    """One orbital, or a degenerate pair. Numbers count from 1 within a species."""

    number: int
    species: Species

    @property
    def size(self) -> int:
        return len(self.species.irreps)

    @property
    def label(self) -> str:
        return f"{self.number}{self.species.name.lower()}"


class Limit(NamedTuple):
    """At most ``most`` electrons may be missing from, or added to, a reference occupation."""

    reference: Occupations
    most: int


@dataclass(frozen=True)
class Space:
    """The configurations of one spin and spatial symmetry.

    Restrictions apply together, and act on shell occupations, so that they respect linear
    symmetry. With none, the space is complete.

    Attributes:
        electrons: In the active shells.
        configurations: The only occupations allowed, or None.
        hole_limits: Σ max(0, reference − n) ≤ most: an excitation level, or RAS1.
        particle_limits: Σ max(0, n − reference) ≤ most: RAS3, or the fewest holes in RAS1.
        paired: Whether each shell holds an even number of electrons.
        held: The places of the active shells whose holes no rotation of orbitals is to fill.
    """

    group: str
    core: Counts
    active: Counts
    electrons: int
    multiplicity: int
    irrep: str
    configurations: tuple[Occupations, ...] | None = None
    hole_limits: tuple[Limit, ...] = ()
    particle_limits: tuple[Limit, ...] = ()
    paired: bool = False
    held: tuple[int, ...] = ()

    @property
    def complete(self) -> bool:
        limited = self.hole_limits or self.particle_limits or self.paired
        return self.configurations is None and not limited

    @property
    def symmetry(self) -> Species:
        return point_group(self.group).states[self.irrep]

    @property
    def core_shells(self) -> list[Shell]:
        return shells_between(self.group, {}, dict(self.core))

    @property
    def active_shells(self) -> list[Shell]:
        return shells_between(self.group, dict(self.core), self.occupied_counts)

    @property
    def occupied_counts(self) -> dict[str, int]:
        """The number of core and active shells of each species."""
        core, active = dict(self.core), dict(self.active)
        return {name: core.get(name, 0) + active.get(name, 0) for name in core | active}

    @property
    def n_core(self) -> int:
        return sum(shell.size for shell in self.core_shells)

    @property
    def n_active(self) -> int:
        return sum(shell.size for shell in self.active_shells)

    @property
    def active_irreps(self) -> list[int]:
        """The abelian irrep of each active orbital."""
        return [irrep for shell in self.active_shells for irrep in shell.species.irreps]

    @property
    def spin_counts(self) -> tuple[int, int]:
        """Active α and β electrons of the component M_S = S."""
        alpha = (self.electrons + self.multiplicity - 1) // 2
        return alpha, self.electrons - alpha

    @property
    def multiplicities(self) -> range:
        """All that these electrons can have in these orbitals."""
        most_open = min(self.electrons, 2 * self.n_active - self.electrons)
        return range(1 + self.electrons % 2, most_open + 2, 2)

    def describe(self, occupations: Iterable[int]) -> str:
        """Write shell occupations as a campaign file would: ``4sigma^2 1pi^3 2pi``."""
        filled = [(s, n) for s, n in zip(self.active_shells, occupations, strict=True) if n]
        return " ".join(s.label if n == 1 else f"{s.label}^{n}" for s, n in filled) or "core"


def shells_between(group: str, below: dict[str, int], through: dict[str, int]) -> list[Shell]:
    """List, species by species, the shells numbered from ``below`` + 1 to ``through``."""
    return [
        Shell(number + 1, species)
        for name, species in point_group(group).species.items()
        for number in range(below.get(name, 0), through.get(name, 0))
    ]


def ordered_counts(group: str, counts: dict[str, int]) -> Counts:
    """Put shell counts in the group's order and drop the zeros."""
    return tuple((name, counts[name]) for name in point_group(group).species if counts.get(name))


def full_ci_space(space: Space, shells: dict[str, int]) -> Space:
    """Return all configurations of a space's spin and irrep in these shells, with no core."""
    electrons, active = space.electrons + 2 * space.n_core, ordered_counts(space.group, shells)
    return Space(space.group, (), active, electrons, space.multiplicity, space.irrep)

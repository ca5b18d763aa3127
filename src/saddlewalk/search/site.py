"""One geometry: its Hamiltonian, its SCF, and the store that keeps its calculations."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from operator import call

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.mean_field import MeanField, solve_mean_field
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import (
    Hamiltonian,
    System,
    build_hamiltonian,
    one_particle_basis,
)
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.hamiltonian.repulsion import StoredRepulsion
from saddlewalk.search.request import Guide, Sector
from saddlewalk.spaces.definition import Space
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import space_from_plain, system_tree
from saddlewalk.storage.state import State
from saddlewalk.storage.store import MemoryStore, Store
from saddlewalk.surfaces.frame import McscfSurface

INTEGRALS_FILE = "integrals.h5"
SPARE_MB = 300


class LatestIntegrals:
    """The Hamiltonians last asked for, so that the next job of a process need not build them.

    It keeps one of any size, or as many small ones as fit in ``SPARE_MB``.
    """

    def __init__(self) -> None:
        self._kept: dict[str, Hamiltonian] = {}

    def of(self, key: str, build: Callable[[], Hamiltonian]) -> Hamiltonian:
        found = self._kept.pop(key, None)
        self.make_room()  # first, or there would be two large ones in memory
        self._kept[key] = found = found or build()
        return found

    def make_room(self) -> None:
        """Forget the oldest, until the others fit in the spare memory."""
        while sum(map(_megabytes, self._kept.values())) > SPARE_MB:
            del self._kept[next(iter(self._kept))]


def _megabytes(hamiltonian: Hamiltonian) -> float:
    repulsion = hamiltonian.repulsion
    held = repulsion.nbytes if isinstance(repulsion, StoredRepulsion) else repulsion.values.nbytes
    return 1 + held / 2**20


class Site:
    """A system at one geometry. Whatever is costly is computed when it is first asked for.

    Args:
        values: The scan variables here.
        guide: The orbitals that the user chose, perhaps at another geometry.
        shares_integrals: Whether to leave the integrals in the store, for the jobs that follow.
        recall: Returns the Hamiltonian if it is at hand, and otherwise calls its argument.

    Attributes:
        given_orbitals: The start ``file``, if it needs no carrying from another geometry.
        given_state: What a named state should be like, if that is in memory and not in a file.
    """

    def __init__(
        self,
        system: System,
        store: Store,
        values: dict[str, float] | None = None,
        guide: Guide | None = None,
        shares_integrals: bool = False,
        recall: Callable[[Callable[[], Hamiltonian]], Hamiltonian] = call,
    ) -> None:
        self.system, self.store, self.values, self.guide = system, store, values or {}, guide
        self.given_orbitals: SpeciesOrbitals | None = None
        self.given_state: State | None = None
        self._shares_integrals, self._recall = shares_integrals, recall
        self._surfaces: dict[Space, McscfSurface] = {}

    @classmethod
    def in_memory(cls, hamiltonian: Hamiltonian) -> Site:
        """Return the site of integrals that are at hand."""
        site = cls(hamiltonian.system, MemoryStore())
        site.hamiltonian, site.basis_overlap = hamiltonian, hamiltonian.overlap
        return site

    @cached_property
    def basis_overlap(self) -> Array:
        return one_particle_basis(self.system)[1]

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        return self._recall(self._built)

    def _built(self) -> Hamiltonian:
        if not (self._shares_integrals and isinstance(self.system, Molecule)):
            return build_hamiltonian(self.system)
        tree = self.store.scratch(INTEGRALS_FILE, "integrals", self._integrals)
        return build_hamiltonian(self.system, tree["two_electron"])

    def _integrals(self) -> Tree:
        hamiltonian = build_hamiltonian(self.system)
        return {
            "system": system_tree(self.system),
            "overlap": hamiltonian.overlap,
            "one_electron": hamiltonian.one_electron,
            "two_electron": hamiltonian.repulsion.values,
            "constant": hamiltonian.constant,
        }

    def mean_field(self, multiplicity: int) -> MeanField:
        """Return the SCF of a spin."""

        def compute() -> Tree:
            field = solve_mean_field(self.hamiltonian, multiplicity)
            return {"system": system_tree(self.system), "scf": vars(field)}

        return MeanField(**self.store.tree(f"scf-{multiplicity}.h5", "scf", compute)["scf"])

    def surface(self, sector: Sector) -> McscfSurface:
        if (space := space_from_plain(sector.space)) not in self._surfaces:
            self._surfaces[space] = McscfSurface(self.hamiltonian, space)
        return self._surfaces[space]

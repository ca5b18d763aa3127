"""One scan point's checkpoints: each is read if it is whole, and computed otherwise."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from saddlewalk.arrays import Array
from saddlewalk.campaign.plan import Plan, Sector
from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.hamiltonian.mean_field import MeanField, solve_mean_field
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import (
    Hamiltonian,
    System,
    build_hamiltonian,
    one_particle_basis,
)
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import (
    MODEL_FILE,
    molecule_from_plain,
    read_system,
    space_from_plain,
    system_tree,
)
from saddlewalk.storage.state import State, load_state
from saddlewalk.surfaces.frame import McscfSurface

INTEGRALS_FILE = "integrals.h5"

T = TypeVar("T")
log = logging.getLogger(__name__)


class Site:
    """A scan point in a results folder.

    Args:
        used: Collects the checkpoints that were read or written.
        shares_integrals: Whether to leave the integrals on disk, for the jobs that follow.
    """

    def __init__(
        self,
        plan: Plan,
        results: Path,
        position: int,
        used: set[Path],
        shares_integrals: bool = False,
    ) -> None:
        self._shares_integrals = shares_integrals
        self.plan, self.position, self._used = plan, position, used
        self.point = plan.points[position]
        self.folder = results / self.point.folder
        self._surfaces: dict[str, McscfSurface] = {}

    def find(self, name: str, read: Callable[[Path], T]) -> T | None:
        """Read a checkpoint, or return None if it is missing or damaged."""
        path = self.folder / name
        if not path.exists():
            return None
        try:
            content = read(path)
        except NewerFormatError:
            raise
        except CheckpointError as damage:
            log.warning("%s It will be computed again.", damage)
            with suppress(FileNotFoundError):
                os.utime(path)  # so that the next run looks into it, if this job cannot replace it
            return None
        self._used.add(path)
        return content

    def tree(self, name: str, kind: str, compute: Callable[[], Tree]) -> Tree:
        """Return a checkpoint of plain values."""
        if (tree := self.find(name, lambda path: read_checkpoint(path, kind))) is None:
            tree = compute()
            write_checkpoint(self.folder / name, kind, tree)
            self._used.add(self.folder / name)
        return tree

    def state(self, name: str, compute: Callable[[], State]) -> State:
        """Return a state's checkpoint."""
        return self.find(name, load_state) or self.keep(name, compute())

    def keep(self, name: str, state: State) -> State:
        """Write a state, and return it as read back, so that a resumed campaign sees the same."""
        state.save(self.folder / name)
        self._used.add(self.folder / name)
        return load_state(self.folder / name)

    def discard(self, name: str) -> None:
        self._used.discard(self.folder / name)
        (self.folder / name).unlink(missing_ok=True)

    @cached_property
    def system(self) -> System:
        if self.plan.molecule and self.point.geometry:
            return molecule_from_plain(self.plan.molecule | self.point.geometry)
        return read_system(read_checkpoint(self.folder / MODEL_FILE, "model"), self.folder)

    @cached_property
    def basis_overlap(self) -> Array:
        return one_particle_basis(self.system)[1]

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        if not (self._shares_integrals and isinstance(self.system, Molecule)):
            return build_hamiltonian(self.system)
        tree = self.tree(INTEGRALS_FILE, "integrals", self._integrals)
        # The file is bulky and goes when the point's search ends, so no job vouches for it.
        self._used.discard(self.folder / INTEGRALS_FILE)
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

    @cached_property
    def mean_field(self) -> MeanField:
        def compute() -> Tree:
            return {
                "system": system_tree(self.system),
                "scf": vars(solve_mean_field(self.hamiltonian)),
            }

        return MeanField(**self.tree("scf.h5", "scf", compute)["scf"])

    def surface(self, sector: Sector) -> McscfSurface:
        if sector.name not in self._surfaces:
            self._surfaces[sector.name] = McscfSurface(
                self.hamiltonian, space_from_plain(sector.space)
            )
        return self._surfaces[sector.name]

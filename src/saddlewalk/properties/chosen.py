"""The chosen states as properties see them, and how their rows are kept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from saddlewalk.analysis.branches import Grid
from saddlewalk.failures import FAILURES, Product, contained
from saddlewalk.fingerprint import PROPERTIES, code_version
from saddlewalk.naming import digest
from saddlewalk.search.request import Sector, Settings
from saddlewalk.search.site import Site
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows, table_tree
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row, Rows


@dataclass(frozen=True, eq=False)
class Judged:
    """A solution as a root, or as a named state if that is negative.

    It is ``found`` if it was chosen, and is not missing.
    """

    site: Site
    sector: Sector
    root: int
    solution: str
    energy: float
    verdict: str
    found: bool
    degeneracy: int
    chosen: bool
    ci_root: int
    branch: float

    @property
    def requested(self) -> bool:
        return self.sector.request(self.root).requested

    @property
    def key(self) -> tuple[object, ...]:
        """All that a property of this state depends on."""
        return self.solution, self.root, self.energy, self.found

    @property
    def symmetry(self) -> Row:
        return {"multiplicity": self.sector.multiplicity, "irrep": self.sector.irrep}

    @property
    def target(self) -> Row:
        """The columns that name the state."""
        return self.symmetry | {"root": self.root}

    @cached_property
    def wavefunction(self) -> Wavefunction:
        return self.site.store.read_state(self.solution).wavefunction

    @cached_property
    def point(self) -> McscfPoint:
        return McscfPoint.of(self.site.surface(self.sector), self.wavefunction)


@dataclass(frozen=True, eq=False)
class PointStates:
    """All that was found at one scan point.

    Attributes:
        judged: By symmetry; within each, the chosen ones first, by root.
        references: The reference curves that the campaign asks for.
        at: Gives the same for another position in the grid.
    """

    site: Site
    judged: list[Judged]
    sectors: tuple[Sector, ...]
    settings: Settings
    references: tuple[str, ...]
    grid: Grid
    position: int
    at: Callable[[int], PointStates]

    @property
    def chosen(self) -> list[Judged]:
        return [state for state in self.judged if state.chosen]


def cached_rows(site: Site, kind: str, depends_on: object, compute: Callable[[], Rows]) -> Rows:
    """Return rows from a checkpoint, computing them if there is none."""

    def tree() -> Tree:
        tables = defaultdict(list)
        for table, row in compute():
            tables[table].append(row)
        return {"tables": {name: _arrays(rows) for name, rows in tables.items()}}

    name = f"{kind}-{digest(depends_on, code_version(PROPERTIES))}.h5"
    stored = site.store.tree(name, kind, tree)["tables"]
    return [(table, row) for table, columns in stored.items() for row in read_rows(columns)]


def rows_or_failure(site: Site, name: str, compute: Callable[[], Rows], place: Row) -> Rows:
    """Return all of a property's rows, or one that tells why there are none.

    A failure is provisional, so that the next run tries again.
    """
    failures: list[Row] = []
    with contained(failures, Product.PROPERTY, name, place):
        return list(compute())
    site.store.note_failure()
    return [(FAILURES.name, row) for row in failures]


def _arrays(rows: list[Row]) -> Tree:
    """Lay out rows as a checkpoint would give them back."""
    return {name: np.array(column) for name, column in table_tree(rows).items()}

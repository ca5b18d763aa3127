"""The chosen states as properties see them, and how their rows are kept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from saddlewalk.analysis.branches import Grid
from saddlewalk.failures import FAILURES, Product, contained
from saddlewalk.fingerprint import PROPERTIES, code_version
from saddlewalk.naming import digest
from saddlewalk.progress import working_on
from saddlewalk.search.request import Sector, Settings
from saddlewalk.search.site import Site
from saddlewalk.states import Goal, StateId
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows, table_tree
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row, Rows


@dataclass(frozen=True, eq=False)
class Judged:
    """A solution as one state. It is ``found`` if it was chosen, and is not missing."""

    site: Site
    sector: Sector
    goal: Goal
    solution: str
    energy: float
    verdict: str
    found: bool
    degeneracy: int
    chosen: bool
    ci_root: int
    branch: float

    @classmethod
    def of(cls, site: Site, sector: Sector, row: Row) -> Judged:
        """Return the state of a row that the comparison has recorded."""
        rest = {field.name: row[field.name] for field in fields(cls)[3:]}
        return cls(site, sector, Goal.of(row), **rest)

    @property
    def requested(self) -> bool:
        return self.sector.request(self.goal).requested

    @property
    def key(self) -> tuple[object, ...]:
        """All that a property of this state depends on."""
        return self.solution, self.goal.root, self.goal.name, self.energy, self.found

    @property
    def target(self) -> Row:
        """The columns that name the state."""
        return self.sector.columns() | self.goal.columns()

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
    ground_id: StateId | None

    @property
    def chosen(self) -> list[Judged]:
        return [state for state in self.judged if state.chosen]

    @property
    def ground(self) -> Judged | None:
        """The campaign's ground state, if it was found here."""
        found = (state for state in self.judged if state.found)
        ids = {StateId(self.sectors.index(state.sector), state.goal): state for state in found}
        return ids.get(self.ground_id) if self.ground_id else None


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
    with contained(failures, Product.PROPERTY, name, place), working_on(name):
        return list(compute())
    site.store.note_failure()
    return [(FAILURES.name, row) for row in failures]


def _arrays(rows: list[Row]) -> Tree:
    """Lay out rows as a checkpoint would give them back."""
    return {name: np.array(column) for name, column in table_tree(rows).items()}

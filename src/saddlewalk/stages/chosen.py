"""The chosen states, as the properties stage receives them, and its cached rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from saddlewalk.campaign.plan import Sector, digest
from saddlewalk.stages.jobs import Row, Work
from saddlewalk.stages.site import Site
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows, table_tree
from saddlewalk.storage.state import load_state
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction

Received = dict[tuple[int, int, str], list[Row]]
Rows = Iterable[tuple[str, Row]]  # each with the name of its table


@dataclass(frozen=True, eq=False)
class Judged:
    """A solution as a root. It ``fits`` if its verdict is proper or partial."""

    site: Site
    sector: Sector
    root: int
    solution: str
    energy: float
    verdict: str
    fits: bool
    chosen: bool
    branch: float

    @property
    def requested(self) -> bool:
        return self.sector.targets[self.root - 1].requested

    @property
    def key(self) -> tuple[object, ...]:
        """All that a property of this state depends on."""
        return self.solution, self.root, self.energy, self.fits

    @property
    def symmetry(self) -> Row:
        return {"multiplicity": self.sector.multiplicity, "irrep": self.sector.irrep}

    @property
    def target(self) -> Row:
        """The columns that name the state."""
        return self.symmetry | {"root": self.root}

    @cached_property
    def wavefunction(self) -> Wavefunction:
        return load_state(self.site.folder / self.solution).wavefunction

    @cached_property
    def point(self) -> McscfPoint:
        return McscfPoint.of(self.site.surface(self.sector), self.wavefunction)


def judged_at(site: Site, received: Received) -> list[Judged]:
    """Return a point's rows of ``_judged``: by symmetry, and then the chosen ones first by root."""
    return [
        Judged(site, sector, **row)
        for sector in site.plan.sectors
        for row in received.get((site.position, sector.multiplicity, sector.irrep), [])
    ]


def cached_rows(
    site: Site, kind: str, depends_on: object, compute: Callable[[], Rows]
) -> dict[str, list[Row]]:
    """Return rows by table, from a checkpoint if there is one. Rows name their own symmetry."""

    def tree() -> Tree:
        tables = defaultdict(list)
        for table, row in compute():
            tables[table].append(row)
        return {"tables": {name: _arrays(rows) for name, rows in tables.items()}}

    stored = site.tree(f"{kind}-{digest(depends_on)}.h5", kind, tree)
    return {name: read_rows(columns) for name, columns in stored["tables"].items()}


def _arrays(rows: list[Row]) -> Tree:
    """Lay out rows as a checkpoint would give them back."""
    return {name: np.array(column) for name, column in table_tree(rows).items()}


def record_all(work: Work, site: Site, tables: dict[str, list[Row]]) -> None:
    """Record what ``cached_rows`` returned."""
    for table, rows in tables.items():
        for row in rows:
            work.record(table, site, None, row)

"""The states that the search found at one scan point, as the jobs that move atoms see them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.solutions import energy_order
from saddlewalk.jobs.work import Work
from saddlewalk.properties.chosen import Judged
from saddlewalk.search.site import Site


@dataclass(frozen=True, eq=False)
class FoundStates:
    """One scan point's chosen states, but for the missing ones.

    Attributes:
        states: By the position of the sector in the plan, and the root.
        ground: The one that lies lowest anywhere in the scan, as for excitation energies.
        confirmed: The solutions of the requested states that are beyond doubt.
    """

    position: int
    site: Site
    states: dict[tuple[int | None, int | None], Judged]
    ground: Judged | None
    confirmed: set[tuple[str, int]]

    @classmethod
    def of(cls, work: Work) -> Iterator[FoundStates]:
        """Yield those of each of a job's points."""
        sectors, rows = work.plan.sectors, work.received("states")
        numbers = {(sector.multiplicity, sector.irrep): k for k, sector in enumerate(sectors)}
        found = [
            (key[0], numbers[key[1:]], row)
            for key, judged in work.received("_judged").items()
            for row in judged
            if row["found"]
        ]
        lowest = min(found, key=lambda entry: energy_order(entry[2]["energy"]), default=None)
        for position in work.positions:
            site = work.site(position)
            states: dict[tuple[int | None, int | None], Judged] = {
                (k, row["root"]): Judged(site, sectors[k], **row)
                for point, k, row in found
                if point == position
            }
            confirmed = {
                (row["solution"], row["root"])
                for symmetry in numbers
                for row in rows.get((position, *symmetry), ())
                if row["identity"] == Identity.CONFIRMED
            }
            ground = states.get((lowest[1], lowest[2]["root"])) if lowest else None
            yield cls(position, site, states, ground, confirmed)

    def doubts(self, state: Judged) -> bool:
        """Tell whether the search had doubts about a requested state."""
        return (state.solution, state.root) not in self.confirmed

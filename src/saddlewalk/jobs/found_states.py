"""The states that the search found at one scan point, as later jobs see them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.ground import ground_state
from saddlewalk.jobs.work import Work
from saddlewalk.properties.chosen import Judged, PointStates
from saddlewalk.search.site import Site
from saddlewalk.states import Goal, StateId
from saddlewalk.tables import Row

Received = dict[tuple[int, int, str], list[Row]]  # by point, multiplicity and irrep


def _found(work: Work, judged: Received) -> Iterator[Row]:
    """Yield the rows of the chosen states that are not missing, each with its point and sector."""
    numbers = {(s.multiplicity, s.irrep): k for k, s in enumerate(work.plan.sectors)}
    for key, rows in judged.items():
        yield from (r | {"point": key[0], "sector": numbers[key[1:]]} for r in rows if r["found"])


def _lowest(work: Work, judged: Received) -> Row | None:
    """Return the campaign's lowest state. The joins know the points that a job does not see."""
    picked = work.received("_picked")
    joined, everywhere = {key[1:] for key in picked}, {}
    for key, rows in picked.items():
        everywhere[key] = [row | {"found": True} for row in rows]
    everywhere |= {key: rows for key, rows in judged.items() if key[1:] not in joined}
    return ground_state(_found(work, everywhere), "energy")


def ground_of(work: Work, judged: Received) -> StateId | None:
    """Return the campaign's ground state, unless every state is missing."""
    lowest = _lowest(work, judged)
    return StateId(lowest["sector"], Goal.of(lowest)) if lowest else None


def point_states(work: Work) -> Iterator[PointStates]:
    """Yield all that was found at each of a job's points."""
    judged = work.received("_judged")
    return map(partial(_states_at, work, judged, ground_of(work, judged)), work.in_turn())


def lowest_point(work: Work) -> PointStates | None:
    """Return all that was found where the ground state is lowest, unless every state is missing."""
    judged = work.received("_judged")
    if not (lowest := _lowest(work, judged)):
        return None
    return _states_at(work, judged, StateId(lowest["sector"], Goal.of(lowest)), lowest["point"])


def _states_at(
    work: Work, received: Received, ground: StateId | None, position: int
) -> PointStates:
    plan, site = work.plan, work.site(position)
    judged = [
        Judged.of(site, sector, row)
        for sector in plan.sectors
        for row in received.get((position, sector.multiplicity, sector.irrep), [])
    ]
    at, references = partial(_states_at, work, received, ground), plan.campaign.references
    return PointStates(
        site, judged, plan.sectors, plan.settings, references, work.grid, position, at, ground
    )


@dataclass(frozen=True, eq=False)
class FoundStates:
    """One scan point's chosen states, but for the missing ones.

    Attributes:
        confirmed: The solutions of the requested states that are beyond doubt.
    """

    position: int
    site: Site
    states: dict[StateId, Judged]
    ground: Judged | None
    confirmed: set[tuple[str, Goal]]

    @classmethod
    def of(cls, work: Work) -> Iterator[FoundStates]:
        """Yield those of each of a job's points."""
        sectors, rows, judged = work.plan.sectors, work.received("states"), work.received("_judged")
        found, ground = list(_found(work, judged)), ground_of(work, judged)
        for position in work.in_turn():
            site = work.site(position)
            states = {
                StateId(row["sector"], Goal.of(row)): Judged.of(site, sectors[row["sector"]], row)
                for row in found
                if row["point"] == position
            }
            confirmed = {
                (row["solution"], Goal.of(row))
                for sector in sectors
                for row in rows.get((position, sector.multiplicity, sector.irrep), ())
                if row["identity"] == Identity.CONFIRMED
            }
            yield cls(position, site, states, states.get(ground) if ground else None, confirmed)

    def doubts(self, state: Judged) -> bool:
        """Tell whether the search had doubts about a requested state."""
        return (state.solution, state.goal) not in self.confirmed

"""The rule that computes the properties of the chosen states."""

from __future__ import annotations

from functools import partial

from saddlewalk.jobs.found_states import ground_of
from saddlewalk.jobs.work import Work
from saddlewalk.properties.chosen import Judged, PointStates
from saddlewalk.properties.registry import property_rows
from saddlewalk.states import StateId
from saddlewalk.tables import Row


def properties(work: Work) -> None:
    """Record every property at each point of a pack."""
    received = work.received("_judged")
    ground = ground_of(work, received)
    for position in work.positions:
        work.record(position, property_rows(_states_at(work, received, ground, position)))


def _states_at(
    work: Work,
    received: dict[tuple[int, int, str], list[Row]],
    ground: StateId | None,
    position: int,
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

"""Grouping a campaign's states by spin and irrep."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError
from saddlewalk.planning.named import NamedResolver
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.planning.targets import is_thrifty, plan_targets
from saddlewalk.search.request import Named, Sector, Target
from saddlewalk.search.targets import from_root_one
from saddlewalk.spaces.definition import Space


class Sectors(NamedTuple):
    """The sectors by their spaces, the position of the ground state's, and remarks."""

    by_space: dict[Space, Sector]
    ground: int | None
    remarks: list[str]


def plan_sectors(campaign: Campaign, resolver: SpaceResolver, by_name: NamedResolver) -> Sectors:
    """Check each entry of `states`. Named states bring the ground state with them."""
    numbered: dict[Space, list[int]] = {}
    named: dict[Space, list[Named]] = defaultdict(list)
    for k, states in enumerate(campaign.states):
        if states.name:
            space, request = by_name.resolve(states, f"states[{k}]")
            named[space].append(request)
            numbered.setdefault(space, [])
        else:
            numbered.setdefault(resolver.space(states, f"states[{k}]"), []).append(k)
    ground = by_name.ground_space() if named else None
    if ground and ground not in numbered:
        numbered = {ground: []} | numbered
    sectors, remarks = {}, []
    for space, entries in numbered.items():
        if len({campaign.states[k].irrep for k in entries}) > 1:
            raise InputError("states", "without symmetry, leave the irrep out of every entry.")
        thrifty = is_thrifty(campaign, entries, space)
        requested, objections = plan_targets(campaign, entries, thrifty)
        if space == ground and not requested:
            requested = {1: Target(root=1, requested=False, optimizers=(), rescue=True)}
        targets = from_root_one(requested, thrifty)
        sectors[space] = Sector.of(space, targets, tuple(named[space]), thrifty)
        remarks += objections
    remarks += [
        f"'{request.name}' gets no NEVPT2: it has a core hole, and the many states below it give "
        "energy denominators that can vanish."
        for requests in named.values()
        for request in requests
        if request.core_hole and "nevpt2" in campaign.references
    ]
    remarks += by_name.remarks()
    position = list(sectors).index(ground) if ground else None
    return Sectors(sectors, position, list(dict.fromkeys(remarks)))

"""The rule that couples the states by the spin–orbit operator."""

from __future__ import annotations

import itertools
from collections import defaultdict
from pathlib import PurePosixPath

from saddlewalk.geometry.descent import Ending
from saddlewalk.jobs.found_states import point_states
from saddlewalk.jobs.work import Work
from saddlewalk.spin_orbit.rows import crossing_coupling_rows, spin_orbit_rows


def spin_orbit(work: Work) -> None:
    """Record the couplings at each point of a pack, and at the crossings found from there."""
    mixing = work.received("_correlated_mixing" if work.plan.campaign.correlation else "_mixing")
    averages = {key[0]: rows[0]["name"] for key, rows in work.received("_average").items()}
    crossings: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for (position, *_), rows in work.received("crossings").items():
        for row in (row for row in rows if row["outcome"] == Ending.CONVERGED):
            crossings[position][row["crossing"]].append(PurePosixPath(row["checkpoint"]).name)
    for here in point_states(work):
        own = [mixing[here.position, sector.multiplicity, sector.irrep] for sector in here.sectors]
        found = (crossing_coupling_rows(here.site, *c) for c in crossings[here.position].items())
        at_point = spin_orbit_rows(here, own, averages.get(here.position))
        work.record(here.position, itertools.chain(at_point, *found))

"""What a solution leads to at a neighbouring scan point."""

from __future__ import annotations

import numpy as np

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.branches import Lead
from saddlewalk.analysis.listing import FOLLOW, Listing
from saddlewalk.analysis.solutions import Found, Solution
from saddlewalk.linalg.singular_values import svd
from saddlewalk.search.pooling import Collector, read_solution
from saddlewalk.search.rules import Inherited
from saddlewalk.search.runs import Runner
from saddlewalk.search.walking import carried
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_wavefunction
from saddlewalk.surfaces.carrying import Passage, carried_orbitals
from saddlewalk.surfaces.wavefunction import Wavefunction


def carry(solution: Solution, home: Runner, away: Collector) -> Lead[Solution]:
    """Take a solution to another point, whose pool gains it if it is new there."""
    runner, pool = away.runner, away.pool
    if near := _already_there(solution, home, away):
        return Lead(near, 1.0, near.energy)

    def compute() -> Tree:
        start, passage = home.point_of(solution.wavefunction), Passage(home.surface, runner.surface)
        return carried(start, passage, pool.gradient_norm, runner.site)

    name = runner.file("carried", depends_on=home.store.path(solution.name))
    tree, reached = runner.store.tree(name, "carried", compute), None
    if "wavefunction" in tree:
        reached = away.add(name, Found(tree["energy"], read_wavefunction(tree["wavefunction"])))
    return Lead(reached, *(tree[key] for key in ("fraction", "energy", "fold")))


def inherit(listing: Listing, place: str, home: Runner, away: Collector) -> Inherited:
    """Carry the best solution for each state of a point to the next.

    Args:
        place: Where that point lies, in words.

    Returns:
        Those that arrive with the same indices.
    """
    heirs = Inherited()
    for goal in away.pool.goals:
        rivals = [listed for listed in listing.solutions if goal in listed.rivals]
        if best := min(rivals, key=lambda listed: listed.rivals[goal], default=None):
            solution = read_solution(home, best)
            if heir := carry(solution, home, away).reached:
                if not heir.found_by:
                    heir.found_by, heir.sought = [(FOLLOW, place)], {goal}
                before, after = (
                    (s.evidence.index_real, s.evidence.index_imag) for s in (solution, heir)
                )
                heirs |= {goal: heir} if before == after else {}
    return heirs


def _already_there(solution: Solution, home: Runner, away: Collector) -> Solution | None:
    """Return the one known solution that is nearly the same point, with the same index.

    It lies nearer than the continuation would go to find it, and a fold changes the index.
    """
    own, site, evidence = solution.wavefunction, away.runner.site, solution.evidence
    if not own.space.complete:  # its active orbitals could have turned among themselves
        return None
    moved = Wavefunction(own.space, carried_orbitals(home.site.system, own, site.system), own.ci)

    def is_near(other: Wavefunction) -> bool:
        both = moved.occupied_orbitals.T @ site.basis_overlap @ other.occupied_orbitals
        core = both[: own.space.n_core, : own.space.n_core]
        cosines = np.concatenate([svd(part)[1] for part in (both, core) if part.size])
        return bool(
            cosines.min() > np.cos(thresholds.SMALL_TURN)
            and abs(away.pool.overlaps.once(moved, other)) > thresholds.SMALL_STEP
        )

    near = [
        s for s in filter(away.pool.is_stationary, away.pool.solutions) if is_near(s.wavefunction)
    ]
    if len(near) != 1:
        return None
    there = near[0].evidence
    is_alike = (evidence.index_real, evidence.zero_modes) == (there.index_real, there.zero_modes)
    return near[0] if is_alike and evidence.settled and there.settled else None

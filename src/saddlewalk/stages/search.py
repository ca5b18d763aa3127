"""The rules that search each scan point on its own: integrals to characterization."""

from __future__ import annotations

import logging
from functools import partial

from saddlewalk.analysis.listing import Listing
from saddlewalk.jobs.solution_rows import SEARCHED, read_listings, record_listing
from saddlewalk.jobs.work import Work
from saddlewalk.search.carrying import inherit
from saddlewalk.search.census import take_census
from saddlewalk.search.loop import make_planned_runs, prepare_starts, search
from saddlewalk.search.rows import run_rows

log = logging.getLogger(__name__)


def integrals(work: Work) -> None:
    """Compute the integrals and the SCF of each spin; tabulate that of the lowest."""
    spins = sorted({sector.multiplicity for sector in work.plan.sectors})
    for position in work.in_turn():
        site = work.site(position)
        fields = [site.mean_field(multiplicity) for multiplicity in spins]
        if not all(field.converged for field in fields):
            log.warning("An SCF at %s did not converge; its orbitals still serve.", site.values)
        row = {"energy_hartree": fields[0].energy, "converged": fields[0].converged}
        work.record(position, [("scf", row)])


def ground_state(work: Work) -> None:
    """Optimize the lowest root, and prepare the starts that all optimizers share."""
    for position in work.in_turn():
        prepare_starts(work.runner(position))


def optimize(work: Work) -> None:
    """Run one optimizer for one state, from its planned starts."""
    assert work.job.optimizer is not None
    for position in work.in_turn():
        make_planned_runs(work.runner(position), work.goal, work.job.optimizer)


def census(work: Work) -> None:
    """Compute this job's share of the census."""
    settings, share = work.plan.campaign.census, work.job.share
    assert settings is not None
    assert share is not None
    for position in work.in_turn():
        take_census(work.runner(position), settings, *share)


def characterize(work: Work) -> None:
    """Merge the runs into characterized solutions, and search on where there is doubt."""
    listings = read_listings(work, SEARCHED)
    for position in work.in_turn():
        runner, follow = work.runner(position), None
        if runner.neighbour and work.plan.campaign.follow and work.sector.thrifty:
            place = work.grid.place(position - 1, position)
            follow = partial(inherit, listings[position - 1], place, runner.neighbour)
        collector, _ = search(runner, follow)
        listings[position] = Listing.of(collector.pool)
        work.record(position, collector.rows)
        record_listing(work, SEARCHED, position, listings[position])
        work.record(position, run_rows(collector))

"""The rules that move the atoms, starting from the chosen states."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from saddlewalk.geometry.crossings import crossing_rows
from saddlewalk.geometry.forces import gradient_rows
from saddlewalk.geometry.harmonic import displace_share, tracker_at, vibration_rows
from saddlewalk.geometry.journeys import file_stem
from saddlewalk.geometry.minima import minimum_rows
from saddlewalk.geometry.tracking import Tracker
from saddlewalk.jobs.found_states import FoundStates
from saddlewalk.jobs.work import Work
from saddlewalk.properties.chosen import rows_or_failure
from saddlewalk.search.site import Site
from saddlewalk.states import StateId
from saddlewalk.tables import Row, Rows


def gradients(work: Work) -> None:
    """Record the nuclear gradient of every requested state."""
    for found in FoundStates.of(work):
        for state in (state for state in found.states.values() if state.requested):
            _record(work, found.position, found.site, partial(gradient_rows, state), state.target)


def relax(work: Work) -> None:
    """Take one state to its nearest minimum, at each point of a pack."""
    held, nevpt2 = work.plan.geometries.held, "nevpt2" in work.plan.campaign.references
    for found in FoundStates.of(work):
        if state := found.states.get(StateId(work.job.sector or 0, work.goal)):
            doubted, stem = found.doubts(state), _stem(work, found.site)
            rows = partial(minimum_rows, state, doubted, found.ground, held, nevpt2, stem)
            _record(work, found.position, found.site, rows, state.target)


def displace(work: Work) -> None:
    """Compute this job's share of a relaxed state's displaced geometries."""
    assert work.job.share is not None
    for *_, tracker in _relaxed(work):
        displace_share(tracker, *work.job.share)


def vibrations(work: Work) -> None:
    """Record a relaxed state's modes, computing any displaced geometry that is not there."""
    for position, site, tracker in _relaxed(work):
        rows = partial(vibration_rows, tracker, _stem(work, site))
        _record(work, position, site, rows, work.goal.columns())


def crossing(work: Work) -> None:
    """Find the lowest crossing of one pair of states."""
    number, request = work.job.pair or 0, work.plan.geometries
    for found in FoundStates.of(work):
        pair = [found.states[key] for key in request.crossings[number] if key in found.states]
        if len(pair) == 2:
            rows = partial(
                crossing_rows, number + 1, pair, [*map(found.doubts, pair)], request.held
            )
            _record(work, found.position, found.site, rows, pair[0].target)


def _stem(work: Work, site: Site) -> str:
    return file_stem(site, work.sector.name, work.goal.label(work.plan.names))


def _relaxed(work: Work) -> Iterator[tuple[int, Site, Tracker]]:
    for (position, *_), (row,) in work.received("_relaxed").items():
        site = work.site(position)
        yield position, site, tracker_at(site.store, row["name"])


def _record(work: Work, position: int, site: Site, compute: Callable[[], Rows], state: Row) -> None:
    """Record one state's rows, or else its failure, and let the job's other points go on."""
    rows = rows_or_failure(site, work.job.stage, compute, state)
    work.record(position, ((table, state | row) for table, row in rows))

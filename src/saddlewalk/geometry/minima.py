"""The rows of a relaxed state, with its emission to the ground state."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.geometry.account import Account, Event
from saddlewalk.geometry.descent import Ending, descend
from saddlewalk.geometry.journeys import Journey, tracker_of, without_result
from saddlewalk.geometry.objectives import Energy
from saddlewalk.geometry.request import Held
from saddlewalk.geometry.tracking import StateLostError, Step, Tracker, likeness
from saddlewalk.perturbation.nevpt2 import nevpt2_correction
from saddlewalk.properties.chosen import Judged, cached_rows, rows_or_failure
from saddlewalk.properties.references import NEVPT2
from saddlewalk.tables import Row, Rows

_STRIDE = 0.25  # bohr for the atom that moves most; the ground state skips the shorter steps
_SAME_STATE = 0.7  # overlap; two true states of one symmetry overlap by far less


class _Arrived(NamedTuple):
    """A state at the relaxed geometry."""

    tracker: Tracker
    step: Step


def minimum_rows(
    state: Judged, doubted: bool, ground: Judged | None, held: Held, nevpt2: bool, stem: str
) -> Rows:
    """Relax a state, and yield its rows.

    Args:
        ground: The state that energies are measured from, at the same geometry.
        stem: Of its files.
    """
    tracker = tracker_of(state, "relax", held)
    descent = descend([tracker], Energy(), held, [bool(state.goal.name)])
    if not descent.path:
        yield "minima", without_result(descent.ending)
        return
    journey = Journey(state, doubted, tracker, descent, descent.steps(), stem)
    converged, last = descent.ending == Ending.CONVERGED, journey.steps[-1]
    is_ground = ground is not None and ground.solution == state.solution
    account, energies, remark = journey.account, Row(), ""
    arrived = [_Arrived(tracker, last)]
    if ground:
        energies["vertical_ev"] = HARTREE_IN_EV * (state.energy - ground.energy)
    if ground and converged and not is_ground:
        if lower := _carried_along(ground, journey):
            arrived.append(lower)
            energies["emission_ev"] = HARTREE_IN_EV * (last.energy - lower.step.energy)
            if energies["emission_ev"] < 0:
                account, remark = _below_ground(journey, ground)
        else:
            remark = "The ground state could not be followed there, so the emission is unknown."
    if nevpt2 and converged and not state.sector.has_core_hole(state.goal):
        energies |= yield from _second_order(state, arrived)

    row, name = journey.ending_row(account)
    yield "minima", row | energies | {"description": f"{row['description']} {remark}".strip()}
    if converged:
        yield "_relaxed", {"name": name, "is_ground": is_ground}
    yield from journey.step_rows(account)
    yield from journey.geometry_rows()


def _carried_along(ground: Judged, journey: Journey) -> _Arrived | None:
    """Take the ground state along another state's way, unless it gets lost or becomes that one."""
    tracker = tracker_of(ground, "emission", journey.tracker.name)
    here, last = tracker.start, journey.steps[-1]
    try:
        for number, step in enumerate(journey.steps):
            far = np.linalg.norm(step.positions - here.positions, axis=1).max() > _STRIDE
            if far or step is last:
                here = tracker.reach(here, step.positions, f"step{number}", forces=False)
    except StateLostError:
        return None
    alike = ground.sector.name == journey.state.sector.name
    if alike and likeness(last.wavefunction, tracker.point(here)) > _SAME_STATE:
        return None
    return _Arrived(tracker, here)


def _below_ground(journey: Journey, ground: Judged) -> tuple[Account, str]:
    account, sentence = journey.account, "There it lies below the state that was lowest at first."
    known = any(event == Event.PASSED for event, *_ in account.events)
    if known or ground.sector.name != journey.state.sector.name:
        return account, sentence
    return account.adding(Event.PASSED, len(journey.steps) - 1, sentence), ""


def _second_order(state: Judged, arrived: list[_Arrived]) -> Generator[tuple[str, Row], None, Row]:
    """Return the NEVPT2 columns, from the state and perhaps the ground state. Yield any failure."""

    def compute() -> Rows:
        own, *lower = (
            step.energy + nevpt2_correction(tracker.point(step)) for tracker, step in arrived
        )
        emission = HARTREE_IN_EV * (own - lower[0]) if lower else np.nan
        yield "minima", {"nevpt2_hartree": own, "emission_nevpt2_ev": emission}

    key = [(tracker.name, step.molecule.coordinates) for tracker, step in arrived]
    kept = partial(cached_rows, state.site, "nevpt2", key, compute)
    ((table, row),) = rows_or_failure(state.site, NEVPT2, kept, state.target)
    if table == "minima":
        return row
    yield table, row
    return {}

"""The properties that every campaign computes."""

from functools import partial

from saddlewalk.properties import (
    constants,
    description,
    functional,
    interaction,
    listed_configurations,
    nonparallelity,
    phases,
    references,
    stability,
)
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows
from saddlewalk.tables import Rows

# One that works on the tables of another comes after it.
PROPERTIES = (
    description.PROPERTY,
    stability.PROPERTY,
    functional.PROPERTY,
    interaction.PROPERTY,
    phases.PROPERTY,
    references.PROPERTY,
    nonparallelity.PROPERTY,
    constants.PROPERTY,
    listed_configurations.PROPERTY,
)


def property_rows(here: PointStates) -> Rows:
    """Yield the rows of every property at one scan point."""
    for state in (state for state in here.chosen if state.requested):
        yield from cached_rows(here.site, "properties", state.key, partial(_state_rows, state))
    for known in PROPERTIES:
        if known.of_point:
            yield from known.of_point(here)


def _state_rows(state: Judged) -> Rows:
    for known in PROPERTIES:
        for table, row in known.of_state(state) if known.of_state else ():
            yield table, state.target | row

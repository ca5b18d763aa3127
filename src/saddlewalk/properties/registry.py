"""The properties that every campaign computes."""

from functools import partial

from saddlewalk.failures import Product, contained
from saddlewalk.properties import (
    character,
    constants,
    description,
    functional,
    interaction,
    levels,
    listed_configurations,
    nonparallelity,
    phases,
    references,
    soundness,
    stability,
)
from saddlewalk.properties.chosen import Judged, PointStates, cached_rows, rows_or_failure
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.tables import Row, Rows

# One that works on the tables of another comes after it.
PROPERTIES = (
    description.PROPERTY,
    character.PROPERTY,
    soundness.PROPERTY,
    levels.PROPERTY,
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
            yield from rows_or_failure(here.site, known.name, partial(known.of_point, here), {})


def _state_rows(state: Judged) -> Rows:
    for known in PROPERTIES:
        if known.of_state:
            rows = rows_or_failure(state.site, known.name, partial(known.of_state, state), {})
            yield from ((table, state.target | row) for table, row in rows)


def complete_tables(scan: Scan, tables: Tables) -> list[Row]:
    """Let each property add to the tables, wholly or not at all. Return the failures."""
    failures: list[Row] = []
    for known in PROPERTIES:
        if known.of_scan:
            with contained(failures, Product.PROPERTY, known.name):
                changed = {name: table.copy() for name, table in tables.items()}
                known.of_scan(scan, changed)
                tables.update(changed)
    return failures

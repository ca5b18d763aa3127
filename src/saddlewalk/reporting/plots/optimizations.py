"""What the figures of geometry optimizations share."""

from __future__ import annotations

import pandas as pd

from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.results import Results, term_of

MOST_PANELS = 6


def optimizations(results: Results, name: str) -> tuple[dict[str, pd.DataFrame], str]:
    """Return a table's rows by the title of their optimization, and a note for the caption.

    Of a scan, each is taken where it needed the most steps. Crossings follow the relaxed states.
    """
    steps, table, found = (
        _labelled(results.table("geometry_steps")),
        _labelled(results.table(name)),
        {},
    )
    for label, own in steps.groupby("_label", sort=False):
        longest = own.loc[own["step"].idxmax()]
        rows = table[
            (table["_label"] == label) & (table[results.scan] == longest[results.scan]).all(axis=1)
        ]
        place = matplotlib_text(results.place(longest))
        found[f"{label}\n{place}".strip()] = rows.drop(columns="_label")
    note = " Each is shown at the scan point where it took the most steps." * bool(results.varying)
    if len(found) > MOST_PANELS:
        note += f" The tables have {len(found) - MOST_PANELS} more optimizations."
    return dict(list(found.items())[:MOST_PANELS]), note


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    labels = [
        term_of(row).mathtext if pd.isna(row.get("crossing")) else f"Crossing {row['crossing']:.0f}"
        for row in table.to_dict("records")
    ]
    return table.assign(_label=labels)

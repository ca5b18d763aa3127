"""Reading results folders of release 0.1, which had no identities, and doubts only as prose."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import nan

import pandas as pd

from saddlewalk.analysis.doubts import DoubtKind, identity_of
from saddlewalk.tables import TARGET, Row

_SENTENCES = {
    DoubtKind.RIVAL: re.compile(r"Ambiguous: .*?\.(?= |$)"),
    DoubtKind.ORDER: re.compile(r"It lies below the state chosen for a lower root\."),
}


def doubts_of_first_release(states: pd.DataFrame, scan: list[str]) -> pd.DataFrame:
    """Return the rows that doubts.csv would have had."""
    return pd.DataFrame(
        {name: row[name] for name in (*scan, *TARGET)} | {"kind": str(kind), "description": text}
        for row in states.to_dict("records")
        for kind, text in _doubts(row)
    )


def with_identities(states: pd.DataFrame) -> pd.DataFrame:
    """Add the columns of identity, as far as the verdicts tell them."""
    kinds = [dict(_doubts(row)) for row in states.to_dict("records")]
    return states.assign(
        identity=[str(identity_of(found)) for found in kinds],
        doubts=[" ".join(found) for found in kinds],
        states_skipped=nan,
    )


def _doubts(row: Row) -> Iterator[tuple[DoubtKind, str]]:
    reason = row.get("reason", "")
    if row["verdict"] == "partial":
        yield DoubtKind.UNSURVEYED, reason
    elif row["verdict"] != "proper":
        yield DoubtKind.NOT_FOUND, reason
    for kind, sentence in _SENTENCES.items():
        yield from ((kind, text) for text in sentence.findall(reason))

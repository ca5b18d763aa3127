"""Reading results folders of release 0.1, which kept its doubts only as prose."""

from __future__ import annotations

import re

import pandas as pd

from saddlewalk.analysis.doubts import DoubtKind
from saddlewalk.tables import TARGET

_SENTENCES = {
    DoubtKind.RIVAL: re.compile(r"Ambiguous: .*?\.(?= |$)"),
    DoubtKind.ORDER: re.compile(r"It lies below the state chosen for a lower root\."),
}


def doubts_of_first_release(states: pd.DataFrame, scan: list[str]) -> pd.DataFrame:
    """Return the rows that doubts.csv would have had."""
    return pd.DataFrame(
        {name: row[name] for name in (*scan, *TARGET)} | {"kind": str(kind), "description": found}
        for row in states.to_dict("records")
        for kind, sentence in _SENTENCES.items()
        for found in sentence.findall(row.get("reason", ""))
    )

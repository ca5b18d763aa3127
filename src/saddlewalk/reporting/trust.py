"""Which states can be trusted, where not, and what to try there."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from saddlewalk.reporting.results import VERDICTS, Results, select
from saddlewalk.reporting.sheets import Cell, Sheet, place_cells, place_header
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import CANDIDATE_VERDICTS

MEANINGS = {
    "proper": "Stationary, with the Hessian indices and the excitation spectrum of this root.",
    "partial": "Stationary, with the right Hessian indices, but the linear-response test fails. "
    "This is common for physically right states.",
    "improper": "Stationary, but with other indices, a copy of a lower state, or a higher state. "
    "Do not use it as this state.",
    "unconverged": "No run reached a stationary point. Do not use the energy.",
    "failed": "No run gave a result.",
}
# For each kind of doubt, gravest first: its heading, and what to try.
DOUBTS = {
    "failed": (
        "failed",
        "Read the errors under Optimizers and the files in logs/, remove the cause, and run the "
        "campaign again.",
    ),
    "unconverged": (
        "is unconverged",
        "Add optimizers or starts, or raise convergence.max_iterations. If every run stalls, the "
        "active space may have no stationary point for this state.",
    ),
    "improper": (
        "is improper",
        "Add starts or optimizers, since the right stationary point may have been missed. If it "
        "is never found, give the active space the orbitals that this state and those below need.",
    ),
    "jump": (
        "jumps to another solution",
        "Do not fit or differentiate across the jump. Refine the scan there to see where each "
        "solution ends; a larger active space often joins them.",
    ),
    "order": (
        "lies below a lower root",
        "The two may be wrongly assigned, or the active space may suit one better than the other. "
        "Compare their configurations with saddlewalk show, and enlarge the space.",
    ),
    "partial": (
        "is partial",
        "Check that the curve is smooth, that the orbitals look as expected, and that the overlap "
        "with lower states is small. An active space that also describes the lower states may "
        "turn the verdict to proper.",
    ),
    "rival": (
        "has a rival",
        "More than one solution could be this state. Compare their configurations with "
        "saddlewalk show, and report the gap between them as an uncertainty.",
    ),
}
MOST_RANGES = 4


@dataclass(frozen=True)
class Doubt:
    """One kind of doubt about one state, with the reason at each point where it arises."""

    kind: str
    heading: str
    advice: str
    where: str
    reasons: Sheet


@dataclass(frozen=True)
class Trust:
    """The summary for one state.

    Attributes:
        strip: Along the scan, each run of one verdict as (verdict, number of points).
    """

    term: Term
    answer: str
    counts: dict[str, int]
    strip: list[tuple[str, int]]
    doubts: list[Doubt]


def assess(results: Results, term: Term) -> Trust:
    """Sum up a state's verdicts. Only a state without any doubt gets a plain yes."""
    rows = results.rows("states", term)
    rows = rows.sort_values(results.varying[::-1], kind="stable", ignore_index=True)
    reasons = {verdict: select(rows, {"verdict": verdict})["reason"] for verdict in VERDICTS[1:]}
    reasons |= {"jump": _jumps(results, rows), **_recorded(results, term, rows)}
    doubts = [
        Doubt(kind, *DOUBTS[kind], _where(results, rows, found), _sheet(results, rows, found))
        for kind in DOUBTS
        if len(found := reasons.get(kind, pd.Series()))
    ]
    sound = rows["verdict"].isin(CANDIDATE_VERDICTS)
    if sound.all():
        answer = "With care" if doubts else "Yes"
    else:
        answer = "At some points" if sound.any() else "No"
    counts = {v: count for v in VERDICTS if (count := int((rows["verdict"] == v).sum()))}
    strip = [(verdict, len(list(run))) for verdict, run in groupby(rows["verdict"])]
    return Trust(term, answer, counts, strip, doubts)


def _jumps(results: Results, rows: pd.DataFrame) -> pd.Series:
    """Describe each point whose solution does not continue that of the point before it."""
    if "branch" not in rows or not results.varying:
        return pd.Series()
    known = _sound(rows).dropna(subset="branch")
    before, held = known.shift(), results.varying[1:]
    jumped = (known[held] == before[held]).all(axis=1) & (known["branch"] != before["branch"])
    earlier = before[jumped & before["branch"].notna()].to_dict("index")
    return pd.Series(
        {
            i: f"Not a continuation of the solution at {results.place(r)}."
            for i, r in earlier.items()
        }
    )


def _recorded(results: Results, term: Term, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the search's own doubts by kind: their sentences, by the row that they concern."""
    doubts, keys = results.rows("doubts", term), [*results.scan, "root"]
    if doubts.empty:
        return {}
    found = rows[keys].reset_index(names="_row").merge(doubts, on=keys)
    return {
        kind: own.groupby("_row")["description"].agg(" ".join)
        for kind, own in found.groupby("kind")
    }


def _sound(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["verdict"].isin(CANDIDATE_VERDICTS)]


def _where(results: Results, rows: pd.DataFrame, found: pd.Series) -> str:
    """Say how many points, and on a curve which ranges: ``3 of 11 points: R / bohr = 4 to 5``."""
    if not results.varying:
        return ""
    count = f"{len(found)} of {len(rows)} points"
    along = results.varying[0]
    runs = [
        [f"{rows.loc[row, along]:.10g}" for _, row in run]
        for _, run in groupby(enumerate(found.index), lambda pair: pair[1] - pair[0])
    ]
    if len(results.varying) > 1 or len(runs) > MOST_RANGES:
        return count
    ranges = ", ".join(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
    return f"{count}: {along} = {ranges} {results.about['scan'][along]}".strip()


def _sheet(results: Results, rows: pd.DataFrame, found: pd.Series) -> Sheet:
    points = rows.loc[found.index].to_dict("records")
    cells: list[list[Cell]] = [
        [*place_cells(results, point), reason] for point, reason in zip(points, found, strict=True)
    ]
    return Sheet([], [*place_header(results), "Why"], cells)

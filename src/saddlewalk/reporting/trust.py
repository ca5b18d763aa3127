"""Which states can be trusted, where not, and what to try there."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from saddlewalk.analysis.doubts import DoubtKind
from saddlewalk.reporting.results import IDENTITIES, Results, select
from saddlewalk.reporting.sheets import Cell, Sheet, place_cells, place_header
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import FOUND

MEANINGS = {
    "confirmed": "A stationary point that is this state, as far as the survey and the state "
    "interaction can tell.",
    "doubtful": "A stationary point that may not be this state. Read the doubt before you use it.",
    "missing": "No stationary point was found for this state. Do not use the row's energy.",
}
JUMP = "jump"  # a doubt about a curve, and not about any one of its points
# For each kind of doubt, gravest first: its heading, and what to try.
DOUBTS: dict[str, tuple[str, str]] = {
    DoubtKind.NOT_FOUND: (
        "is missing",
        "If a job failed, read logs/ and run the campaign again. Otherwise the space may have no "
        "stationary point for this state: enlarge it, scan towards this geometry, or leave "
        "optimizers and starts at their defaults.",
    ),
    DoubtKind.ABOVE_SCF: (
        "lies above the SCF",
        "The space lacks an orbital that the SCF occupies. Compare it with the orbitals that "
        "saddlewalk check prints.",
    ),
    DoubtKind.TOO_HIGH: (
        "lies above an upper bound",
        "A better description of this state, or a lower state, was not reached. Enlarge the space.",
    ),
    DoubtKind.MIXED: (
        "is a mixture of states",
        "Use the orthogonal states of tables/interaction.csv, or enlarge the space.",
    ),
    DoubtKind.ORBITAL_TURNED: (
        "has left the picked orbitals",
        "It is a state of this molecule, but perhaps not the one that you meant. Look at its "
        "orbitals, and add the new one to the space or ask for a higher root.",
    ),
    DoubtKind.SPACE: (
        "needs a larger space",
        "Its energy and its intensity may be far off. Add the orbitals that are named, or write "
        "'space: auto'.",
    ),
    DoubtKind.LOWER_MISSING: (
        "lies above a missing state",
        "The wavefunction is sound, but its number may be off by one.",
    ),
    DoubtKind.ORDER: (
        "lies below a lower root",
        "Run the campaign again: this release numbers the states by energy.",
    ),
    JUMP: (
        "jumps to another solution",
        "Do not fit or differentiate across the jump. Refine the scan there to see where each "
        "solution ends; a larger active space often joins them.",
    ),
    DoubtKind.RIVAL: (
        "has a rival",
        "Unlike solutions could be this state. Compare their configurations with saddlewalk show, "
        "and report the gap between them as an uncertainty.",
    ),
    DoubtKind.UNSURVEYED: (
        "is only partial",
        "Run the campaign again: this release checks a state against a survey of its neighbours.",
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
        strip: Along the scan, each run of one identity as (identity, number of points).
        skipped: The most states without a root below it, at any point.
    """

    term: Term
    answer: str
    counts: dict[str, int]
    strip: list[tuple[str, int]]
    doubts: list[Doubt]
    skipped: int


def assess(results: Results, term: Term) -> Trust:
    """Sum up a state's points. Only a state without any doubt gets a plain yes."""
    rows = results.rows("states", term)
    rows = rows.sort_values(results.varying[::-1], kind="stable", ignore_index=True)
    failed = select(rows, {"verdict": "failed"})["reason"]
    reasons = {JUMP: _jumps(results, rows), **_recorded(results, term, rows)}
    recorded = reasons.get(DoubtKind.NOT_FOUND, pd.Series())
    reasons[DoubtKind.NOT_FOUND] = pd.Series(failed.to_dict() | recorded.to_dict()).sort_index()
    doubts = [
        Doubt(kind, *DOUBTS[kind], _where(results, rows, found), _sheet(results, rows, found))
        for kind in DOUBTS
        if len(found := reasons.get(kind, pd.Series()))
    ]
    sound = rows["identity"].isin(FOUND)
    if sound.all():
        answer = "With care" if doubts else "Yes"
    else:
        answer = "At some points" if sound.any() else "No"
    counts = {i: count for i in IDENTITIES if (count := int((rows["identity"] == i).sum()))}
    strip = [(identity, len(list(run))) for identity, run in groupby(rows["identity"])]
    return Trust(term, answer, counts, strip, doubts, int(rows["states_skipped"].fillna(0).max()))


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
    doubts, keys = results.rows("doubts", term), [*results.scan, "root", "state"]
    if doubts.empty:
        return {}
    found = rows[keys].reset_index(names="_row").merge(doubts, on=keys)
    return {
        kind: own.groupby("_row")["description"].agg(" ".join)
        for kind, own in found.groupby("kind")
    }


def _sound(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["identity"].isin(FOUND)]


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
    return f"{count}: {along.strip()} = {ranges} {results.about['scan'][along]}".strip()


def _sheet(results: Results, rows: pd.DataFrame, found: pd.Series) -> Sheet:
    points = rows.loc[found.index].to_dict("records")
    cells: list[list[Cell]] = [
        [*place_cells(results, point), reason] for point, reason in zip(points, found, strict=True)
    ]
    return Sheet([], [*place_header(results), "Why"], cells)

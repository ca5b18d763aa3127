"""Whether each curve of a scan is whole, and where it is not."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.sheets import Cell, Sheet
from saddlewalk.reporting.terms import Term

WHOLE = "whole"
_MOST_STRETCHES = 3  # named for one kind of flaw


def wholeness(results: Results, term: Term) -> str:
    """Return ``whole``, or each kind of flaw with its stretches: ``kink at R = 3.5 to 3.9``."""
    rows, along, held = select(results.best, term._asdict()), *_variables(results)
    stretches = defaultdict(list)
    for _, line in rows.groupby(held) if held else [((), rows)]:
        line = line.sort_values(along)
        for kind, marks in _flaws(line).items():
            pairs = zip(marks, line.to_dict("records"), strict=True)
            for is_flawed, run in itertools.groupby(pairs, lambda pair: pair[0]):
                first, *rest = (row for _, row in run)
                if is_flawed:
                    end = f" to {rest[-1][along]:.10g}" if rest else ""
                    others = "".join(f", {name.strip()} = {first[name]:.10g}" for name in held)
                    stretches[kind].append(f"{along.strip()} = {first[along]:.10g}{end}{others}")
    return "; ".join(f"{kind} at {_some(places)}" for kind, places in stretches.items()) or WHOLE


def _variables(results: Results) -> tuple[str, list[str]]:
    return results.varying[0], results.varying[1:]


def _flaws(line: pd.DataFrame) -> dict[str, list[bool]]:
    codes = [text.split() for text in line["doubts"]]
    flaws = {kind: [kind in own for own in codes] for own in codes for kind in own}
    steps = changes_branch(line)
    return flaws | {
        "branch change": [a or b for a, b in itertools.pairwise([False, *steps, False])]
    }


def changes_branch(line: pd.DataFrame) -> list[bool]:
    """For n rows of ``Results.best`` in order, tell at which of the n − 1 steps the curve jumps."""
    return list(line["branch"].diff().abs().gt(0))[1:]


def joined_steps(
    results: Results, rows: pd.DataFrame, terms: Iterable[Term], cut: dict[str, float]
) -> NDArray[np.bool_]:
    """Tell which steps a line may join, for the rows of a matrix element in the scan's order.

    Their points are adjacent, the sign is carried on, and none of the ``terms`` changes branch.
    """
    along = results.varying[0]
    adjacent = np.diff(np.searchsorted(np.unique(results.states[along]), rows[along])) == 1
    steps = adjacent & rows["continuous"].to_numpy()[1:]
    for term in terms:
        states = select(results.best, term._asdict() | cut).set_index(along)
        steps &= ~np.array(changes_branch(states.loc[rows[along]]), bool)
    return steps


def _some(places: list[str]) -> str:
    more = len(places) - _MOST_STRETCHES
    return " and ".join(places[:_MOST_STRETCHES]) + f" and {more} more" * (more > 0)


def curves_sheet(results: Results) -> Sheet | None:
    """Each curve of a scan: its method, and whether it is whole."""
    if not results.varying:
        return None
    rows: list[list[Cell]] = [
        [term, select(results.best, term._asdict())["method"].iloc[0], wholeness(results, term)]
        for term in results.terms
    ]
    return Sheet([], ["Curve", "Method", "Is it whole?"], rows)


def reasons(results: Results) -> list[str]:
    """Return why each symmetry has its kind of orbitals."""
    symmetries = defaultdict(list)
    for row in results.table("correlated_orbitals").to_dict("records"):
        term = Term(row["multiplicity"], row["irrep"], 1)
        symmetries[row["method"], row["orbitals"], row["reason"]].append(term.symmetry)
    return [
        f"{', '.join(names)}: {method}, in {orbitals} orbitals. {reason}"
        for (method, orbitals, reason), names in symmetries.items()
    ]

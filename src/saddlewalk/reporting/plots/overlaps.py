"""The matrix of overlaps between the chosen states."""

from __future__ import annotations

import numpy as np
import pandas as pd

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import SYMMETRY

NAME = "overlaps"
TABLES = ("overlaps",)


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw |⟨a|b⟩| at the geometry where two chosen states overlap most."""
    pairs = canvas.within_scan_range(_chosen_pairs(results), settings)
    if pairs.empty:
        return None
    worst = pairs.loc[pairs["overlap"].idxmax(), results.scan].to_dict()
    data = select(pairs, worst)
    values: dict[tuple[Term, Term], float] = {}
    for row in data.itertuples():
        goals = (row.root_a, row.state_a), (row.root_b, row.state_b)
        a, b = (Term(row.multiplicity, row.irrep, *goal) for goal in goals)
        values |= {(a, a): 1.0, (b, b): 1.0, (a, b): row.overlap, (b, a): row.overlap}
    terms = [term for term in results.terms if (term, term) in values]
    matrix = np.array([[values.get((a, b), np.nan) for b in terms] for a in terms])

    figure, (panel,) = canvas.panels(settings)
    mesh = panel.pcolormesh(matrix, cmap="Blues", vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    cell = 0.6 * 72 * min(figure.get_size_inches()) / len(terms)  # points
    for (i, j), value in np.ndenumerate(matrix):
        if i != j and np.isfinite(value) and cell >= 13:
            text = f"{value:.4f}" if cell >= 28 else f"{value:.2f}"
            look = {"color": "white" if value > 0.6 else "black", "size": min(7, cell / 2.5)}
            panel.text(j + 0.5, i + 0.5, text, look, ha="center", va="center")
    centres, labels = np.arange(len(terms)) + 0.5, [term.mathtext for term in terms]
    panel.set_xticks(centres, labels, rotation=0 if cell >= 28 else 90)
    panel.set_yticks(centres, labels)
    panel.set(aspect="equal", ylim=(len(terms), 0))
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    figure.colorbar(mesh, ax=panel, label="Absolute overlap")
    caption = "Overlaps of separately optimized states of one symmetry; exact states have none."
    if results.varying:
        caption += f" Shown at {results.place(worst)}, where the largest occurs."
    return canvas.Plot(figure, data, caption)


def _chosen_pairs(results: Results) -> pd.DataFrame:
    """Return the overlap of every two targets of one symmetry, through their solutions' names."""
    block = [*results.scan, *SYMMETRY]
    chosen = results.states.loc[
        results.states["solution"] != "", [*block, "root", "state", "solution"]
    ]
    chosen = chosen.reset_index(names="row")
    pairs = chosen.merge(chosen, on=block, suffixes=("_a", "_b")).query("row_a < row_b")
    keys = [*block, "solution_a", "solution_b"]
    known = results.table("overlaps")[[*keys, "overlap"]]
    swapped = known.rename(columns={"solution_a": "solution_b", "solution_b": "solution_a"})
    pairs = pairs.merge(pd.concat([known, swapped]).drop_duplicates(keys), on=keys, how="left")
    pairs["overlap"] = pairs["overlap"].abs().mask(pairs["solution_a"] == pairs["solution_b"], 1.0)
    return pairs[[*block, "root_a", "state_a", "root_b", "state_b", "overlap"]].dropna(
        subset="overlap"
    )

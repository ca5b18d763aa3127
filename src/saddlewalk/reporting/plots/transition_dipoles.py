"""Transition dipoles along the scan."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.artist import Artist

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, colour, key
from saddlewalk.reporting.property_sheets import BETWEEN, pair_of
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.wholeness import joined_steps

NAME = "transition_dipoles"
TABLES = ("transitions",)
MOST_TRANSITIONS = 8  # as many as there are colours
_PAIR = ["multiplicity", "irrep_a", "root_a", "state_a", "irrep_b", "root_b", "state_b"]
_LOOKS = {"x": ("--", "s"), "y": (":", "^"), "z": ("-", "o")}
_ALLOWED = 1e-5  # atomic units


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw each component that symmetry allows, for the strongest transitions."""
    table = results.table(results.best_transitions)
    if not results.varying or "continuous" not in table:
        return None
    (cut,), along = canvas.cuts(results, settings, 1), results.varying[0]
    table = select(canvas.within_scan_range(table, settings), cut).sort_values(along, kind="stable")
    allowed = [rows for _, rows in table.groupby(_PAIR, sort=False) if _largest(rows) > _ALLOWED]
    if not allowed:
        return None
    weakest = sorted(map(_largest, allowed))[-MOST_TRANSITIONS:][0]
    shown = [rows for rows in allowed if _largest(rows) >= weakest]

    figure, (panel,) = canvas.panels(settings)
    panel.axhline(0, color=FAINT, linewidth=0.6, zorder=1)
    grid, keys = np.unique(results.states[along]), dict[str, Artist]()
    for position, rows in enumerate(shown):
        a, b = pair_of(rows.iloc[0].to_dict())
        # An orthogonal state holds all chosen states of its symmetry, and jumps with any of them.
        mixed = (term for term in results.terms if term[:2] in (a[:2], b[:2]))
        steps = joined_steps(results, rows, mixed, cut)
        for axis, (line, marker) in _LOOKS.items():
            if (values := rows[f"dipole_{axis}_au"]).abs().max() > _ALLOWED:
                ink = colour(position)
                dots = {"color": ink, "marker": marker, "ms": 2.5 if len(grid) <= 40 else 0.8}
                canvas.join(panel, rows[along], values, steps, color=ink, linestyle=line)
                panel.plot(rows[along], values, linestyle="none", **dots)
                keys[f"{a.mathtext} – {b.mathtext}, {axis}"] = key(linestyle=line, **dots)
    canvas.scan_axis([panel], results, settings, "Transition dipole / au")
    canvas.add_legend(figure, settings, keys)
    caption = (
        f"Transition dipoles between {BETWEEN[results.best_transitions]}. A line is broken where a"
        " state of either symmetry changes branch, or a sign cannot be carried on."
    )
    if len(shown) < len(allowed):
        caption += f" These are the strongest {len(shown)} of {len(allowed)} transitions."
    caption += f" Shown at {results.place(cut)}." if cut else ""
    return canvas.Plot(figure, pd.concat(shown), caption)


def _largest(rows: pd.DataFrame) -> float:
    return float(rows[[f"dipole_{axis}_au" for axis in _LOOKS]].abs().max(axis=None))

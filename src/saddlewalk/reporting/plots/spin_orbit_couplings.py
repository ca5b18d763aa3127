"""Spin–orbit couplings along the scan."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.artist import Artist

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, PALETTE, colour, key
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.spectroscopy_sheets import ends_of
from saddlewalk.reporting.wholeness import joined_steps
from saddlewalk.tables import TARGET

NAME = "spin_orbit_couplings"
TABLES = ("spin_orbit_couplings",)
_ALLOWED = 0.005  # per cm; a smaller coupling is printed as zero
_PAIR = [f"{name}_{end}" for end in "ab" for name in TARGET]


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the strongest couplings."""
    if not results.varying:
        return None
    (cut,), along = canvas.cuts(results, settings, 1), results.varying[0]
    table = select(canvas.within_scan_range(results.table(NAME), settings), cut)
    pairs = (rows.sort_values(along) for _, rows in table.groupby(_PAIR, sort=False))
    allowed = sorted((rows for rows in pairs if _largest(rows) > _ALLOWED), key=_largest)
    if not (shown := allowed[::-1][: len(PALETTE)]):
        return None
    figure, (panel,) = canvas.panels(settings)
    panel.axhline(0, color=FAINT, linewidth=0.6, zorder=1)
    grid, keys = np.unique(results.states[along]), dict[str, Artist]()
    for position, rows in enumerate(shown):
        a, b = ends_of(rows.iloc[0].to_dict())
        steps = joined_steps(results, rows, (a, b), cut)
        dots = {"color": colour(position), "marker": "o", "ms": 2.5 if len(grid) <= 40 else 0.8}
        canvas.join(panel, rows[along], rows["coupling_per_cm"], steps, color=dots["color"])
        panel.plot(rows[along], rows["coupling_per_cm"], linestyle="none", **dots)
        keys[f"{a.mathtext} – {b.mathtext}"] = key(**dots)
    canvas.scan_axis([panel], results, settings, "Spin–orbit coupling / cm⁻¹")
    canvas.add_legend(figure, settings, keys)
    caption = (
        "Spin–orbit couplings, each the root of the summed squares over all components. A line is"
        " broken where a state changes branch, or a sign cannot be carried on."
    )
    if len(shown) < len(allowed):
        caption += f" These are the strongest {len(shown)} of {len(allowed)}."
    caption += f" Shown at {results.place(cut)}." if cut else ""
    return canvas.Plot(figure, pd.concat(shown), caption)


def _largest(rows: pd.DataFrame) -> float:
    return float(rows["coupling_per_cm"].abs().max())

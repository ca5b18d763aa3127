"""The energies of a relaxed scan, beside those of the rigid one."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.artist import Artist

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import INK, colour, identity_marker, key
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.units import EnergyScale
from saddlewalk.tables import FOUND

NAME = "relaxed_curves"
TABLES = ("minima", "geometry_steps")

_MOST_CUTS = 6
_RIGID: dict[str, Any] = {"linestyle": "--", "linewidth": 0.7}


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw each state along the first variable. A point that stopped short breaks its line."""
    if not results.varying:
        return None
    scale, along = EnergyScale.of(results, settings), results.varying[0]
    cuts = canvas.cuts(results, settings, _MOST_CUTS)
    figure, axes = canvas.panels(settings, len(cuts), sharey=True)
    keys: dict[str, Artist] = {}
    marks: dict[str, Artist] = {}
    drawn = []
    for panel, cut in zip(axes, cuts, strict=True):
        for position, term in enumerate(results.terms):
            rows = canvas.within_scan_range(select(results.rows("minima", term), cut), settings)
            if rows.empty:
                continue
            ink, rows = colour(position), scale.add_to(rows)
            rigid = scale.add_to(rows.assign(energy_hartree=rows["start_energy_hartree"]))
            converged = rows["outcome"] == "converged"
            panel.plot(rows[along], rigid[scale.column], color=ink, **_RIGID)
            panel.plot(rows[along], rows[scale.column].where(converged), color=ink)
            kinds = {name: (name, converged & (rows["identity"] == name)) for name in FOUND}
            for label, (look, mask) in (kinds | {"stopped short": ("missing", ~converged)}).items():
                if mask.any():
                    panel.plot(
                        rows[along][mask], rows[scale.column][mask], **identity_marker(look, ink)
                    )
                    marks[label] = key(**identity_marker(look))
            keys[term.mathtext] = key(color=ink)
            drawn.append(rows)
        panel.set_title(matplotlib_text(results.place(cut)))
    if not drawn:
        return None
    canvas.scan_axis(axes, results, settings, scale.label)
    canvas.add_legend(figure, settings, keys | {"rigid": key(color=INK, **_RIGID)} | marks)
    caption = (
        "The relaxed scan: each state has its own geometry, with the scanned coordinates held."
    )
    return canvas.Plot(figure, pd.concat(drawn), caption + scale.note)

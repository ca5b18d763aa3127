"""The largest changes of bond lengths and angles in each geometry optimization."""

from __future__ import annotations

import pandas as pd
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.optimizations import optimizations
from saddlewalk.reporting.plots.style import INK
from saddlewalk.reporting.results import Results

NAME = "structure_changes"
TABLES = ("structures", "geometry_steps")

_MOST_BARS = 6
_PER_ROW = 2  # the names of dihedral angles are long
# By column: the axis label, and its least reach, so that rounding errors do not fill a panel.
_KINDS = {"change_angstrom": ("Change / Å", 0.01), "change_degrees": ("Change / °", 1.0)}


def draw(results: Results, settings: FigureSettings) -> canvas.Plot:
    """Give each optimization a panel of bonds above one of angles, on common scales."""
    found, note = optimizations(results, "structures")
    data = pd.concat(found.values())
    figure, pairs = canvas.stacked_panels(settings, len(found), _PER_ROW, sharex=False)
    for pair, (title, rows) in zip(pairs, found.items(), strict=True):
        pair[0].set_title(title)
        for panel, (column, (label, least)) in zip(pair, _KINDS.items(), strict=True):
            sizes = rows[column].dropna().abs().round(4)
            if sizes.empty:
                panel.set_axis_off()
                continue
            largest = rows.loc[sizes.nlargest(_MOST_BARS).index.sort_values()]
            names = [matplotlib_text(name) for name in largest["coordinate"]]
            panel.barh(range(len(names)), largest[column], 0.6, color="0.45", tick_label=names)
            panel.axvline(0, color=INK, linewidth=0.6)
            reach, spare = 1.1 * max(data[column].abs().max(), least), max(3 - len(names), 0) / 2
            panel.set(
                xlabel=label, xlim=(-reach, reach), ylim=(len(names) - 0.5 + spare, -0.5 - spare)
            )
            panel.xaxis.set_major_locator(MaxNLocator(5, symmetric=True))
    caption = "The largest changes of bond lengths and angles, from the start to the end."
    return canvas.Plot(figure, data, caption + note)

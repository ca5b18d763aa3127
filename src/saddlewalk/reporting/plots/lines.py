"""Line plots of any table: the figures of studies, and those of paths."""

from __future__ import annotations

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import colour, key
from saddlewalk.reporting.results import select
from saddlewalk.studies.result import Plot

_MOST_MARKERS = 45
_DASHES = ("-", "--", ":")  # so that lines which coincide can still be told apart
_NAMES = {"hartree_fock": "Hartree–Fock"}


def draw_lines(plot: Plot, table: pd.DataFrame, settings: FigureSettings) -> canvas.Plot:
    """Draw a table as described. Groups that count iterations get a colour bar."""
    columns = [*plot.where, *([plot.group] if plot.group else []), plot.x, *plot.y]
    data = select(table, plot.where)[list(dict.fromkeys(columns))]
    figure, (panel,) = canvas.panels(settings)
    if plot.group:
        lines = {
            name: (g[plot.x], g[plot.y[0]]) for name, g in data.groupby(plot.group, sort=False)
        }
    else:
        lines = {name: (data[plot.x], data[name]) for name in plot.y}
    if plot.log_y:
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter(canvas.power_of_ten)
    whole = bool((data[plot.x] % 1 == 0).all())
    panel.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))
    canvas.label_axes([panel], plot.x_label, plot.y_label)
    if plot.group == "iteration":
        _draw_iterations(figure, panel, lines)
    else:
        _draw_named(figure, panel, lines, settings)
    return canvas.Plot(figure, data, plot.caption or f"{plot.y_label} against {plot.x_label}.")


def _draw_iterations(
    figure: Figure, panel: Axes, lines: dict[int, tuple[pd.Series, pd.Series]]
) -> None:
    scale = Normalize(0, max(*lines, 1))
    for iteration, (x, y) in lines.items():
        panel.plot(x, y, lw=0.5, color=colormaps["viridis"](scale(iteration)))
    panel.plot(*lines[max(lines)], color="black", marker="o", ms=2)
    shades = ScalarMappable(scale, "viridis")
    figure.colorbar(shades, ax=panel, label="Iteration", ticks=MaxNLocator(6, integer=True))


def _draw_named(
    figure: Figure,
    panel: Axes,
    lines: dict[str, tuple[pd.Series, pd.Series]],
    settings: FigureSettings,
) -> None:
    keys = {}
    for position, (name, (x, y)) in enumerate(lines.items()):
        look = {"color": colour(position), "linestyle": _DASHES[position % len(_DASHES)]}
        look |= {"marker": "o", "ms": 2} if len(x) <= _MOST_MARKERS else {}
        panel.plot(x, y, **look)
        keys[matplotlib_text(_NAMES.get(name, str(name).replace("_", " ")))] = key(**look)
    if len(keys) > 1:
        canvas.add_legend(figure, settings, keys)

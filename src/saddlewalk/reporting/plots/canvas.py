"""What every kind of figure needs: panels at journal widths, a legend, and scan axes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.fonts import lend_fonts
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.results import Results
from saddlewalk.wording import RAISED

CM_PER_INCH = 2.54
SIZES_CM = {"single": (8.5, 6.6), "double": (17.5, 9.5)}
PANEL_HEIGHT_CM = 4.6
PAIR_HEIGHT_CM = 7.5
PANEL_WIDTH_CM = 5.5  # the least that leaves room for the ticks


@dataclass(frozen=True)
class Plot:
    """A finished figure, the data that it shows, and its caption as plain text."""

    figure: Figure
    data: pd.DataFrame
    caption: str


def panels(settings: FigureSettings, count: int = 1, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure with ``count`` panels; three or more take at least a double column."""
    width, height = SIZES_CM[settings.size] if isinstance(settings.size, str) else settings.size
    if count > 2:
        width = max(width, SIZES_CM["double"][0])
    rows = math.ceil(count / max(1, int(width / PANEL_WIDTH_CM)))
    columns = math.ceil(count / rows)
    if count > 1:
        height = rows * PANEL_HEIGHT_CM + 0.8
    figure = Figure(figsize=(width / CM_PER_INCH, height / CM_PER_INCH), layout="constrained")
    FigureCanvasAgg(figure)  # keeps one renderer, and so its cache of text sizes
    grid = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in grid[count:]:
        spare.remove()
    return figure, grid[:count]


def stacked_panels(
    settings: FigureSettings, count: int, per_row: int, sharex: bool = True
) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Return a figure with ``count`` pairs of panels, one above the other."""
    width = (SIZES_CM[settings.size] if isinstance(settings.size, str) else settings.size)[0]
    width = max(width, SIZES_CM["double"][0]) if count > 1 else width
    rows = math.ceil(count / per_row)
    columns, height = math.ceil(count / rows), rows * PAIR_HEIGHT_CM
    figure = Figure(figsize=(width / CM_PER_INCH, height / CM_PER_INCH), layout="constrained")
    FigureCanvasAgg(figure)
    grid, pairs = figure.add_gridspec(2 * rows, columns), []
    for row, column in (divmod(k, columns) for k in range(count)):
        above = figure.add_subplot(grid[2 * row, column])
        below = figure.add_subplot(grid[2 * row + 1, column], sharex=above if sharex else None)
        above.tick_params(labelbottom=not sharex)
        pairs.append((above, below))
    return figure, pairs


def fix_layout(figure: Figure) -> None:
    """Lay a figure out once. That is the slow step, and all formats should look alike."""
    lend_fonts(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def label_axes(axes: list[Axes], x: str, y: str) -> None:
    """Label the lowest panel of each column and the first of each row with plain text."""
    for position, panel in enumerate(axes):
        cell = panel.get_subplotspec()
        assert cell is not None
        if position + cell.get_gridspec().ncols >= len(axes):
            panel.set_xlabel(matplotlib_text(x))
        if cell.is_first_col():
            panel.set_ylabel(matplotlib_text(y))


def add_legend(figure: Figure, settings: FigureSettings, keys: Mapping[str, Artist]) -> None:
    """Put the legend under the panels, where it hides no data, in as many columns as fit."""
    for rows in range(1, len(keys) + 1):
        columns = math.ceil(len(keys) / rows)
        legend = figure.legend(keys.values(), keys, loc="outside lower center", ncols=columns)
        box = legend.get_window_extent()
        if box.width <= 0.97 * figure.bbox.width or columns == 1:
            if isinstance(settings.size, str) or len(figure.axes) > 1:
                figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
            return
        legend.remove()


def cuts(results: Results, settings: FigureSettings, most: int) -> list[dict[str, float]]:
    """Return up to ``most`` evenly spread settings of all varying variables but the first."""
    held = results.varying[1:]
    if not held:
        return [{}]
    found = within_scan_range(results.states, settings)[held].drop_duplicates().sort_values(held)
    spread = (
        np.linspace(0, len(found) - 1, min(most, len(found))) if most > 1 else [len(found) // 2]
    )
    return found.iloc[np.round(spread).astype(int)].to_dict("records")


def within_scan_range(table: pd.DataFrame, settings: FigureSettings) -> pd.DataFrame:
    """Return the rows inside ``scan_range``."""
    for name, limits in settings.scan_range.items() if len(table) else ():
        table = table[table[name].between(*limits)]
    return table


def scan_axis(axes: list[Axes], results: Results, settings: FigureSettings, y: str) -> None:
    """Label and limit panels that have the first varying variable along x."""
    along = results.varying[0]
    label_axes(axes, results.heading(along), y)
    for panel in axes if along in settings.scan_range else ():
        panel.set_xlim(settings.scan_range[along])


def power_of_ten(value: float, _position: float) -> str:
    """Label a logarithmic tick in Unicode, which is set much faster than mathtext."""
    if value == 0:
        return "0"
    exponent = round(math.log10(abs(value)))
    return ("−" if value < 0 else "") + (
        "10" + str(exponent).translate(RAISED) if exponent else "1"
    )


def same_branch(rows: pd.DataFrame) -> np.ndarray:
    """For n rows in scan order, return which of the n − 1 steps stay on one solution."""
    if "branch" not in rows:
        return np.ones(max(len(rows) - 1, 0), dtype=bool)
    branch = rows["branch"].to_numpy()
    return (branch[:-1] == branch[1:]) & pd.notna(branch[1:])


def join(panel: Axes, x: Any, y: Any, steps: np.ndarray, **look: Any) -> None:
    """Draw a line through n points, along only those of its n − 1 ``steps`` that are true."""
    if steps.any():
        breaks = np.flatnonzero(~steps) + 1
        panel.plot(*(np.insert(np.asarray(v, float), breaks, np.nan) for v in (x, y)), **look)


def spread(positions: np.ndarray, pitch: float, low: float, high: float) -> np.ndarray:
    """Return the nearest ascending positions that keep a distance, and stay within limits."""
    steps = pitch * np.arange(len(positions))
    nearest = isotonic_regression(positions - steps).x
    return np.clip(nearest, low + pitch / 2, high - pitch / 2 - steps[-1]) + steps

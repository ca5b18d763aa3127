"""Contour maps of each state's energy over two scan variables."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import identity_marker, key
from saddlewalk.reporting.results import IDENTITIES, Results, select
from saddlewalk.reporting.units import EnergyScale
from saddlewalk.tables import FOUND, TARGET

NAME = "contours"
TABLES = ("states",)


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw a map per state, through the points where it was found."""
    if len(results.varying) != 2:
        return None
    x, y = results.varying
    scale = EnergyScale.of(results, settings)
    states = canvas.within_scan_range(results.states, settings)
    data = scale.add_to(states[[*results.scan, *TARGET, "identity", "verdict", "energy_hartree"]])
    if min(data[x].nunique(), data[y].nunique()) < 2:
        return None

    figure, axes = canvas.panels(settings, len(results.terms), sharey=True)
    for panel, term in zip(axes, results.terms, strict=True):
        rows = select(data, term._asdict())
        sound = rows[scale.column].where(rows["identity"].isin(FOUND))
        _fill(panel, rows.assign(_z=sound).pivot(index=y, columns=x, values="_z"), settings, scale)
        for identity, own in rows[rows["identity"] != "confirmed"].groupby("identity"):
            panel.plot(own[x], own[y], clip_on=False, **identity_marker(identity, size=2.8))
        panel.set_title(term.mathtext)
    canvas.label_axes(axes, results.heading(x), results.heading(y))
    found = [identity for identity in IDENTITIES[1:] if identity in set(data["identity"])]
    keys: dict[str, Artist] = {identity: key(**identity_marker(identity)) for identity in found}
    canvas.add_legend(figure, settings, keys)
    caption = (
        "Energy of each state. Unmarked grid points are confirmed; the map is blank around points"
        " where the state is missing."
    )
    if "branch" in states and (states.groupby(TARGET)["branch"].nunique() > 1).any():
        caption += " Contours run across jumps between solutions, which the cuts show as gaps."
    return canvas.Plot(figure, data, caption + scale.note)


def _fill(panel: Axes, grid: pd.DataFrame, settings: FigureSettings, scale: EnergyScale) -> None:
    height = np.ma.masked_invalid(grid.to_numpy(float))
    if not height.count():
        return
    levels = MaxNLocator(12).tick_values(*settings.energy_range or (height.min(), height.max()))
    surface = (grid.columns, grid.index, height, levels)
    filled = panel.contourf(
        *surface, cmap="viridis", extend="both" if settings.energy_range else "neither"
    )
    panel.contour(*surface, colors="white", linewidths=0.3, linestyles="solid")
    panel.figure.colorbar(filled, ax=panel, label=scale.label, ticks=MaxNLocator(5))

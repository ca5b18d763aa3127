"""The energy and the overlap along each geometry optimization."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.optimizations import optimizations
from saddlewalk.reporting.plots.style import FAINT, INK, colour, key
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.units import PER_HARTREE

NAME = "geometry_paths"
TABLES = ("geometry_steps",)

_TO_START: dict[str, Any] = {"marker": "o", "markersize": 2.5}
_TO_PREVIOUS: dict[str, Any] = _TO_START | {"markerfacecolor": "white", "linestyle": ":"}
_EVENT: dict[str, Any] = {"color": FAINT, "linewidth": 3, "zorder": 0}
_LEAST_REACH = 0.1  # of the overlap axis, so that a trifle does not look like a change of state
_PER_ROW = 3  # optimizations side by side


def draw(results: Results, settings: FigureSettings) -> canvas.Plot:
    """Give each optimization a panel of energies above one of overlaps."""
    found, note = optimizations(results, "geometry_steps")
    figure, pairs = canvas.stacked_panels(settings, len(found), _PER_ROW)
    keys: dict[str, Artist] = {}
    for (above, below), (title, rows) in zip(pairs, found.items(), strict=True):
        zero = rows["energy_hartree"][rows["step"] == 0].min()
        for position, term in enumerate(results.terms):
            if (own := select(rows, term._asdict())).empty:
                continue
            ink, energies = colour(position), (own["energy_hartree"] - zero) * PER_HARTREE["eV"]
            above.plot(own["step"], energies, color=ink, **_TO_START)
            below.plot(own["step"], own["start_overlap"], color=ink, **_TO_START)
            below.plot(own["step"], own["overlap"], color=ink, **_TO_PREVIOUS)
            if "crossing" in own and own["crossing"].notna().any():
                keys[term.mathtext] = key(color=ink)
        for step in rows["step"][rows["event"].str.contains("passed|indices|jumped")]:
            keys["another state or solution"] = key(**_EVENT)
            for panel in (above, below):
                panel.axvline(step - 0.5, **_EVENT)
        above.set(title=title, ylabel="Energy / eV")
        reach = max(1 - rows[["overlap", "start_overlap"]].min(axis=None), _LEAST_REACH)
        below.set(xlabel="Step", ylabel="Overlap", ylim=(1 - 1.1 * reach, 1 + 0.1 * reach))
        below.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    keys["with the start"] = key(color=INK, **_TO_START)
    keys["with the step before"] = key(color=INK, **_TO_PREVIOUS)
    canvas.add_legend(figure, settings, keys)
    caption = (
        "The energy along each optimization, from that of its start, and the state's overlaps."
        " For these, the earlier orbitals move with their atoms."
    )
    return canvas.Plot(figure, pd.concat(found.values()), caption + note)

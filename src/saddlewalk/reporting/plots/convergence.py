"""Gradient norm against iteration, for each optimizer and state."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, ScalarFormatter

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import PALETTE, colour, key
from saddlewalk.reporting.results import Results, select

NAME = "convergence"
TABLES = ("traces",)
FLOOR = 1e-14  # an exact zero has no place on a logarithmic axis
LONG_RUN = 150  # iterations; beyond this, fast methods need a logarithmic x to be seen


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw every run of each state at one geometry: where its runs took the most steps."""
    columns = [*results.scan, *results.naming, "optimizer", "start", "iteration", "gradient_norm"]
    columns += ["phase"] * ("phase" in results.table("traces"))
    traces = {
        term: _hardest_point(rows[columns], results.scan)
        for term in results.terms
        if len(rows := canvas.within_scan_range(results.rows("traces", term), settings))
    }
    if not traces:
        return None
    data = pd.concat(traces.values())
    looks = {
        name: {"color": colour(position), "linestyle": "-" if position < len(PALETTE) else "--"}
        for position, name in enumerate(sorted(data["optimizer"].unique()))
    }
    figure, axes = canvas.panels(settings, len(traces), sharey=True)
    for panel, (term, rows) in zip(axes, traces.items(), strict=True):
        for (name, _), run in rows.groupby(["optimizer", "start"]):
            polish = run["phase"] == "polish" if "phase" in run else run["iteration"] < 0
            _draw_steps(panel, run[~polish], looks[name])
            _draw_steps(panel, run[polish], looks[name] | {"linestyle": ":"})
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter(canvas.power_of_ten)
        panel.yaxis.set_minor_locator(NullLocator())
        if rows["iteration"].max() > LONG_RUN:
            panel.set_xscale("symlog", linthresh=10, linscale=0.7)
            panel.xaxis.set_major_formatter(ScalarFormatter())
        else:
            panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        place = matplotlib_text(results.place(rows.iloc[0]))
        gap = "\n" if len(place) > 20 else "   "
        panel.set_title(f"{term.mathtext}{gap}{place}".strip())
    low, high = axes[0].get_ylim()
    axes[0].set_ylim(min(low, 1e-7), max(high, 1e-2))  # always several decades
    canvas.label_axes(axes, "Iteration", "Gradient norm / hartree")
    keys: dict[str, Artist] = {matplotlib_text(name): key(**look) for name, look in looks.items()}
    canvas.add_legend(figure, settings, keys)
    caption = "Convergence of each optimizer: one line per start, ending in a dot."
    if "phase" in data and (data["phase"] == "polish").any():
        caption += " A dotted line is the polish that leads from an average to the pure state."
    if results.varying:
        caption += " Each state is shown at the geometry where its runs took the most steps."
    return canvas.Plot(figure, data, caption)


def _draw_steps(panel: Axes, steps: pd.DataFrame, look: dict[str, Any]) -> None:
    if len(steps):
        norm = steps["gradient_norm"].clip(lower=FLOOR)
        panel.plot(steps["iteration"], norm, lw=0.8, marker="o", ms=2.5, markevery=[-1], **look)


def _hardest_point(rows: pd.DataFrame, scan: list[str]) -> pd.DataFrame:
    if not scan:
        return rows
    return select(rows, dict(zip(scan, rows[scan].value_counts(sort=False).idxmax(), strict=True)))

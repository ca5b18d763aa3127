"""The length of the first trust-region step against the level shift."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, INK, MARKER_SIZE, colour, key
from saddlewalk.reporting.results import Results, select

NAME = "level_shift"
TABLES = ("first_step",)
_SAMPLES = 120  # between two poles
_HEIGHT = 5  # in trust radii
_ALLOWED = "0.92"


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw each state's first run, at the first geometry."""
    runs = {
        term: select(rows, rows.iloc[0][[*results.scan, "optimizer", "start"]].to_dict())
        for term in results.terms
        if len(rows := canvas.within_scan_range(results.rows("first_step", term), settings))
    }
    if not runs:
        return None
    figure, axes = canvas.panels(settings, len(runs), sharey=True)
    curves = []
    for panel, (term, modes) in zip(axes, runs.items(), strict=True):
        curve = step_lengths(modes, term.root)
        _draw_panel(panel, modes, curve, term.root)
        place = matplotlib_text(f"{modes['start'].iloc[0]}\n{results.place(modes.iloc[0])}".strip())
        panel.set_title(f"{term.mathtext}, {place}")
        curves.append(curve.assign(**term._asdict()))
    canvas.label_axes(axes, "Level shift ν / hartree", "Step length")
    keys: dict[str, Artist] = {
        "trust radius": key(color=INK, linestyle="--", linewidth=0.7),
        "step taken": key(color=colour(1), linestyle="none", marker="o", ms=MARKER_SIZE),
        "index N − 1": key(color=_ALLOWED, linewidth=7, solid_capstyle="butt"),
    }
    canvas.add_legend(figure, settings, keys)
    caption = (
        "Length of the step −(H + ν)⁻¹g at the start named. It has a pole wherever −ν is an "
        "eigenvalue of H; in the shaded range, H + ν has the index of root N."
    )
    return canvas.Plot(figure, pd.concat(curves), caption)


def step_lengths(modes: pd.DataFrame, root: int) -> pd.DataFrame:
    """Sample |s(ν)| around the allowed range and ν = 0, most densely near the poles."""
    poles = -modes["curvature"].to_numpy()
    marks = [0.0, modes["level_shift"].iloc[0], *poles[max(root - 2, 0) : root + 1]]
    margin = 0.25 * np.ptp(marks) + 1e-3
    low, high = min(marks) - margin, max(marks) + margin
    edges = np.unique([low, high, *poles[(poles > low) & (poles < high)]])
    spread = (1 - np.cos(np.linspace(0, np.pi, _SAMPLES + 2)[1:-1])) / 2
    shifts = (edges[:-1, None] + np.diff(edges)[:, None] * spread).ravel()
    shifts = shifts[~np.isin(shifts, poles)]
    lengths = np.linalg.norm(modes["slope"].to_numpy() / (shifts[:, None] - poles), axis=1)
    return pd.DataFrame({"level_shift": shifts, "step_norm": lengths})


def _draw_panel(panel: Axes, modes: pd.DataFrame, curve: pd.DataFrame, root: int) -> None:
    step, poles = modes.iloc[0], -modes["curvature"].to_numpy()
    low, high = curve["level_shift"].min(), curve["level_shift"].max()
    bounds = [high, *poles, low]
    panel.axvspan(*(bounds[min(k, len(bounds) - 1)] for k in (root, root - 1)), color=_ALLOWED)
    top = _HEIGHT * step["radius"]
    panel.vlines(poles, 0, top, color=FAINT, linewidth=0.3)
    panel.plot(curve["level_shift"], curve["step_norm"].clip(upper=2 * top), color=colour(0))
    panel.axhline(step["radius"], color=INK, linestyle="--", linewidth=0.7)
    panel.plot(step["level_shift"], step["step_norm"], "o", color=colour(1), ms=MARKER_SIZE)
    panel.set(xlim=(low, high), ylim=(0, top))

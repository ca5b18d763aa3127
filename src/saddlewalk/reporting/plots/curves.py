"""Potential curves: one panel, or one per cut through a scan of several variables."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas, energies, levels
from saddlewalk.reporting.plots.style import FAINT, INK, MARKER_SIZE, colour, key
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.units import EnergyScale
from saddlewalk.tables import FOUND, SYMMETRY

NAME = "curves"
TABLES = ("states",)
MOST_CUTS = 9
_EVENT_MARKERS = {  # symbol and size
    "root flip": ("*", 7.5),
    "verdict change": ("|", 8),
    "index change": ("1", 9),
    "crossing": ("P", 6),
    "fold": ("o", 6),
    "branch change": ("D", 4.5),
}


def draw(results: Results, settings: FigureSettings) -> canvas.Plot:
    """Draw the chosen states along the scan, or as levels where nothing varies."""
    scale = EnergyScale.of(results, settings)
    data = energies.gather(results, settings, scale)
    if not results.varying:
        return levels.draw(results, settings, scale, data)
    along = results.varying[0]
    cuts = canvas.cuts(results, settings, MOST_CUTS)
    parts = [select(data, cut).sort_values(along, kind="stable") for cut in cuts]
    data = pd.concat(parts)
    limits = energies.energy_limits(data, settings, scale)
    references, events = energies.reference_looks(data), _event_looks(data)

    figure, axes = canvas.panels(settings, len(cuts), sharey=True)
    for panel, cut, part in zip(axes, cuts, parts, strict=True):
        points = part.assign(_x=part[along], _y=part[scale.column])
        _draw_panel(panel, results, points, references)
        _draw_events(panel, points, events)
        panel.set(ylim=limits, title=matplotlib_text(results.place(cut)))
    canvas.scan_axis(axes, results, settings, scale.label)

    keys: dict[str, Artist] = {
        term.mathtext: key(color=colour(position), linewidth=2)
        for position, term in enumerate(results.terms)
    }
    keys |= energies.shared_keys(data, scale, limits)
    keys |= {energies.legend_text(name): key(**look) for name, look in events.items()}
    canvas.add_legend(figure, settings, keys)
    return canvas.Plot(figure, data, _caption(results, data, len(cuts)) + scale.note)


def _draw_panel(
    panel: Axes, results: Results, points: pd.DataFrame, references: dict[str, dict[str, Any]]
) -> None:
    chosen = select(points, {"series": "chosen"})
    grid = np.unique(chosen["_x"])
    room = 0.55 * panel.bbox.width / panel.figure.dpi * 72 / max(len(grid), 1)
    size = float(np.clip(room, 1.5, MARKER_SIZE))
    _draw_others(panel, points, grid, size)
    for position, term in enumerate(results.terms):
        ink, own = colour(position), select(points, term._asdict())
        for method, look in references.items():
            rows = select(own, {"method": method})
            steps = np.diff(np.searchsorted(grid, rows["_x"])) == 1
            if "branch" in rows and rows["branch"].notna().any():  # it is built on our states
                steps &= canvas.same_branch(rows)
            canvas.join(panel, rows["_x"], rows["_y"], steps, color=ink, **look)
        rows = select(own, {"series": "chosen"})
        sound = rows["identity"].isin(FOUND).to_numpy()
        solid, joined = sound[:-1] & sound[1:], canvas.same_branch(rows)
        canvas.join(panel, rows["_x"], rows["_y"], joined & solid, color=ink)
        canvas.join(panel, rows["_x"], rows["_y"], joined & ~solid, color=ink, ls=":", lw=0.7)
        energies.mark_identities(panel, rows, ink, size)


def _draw_others(panel: Axes, points: pd.DataFrame, grid: np.ndarray, size: float) -> None:
    others = select(points, {"series": "other"})
    panel.plot(others["_x"], others["_y"], markersize=0.7 * size, **energies.OTHER_LOOK)
    skipped = select(points, {"series": "skipped"})
    panel.plot(skipped["_x"], skipped["_y"], markersize=size, **energies.SKIPPED_LOOK)
    if "branch" in others:
        # With the chosen points, so that a branch is seen to go on where it is no longer chosen.
        rows = points[points["series"] != "reference"].dropna(subset="branch")
        rows = rows.sort_values([*SYMMETRY, "branch", "_x"])
        symmetry = rows[SYMMETRY].to_numpy()
        steps = canvas.same_branch(rows) & (symmetry[:-1] == symmetry[1:]).all(axis=1)
        steps &= np.diff(np.searchsorted(grid, rows["_x"])) == 1
        other = (rows["series"] == "other").to_numpy()
        steps &= other[:-1] | other[1:]
        canvas.join(panel, rows["_x"], rows["_y"], steps, color=FAINT, lw=0.4, zorder=1)


def _event_looks(data: pd.DataFrame) -> dict[str, dict[str, Any]]:
    names = data["event"].dropna().unique() if "event" in data else []
    look = {"linestyle": "none", "color": INK, "fillstyle": "none", "mew": 0.6, "zorder": 5}
    return {
        name: look | {"marker": marker, "ms": size}
        for name, (marker, size) in _EVENT_MARKERS.items()
        if name in names
    }


def _draw_events(panel: Axes, points: pd.DataFrame, looks: dict[str, dict[str, Any]]) -> None:
    for name, look in looks.items():
        rows = select(points, {"event": name})
        panel.plot(rows["_x"], rows["_y"], **look)
        unplaced = rows.loc[rows["_y"].isna(), "_x"]
        panel.plot(unplaced, [0.96] * len(unplaced), transform=panel.get_xaxis_transform(), **look)


def _caption(results: Results, data: pd.DataFrame, shown: int) -> str:
    caption = energies.CAPTION
    if select(data, {"series": "chosen"})["identity"].eq("missing").any():
        caption += " Dotted lines lead to points that do not represent the state."
    if "branch" in data:
        caption += " Lines join only points of one continuous solution."
    else:
        caption += " The solutions were not followed along the scan, so a line may hide a jump."
    if held := results.varying[1:]:
        total = len(results.states[held].drop_duplicates())
        caption += f" The panels show {shown} of {total} cuts." if shown < total else ""
    return caption

"""The data, markers and legend that the potential curves and the level diagram share."""

from __future__ import annotations

import textwrap
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots.canvas import within_scan_range
from saddlewalk.reporting.plots.style import FAINT, INK, MARKER_SIZE, identity_marker, key
from saddlewalk.reporting.results import IDENTITIES, Results, select
from saddlewalk.reporting.units import PER_HARTREE, EnergyScale
from saddlewalk.tables import FOUND, TARGET

CAPTION = "Energy of the chosen solution for each state; the marker says how sure it is."
OTHER_LOOK: dict[str, Any] = {"linestyle": "none", "marker": ".", "color": FAINT, "zorder": 1}
SKIPPED_LOOK: dict[str, Any] = {"linestyle": "none", "marker": "_", "color": "0.45", "mew": 0.7}
_DASHES = [
    (0, (5, 2)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (9, 2)),
    (0, (2.5, 2.5)),
    (0, (5, 1, 1, 1, 1, 1)),
]


def gather(results: Results, settings: FigureSettings, scale: EnergyScale) -> pd.DataFrame:
    """Return all that is plotted. ``series`` is chosen, other, skipped, reference or event."""
    parts = {
        "chosen": results.states,
        "other": select(results.table("solutions"), {"chosen": False}),
        "skipped": results.table("skipped"),
        "reference": results.table("references"),
        "event": results.table("events"),
    }
    table = pd.concat(
        [part.assign(series=name) for name, part in parts.items() if not part.empty],
        ignore_index=True,
    )
    optional = [name for name in ("branch", "method", "event") if name in table]
    table = table[
        [
            *results.scan,
            "series",
            *TARGET,
            "identity",
            "verdict",
            *optional,
            "energy_hartree",
        ]
    ]
    return scale.add_to(within_scan_range(table, settings))


def reference_looks(data: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return the line of each reference method."""
    methods = data["method"].dropna().unique() if "method" in data else []
    return {
        method: {"linestyle": _DASHES[position % len(_DASHES)], "linewidth": 0.7}
        for position, method in enumerate(methods)
    }


def mark_identities(panel: Axes, rows: pd.DataFrame, ink: Any, size: float) -> None:
    """Mark each point (``_x``, ``_y``). One without an energy sits on the lower axis."""
    for identity, own in rows.groupby("identity"):
        # However crowded the curve, a point that is no state must catch the eye.
        look = identity_marker(identity, ink, size if identity in FOUND else max(size, 3))
        panel.plot(own["_x"], own["_y"], **look)
        if len(unplaced := own.loc[own["_y"].isna(), "_x"]):
            floor = panel.get_xaxis_transform()
            panel.plot(unplaced, [0.025] * len(unplaced), transform=floor, **look)


def energy_limits(
    data: pd.DataFrame, settings: FigureSettings, scale: EnergyScale
) -> tuple[float, float]:
    """Return ``energy_range``, or else a range around the chosen and reference energies."""
    if settings.energy_range:
        return settings.energy_range
    energies = data.loc[data["series"].isin(["chosen", "reference"]), scale.column].dropna()
    if energies.empty:
        return -1.0, 1.0
    margin = max(0.07 * (energies.max() - energies.min()), 1e-3 * PER_HARTREE[scale.unit])
    return energies.min() - margin, energies.max() + margin


def shared_keys(data: pd.DataFrame, scale: EnergyScale, limits: Any) -> dict[str, Artist]:
    """Return the legend's entries for the identities, other solutions and references on view."""
    shown = set(select(data, {"series": "chosen"})["identity"])
    keys: dict[str, Artist] = {i: key(**identity_marker(i)) for i in IDENTITIES if i in shown}
    if select(data, {"series": "skipped"})[scale.column].between(*limits).any():
        keys["skipped state"] = key(**SKIPPED_LOOK)
    if select(data, {"series": "other"})[scale.column].between(*limits).any():
        keys["other solution"] = key(markersize=MARKER_SIZE, **OTHER_LOOK)
    for method, look in reference_looks(data).items():
        keys[legend_text(method)] = key(color=INK, **look)
    return keys


def legend_text(text: str) -> str:
    """Return any text as a legend's label, wrapped to fit a column."""
    return textwrap.fill(matplotlib_text(text), 30)

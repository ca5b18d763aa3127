"""The emission bands of a diatomic."""

from __future__ import annotations

import pandas as pd
from matplotlib.artist import Artist

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import colour, key
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.spectroscopy_sheets import ends_of, isotopes_in_words
from saddlewalk.tables import TARGET

NAME = "bands"
TABLES = ("bands",)
MOST_SYSTEMS = 6
_UPPER_LEVELS = 4  # the bands from higher ones would hide the progressions
_VISIBLE = 0.005  # of the strongest band of a system
_NAMED, _APART = 0.03, 0.06  # the least height of a band with a label, and its room along the axis
_PAIR = [f"{name}_{end}" for end in "ab" for name in TARGET]


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw a panel for each of the strongest systems, with a stick for each band."""
    table = results.table("bands").query(f"v_a < {_UPPER_LEVELS} and einstein_a_per_s > 0")
    systems = [rows for _, rows in table.groupby(_PAIR, sort=False)]
    systems.sort(key=lambda rows: -rows["einstein_a_per_s"].max())
    shown = [
        rows[rows["einstein_a_per_s"] > _VISIBLE * rows["einstein_a_per_s"].max()]
        for rows in systems[:MOST_SYSTEMS]
    ]
    if not shown:
        return None
    figure, axes = canvas.panels(settings, len(shown))
    for panel, rows in zip(axes, shown, strict=True):
        x, y = rows["wavenumber_per_cm"] / 1000, rows["einstein_a_per_s"]
        panel.vlines(x, 0, y, colors=[colour(v) for v in rows["v_a"]], linewidth=1.1)
        upper, lower = ends_of(rows.iloc[0].to_dict())
        panel.set(title=f"{upper.mathtext} → {lower.mathtext}", ylim=(0, 1.12 * y.max()))
        panel.margins(x=0.08)
        panel.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
        for k in y.index[y > _NAMED * y.max()]:
            if y[k] == y[abs(x - x[k]) <= _APART * (x.max() - x.min())].max():
                panel.annotate(
                    f"{rows['v_a'][k]}–{rows['v_b'][k]}", (x[k], y[k]), (0, 2),
                    textcoords="offset points", ha="center", va="bottom", fontsize=6,
                )  # fmt: skip
    canvas.label_axes(axes, "Wavenumber / 1000 cm⁻¹", "A / s⁻¹")
    data = pd.concat(shown)
    keys: dict[str, Artist] = {f"v′ = {v}": key(color=colour(v)) for v in sorted(set(data["v_a"]))}
    canvas.add_legend(figure, settings, keys)
    caption = (
        f"Einstein coefficients of the bands v′–v″ from the lowest {_UPPER_LEVELS} levels, for"
        f" {isotopes_in_words(results)}."
    )
    if len(shown) < len(systems):
        caption += f" These are the strongest {len(shown)} of {len(systems)} systems."
    return canvas.Plot(figure, data, caption)

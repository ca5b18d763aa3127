"""The lowest Hessian eigenvalues: where one crosses zero, the state's index changes."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, colour, key
from saddlewalk.reporting.results import Results, select

NAME = "hessian"
TABLES = ("spectra",)
LINEAR_BELOW = 1e-3  # hartree; the axis is logarithmic outside ± this
_LABELS = {"hessian_real": "A − B (real)", "hessian_imag": "A + B (imaginary)"}


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the N + 1 lowest eigenvalues of both Hessians for root N; N − 1 should be negative."""
    (cut,) = canvas.cuts(results, settings, 1)
    spectra = {}
    for term in results.terms:
        rows = select(canvas.within_scan_range(results.rows("spectra", term), settings), cut)
        rows = rows[rows["kind"].isin(_LABELS)].sort_values(
            [*results.scan, "kind", "value_hartree"]
        )
        rows = rows.assign(number=rows.groupby([*results.scan, "kind"]).cumcount() + 1)
        if len(rows):
            columns = [*results.scan, *results.naming, "kind", "number", "value_hartree"]
            root = term.root or 1 + rows.loc[rows["value_hartree"] < 0, "number"].to_numpy().max(
                initial=0
            )
            spectra[term] = rows.loc[rows["number"] <= root + 1, columns]
    if not spectra:
        return None

    solid, dashed = ("-", "--") if results.varying else ("", "")
    looks: dict[str, dict[str, Any]] = {
        "hessian_real": {"color": colour(0), "marker": "o", "linestyle": solid},
        "hessian_imag": {"color": colour(1), "marker": "x", "linestyle": dashed, "mew": 0.6},
    }
    figure, axes = canvas.panels(settings, len(spectra), sharey=True)
    for panel, (term, rows) in zip(axes, spectra.items(), strict=True):
        panel.set_yscale("symlog", linthresh=LINEAR_BELOW)
        panel.yaxis.set_major_formatter(canvas.power_of_ten)
        panel.margins(y=0.1)
        panel.axhline(0, color=FAINT, linewidth=0.6, zorder=1)
        for kind, look in looks.items():
            own = select(rows, {"kind": kind})
            if results.varying:
                _follow(panel, own, select(results.rows("states", term), cut), results, look)
            else:
                panel.plot(own["number"], own["value_hartree"], **look, markersize=4)
                panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel.set_title(term.mathtext)
    if results.varying:
        canvas.scan_axis(axes, results, settings, "Eigenvalue / hartree")
    else:
        canvas.label_axes(axes, "Mode", "Eigenvalue / hartree")
    keys: dict[str, Artist] = {_LABELS[kind]: key(ms=3, **look) for kind, look in looks.items()}
    canvas.add_legend(figure, settings, keys)
    caption = (
        "Lowest eigenvalues of the Hessians for real and imaginary variations. Root N should have"
        f" N − 1 of each below zero. The axis is linear within ±{LINEAR_BELOW:g} hartree."
    )
    caption += f" Shown at {results.place(cut)}." if cut else ""
    return canvas.Plot(figure, pd.concat(spectra.values()), caption)


def _follow(
    panel: Axes, rows: pd.DataFrame, states: pd.DataFrame, results: Results, look: dict[str, Any]
) -> None:
    along = results.varying[0]
    modes = rows.pivot(index=along, columns="number", values="value_hartree").reindex(states[along])
    steps = canvas.same_branch(states)
    dots: dict[str, Any] = look | {"linestyle": "", "ms": 2.5 if len(states) <= 40 else 0.8}
    for _, values in modes.items():
        canvas.join(panel, modes.index, values, steps, **look | {"marker": "", "linewidth": 0.8})
        panel.plot(modes.index, values, **dots)

"""The census's discovery curves: distinct solutions against the starts made."""

from __future__ import annotations

from matplotlib.artist import Artist
from matplotlib.ticker import MaxNLocator

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import colour, key
from saddlewalk.reporting.results import Results
from saddlewalk.tables import SYMMETRY

NAME = "discovery"
TABLES = ("discovery", "census")
_LABELS = {True: "saturated", False: "not saturated"}


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw one curve for each scan point and symmetry."""
    block = [*results.scan, *SYMMETRY]
    summary = canvas.within_scan_range(results.table("census"), settings)
    if summary.empty:
        return None
    data = results.table("discovery").merge(summary[[*block, "saturated"]], on=block)
    looks = {True: {"color": colour(0)}, False: {"color": colour(1), "linestyle": (0, (3, 1))}}
    figure, (panel,) = canvas.panels(settings)
    for _, curve in data.groupby(block):
        look = looks[bool(curve["saturated"].iloc[0])]
        panel.step(curve["starts"], curve["solutions"], where="post", **look)
    panel.set(xlim=(0, data["starts"].max()), ylim=(0, 1.08 * max(data["solutions"].max(), 1)))
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    canvas.label_axes([panel], "Starts", "Distinct stationary points")
    keys: dict[str, Artist] = {
        label: key(**looks[state])
        for state, label in _LABELS.items()
        if (summary["saturated"] == state).any()
    }
    canvas.add_legend(figure, settings, keys)
    caption = "Stationary points of any index that the census found, against the starts made. "
    if len(summary) == 1:
        return canvas.Plot(figure, data, caption + summary["description"].iloc[0])
    caption += (
        f"One line per geometry and symmetry; {summary['saturated'].sum()} of {len(summary)} "
        "have saturated."
    )
    return canvas.Plot(figure, data, caption)

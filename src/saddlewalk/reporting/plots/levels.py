"""The level diagram, which stands in for the curves at a single geometry."""

from __future__ import annotations

import pandas as pd

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas, energies
from saddlewalk.reporting.plots.style import MARKER_SIZE, colour
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.units import EnergyScale


def draw(
    results: Results, settings: FigureSettings, scale: EnergyScale, data: pd.DataFrame
) -> canvas.Plot:
    """Give each state a column, so that degenerate levels never hide each other."""
    figure, (panel,) = canvas.panels(settings)
    data = data[data["series"] != "event"]
    references = energies.reference_looks(data)
    columns = [select(data, term._asdict()) for term in results.terms]
    for x, column in enumerate(columns):
        ink, own = colour(x), column.assign(_x=x, _y=column[scale.column])
        others, chosen = select(own, {"series": "other"}), select(own, {"series": "chosen"})
        panel.plot(others["_x"], others["_y"], markersize=MARKER_SIZE, **energies.OTHER_LOOK)
        panel.hlines(chosen["_y"].dropna(), x - 0.35, x + 0.35, color=ink, linewidth=1.6)
        for method, look in references.items():
            panel.hlines(select(own, {"method": method})["_y"], x - 0.35, x + 0.35, ink, **look)
        energies.mark_identities(panel, chosen, ink, 5)
        skipped = select(own, {"series": "skipped"})
        panel.plot(skipped["_x"], skipped["_y"], markersize=9, **energies.SKIPPED_LOOK)

    data = pd.concat(columns)
    limits = energies.energy_limits(data, settings, scale)
    labels = [term.mathtext for term in results.terms]
    crowded = len(labels) > 2 * figure.get_figwidth()
    panel.set_xticks(range(len(labels)), labels, rotation=90 if crowded else 0)
    panel.set(xlim=(-0.6, len(labels) - 0.4), ylim=limits, ylabel=scale.label)
    canvas.add_legend(figure, settings, energies.shared_keys(data, scale, limits))
    return canvas.Plot(figure, data, energies.CAPTION + scale.note)

"""A mountain-pass path in its principal components."""

from __future__ import annotations

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.lines import draw_lines
from saddlewalk.reporting.plots.path_profiles import shown_run
from saddlewalk.reporting.results import Results
from saddlewalk.studies.result import components_plot

NAME = "path-components"
TABLES = ("path_components",)


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the same run as the figure of profiles."""
    if not (run := shown_run(results, settings)):
        return None
    return draw_lines(components_plot(NAME, TABLES[0], *run), results.table(TABLES[0]), settings)

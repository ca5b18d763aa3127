"""The energy along a mountain-pass path, at every iteration."""

from __future__ import annotations

from typing import Any

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.lines import draw_lines
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.studies.result import profile_plot
from saddlewalk.tables import TARGET

NAME = "path-profiles"
TABLES = ("path_profiles",)


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the run that `shown_run` picks."""
    if not (run := shown_run(results, settings)):
        return None
    return draw_lines(profile_plot(NAME, TABLES[0], *run), results.table(TABLES[0]), settings)


def shown_run(results: Results, settings: FigureSettings) -> tuple[dict[str, Any], str] | None:
    """Pick the path with the lowest top, for the first state and geometry that have one.

    Returns:
        The values that select its rows, and its name in words.
    """
    humps = canvas.within_scan_range(results.table("path_humps"), settings)
    if humps.empty:
        return None
    place = [*results.scan, *TARGET]
    humps = humps[(humps[place] == humps[place].iloc[0]).all(axis=1)]
    keys = [*place, "optimizer", "start"]
    run = dict(zip(keys, humps.groupby(keys)["path_energy_hartree"].max().idxmin(), strict=True))
    words = [str(term_of(run)), results.place(run), f"start {run['start']}"]
    return run, ", ".join(filter(None, words))

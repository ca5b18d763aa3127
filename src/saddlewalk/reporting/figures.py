"""Draw every figure that a results folder has the tables for."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.errors import InputError
from saddlewalk.failures import Product, contained
from saddlewalk.naming import slug
from saddlewalk.reporting.failures import record_failures
from saddlewalk.reporting.files import write_atomically, write_table
from saddlewalk.reporting.gallery import read_captions, write_captions
from saddlewalk.reporting.plots import kinds
from saddlewalk.reporting.plots.canvas import Plot, fix_layout
from saddlewalk.reporting.plots.lines import draw_lines
from saddlewalk.reporting.plots.style import house_style
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.variables import key_of
from saddlewalk.studies.result import Plot as LinePlot
from saddlewalk.tables import Row

# Dates are left out so that the same data give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}


def draw_figures(folder: str | Path, settings: FigureSettings | None = None) -> list[Path]:
    """Write figures/NAME.{pdf,svg,png,csv} and return their paths.

    Figures from an earlier call that no longer apply are removed; other files are left alone.
    One that cannot be drawn is recorded in tables/failures.csv.

    Args:
        folder: A results folder, of which only campaign.json and tables/ are read.
        settings: Replaces the campaign's own ``figures`` section.
    """
    results = Results(folder)
    settings = settings or _campaign_settings(results)
    settings.check_scan({name.strip(): results.states[name] for name in results.scan})
    settings.pick_states([] if results.study else results.terms)
    ranges = {key_of(name): limits for name, limits in settings.scan_range.items()}
    settings = settings.model_copy(update={"scan_range": ranges})
    target = results.folder / "figures"
    written, captions, failures = [], {}, list[Row]()
    with house_style(settings.style):
        for name, draw in _plots(results, settings):
            with contained(failures, Product.FIGURE, name):
                if plot := draw():
                    written += save_plot(plot, target / name)
                    captions[name] = plot.caption
    record_failures(folder, Product.FIGURE, failures)
    keep_only(results.folder, captions, [row["quantity"] for row in failures])
    return written


def keep_only(folder: Path, captions: dict[str, str], failed: Iterable[str] = ()) -> None:
    """Record the figures that now exist, and remove those of earlier or failed drawings."""
    stale = {*read_captions(folder), *failed} - {*captions}
    for path in list((folder / "figures").glob("*")):
        if path.stem in stale and path.suffix[1:] in (*_METADATA, "csv") and path.is_file():
            path.unlink()
    write_captions(folder, captions)


def _plots(
    results: Results, settings: FigureSettings
) -> Iterator[tuple[str, Callable[[], Plot | None]]]:
    """Yield how to draw a study's own plots, or else every kind that has its tables."""
    for fields in results.study.get("plots", ()):
        plot = LinePlot(**fields)
        yield slug(plot.name), partial(draw_lines, plot, results.table(plot.table), settings)
    for kind in () if results.study else kinds():
        if not any(results.table(name).empty for name in kind.TABLES):
            yield kind.NAME, partial(kind.draw, results, settings)


def _campaign_settings(results: Results) -> FigureSettings:
    try:
        return FigureSettings.model_validate(results.about.get("campaign", {}).get("figures") or {})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, ("figures", *first["loc"][:1])))
        raise InputError(place, f"{first['msg']} (in campaign.json)") from None


def save_plot(plot: Plot, stem: Path) -> list[Path]:
    """Write a figure in each format, and its data."""
    fix_layout(plot.figure)
    written = []
    for suffix, metadata in _METADATA.items():
        buffer = io.BytesIO()
        plot.figure.savefig(buffer, format=suffix, metadata=metadata)
        written.append(write_atomically(stem.with_suffix(f".{suffix}"), buffer.getvalue()))
    return [
        *written,
        write_table(plot.data, stem.with_suffix(".csv")),
    ]

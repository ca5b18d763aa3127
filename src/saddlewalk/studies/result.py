"""What a study takes and what it returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd
from pydantic import BaseModel, ConfigDict


class StudyOptions(BaseModel):
    """Base of every study's options: immutable, finite, and without unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class Plot:
    """A line plot of one table, described for a drawer to render.

    Attributes:
        name: Stem of the figure's file name.
        table: Key in `StudyResult.tables`.
        x: Column along the horizontal axis.
        y: Columns to draw, one line each.
        x_label: Plain text.
        y_label: Plain text.
        group: Column whose every value gets a line of its own; `y` then names one column.
        log_y: Whether the vertical axis is logarithmic.
        where: Draw only the rows with these values.
        caption: Plain text; by default the axes' labels.
    """

    name: str
    table: str
    x: str
    y: tuple[str, ...]
    x_label: str
    y_label: str
    group: str | None = None
    log_y: bool = False
    where: dict[str, object] = field(default_factory=dict)
    caption: str = ""


@dataclass(frozen=True)
class StudyResult:
    """Named scalars to compare with expected values, tables by file stem, and plots of them."""

    quantities: dict[str, float]
    tables: dict[str, pd.DataFrame]
    plots: tuple[Plot, ...]


def profile_plot(name: str, table: str, where: dict[str, object], subject: str) -> Plot:
    """Describe the figure of one path's energies, iteration by iteration."""
    caption = f"The energy along the path at each iteration, the last in black: {subject}."
    labels = "Position along the path", "Energy / hartree"
    return Plot(
        name, table, "position", ("energy_hartree",), *labels, "iteration", False, where, caption
    )


def components_plot(name: str, table: str, where: dict[str, object], subject: str) -> Plot:
    """Describe the figure of one path's shape."""
    caption = f"The last path, each variable in its own principal components: {subject}."
    labels = "First principal component", "Second principal component"
    return Plot(
        name, table, "component_1", ("component_2",), *labels, "variable", False, where, caption
    )

"""What a study takes and what it returns."""

from __future__ import annotations

from dataclasses import dataclass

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
    """

    name: str
    table: str
    x: str
    y: tuple[str, ...]
    x_label: str
    y_label: str
    group: str | None = None
    log_y: bool = False


@dataclass(frozen=True)
class StudyResult:
    """Named scalars to compare with expected values, tables by file stem, and plots of them."""

    quantities: dict[str, float]
    tables: dict[str, pd.DataFrame]
    plots: tuple[Plot, ...]

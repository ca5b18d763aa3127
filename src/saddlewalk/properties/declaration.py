"""What a property is: its tables, and how their rows come about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from saddlewalk.analysis.branches import Grid
from saddlewalk.properties.chosen import Judged, PointStates
from saddlewalk.tables import Rows, Table

Tables = dict[str, pd.DataFrame]  # by name; the column `point` is the position in the scan


@dataclass(frozen=True)
class Scan:
    """What a whole scan is made of.

    Attributes:
        symbols: The molecule's elements; none for a model.
        coordinates: At each point, in bohr.
        followed: Whether solutions were carried from point to point.
    """

    grid: Grid
    symbols: list[str]
    coordinates: list[list[list[float]]]
    followed: bool


@dataclass(frozen=True)
class Property:
    """Something to know about the chosen states. Give whichever functions apply.

    Attributes:
        of_state: Yields the rows of one requested state. They are kept, and marked with the state.
        of_point: Yields rows from all the states of a scan point. ``cached_rows`` keeps them.
        of_scan: Adds to the tables once all rows are together. It runs on the login node, so it
            computes no chemistry.
    """

    tables: tuple[Table, ...] = ()
    of_state: Callable[[Judged], Rows] | None = None
    of_point: Callable[[PointStates], Rows] | None = None
    of_scan: Callable[[Scan, Tables], None] | None = None

    @property
    def name(self) -> str:
        """What a report of its failure calls it: the name of its file."""
        module = (self.of_state or self.of_point or self.of_scan).__module__
        return module.rpartition(".")[2].replace("_", " ")

"""What a property is: its tables, and how their rows come about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import dist

import pandas as pd
from pyscf.data import elements, nist

from saddlewalk.analysis.branches import Grid
from saddlewalk.inputs.isotopes import named_masses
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
        isotopes: Those that the campaign names.
    """

    grid: Grid
    symbols: list[str]
    coordinates: list[list[list[float]]]
    followed: bool
    isotopes: tuple[str, ...] = ()

    @property
    def is_diatomic(self) -> bool:
        """Whether it is a scan of two atoms."""
        return len(self.symbols) == 2 and len(self.coordinates) > 1

    @property
    def reduced_mass(self) -> float:
        """That of the neutral atoms, in electron masses."""
        named = named_masses(self.symbols, self.isotopes)
        common = (elements.COMMON_ISOTOPE_MASSES[elements.charge(s)] for s in self.symbols)
        return float(nist.AMU2AU / sum(1 / (a or b) for a, b in zip(named, common, strict=True)))

    @property
    def distances(self) -> pd.Series:
        """The distinct bond lengths of a diatomic in bohr, ascending, by position in the scan."""
        lengths = pd.Series([dist(*atoms) for atoms in self.coordinates])
        return lengths[lengths.round(9).drop_duplicates().sort_values().index]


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

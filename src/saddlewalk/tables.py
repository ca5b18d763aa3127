"""How a result table is declared: once, beside the code that fills it.

The order of its columns, their types in CSV, and a plain layout for the report, Markdown and LaTeX
all follow from the declaration. A column's name ends in its unit.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

Row = dict[str, Any]
# Each row with the name of its table. A name that starts with `_` is for later stages only.
# A column whose name does so holds recorded remarks, and is put into words under the rest of it.
Rows = Iterable[tuple[str, Row]]


class Kind(Enum):
    """What a column holds."""

    NUMBER = auto()
    COUNT = auto()  # written without decimals
    TEXT = auto()  # read as text even where it looks like a number
    FLAG = auto()


@dataclass(frozen=True)
class Column:
    """One column.

    Attributes:
        heading: Its name for readers, with the unit. Without one, only the CSV file has it.
        style: The format of its numbers for readers.
        optional: Whether it is left out where no row has it.
    """

    name: str
    kind: Kind = Kind.NUMBER
    heading: str = ""
    style: str = ".6g"
    optional: bool = False


@dataclass(frozen=True)
class Table:
    """tables/NAME.csv. The scan variables come before its columns.

    Attributes:
        title: With one, the report shows the table, and it is written as Markdown and LaTeX too.
        always: Whether it is written even without rows.
    """

    name: str
    columns: tuple[Column, ...]
    title: str = ""
    caption: str = ""
    always: bool = False


def numbers(*names: str) -> tuple[Column, ...]:
    """Return columns of real numbers."""
    return tuple(Column(name) for name in names)


def counts(*names: str) -> tuple[Column, ...]:
    """Return columns of whole numbers."""
    return tuple(Column(name, Kind.COUNT) for name in names)


def texts(*names: str) -> tuple[Column, ...]:
    """Return columns of text."""
    return tuple(Column(name, Kind.TEXT) for name in names)


def flags(*names: str) -> tuple[Column, ...]:
    """Return columns of True and False."""
    return tuple(Column(name, Kind.FLAG) for name in names)


def optional(*columns: Column) -> tuple[Column, ...]:
    """Return the same columns, to be left out where no row has them."""
    return tuple(replace(column, optional=True) for column in columns)


# The columns that name a symmetry, a state, two states and an optimizer's run.
OF_SYMMETRY = (*counts("multiplicity"), *texts("irrep"))
OF_STATE = (*OF_SYMMETRY, *counts("root"))
OF_PAIR = tuple(replace(c, name=f"{c.name}_{end}") for end in "ab" for c in OF_STATE)
OF_RUN = (*OF_STATE, *texts("optimizer", "start"))
SYMMETRY = [column.name for column in OF_SYMMETRY]
TARGET = [*SYMMETRY, "root", "state"]  # in memory, a column of names goes with each one of roots

FOUND = ("confirmed", "doubtful")  # the identities of rows that stand for their state

"""A preconditioner for variables that form rectangles, such as occupied times virtual orbitals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from saddlewalk.arrays import Array, IntArray


class Rectangle(NamedTuple):
    """Variables whose modes come from mixing the rows, and then the elements within each row.

    Attributes:
        places: Of the variables in a vector, shape (rows, columns).
        row_modes: Orthogonal, with one mode in each row.
        column_modes: Likewise, for each row mode or for all: shape (rows or 1, columns, columns).
    """

    places: IntArray
    row_modes: Array
    column_modes: Array


@dataclass(frozen=True, eq=False)
class Rectangles:
    """Implements ``Preconditioner``. A variable outside every rectangle is a mode by itself."""

    eigenvalues: Array
    rectangles: list[Rectangle]

    def to_modes(self, vectors: Array) -> Array:
        result = vectors.copy()
        for places, rows, columns in self.rectangles:
            result[:, places] = _within_rows(rows @ vectors[:, places], columns.transpose(0, 2, 1))
        return result

    def from_modes(self, components: Array) -> Array:
        result = components.copy()
        for places, rows, columns in self.rectangles:
            result[:, places] = rows.T @ _within_rows(components[:, places], columns)
        return result


def _within_rows(blocks: Array, matrices: Array) -> Array:
    if len(matrices) == 1:
        return blocks @ matrices[0]
    return (blocks.transpose(1, 0, 2) @ matrices).transpose(1, 0, 2)

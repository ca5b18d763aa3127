"""A job's index: its checkpoints, its rows and its cost.

They are one text within the file, since a long scan has thousands of indices, and HDF5 takes far
longer over each of their many columns than over the numbers in it.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import table_tree
from saddlewalk.tables import Row

Columns = dict[str, list[Any]]


class Index(NamedTuple):
    """What a finished job leaves.

    Attributes:
        provisional: Whether it rests on anything that failed.
        stamps: Of its checkpoints, by their paths within the results.
    """

    failed: bool
    provisional: bool
    stamps: dict[str, str]
    tables: dict[str, Columns]
    cpu_seconds: float
    peak_mb: float

    @classmethod
    def read(cls, path: Path) -> Index:
        return cls.of(read_checkpoint(path, "job"))

    @classmethod
    def of(cls, tree: Tree) -> Index:
        return cls(**json.loads(tree["json"].tobytes()))

    def write(self, path: Path) -> None:
        text = np.frombuffer(json.dumps(self._asdict()).encode(), np.uint8)
        write_checkpoint(path, "job", {"failed": self.failed, "json": text})

    def rows(self, table: str) -> list[Row]:
        columns = self.tables.get(table, {})
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def columns_of(rows: list[Row]) -> Columns:
    """Lay out rows as columns of plain values, each of one type."""
    return {name: np.asarray(column).tolist() for name, column in table_tree(rows).items()}

"""The terminal. Rich's markup is off, so that users' text stays text."""

from __future__ import annotations

from collections.abc import Iterable

from rich.box import SIMPLE_HEAD
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
errors = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

_FILE_WIDTH = 200  # columns, when the output is no terminal
_COLOURS = {"confirmed": "green", "doubtful": "yellow", "proper": "green", "partial": "yellow"}


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Print right-aligned columns. On a terminal cells wrap, but never within a word or number."""
    cells = [[cell if isinstance(cell, Text) else str(cell) for cell in row] for row in rows]
    table = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, heading in enumerate(headings):
        words = " ".join([heading, *(str(row[k]) for row in cells if k < len(row))]).split()
        longest = max(map(cell_len, words), default=0)
        table.add_column(heading, justify="right", overflow="fold", min_width=longest)
    for row in cells:
        table.add_row(*row)
    options = out.options if out.is_terminal else out.options.update(width=_FILE_WIDTH)
    out.print(Segments(out.render(table, options)), crop=False, end="")


def verdict_text(verdict: str) -> Text:
    """Return an identity or a verdict in its colour."""
    return Text(verdict, style=_COLOURS.get(verdict, "red"))

"""The terminal. Rich's markup is off, so that users' text stays text."""

from __future__ import annotations

from collections.abc import Iterable

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
errors = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

_COLOURS = {"confirmed": "green", "doubtful": "yellow", "proper": "green", "partial": "yellow"}


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Print right-aligned columns; cells wrap, and are never cut."""
    table = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else str(cell) for cell in row))
    out.print(table, soft_wrap=False, width=None if out.is_terminal else 200, crop=False)


def verdict_text(verdict: str) -> Text:
    """Return an identity or a verdict in its colour."""
    return Text(verdict, style=_COLOURS.get(verdict, "red"))

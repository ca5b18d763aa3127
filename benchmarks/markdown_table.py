"""Benchmarks print Markdown, ready for the docs."""

from collections.abc import Iterable


def print_table(headings: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Print a table between blank lines."""
    lines = [headings, ["---"] * len(headings), *rows]
    print("", *(f"| {' | '.join(map(str, line))} |" for line in lines), "", sep="\n", flush=True)

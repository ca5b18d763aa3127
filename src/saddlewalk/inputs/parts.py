"""The parts of a molecule that `space.active` can name, such as ``pi C1`` or ``bond C1-O2``."""

from __future__ import annotations

import re

from saddlewalk.inputs.text import quoted

VALENCE, PI, BOND, LONE_PAIR, D_SHELL, RYDBERG = (
    "valence", "pi", "bond", "lone pair", "d shell", "Rydberg",
)  # fmt: skip
_ATOM = r"[A-Z][a-z]?[1-9]\d{0,3}"
_FORMS = {
    VALENCE: ("", ""),
    PI: (f" {_ATOM}", " C1"),
    BOND: (f" {_ATOM}-{_ATOM}", " C1-O2"),
    LONE_PAIR: (f" {_ATOM}( [2-4])?", " O2"),
    D_SHELL: (f" {_ATOM}", " Fe1"),
    RYDBERG: (r" [1-9]\d?", " 1"),
}


def part_named(text: str) -> str | None:
    """Return a part's name in its one spelling, or None if the text does not begin as one.

    Raises:
        ValueError: It begins as one, and goes on otherwise.
    """
    text = " ".join(text.split())
    for kind, (form, example) in _FORMS.items():
        if text.lower() == kind.lower() or text.lower().startswith(f"{kind.lower()} "):
            if not re.fullmatch(form, rest := text[len(kind) :]):
                raise ValueError(f"{quoted(text)} is not a part. Write it as '{kind}{example}'.")
            return kind + rest
    return None

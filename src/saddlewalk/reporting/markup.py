"""Escapes that keep any text plain text in LaTeX, Markdown and Matplotlib."""

from __future__ import annotations

import re
import unicodedata

from saddlewalk.wording import RAISED

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    # After a row's \\ or \midrule, LaTeX would read these as the start of an option.
    **{char: f"{{{char}}}" for char in "[]*("},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "→": r"$\rightarrow$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "°": r"$^\circ$",
    "′": "$'$",
    "″": "$''$",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "ß": r"\ss{}",
    "ₑ": "$_e$",
    "λ": r"$\lambda$",  # Unicode spells it "lamda"
    "Λ": r"$\Lambda$",
    **{
        char: f"$\\{unicodedata.name(char).split()[-1].lower()}$"
        for char in "αβγδεζηθικμνξπρστυφχψω"
    },
    **{char: f"$\\{unicodedata.name(char).split()[-1].title()}$" for char in "ΓΔΘΞΠΣΦΨΩ"},
    **{chr(raised): f"$^{{{chr(plain)}}}$" for plain, raised in RAISED.items()},
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327", "`'^~\"rHvc", strict=True)
)


def latex_text(text: str) -> str:
    """Return ASCII that any LaTeX sets as ``text``; a letter it lacks shows as its code point."""
    return "".join(map(_latex_character, _one_line(unicodedata.normalize("NFC", text))))


def _latex_character(char: str) -> str:
    if char in _LATEX:
        return _LATEX[char]
    if char.isascii() and char.isprintable():
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(char):04X})"


def markdown_text(text: str) -> str:
    """Return Markdown, fit for a table cell, that renders as ``text``."""
    escaped = re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", _one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def matplotlib_text(text: str) -> str:
    """Return a label in which Matplotlib finds no mathematics."""
    return _one_line(text).replace("$", r"\$")


def _one_line(text: str) -> str:
    return " ".join(text.split())

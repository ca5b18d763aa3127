"""Term symbols, such as 2 ¹Σ⁺, in Unicode, HTML, Matplotlib's mathtext and LaTeX."""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from typing import NamedTuple

from saddlewalk.reporting.markup import latex_text, matplotlib_text
from saddlewalk.states import Goal
from saddlewalk.wording import RAISED

_GREEK = {"Sigma": "Σ", "Pi": "Π", "Delta": "Δ", "Phi": "Φ", "Gamma": "Γ"}
_IRREP = re.compile(rf"({'|'.join(_GREEK)}|[A-Z])_?([0-9]?[gu]?)(\+|-|''|'|\"|)")
_UPPER = {"": "", "+": "⁺", "-": "⁻", "'": "′", "''": "″", '"': "″"}
_UPPER_TEX = {"": "", "⁺": "^{+}", "⁻": "^{-}", "′": r"^{\prime}", "″": r"^{\prime\prime}"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Term(NamedTuple):
    """One target state. An irrep that is not a known symbol is shown as it is written."""

    multiplicity: int
    irrep: str
    root: int
    state: str = ""  # the name of a state that has no root

    def __str__(self) -> str:
        return self.unicode

    @property
    def unicode(self) -> str:
        """``2 ¹Σg⁺``; Unicode has no subscript g, so parity stays on the line."""
        return f"{self.state} ({self.symmetry})" if self.state else f"{self.root} {self.symmetry}"

    @property
    def goal(self) -> Goal:
        return Goal(self.root, self.state)

    @property
    def symmetry(self) -> str:
        """The same without the root: ``¹Σg⁺``."""
        letter, lower, upper = self._parts()
        symbol = _GREEK.get(letter, letter) + lower.translate(_LOWERED) + upper
        return str(self.multiplicity).translate(RAISED) + symbol

    @property
    def mathtext(self) -> str:
        """A Matplotlib label."""
        return self._tex(matplotlib_text)

    @property
    def symmetry_mathtext(self) -> str:
        """A Matplotlib label without the root or the name."""
        return f"${tex}$" if (tex := self._symmetry_tex()) else matplotlib_text(self.symmetry)

    @property
    def latex(self) -> str:
        """For LaTeX's text mode; needs no package."""
        return self._tex(latex_text)

    def __html__(self) -> str:
        letter, lower, upper = self._parts()
        symbol = html.escape(_GREEK.get(letter, letter)) + (f"<sub>{lower}</sub>" if lower else "")
        upper = {"⁺": "<sup>+</sup>", "⁻": "<sup>−</sup>"}.get(upper, upper)
        term = f"<sup>{self.multiplicity}</sup>{symbol}{upper}"
        return f"{html.escape(self.state)} ({term})" if self.state else f"{self.root}&nbsp;{term}"

    def _parts(self) -> tuple[str, str, str]:
        """Return the letter, its subscript and its sign or primes."""
        match = _IRREP.fullmatch(self.irrep)
        return (match[1], match[2], _UPPER[match[3]]) if match else (self.irrep, "", "")

    def _tex(self, escaped: Callable[[str], str]) -> str:
        if not (tex := self._symmetry_tex()):
            return escaped(self.unicode)
        return f"{escaped(self.state)} (${tex}$)" if self.state else f"${self.root}\\,{tex}$"

    def _symmetry_tex(self) -> str | None:
        if not _IRREP.fullmatch(self.irrep):
            return None
        letter, lower, upper = self._parts()
        symbol = f"\\{letter}" if letter in _GREEK else f"\\mathrm{{{letter}}}"
        symbol += f"_{{\\mathrm{{{lower}}}}}" if lower else ""
        return f"{{}}^{{{self.multiplicity}}}{symbol}{_UPPER_TEX[upper]}"

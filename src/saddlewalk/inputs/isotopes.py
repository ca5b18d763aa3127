"""Isotopes as users name them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from string import digits
from typing import Annotated, Any

from pydantic import BeforeValidator

from saddlewalk.inputs.elements import element
from saddlewalk.inputs.isotope_masses import MASSES
from saddlewalk.inputs.text import quoted

_HYDROGENS = {"D": "2H", "T": "3H"}


def isotope(given: Any) -> str:
    """Return ``13C`` for any of ``13C``, ``¹³C``, ``C13`` and ``C-13``, and ``2H`` for ``D``."""
    text = re.sub(r"[\s^-]", "", unicodedata.normalize("NFKC", str(given)))
    parts = re.fullmatch(
        "([0-9]+)([A-Za-z]+)|([A-Za-z]+)([0-9]+)", _HYDROGENS.get(text.upper(), text)
    )
    if not parts or not isinstance(given, str):
        raise ValueError(
            f"{quoted(given)} is not an isotope. Give a mass number and an element, as in "
            "[13C, 18O], or D or T."
        )
    symbol = element(parts[2] or parts[3])
    if (name := (parts[1] or parts[4]) + symbol) not in MASSES:
        known = ", ".join(other for other in MASSES if symbol_of(other) == symbol)
        fix = f"Take one of {known}." if known else "Leave it out."
        raise ValueError(f"the mass of {name} is not known. {fix}")
    return name


Isotope = Annotated[str, BeforeValidator(isotope)]


def symbol_of(name: str) -> str:
    """Return the element of an isotope."""
    return name.lstrip(digits)


def named_masses(symbols: Sequence[str], isotopes: Sequence[str]) -> list[float | None]:
    """Return each atom's mass in daltons, or None if no isotope is named for it.

    One isotope of an element stands for all its atoms, and several for one atom each.
    """
    masses: list[float | None] = []
    for k, symbol in enumerate(symbols):
        own = [name for name in isotopes if symbol_of(name) == symbol]
        masses.append(MASSES[own[symbols[:k].count(symbol) % len(own)]] if own else None)
    return masses

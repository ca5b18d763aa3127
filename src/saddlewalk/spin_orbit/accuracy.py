"""Where the Breit–Pauli operator stops being accurate."""

from __future__ import annotations

from collections.abc import Iterable

from saddlewalk.inputs.elements import SYMBOLS

_HEAVY = SYMBOLS[SYMBOLS.index("Kr") + 1 :]  # the operator's error grows as (Z α)²


def too_heavy(symbols: Iterable[str]) -> list[str]:
    """Return the elements for which the operator is off by more than a few per cent."""
    return [symbol for symbol in dict.fromkeys(symbols) if symbol in _HEAVY]


def cautions(symbols: Iterable[str]) -> list[str]:
    """Return a sentence on the elements that are too heavy, if there are any."""
    if not (heavy := too_heavy(symbols)):
        return []
    return [
        f"The Breit–Pauli operator is not accurate beyond krypton: expect the spin–orbit coupling "
        f"of {', '.join(heavy)} to be off by a tenth, and by far more from the sixth period on."
    ]

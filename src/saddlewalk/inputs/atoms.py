"""A geometry with every number in place."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Atoms:
    """Element symbols and positions in bohr."""

    symbols: tuple[str, ...]
    coordinates: tuple[tuple[float, float, float], ...]

"""Excitations as users write them: ``2b2 -> 2b1``, ``1 -> 9``, ``2b2^2 -> 2b1^2`` or ``none``."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from saddlewalk.campaign.labels import parse_configuration
from saddlewalk.inputs.text import quoted

NO_EXCITATION = "none"
_ARROW = re.compile(r"\s*(?:[-–—−=]{1,2}\s?>|→|⟶|➔|⇒|\bto\b)\s*")
_HOW = "Write the orbitals that lose an electron, an arrow, and those that gain one: 2b2 -> 2b1."


class Orbital(NamedTuple):
    """An orbital by its number within a species, or among all orbitals if ``species`` is empty."""

    number: int
    species: str

    def __str__(self) -> str:
        return f"{self.number}{self.species.lower()}"


class Excitation(NamedTuple):
    """One entry on each side for every electron that moves."""

    holes: tuple[Orbital, ...]
    particles: tuple[Orbital, ...]

    def __str__(self) -> str:
        sides = (" ".join(map(str, side)) for side in self)
        return " -> ".join(sides) if self.holes else NO_EXCITATION


def parse_excitation(text: str) -> Excitation:
    """Read an excitation.

    Raises:
        ValueError: The text is not one.
    """
    if text.strip().lower() == NO_EXCITATION:
        return Excitation((), ())
    sides = _ARROW.split(text.strip())
    if len(sides) != 2 or not all(sides):
        raise ValueError(f"{quoted(text)} is not an excitation. {_HOW}")
    holes, particles = map(_orbitals, sides)
    if len(holes) != len(particles) or not holes:
        raise ValueError(
            f"{quoted(text)} removes {len(holes)} electrons and adds {len(particles)}. Name an "
            "orbital once for each electron: 2b2 2b2 -> 2b1 2b1."
        )
    return Excitation(holes, particles)


def _orbitals(side: str) -> tuple[Orbital, ...]:
    orbitals: list[Orbital] = []
    for word in re.split(r"[\s,+]+", side.strip(" ,")):
        try:
            terms = parse_configuration(word)
        except ValueError:
            raise ValueError(
                f"{quoted(word)} is not an orbital. Use the numbers or the names that "
                "'saddlewalk check' prints, such as 8 or 2b2."
            ) from None
        for number, species, electrons in terms:
            is_bare = not re.search(r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹]", word)
            orbitals += [Orbital(number, "" if is_bare else species)] * electrons
    return tuple(orbitals)


def canonical_excitation(given: Any) -> str:
    """Return an excitation in the one spelling that the campaign stores."""
    if not isinstance(given, str):
        raise ValueError(f"{quoted(given)} is not an excitation. {_HOW}")
    return str(parse_excitation(given))

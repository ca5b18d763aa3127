"""Reasons to doubt a chosen state. They travel as values; the report words them last."""

from __future__ import annotations

from collections.abc import Collection
from enum import StrEnum
from typing import NamedTuple


class DoubtKind(StrEnum):
    """The codes that the tables show."""

    NOT_FOUND = "not-found"
    LOWER_MISSING = "lower-missing"
    MIXED = "mixed"
    TOO_HIGH = "too-high"
    ABOVE_SCF = "above-scf"
    ORBITAL_TURNED = "orbital-turned"
    RIVAL = "rival"
    # Only in results of release 0.1.
    ORDER = "order"
    UNSURVEYED = "unsurveyed"


class Doubt(NamedTuple):
    """One doubt about one state at one geometry, with its particulars in a sentence."""

    kind: DoubtKind
    detail: str


class Identity(StrEnum):
    """Whether a root's row is the state that was asked for."""

    CONFIRMED = "confirmed"
    DOUBTFUL = "doubtful"
    MISSING = "missing"


def identity_of(doubts: Collection[DoubtKind]) -> Identity:
    """Return the identity of a state with these doubts."""
    if DoubtKind.NOT_FOUND in doubts:
        return Identity.MISSING
    return Identity.DOUBTFUL if doubts else Identity.CONFIRMED

"""What the judgement has to say, as numbers. ``wording`` puts it into words when it is shown."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import Any, NamedTuple


class DoubtKind(StrEnum):
    """The codes that the tables show."""

    NOT_FOUND = "not-found"
    LOWER_MISSING = "lower-missing"
    MIXED = "mixed"
    TOO_HIGH = "too-high"
    ABOVE_SCF = "above-scf"
    ORBITAL_TURNED = "orbital-turned"
    RIVAL = "rival"
    SPACE = "space"
    # Only in results of release 0.1.
    ORDER = "order"
    UNSURVEYED = "unsurveyed"


class Remark(NamedTuple):
    """One finding: which, its numbers in atomic units, and the doubt that it raises, if any."""

    code: str
    facts: dict[str, Any]
    doubt: DoubtKind | None = None


def remark(code: str, doubt: DoubtKind | None = None, **facts: Any) -> Remark:
    """Return a finding. Its facts are numbers, texts and lists of them."""
    return Remark(code, facts, doubt)


def recorded(remarks: Iterable[Remark]) -> str:
    """Return remarks as rows and checkpoints keep them."""
    return json.dumps([found[:2] for found in remarks], default=lambda number: number.item())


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

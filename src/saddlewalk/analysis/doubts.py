"""Reasons to doubt a chosen state. They travel as values; the report words them last."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple


class DoubtKind(StrEnum):
    """The codes that the tables show."""

    ORDER = "order"
    RIVAL = "rival"


class Doubt(NamedTuple):
    """One doubt about one state at one geometry, with its particulars in a sentence."""

    kind: DoubtKind
    detail: str

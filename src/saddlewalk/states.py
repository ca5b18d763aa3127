"""What a state is called: its sector, and within that a root or a name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from saddlewalk.naming import slug


@dataclass(frozen=True)
class Goal:
    """A state within its sector. It has a ``root``, counted from 1, or else a ``name``."""

    root: int = 0
    name: str = ""

    def __post_init__(self) -> None:
        if self.root < 0 or bool(self.root) == bool(self.name):
            raise ValueError(f"A state has a root or a name, not {self.root} and {self.name!r}.")

    def __str__(self) -> str:
        return self.name or f"root {self.root}"

    @classmethod
    def of(cls, row: Mapping[str, Any], ending: str = "") -> Goal:
        """Undo ``columns``."""
        name = row.get(f"state{ending}", "")
        return cls(name=name) if name else cls(int(row[f"root{ending}"]))

    def columns(self, ending: str = "") -> dict[str, Any]:
        """Return the cells that name it in a table. A file leaves the root 0 of a name empty."""
        return {f"root{ending}": self.root, f"state{ending}": self.name}

    def label(self, names: Sequence[str]) -> str:
        """Return a word for files. A number tells apart names that a file cannot spell."""
        if self.name:
            return f"named{names.index(self.name) + 1}-{slug(self.name)[:30]}"
        return f"root{self.root}"


LOWEST = Goal(1)


class StateId(NamedTuple):
    """A state of a campaign: the position of its sector in the plan, and its goal there."""

    sector: int
    goal: Goal

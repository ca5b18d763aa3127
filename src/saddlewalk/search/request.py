"""What a search is asked for, as plain data. The Snakefile reads this, so it imports no PySCF."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ConfigDict

from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.settings import Census, Convergence
from saddlewalk.naming import slug

FILE_START = "file"  # the orbitals of a file, or of a PySCF object


class Plain(BaseModel):
    """An immutable part of a plan."""

    model_config = ConfigDict(frozen=True)


class Guide(Plain):
    """The chosen core and active shells, at the geometry where they were chosen.

    Attributes:
        shells: By species, the first component of each: over a molecule's basis functions, or
            over a model's functions of that species.
    """

    coordinates: list[tuple[float, float, float]]
    shells: dict[str, list[list[float]]]


class Target(Plain):
    """A root to find. One that was not ``requested`` is there to expose copies of it."""

    root: int
    requested: bool
    optimizers: tuple[OptimizerChoice, ...]
    rescue: bool  # whether to search further if these optimizers find nothing that fits


class Sector(Plain):
    """The targets of one multiplicity and irrep, from root 1 up, and their space."""

    multiplicity: int
    irrep: str
    space: dict[str, Any]
    targets: tuple[Target, ...]

    @property
    def name(self) -> str:
        return slug(f"{self.multiplicity}{self.irrep}")


@dataclass(frozen=True)
class Settings:
    """How to search, for every symmetry and geometry alike.

    Attributes:
        starts: The starting orbitals of every run.
        named_starts: Whether the user named them, so that the ground state takes them too.
        from_file: Whether there is a ``FILE_START``. It then takes the SCF's place as the first.
        picked_orbitals: Whether the user picked the active orbitals, and not just their number.
        polished: Whether walks go on past the threshold, to tell zero modes from soft ones.
    """

    starts: tuple[str, ...]
    named_starts: bool = False
    from_file: bool = False
    picked_orbitals: bool = False
    convergence: Convergence = field(default_factory=lambda: Convergence.model_validate({}))
    census: Census | None = None
    polished: bool = True

"""What a search is asked for, as plain data. The Snakefile reads this, so it imports no PySCF."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict

from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.settings import Census, Convergence
from saddlewalk.naming import slug
from saddlewalk.states import Goal

if TYPE_CHECKING:
    from saddlewalk.spaces.definition import Space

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

    @property
    def goal(self) -> Goal:
        return Goal(self.root)


class Configuration(Plain):
    """A configuration, as a space that holds nothing else, and the orbitals that it is made of."""

    space: dict[str, Any]
    guide: Guide


class Named(Plain):
    """A state that is asked for by what it is: a configuration, or the likeness of a checkpoint.

    Attributes:
        key: A digest of what it should be like.
        excited: False for the SCF configuration itself.
    """

    name: str
    key: str
    optimizers: tuple[OptimizerChoice, ...]
    configuration: Configuration | None = None
    like: str | None = None
    excited: bool = True
    core_hole: bool = False
    requested: bool = True

    @property
    def goal(self) -> Goal:
        return Goal(name=self.name)


class Sector(Plain):
    """The states of one multiplicity and irrep, and their space.

    Attributes:
        targets: From root 1 up. There are none if all states are named.
        thrifty: Whether each optimizer runs from one start, and more only where there is doubt.
    """

    multiplicity: int
    irrep: str
    space: dict[str, Any]
    targets: tuple[Target, ...]
    named: tuple[Named, ...] = ()
    thrifty: bool = False

    @classmethod
    def of(
        cls,
        space: Space,
        targets: tuple[Target, ...],
        named: tuple[Named, ...] = (),
        thrifty: bool = False,
    ) -> Sector:
        symmetry: dict[str, Any] = {"multiplicity": space.multiplicity, "irrep": space.irrep}
        return cls(**symmetry, space=asdict(space), targets=targets, named=named, thrifty=thrifty)

    @property
    def is_surveyed(self) -> bool:
        """Whether any root was asked for. The ground state of named states needs no survey."""
        return any(target.requested for target in self.targets)

    @property
    def requests(self) -> tuple[Target | Named, ...]:
        return *self.targets, *self.named

    def request(self, goal: Goal) -> Target | Named:
        return next(request for request in self.requests if request.goal == goal)

    def columns(self) -> dict[str, Any]:
        """Return the cells that name it in a table."""
        return {"multiplicity": self.multiplicity, "irrep": self.irrep}

    def has_core_hole(self, goal: Goal) -> bool:
        return any(named.core_hole for named in self.named if named.goal == goal)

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
        ground: The symmetry of the ground state, if named states need it.
        hasty: Whether to make only one run, for the highest root and from the first orbitals,
            without a survey. It stops at the threshold, where soft modes may pass for zero modes.
    """

    starts: tuple[str, ...]
    named_starts: bool = False
    from_file: bool = False
    picked_orbitals: bool = False
    convergence: Convergence = field(default_factory=lambda: Convergence.model_validate({}))
    census: Census | None = None
    ground: Sector | None = None
    hasty: bool = False

"""Branches: the solutions that continue one another along a scan."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, Protocol, TypeVar

from saddlewalk.analysis.solutions import energy_order


class Grid:
    """The points of a scan, known by their positions in the plan.

    Attributes:
        order: The positions, sorted in a way that does not depend on how the scan was typed.
        rank: Each position's place in that order.
        neighbours: For each position, those one step away in one variable.
    """

    def __init__(self, values: list[dict[str, float]]) -> None:
        self.values = values
        names = sorted(values[0])
        keys = [tuple(point[name] for name in names) for point in values]
        self.order = sorted(range(len(keys)), key=keys.__getitem__)
        self.rank = {position: k for k, position in enumerate(self.order)}
        self.neighbours: list[list[int]] = [[] for _ in keys]
        positions = {key: position for position, key in enumerate(keys)}
        for axis in range(len(names)):
            following = dict(pairwise(sorted({key[axis] for key in keys})))
            for position, key in enumerate(keys):
                if key[axis] in following:
                    ahead = positions[(*key[:axis], following[key[axis]], *key[axis + 1 :])]
                    self.neighbours[position].append(ahead)
                    self.neighbours[ahead].append(position)

    def ahead(self, position: int) -> list[int]:
        """Return the neighbours at which a variable has its next higher value."""
        return [k for k in self.neighbours[position] if self.rank[k] > self.rank[position]]

    def steps(self) -> Iterator[tuple[int, int]]:
        """Yield each pair of neighbours once, the lower value first."""
        return ((position, k) for position in self.order for k in self.ahead(position))

    def place(self, home: int, away: int) -> str:
        """Say where a point lies, as seen from its neighbour."""
        variable = self.variable(home, away)
        return f"{variable}={self.values[home][variable]:.10g}"

    def variable(self, a: int, b: int) -> str:
        """Return the variable in which two neighbours differ."""
        return next(name for name, value in self.values[a].items() if value != self.values[b][name])


class Member(Protocol):
    """A solution, with or without its wavefunction."""

    energy: float
    branch: int | None


S = TypeVar("S")
T = TypeVar("T")
M = TypeVar("M", bound=Member)


class Lead(NamedTuple, Generic[S]):
    """What became of a solution on its way to a neighbouring point.

    Attributes:
        reached: The solution there, or None if it did not arrive.
        fraction: How much of the way it went.
        energy: Where it stopped.
        fold: Whether it stopped at a fold.
    """

    reached: S | None
    fraction: float
    energy: float
    fold: bool = False

    def among(self, counterpart: Callable[[S], T]) -> Lead[T]:
        """Return the same lead with its end in another form."""
        return Lead(counterpart(self.reached) if self.reached else None, *self[1:])


Leads = dict[tuple[S, int], Lead[S]]  # by solution, and the position it was carried to


def number_branches(solutions: Sequence[Sequence[M]], grid: Grid, leads: Leads[M]) -> None:
    """Set every solution's ``branch``, counting from 1 along the scan and upwards in energy.

    Two solutions are linked if each leads to the other. On a grid, links may wind round a cusp
    or a conical intersection and come back on another solution; such a sheet is cut.
    """
    members = [
        (position, solution)
        for position in grid.order
        for solution in sorted(solutions[position], key=lambda s: energy_order(s.energy))
    ]
    branch_of = {solution: {position: solution} for position, solution in members}
    for position, solution in members:
        for neighbour in grid.neighbours[position]:
            other = _reached(leads, solution, neighbour)
            if other and _reached(leads, other, position) is solution:
                small, large = sorted((branch_of[solution], branch_of[other]), key=len)
                if small is not large and _compatible(small, large, grid, leads):
                    large |= small
                    branch_of |= dict.fromkeys(small.values(), large)
    numbers: dict[int, int] = {}
    for _, solution in members:
        solution.branch = numbers.setdefault(id(branch_of[solution]), len(numbers) + 1)


def _reached(leads: Leads[M], solution: M, position: int) -> M | None:
    lead = leads.get((solution, position))
    return lead.reached if lead else None


def _compatible(small: dict[int, M], large: dict[int, M], grid: Grid, leads: Leads[M]) -> bool:
    """Tell whether two branches share no point, and no step between them is known to jump."""

    def jumps(solution: M, position: int, other: M) -> bool:
        return (solution, position) in leads and leads[solution, position].reached is not other

    return not any(position in large for position in small) and not any(
        jumps(solution, k, large[k]) or jumps(large[k], position, solution)
        for position, solution in small.items()
        for k in grid.neighbours[position]
        if k in large
    )

"""A pool without its wavefunctions: all that a job on the whole scan needs to know of a point."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from saddlewalk.analysis.branches import Grid, Lead, Leads, number_branches
from saddlewalk.analysis.continuity import smoothest
from saddlewalk.analysis.selection import Selector, worth_following
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.states import Goal

FOLLOW = "follow"  # stands for the optimizer of a solution that was carried here


@dataclass(eq=False)
class Listed:
    """A solution, by the name of its checkpoint. See ``Solution`` for most attributes.

    Attributes:
        arrived: Whether it was unknown here until the search of this point had ended.
        travels_as: The state for which it is carried to the neighbours, if it is.
        rivals: The states that it describes as well as any other does, with its preference.
        picked: The states that it stands for, once the whole scan is known.
    """

    name: str
    energy: float
    stationary: bool
    found_by: list[tuple[str, str]]
    sought: set[Goal]
    hits: int = 0
    arrived: bool = False
    travels_as: Goal | None = None
    rivals: dict[Goal, tuple[bool, float]] = field(default_factory=dict)
    branch: int | None = None
    picked: set[Goal] = field(default_factory=set)

    @classmethod
    def of(cls, solution: Solution, pool: Pool) -> Listed:
        history = solution.found_by, solution.sought, solution.hits
        return cls(solution.name, solution.energy, pool.is_stationary(solution), *history)

    def credit(self, place: str) -> tuple[list[tuple[str, str]], set[Goal]]:
        """Return ``found_by`` and ``sought`` for what this solution leads to from its place."""
        return [(FOLLOW, place)], {self.travels_as} if self.travels_as else self.sought


@dataclass(eq=False)
class Listing:
    """The solutions of one sector at one point.

    Attributes:
        known: The checkpoint of their reference states, if there is one.
        first_known: The same, before any solution arrived.
    """

    solutions: list[Listed] = field(default_factory=list)
    known: str = ""
    first_known: str = ""

    @classmethod
    def of(cls, pool: Pool) -> Listing:
        """List a pool as its own search has left it."""
        listing = cls([Listed.of(solution, pool) for solution in pool.solutions])
        for name, goal in travellers(pool).items():
            listing[name].travels_as = goal
        listing.judge(pool)
        listing.first_known = listing.known
        return listing

    def __getitem__(self, name: str) -> Listed:
        return next(listed for listed in self.solutions if listed.name == name)

    def judge(self, pool: Pool) -> None:
        """Note which of the pool's solutions may stand for each state."""
        selector, self.known = Selector(pool), pool.known.name if pool.known else ""
        for listed in self.solutions:
            listed.rivals = {}
        for choice in (choice for goal in pool.goals for choice in selector.rivals(goal)):
            self[choice.solution.name].rivals[choice.goal] = choice.preference


def travellers(pool: Pool) -> dict[str, Goal]:
    """Return the solutions that are worth following, each with the first state that it may be."""
    stationary = replace(pool, solutions=list(filter(pool.is_stationary, pool.solutions)))
    return {choice.solution.name: choice.goal for choice in worth_following(stationary)[::-1]}


class Way(NamedTuple):
    """A solution at one position, and the neighbour that it is carried to."""

    home: int
    name: str
    away: int


Ways = dict[Way, Lead[str]]


class _Rival(NamedTuple):
    solution: Listed
    preference: tuple[bool, float]


def link(listings: list[Listing], grid: Grid, ways: Ways) -> None:
    """Number the branches, and credit each solution that has arrived to a neighbour's."""
    leads: Leads[Listed] = {}
    for (home, name, away), lead in ways.items():
        leads[listings[home][name], away] = lead.among(listings[away].__getitem__)
    number_branches([[s for s in own.solutions if s.stationary] for own in listings], grid, leads)
    # The fewest steps from a solution of the search decide, and not which job came first.
    reached = [(k, s) for k in grid.order for s in listings[k].solutions if not s.arrived]
    credited = {listed for _, listed in reached}
    for home, parent in reached:
        for away in grid.neighbours[home]:
            heir = leads[parent, away].reached if (parent, away) in leads else None
            if heir and heir not in credited:
                heir.found_by, heir.sought = parent.credit(grid.place(home, away))
                credited.add(heir)
                reached.append((away, heir))


def pick(listings: list[Listing], grid: Grid) -> None:
    """Pick one of the rivals for each state at each point."""
    goals = {goal for own in listings for listed in own.solutions for goal in listed.rivals}
    for goal in goals:
        rivals = [
            [_Rival(s, s.rivals[goal]) for s in own.solutions if goal in s.rivals]
            for own in listings
        ]
        for winner in smoothest(rivals, grid.neighbours).values():
            winner.solution.picked.add(goal)

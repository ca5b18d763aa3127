"""Choosing among equally good solutions so that a curve jumps as seldom as may be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol, TypeVar

from saddlewalk.analysis.branches import Member


class Rival(Protocol):
    """A solution as one state. Among equals, the least ``preference`` wins."""

    @property
    def solution(self) -> Member: ...

    @property
    def preference(self) -> tuple[bool, float]: ...


R = TypeVar("R", bound=Rival)


def smoothest(rivals: list[list[R]], neighbours: Sequence[list[int]]) -> dict[int, R]:
    """Return one of the rivals at each position that has any.

    Args:
        neighbours: For each position, those next to it in the scan.
    """
    winners = {k: min(found, key=lambda c: c.preference) for k, found in enumerate(rivals) if found}
    on_branches = [[c for c in found if c.solution.branch is not None] for found in rivals]
    winners |= _along_branches(on_branches)
    _shift_jumps(winners, on_branches, neighbours)
    return winners


def _along_branches(candidates: list[list[R]]) -> dict[int, R]:
    """Cover the scan with as few branches as may be, the longest first."""
    branches: dict[int | None, dict[int, R]] = defaultdict(dict)
    for position, choices in enumerate(candidates):
        for choice in choices:
            branches[choice.solution.branch][position] = choice

    def merit(stretch: dict[int, R]) -> tuple[int, int, float]:
        flips, energies = zip(*(c.preference for c in stretch.values()), strict=True)
        return -len(stretch), sum(flips), sum(energies)

    covered: dict[int, R] = {}
    stretches = list(branches.values())
    while stretches := [stretch for stretch in stretches if len(stretch) > 1]:
        covered |= min(stretches, key=merit)
        stretches = [
            {k: c for k, c in stretch.items() if k not in covered} for stretch in stretches
        ]
    return covered


def _shift_jumps(
    winners: dict[int, R], candidates: list[list[R]], neighbours: Sequence[list[int]]
) -> None:
    """Beside a jump, either branch is as continuous as the other: let the later rules decide."""

    def links(choice: R, position: int) -> int:
        beside = (winners[k].solution.branch for k in neighbours[position] if k in winners)
        return sum(branch == choice.solution.branch for branch in beside)

    waiting = list(range(len(neighbours)))
    while waiting:
        position = waiting.pop()
        for choice in candidates[position]:
            held = winners[position]
            as_continuous = links(choice, position) >= max(links(held, position), 1)
            if as_continuous and choice.preference < held.preference:
                winners[position] = choice
                waiting += neighbours[position]

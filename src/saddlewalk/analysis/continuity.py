"""Choosing among equally good solutions so that a curve jumps as seldom as may be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from saddlewalk.analysis.choice import Choice


def smoothest(rivals: list[list[Choice]], neighbours: Sequence[list[int]]) -> dict[int, Choice]:
    """Return one of the rivals at each position that has any.

    Args:
        neighbours: For each position, those next to it in the scan.
    """
    winners = {k: min(found, key=lambda c: c.preference) for k, found in enumerate(rivals) if found}
    on_branches = [[c for c in found if c.solution.branch is not None] for found in rivals]
    winners |= _along_branches(on_branches)
    _shift_jumps(winners, on_branches, neighbours)
    return winners


def _along_branches(candidates: list[list[Choice]]) -> dict[int, Choice]:
    """Cover the scan with as few branches as may be, the longest first."""
    branches: dict[int | None, dict[int, Choice]] = defaultdict(dict)
    for position, choices in enumerate(candidates):
        for choice in choices:
            branches[choice.solution.branch][position] = choice

    def merit(stretch: dict[int, Choice]) -> tuple[int, int, float]:
        flips, energies = zip(*(c.preference for c in stretch.values()), strict=True)
        return -len(stretch), sum(flips), sum(energies)

    covered: dict[int, Choice] = {}
    stretches = list(branches.values())
    while stretches := [stretch for stretch in stretches if len(stretch) > 1]:
        covered |= min(stretches, key=merit)
        stretches = [
            {k: c for k, c in stretch.items() if k not in covered} for stretch in stretches
        ]
    return covered


def _shift_jumps(
    winners: dict[int, Choice], candidates: list[list[Choice]], neighbours: Sequence[list[int]]
) -> None:
    """Beside a jump, either branch is as continuous as the other: let the later rules decide."""

    def links(choice: Choice, position: int) -> int:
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

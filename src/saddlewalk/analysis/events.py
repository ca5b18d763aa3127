"""What happens to the chosen states between neighbouring scan points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from saddlewalk.analysis.branches import Grid, Leads
from saddlewalk.analysis.choice import Choice, Chosen, assess
from saddlewalk.analysis.evidence import DEGENERATE
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.tables import Row


class Event(NamedTuple):
    """Something that happens to a root on the way from a position to its next neighbour."""

    position: int
    variable: str
    value: float
    root: int
    event: str
    energy_hartree: float
    description: str

    def row(self) -> Row:
        """Return its row of events.csv, which gives its own place between two scan points."""
        return {
            "variable_name": self.variable, "variable_value": self.value,
            "root": self.root, "event": self.event,
            "energy_hartree": self.energy_hartree, "description": self.description,
        }  # fmt: skip


def find_events(
    pools: list[Pool], choices: list[Chosen], grid: Grid, leads: Leads, gradient_norm: float
) -> Iterator[Event]:
    """Yield the events of every root, step by step along the scan."""
    for a, b in grid.steps():
        variable = grid.variable(a, b)
        ends = (_End(k, grid.values[k][variable], pools[k], choices[k]) for k in (a, b))
        step = _Step(variable, next(ends), next(ends), leads, gradient_norm)
        for root in sorted(choices[a].keys() & choices[b].keys()):
            yield from step.events(root)


class _End(NamedTuple):
    position: int
    value: float
    pool: Pool
    chosen: Chosen

    def continuing(self, solution: Solution) -> Solution | None:
        """Return this point's solution on the branch of another."""
        same = (s for s in self.pool.solutions if s.branch == solution.branch)
        return None if solution.branch is None else next(same, None)


@dataclass(frozen=True)
class _Step:
    variable: str
    left: _End
    right: _End
    leads: Leads
    gradient_norm: float

    def events(self, root: int) -> Iterator[Event]:
        before, after = self.left.chosen[root], self.right.chosen[root]
        changes = list(_changes(before, after))
        if self.right.continuing(before.solution) is not after.solution:
            changes = [("branch change", self._why_changed(before, after))]
        middle = (before.solution.energy + after.solution.energy) / 2
        span = f"Between {self._name(self.left.value)} and {self.right.value:.6g}"
        for kind, text in changes:
            value = (self.left.value + self.right.value) / 2
            yield self._event(value, root, kind, middle, f"{span}, {text}")
        yield from self._folds(root, self.left, self.right)
        yield from self._folds(root, self.right, self.left)
        yield from self._crossings(root)

    def _name(self, value: float) -> str:
        return f"{self.variable} = {value:.6g}"

    def _event(self, value: float, root: int, kind: str, energy: float, text: str) -> Event:
        return Event(self.left.position, self.variable, round(value, 10), root, kind, energy, text)

    def _folds(self, root: int, home: _End, away: _End) -> Iterator[Event]:
        """Yield the folds of the root's chosen branch, and of the others that fit it."""
        for solution in home.pool.solutions:
            lead = self.leads.get((solution, away.position))
            if not (lead and lead.fold):
                continue
            chosen = solution is home.chosen[root].solution
            if chosen or assess(solution, root, home.pool, home.chosen, self.gradient_norm).fits:
                value = home.value + lead.fraction * (away.value - home.value)
                side = "above" if away.value > home.value else "below"
                role = "the chosen one" if chosen else "a rival"
                text = (
                    f"Branch {solution.branch}, {role}, meets another stationary point at "
                    f"{self._name(value)}, and does not exist {side} it."
                )
                yield self._event(value, root, "fold", lead.energy, text)

    def _why_changed(self, before: Choice, after: Choice) -> str:
        first, second = (f"{_branch(c.solution)} ({c.judgement.verdict})" for c in (before, after))
        return (
            f"the state jumps from {first} to {second}. The first "
            f"{self._fate(before, self.right)}; the second {self._fate(after, self.left)}."
        )

    def _fate(self, choice: Choice, away: _End) -> str:
        """Say what a chosen solution's branch does at the other end of the step."""
        there, lead = self._name(away.value), self.leads.get((choice.solution, away.position))
        if (onward := away.continuing(choice.solution)) is None:
            if lead and lead.reached:
                return f"runs into {_branch(lead.reached)} by {there}"
            return "ends at a fold" if lead and lead.fold else f"could not be followed to {there}"
        judged = assess(onward, choice.root, away.pool, away.chosen, self.gradient_norm)
        gap = 1000 * (onward.energy - away.chosen[choice.root].solution.energy)
        verdict = judged.judgement.verdict
        side = "above" if gap > 0 else "below"
        return f"is {verdict} at {there}, {abs(gap):.3g} mEh {side} the choice"

    def _crossings(self, root: int) -> Iterator[Event]:
        """Yield crossings with the root's next branch, and with those of the higher roots."""
        own = self._segment(self.left.chosen[root].solution, self.right)
        for other_root, choice in self.right.chosen.items():
            other = self._segment(choice.solution, self.left)
            if other_root < root or not (own and other):
                continue
            first, last = own[0] - other[1], own[1] - other[0]
            if first * last < 0 and min(abs(first), abs(last)) > DEGENERATE:
                fraction = first / (first - last)
                value = self.left.value + fraction * (self.right.value - self.left.value)
                text = (
                    f"Branch {self.left.chosen[root].solution.branch} crosses "
                    f"{_branch(choice.solution)} (root {other_root}) near {self._name(value)}."
                )
                energy = own[0] + fraction * (own[1] - own[0])
                yield self._event(value, root, "crossing", energy, text)

    @staticmethod
    def _segment(solution: Solution, away: _End) -> tuple[float, float] | None:
        """Return a branch's energy at the solution's own end of the step, and at the other."""
        onward = away.continuing(solution)
        return (solution.energy, onward.energy) if onward else None


def _branch(solution: Solution) -> str:
    return "no branch" if solution.branch is None else f"branch {solution.branch}"


def _changes(before: Choice, after: Choice) -> Iterator[tuple[str, str]]:
    """Yield the kind and the words of each change along one branch."""
    old, new = before.solution.evidence, after.solution.evidence
    if old.ci_root != new.ci_root:
        yield "root flip", f"the state goes from CI root {old.ci_root} to {new.ci_root}."
    indices = [f"{e.index_real} and {e.index_imag}" for e in (old, new)]
    if indices[0] != indices[1]:
        yield "index change", f"the indices go from {indices[0]} to {indices[1]}."
    verdicts = before.judgement.verdict, after.judgement.verdict
    if verdicts[0] != verdicts[1]:
        yield "verdict change", f"the verdict goes from {verdicts[0]} to {verdicts[1]}."

"""What happens to the chosen states between neighbouring scan points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from saddlewalk.analysis.branches import Grid, Leads
from saddlewalk.analysis.choice import Choice, Chosen, judged_as
from saddlewalk.analysis.doubts import Remark, recorded, remark
from saddlewalk.analysis.evidence import DEGENERATE
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.states import Goal
from saddlewalk.tables import Row


class Event(NamedTuple):
    """Something that happens to a state on the way from a position to its next neighbour."""

    position: int
    variable: str
    value: float
    goal: Goal
    event: str
    energy_hartree: float
    finding: Remark

    def row(self) -> Row:
        """Return its row of events.csv, which gives its own place between two scan points."""
        return self.goal.columns() | {
            "variable_name": self.variable, "variable_value": self.value, "event": self.event,
            "energy_hartree": self.energy_hartree, "_description": recorded([self.finding]),
        }  # fmt: skip


def find_events(
    ends: dict[int, tuple[Pool, Chosen]], grid: Grid, leads: Leads[Solution]
) -> Iterator[Event]:
    """Yield the events of every state on one step, given its two positions in order."""
    variable = grid.variable(*ends)
    left, right = (_End(k, grid.values[k][variable], *own) for k, own in ends.items())
    for goal in (goal for goal in left.chosen if goal in right.chosen):
        yield from _Step(variable, left, right, leads).events(goal)


class _End(NamedTuple):
    position: int
    value: float
    pool: Pool
    chosen: Chosen

    def continuing(self, solution: Solution) -> Solution | None:
        """Return this point's solution on the branch of another."""
        same = (s for s in self.pool.solutions if s.branch == solution.branch)
        return None if solution.branch is None else next(same, None)

    def judged(self, solution: Solution, goal: Goal) -> Choice:
        return judged_as(solution, goal, self.pool, self.chosen)


@dataclass(frozen=True)
class _Step:
    variable: str
    left: _End
    right: _End
    leads: Leads[Solution]

    def events(self, goal: Goal) -> Iterator[Event]:
        before, after = self.left.chosen[goal], self.right.chosen[goal]
        middle = (before.solution.energy + after.solution.energy) / 2
        for kind, finding in self._changes(before, after):
            yield self._event((self.left.value + self.right.value) / 2, goal, kind, middle, finding)
        yield from self._folds(goal, self.left, self.right)
        yield from self._folds(goal, self.right, self.left)
        yield from self._crossings(goal)

    def _event(self, value: float, goal: Goal, kind: str, energy: float, found: Remark) -> Event:
        return Event(self.left.position, self.variable, round(value, 10), goal, kind, energy, found)

    def _changes(self, before: Choice, after: Choice) -> Iterator[tuple[str, Remark]]:
        """Yield a jump, or else each change along one branch."""
        step = [self.variable, self.left.value, self.right.value]
        verdicts = [before.judgement.verdict, after.judgement.verdict]
        if self.right.continuing(before.solution) is not after.solution:
            branches = [before.solution.branch, after.solution.branch]
            fates = [self._fate(before, self.right), self._fate(after, self.left)]
            facts = {"step": step, "branches": branches, "verdicts": verdicts, "fates": fates}
            yield "branch change", Remark("branch change", facts)
            return
        both = before.solution.evidence, after.solution.evidence
        changes: list[tuple[str, str, list[Any]]] = []
        if before.goal.root or all(e.settled for e in both):  # a high state's are not all counted
            changes.append(("root flip", "flip", [e.ci_root for e in both]))
            changes.append(
                ("index change", "index change", [[e.index_real, e.index_imag] for e in both])
            )
        for kind, code, (old, new) in [*changes, ("verdict change", "verdict change", verdicts)]:
            if old != new:
                yield kind, remark(code, step=step, old=old, new=new)

    def _fate(self, choice: Choice, away: _End) -> Row:
        """Tell what a chosen solution's branch does at the other end of the step."""
        if onward := away.continuing(choice.solution):
            gap = onward.energy - away.chosen[choice.goal].solution.energy
            verdict = away.judged(onward, choice.goal).judgement.verdict
            return {"end": "goes on", "gap": gap, "verdict": verdict}
        lead = self.leads.get((choice.solution, away.position))
        if lead and lead.reached:
            return {"end": "joins", "branch": lead.reached.branch}
        return {"end": "folds" if lead and lead.fold else "lost"}

    def _folds(self, goal: Goal, home: _End, away: _End) -> Iterator[Event]:
        """Yield the folds of the chosen branch, and of the others that fit a root."""
        for solution in home.pool.solutions:
            lead = self.leads.get((solution, away.position))
            if not (lead and lead.fold):
                continue
            chosen, way = solution is home.chosen[goal].solution, away.value - home.value
            if chosen or (goal.root and home.judged(solution, goal).fits):
                value = home.value + lead.fraction * way
                facts = {"branch": solution.branch, "chosen": chosen, "way": way}
                finding = Remark("fold", facts | {"variable": self.variable, "value": value})
                yield self._event(value, goal, "fold", lead.energy, finding)

    def _crossings(self, goal: Goal) -> Iterator[Event]:
        """Yield crossings with the state's next branch, and with higher roots or later names."""
        solution, goals = self.left.chosen[goal].solution, list(self.right.chosen)
        onward = self.right.continuing(solution)
        for later in (g for g in goals[goals.index(goal) :] if bool(g.name) == bool(goal.name)):
            other = self.right.chosen[later].solution
            if not (onward and (earlier := self.left.continuing(other))):
                continue
            first, last = solution.energy - earlier.energy, onward.energy - other.energy
            if first * last < 0 and min(abs(first), abs(last)) > DEGENERATE:
                fraction = first / (first - last)
                value = self.left.value + fraction * (self.right.value - self.left.value)
                energy = solution.energy + fraction * (onward.energy - solution.energy)
                facts = {"branch": solution.branch, "other": other.branch, "state": str(later)}
                finding = Remark("crossing", facts | {"variable": self.variable, "value": value})
                yield self._event(value, goal, "crossing", energy, finding)

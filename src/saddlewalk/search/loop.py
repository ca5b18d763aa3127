"""The search for the states of one sector at one geometry: assess, pick the next runs, run them.

A campaign spreads the planned runs over jobs, and then calls ``search``. ``search_here`` makes
them itself.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from saddlewalk.analysis import thresholds
from saddlewalk.analysis.choice import Choice, Chosen
from saddlewalk.analysis.selection import select
from saddlewalk.analysis.verdict import Verdict
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.search.checks import checked
from saddlewalk.search.pooling import Collector
from saddlewalk.search.rules import Assessment, Inherited, best_attempts, next_runs
from saddlewalk.search.runs import Runner
from saddlewalk.states import Goal
from saddlewalk.storage.state import State
from saddlewalk.surfaces.wavefunction import Wavefunction


def search(
    runner: Runner, follow: Callable[[Collector], Inherited] | None = None
) -> tuple[Collector, Chosen]:
    """Pool the finished runs, and make more for as long as a rule asks for any.

    Args:
        follow: Before any further run, adds what a neighbour's states lead to. Returns those that
            have the same evidence as there.
    """
    collector = _pooled_below(runner, len(runner.sector.targets) + 1)
    if runner.settings.census:
        collector.add_census(runner.settings.census)
    for run in (run for named in runner.sector.named for run in runner.planned_runs(named.goal)):
        collector.add_run(run, runner.finished(run))
    if not any(made.notes for made in collector.made):
        return collector, {}  # every job failed
    inherited: Inherited = {}
    while runs := next_runs(now := _assess(collector, inherited)):
        if follow:
            inherited, follow = follow(collector), None
            continue
        for run in runs:
            collector.add_run(run, runner.finish(run))
    for made in (attempts := list(best_attempts(now))):
        collector.add_attempt(made)
    return collector, (_assess(collector, inherited) if attempts else now).chosen


def _assess(collector: Collector, inherited: Inherited) -> Assessment:
    runner, pool = collector.runner, collector.up_to_date()
    chosen = checked(select([pool])[0], pool, runner)
    return Assessment(runner.sector, runner.settings, pool, list(collector.made), chosen, inherited)


def _pooled_below(runner: Runner, root: int) -> Collector:
    collector = Collector(runner)
    for run in runner.runs_below(root):
        collector.add_run(run, runner.finished(run))
    return collector


def prepare_starts(runner: Runner) -> None:
    """Optimize the lowest root, and prepare the starts that all optimizers share."""
    for named in runner.sector.named:
        runner.wanted(named.goal)
    for run in runner.lowest_root_runs():
        runner.finish(run)
    if runner.is_surveyed and runner.surveyed and not runner.sector.thrifty:
        for goal in (target.goal for target in runner.sector.targets):
            for start in dict.fromkeys(run.start for run in runner.planned_runs(goal)):
                start.point(runner, goal)


def make_planned_runs(runner: Runner, goal: Goal, optimizer: OptimizerChoice) -> None:
    """Make the planned runs of one optimizer for one state."""
    for run in (run for run in runner.planned_runs(goal) if run.optimizer == optimizer):
        runner.finish(run, partial(_lower_states, runner, goal.root))


def _lower_states(runner: Runner, root: int) -> tuple[Wavefunction, ...]:
    """Return the best states that the planned runs found for the roots below this one."""
    pool = _pooled_below(runner, root).pool
    (chosen,) = select([replace(pool, goals=pool.goals[: root - 1])])
    return tuple(choice.solution.wavefunction for choice in chosen.values())


def search_here(runner: Runner) -> tuple[Collector, Chosen]:
    """Do in this process what a campaign's jobs do at one geometry."""
    prepare_starts(runner)
    for request in runner.sector.requests:
        for optimizer in request.optimizers:
            make_planned_runs(runner, request.goal, optimizer)
    return search(runner)


def find_state(runner: Runner) -> tuple[State, Choice]:
    """Return the sector's last state. A hasty search will do for a low root, if it is proper."""
    goal = runner.sector.requests[-1].goal
    if goal.root and goal.root <= thresholds.UNCROWDED_ROOTS:
        hasty = Runner(runner.site, runner.sector, replace(runner.settings, hasty=True))
        collector, chosen = search_here(hasty)
        if (choice := chosen[goal]).judgement.verdict == Verdict.PROPER:
            state, notes = collector.state_of(choice.solution), vars(choice.solution.evidence)
            return replace(state, notes=state.notes | {"evidence": notes}), choice
    collector, chosen = search_here(runner)
    return collector.state_of(chosen[goal].solution), chosen[goal]

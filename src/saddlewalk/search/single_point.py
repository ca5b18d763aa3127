"""The search for the states of one symmetry at one geometry.

A campaign spreads the runs over jobs, and then calls ``gather``. ``find_root`` makes the same runs
one after the other, unless its first start settles the matter.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from saddlewalk.analysis.choice import Chosen
from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.verdict import Verdict
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.search.census import merge_census
from saddlewalk.search.checks import checked
from saddlewalk.search.interaction import Interactor
from saddlewalk.search.named import pursue_named
from saddlewalk.search.pooling import Collector, lower_states
from saddlewalk.search.rescue import Rescue
from saddlewalk.search.runs import GROUND_STATE_OPTIMIZER, SURVEY_START, Run, Runner
from saddlewalk.storage.state import State
from saddlewalk.surfaces.mcscf import McscfPoint

_RELIABLE_ROOTS = 2  # above this, a proper point is too often another state


def prepare_starts(runner: Runner) -> None:
    """Optimize the lowest root, and prepare the starts that all optimizers share."""
    for named in runner.sector.named:
        runner.wanted(named.root)
    for run in runner.ground_state_runs():
        runner.finish(run)
    if not runner.sector.is_surveyed:
        return
    runner.start_point(Run(1, GROUND_STATE_OPTIMIZER, f"{SURVEY_START}1"))
    for target in () if runner.sector.thrifty else runner.sector.targets:
        for run in runner.runs(target.root, target.optimizers[0]) if target.optimizers else ():
            runner.start_point(run)


def optimize_root(runner: Runner, root: int, optimizer: OptimizerChoice) -> None:
    """Make the planned runs of one optimizer for one root, or for one named state."""
    for run in runner.runs(root, optimizer):
        runner.finish(run, lower_states=partial(lower_states, runner, root))


def gather(runner: Runner) -> Collector:
    """Merge the finished runs into distinct solutions, and search on for a root that has none."""
    collector, targets = Collector(runner), runner.sector.targets
    collector.add_runs_below(len(targets) + 1)
    if runner.settings.census:
        merge_census(collector, runner.settings.census)
    if runner.sector.is_surveyed and any(notes for _, notes, _ in collector.outcomes):
        _search_on(collector)
    count = len(collector.pool.solutions)
    for named in runner.sector.named:
        pursue_named(collector, named)
    if collector.pool.known and len(collector.pool.solutions) > count:
        Interactor(runner, collector.pool).update()
    return collector


def _search_on(collector: Collector) -> None:
    targets, interactor = (
        collector.runner.sector.targets,
        Interactor(collector.runner, collector.pool),
    )
    interactor.update()
    if any(target.rescue and target.requested for target in targets):
        Rescue(collector, interactor).run()
    for root in range(1, len(targets) + 1):
        if root not in collector.chosen(len(targets)):
            collector.keep_attempt([run for run, *_ in collector.outcomes if run.root == root])
    interactor.update()


def search_here(runner: Runner) -> tuple[Collector, Chosen]:
    """Do in this process what a campaign's jobs do at one geometry, and choose the roots."""
    prepare_starts(runner)
    for target in runner.sector.requests:
        for optimizer in target.optimizers:
            optimize_root(runner, target.root, optimizer)
    collector = gather(runner)
    chosen = collector.chosen(len(runner.sector.targets))
    return collector, {root: checked(choice, runner) for root, choice in chosen.items()}


def find_root(runner: Runner) -> tuple[State, bool]:
    """Return the sector's named state or else its highest root, and whether it is confirmed."""
    root = runner.sector.requests[-1].root
    hasty = Runner(runner.site, runner.sector, replace(runner.settings, polished=False))
    if 0 < root <= _RELIABLE_ROOTS and (state := _from_first_start(hasty, root)):
        return state, True
    collector, chosen = search_here(runner)
    return collector.state_of(chosen[root].solution), chosen[root].identity == Identity.CONFIRMED


def _from_first_start(runner: Runner, root: int) -> State | None:
    """Return the end of the very first run, if it leaves no reason to search on."""
    run = Run(root, runner.sector.targets[-1].optimizers[0], runner.first_start)
    start = McscfPoint.at_root(runner.start_frame(run.start, root), root)
    state = runner.finish(run, start)
    if root == 1:  # a minimum needs no further test, but a saddle point may be an impostor
        return state if state.notes["run"]["accepted"] else None
    collector = Collector(runner, upper_bounds={root: start.energy})
    collector.add_run(run, state)
    choice = collector.chosen(root).get(root)
    if not choice or choice.judgement.verdict != Verdict.PROPER:
        return None
    own = collector.outcomes[0][2]  # in a large space, its evidence costs more than the run
    return replace(state, notes=state.notes | {"evidence": vars(own.evidence)}) if own else state

"""Which runs the search asks for next, on made-up pools; and what it reads without computing."""

from dataclasses import asdict, replace

import pytest
from cases import campaign, diatomic, run_tables, surface_of
from made_up import exact, mixture, pool_of, proper, solution
from pyscf import gto, mcscf, scf
from running import H2

import saddlewalk
from saddlewalk.analysis.selection import select
from saddlewalk.campaign.plan import Plan
from saddlewalk.errors import CheckpointError
from saddlewalk.jobs.solution_rows import JOINED, read_listings
from saddlewalk.jobs.work import Work
from saddlewalk.search import loop
from saddlewalk.search.pooling import Made, read_pool
from saddlewalk.search.request import Named, Sector, Settings, Target
from saddlewalk.search.rules import Assessment, next_runs
from saddlewalk.search.runs import Run
from saddlewalk.search.site import Site
from saddlewalk.search.starts import DEFAULT_STARTS, First, FromSurvey, Like
from saddlewalk.search.targets import FOR_NAMED_STATES, KEEP, TRUST_REGION
from saddlewalk.states import Goal

EXACT = [0.0, 0.2, 0.4]


def made(run, end):
    return Made(run, {"run": {"start": str(run.start), "gradient_norm": 0.0}}, end)


def asked_for(pool, ends, rescue=True, inherited=()):
    """Return the starts that the rules go through, if no further run finds anything."""
    targets = [
        Target(root=g.root, requested=True, optimizers=(), rescue=rescue)
        for g in pool.goals
        if g.root
    ]
    named = [Named(name=g.name, key="", optimizers=FOR_NAMED_STATES) for g in pool.wanted]
    sector = Sector(multiplicity=1, irrep="A", space={}, targets=targets, named=named, thrifty=True)
    done = []
    for goal, end in zip(pool.goals, ends, strict=True):
        planned = [(TRUST_REGION, First()), (KEEP, FromSurvey(goal.root, alone=True))]
        planned = [(o, Like(1)) for o in FOR_NAMED_STATES] if goal.name else planned
        done += [made(Run(goal, *how), end) for how in planned]
    count, (chosen,) = len(done), select([pool])
    now = sector, Settings(DEFAULT_STARTS), pool, done, chosen, dict(inherited)
    while runs := next_runs(Assessment(*now)):
        done += [made(run, None) for run in runs]
        assert len(done) < 100
    return list(dict.fromkeys(str(further.run.start) for further in done[count:]))


def test_states_beyond_doubt_get_no_further_run():
    ends = [proper(1, 0), proper(2, 0.2)]
    assert asked_for(pool_of(ends, EXACT, roots=2), ends) == []


def test_what_the_neighbour_leads_to_needs_no_wider_search():
    ends = [proper(1, 0), solution(0.2, 1, index_real=1, index_imag=2)]
    pool = pool_of(ends, EXACT, roots=2)
    assert "scf" in asked_for(pool, ends)
    assert asked_for(pool, ends, inherited={Goal(2): ends[1]}) == []


def test_a_state_above_inherited_roots_is_relaxed_but_not_retried():
    ends = [proper(1, 0), proper(2, 0.2)]
    pool = pool_of(ends, [0, 0.2, 0.2005], roots=2)
    assert "reference-1" in asked_for(pool, ends)
    starts = asked_for(pool, ends, inherited={Goal(1): ends[0], Goal(2): ends[1]})
    assert "alone-3" in starts
    assert "reference-1" not in starts


def test_a_surveyed_state_close_above_the_last_root_is_relaxed():
    ends = [proper(1, 0), proper(2, 0.2), proper(3, 0.21)]
    assert asked_for(pool_of(ends, [0, 0.2, 0.21], roots=2), ends[:2]) == ["alone-3"]


def test_a_missing_root_gets_every_rule_in_order_and_the_search_ends():
    ends = [proper(1, 0), None]
    pool = pool_of(ends[:1], EXACT, roots=2)
    assert asked_for(pool, ends) == [
        "survey-2", *(f"reference-{k}" for k in range(1, 6)),
        "state-average", "scf", "improved-virtuals", "ground-state",
    ]  # fmt: skip
    assert asked_for(pool, ends, rescue=False) == []


def test_a_resonance_costs_one_further_start():
    ends = [proper(1, 0), proper(2, 0.2, settled=False)]
    assert asked_for(pool_of(ends, EXACT, roots=2), ends) == ["state-average"]


@pytest.mark.parametrize(
    ("weight", "starts"), [(0.9, []), (0.5, ["like-2"]), (0.1, ["like-2", "like-1"])]
)
def test_a_name_is_sought_further_until_it_is_clear(weight, starts):
    end = solution(0.2, mixture(0, weight, 1 - weight), Goal(name="A"))
    pool = pool_of([end], EXACT, roots=0, names={"A": exact(1)})
    pool.wanted = {
        goal: replace(wanted, starts=[exact(1), exact(2)], start_energies=[0.2, 0.4])
        for goal, wanted in pool.wanted.items()
    }
    assert asked_for(pool, [end]) == starts


def test_two_spaces_of_one_symmetry_have_their_own_surfaces():
    small = surface_of(campaign(diatomic("H", "H", 1.4), "6-31g", {}, {"A1": 2}))
    site, spaces = Site.in_memory(small.hamiltonian), [small.space]
    spaces.append(replace(small.space, active=(("A1", 3),)))
    found = [site.surface(Sector.of(space, ())).space for space in spaces]
    assert list(map(asdict, found)) == list(map(asdict, spaces))


def test_reading_a_pool_computes_nothing(tmp_path):
    run_tables(H2 | {"census": None}, tmp_path)
    plan = Plan.load(tmp_path)
    work = Work(plan, tmp_path, next(job for job in plan.jobs if job.stage == "compare"))
    listing, runner = read_listings(work, JOINED)[0], work.runner(0)
    assert read_pool(runner, listing.solutions, listing.known).known
    runner.store.discard(runner.survey_file)
    with pytest.raises(CheckpointError, match="survey"):
        read_pool(work.runner(0), listing.solutions, listing.known)


@pytest.mark.parametrize(
    ("atom", "verdict", "searches"), [("Ne", "proper", 1), ("C", "improper", 2)]
)
def test_optimize_stops_early_only_at_a_proper_point(atom, verdict, searches, monkeypatch):
    """Carbon's closed shell is a minimum among real orbitals, and falls towards complex ones."""
    calls, search_here = [], loop.search_here
    monkeypatch.setattr(loop, "search_here", lambda r: calls.append(r) or search_here(r))
    field = scf.RHF(gto.M(atom=atom, basis="6-31g", verbose=0)).run()
    state = saddlewalk.optimize(mcscf.CASSCF(field, 1, 2))
    assert (saddlewalk.characterize(state).verdict, len(calls)) == (verdict, searches)

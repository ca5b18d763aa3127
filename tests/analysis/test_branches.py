"""Branches, selection along them and events, on made-up pools."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import exact, pool_of, solution

from saddlewalk.analysis.branches import Grid, Lead, number_branches
from saddlewalk.analysis.events import find_events
from saddlewalk.analysis.selection import select
from saddlewalk.states import LOWEST, Goal
from saddlewalk.wording import in_words


def orthogonal(*solutions, **options):
    return pool_of(solutions, **options)


def linked(*curves, first=0):
    """Return the leads of curves that each begin at position ``first``."""
    leads = {}
    for curve in curves:
        for k, (a, b) in enumerate(itertools.pairwise(curve), first):
            leads |= {(a, k + 1): Lead(b, 1, b.energy), (b, k): Lead(a, 1, a.energy)}
    return leads


def events_of(pools, leads):
    grid = Grid([{"R": float(k)} for k in range(len(pools))])
    number_branches([pool.solutions for pool in pools], grid, leads)
    judged = list(zip(pools, select(pools, grid.neighbours), strict=True))
    steps = ({k: judged[k] for k in step} for step in grid.steps())
    return [event for ends in steps for event in find_events(ends, grid, leads)]


def test_a_grid_has_the_same_order_and_steps_whichever_variable_comes_first():
    by_r = [{"R": r, "a": a} for r in (1, 2, 4) for a in (10, 20)]
    by_a = [{"a": a, "R": r} for a in (10, 20) for r in (1, 2, 4)]
    steps = [[(v[a], v[b]) for a, b in Grid(v).steps()] for v in (by_r, by_a)]
    assert len(steps[0]) == 7
    assert sorted(steps[0], key=lambda s: [(p["R"], p["a"]) for p in s]) == sorted(
        steps[1], key=lambda s: [(p["R"], p["a"]) for p in s]
    )
    assert [by_r[k] for k in Grid(by_r).order] == [by_a[k] for k in Grid(by_a).order]


def test_a_lead_in_one_direction_is_no_link():
    a, b, c = solution(0), solution(1), solution(0)
    leads = linked([a, c]) | {(b, 1): Lead(c, 1, 0)}
    events_of([orthogonal(a, b), orthogonal(c)], leads)
    assert (a.branch, b.branch, c.branch) == (1, 2, 1)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.permutations([0, 1, 2]), min_size=12, max_size=12))
def test_however_the_links_wind_a_branch_is_one_sheet_without_jumps(pairings):
    grid = Grid([{"x": x, "y": y} for x in range(3) for y in range(3)])
    pools, leads = [orthogonal(*map(solution, range(3))) for _ in range(9)], {}
    for (p, q), pairing in zip(grid.steps(), pairings, strict=True):
        for a, k in zip(pools[p].solutions, pairing, strict=True):
            b = pools[q].solutions[k]
            leads |= {(a, q): Lead(b, 1, 0), (b, p): Lead(a, 1, 0)}
    number_branches([pool.solutions for pool in pools], grid, leads)
    assert all(len({s.branch for s in pool.solutions}) == 3 for pool in pools)
    assert len({s.branch for pool in pools for s in pool.solutions}) < 27
    for (a, q), lead in leads.items():
        assert all(b is lead.reached for b in pools[q].solutions if b.branch == a.branch)


def test_the_ground_state_changes_branch_where_two_lines_cross():
    rising, falling = [solution(k) for k in range(4)], [solution(2.5 - k, 1) for k in range(4)]
    pools = [orthogonal(*pair) for pair in zip(rising, falling, strict=True)]
    change, crossing = events_of(pools, linked(rising, falling))
    assert (change.event, change.value) == ("branch change", 1.5)
    assert crossing.event == "crossing"
    assert (crossing.value, crossing.energy_hartree) == pytest.approx((1.25, 1.25))


def test_a_jump_that_cannot_be_avoided_is_made_where_the_later_rules_put_it():
    long, short = [solution(k) for k in range(5)], [solution(4.5 - k) for k in range(6)]
    pools = [orthogonal(*long[k : k + 1], *short[k : k + 1] * (k > 1)) for k in range(6)]
    events = events_of(pools, linked(long) | linked(short[2:], first=2))
    assert [(e.event, e.value) for e in events] == [("branch change", 2.5), ("crossing", 2.25)]


def test_a_lower_solution_that_is_no_upper_bound_does_not_break_a_branch():
    curve, flipped = [solution(0) for _ in range(3)], solution(-1e-3, ci_root=2)
    pools = [orthogonal(s, *[flipped] * (k == 1)) for k, s in enumerate(curve)]
    assert events_of(pools, linked(curve)) == []


def test_a_better_verdict_never_chooses_a_higher_state():
    low, high = solution(0, index_imag=1), solution(0.1, 1)
    first, second = select([orthogonal(high, low, roots=2)])[0].values()
    assert (first.solution, first.judgement.verdict, first.identity) == (
        low,
        "improper",
        "confirmed",
    )
    assert second.solution is high


def test_a_state_without_a_solution_keeps_its_number():
    pool = orthogonal(*(solution(0.1 * k, k) for k in range(3)), roots=3)
    pool.solutions[1] = solution(0.1, 1, gradient_norm=0.01)
    chosen = select([pool])[0]
    assert [c.identity for c in chosen.values()] == ["confirmed", "missing", "doubtful"]
    assert [d.doubt for c in chosen.values() for d in c.doubts] == ["not-found", "lower-missing"]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 9), st.integers(0, 3)), min_size=1))
def test_roots_are_distinct_states_in_order_of_energy(points):
    made = [solution(k + 0.001 * e, k, index_real=i, index_imag=i) for k, e, i in points]
    states = sorted({k for k, *_ in points})
    for solutions in (made, made[::-1]):
        chosen = select([orthogonal(*solutions, roots=len(states))])[0]
        assert [choice.solution.wavefunction for choice in chosen.values()] == list(
            map(exact, states)
        )


def test_changes_along_one_branch_are_listed():
    curve = [solution(0), solution(0, ci_root=2), solution(0, ci_root=2, index_imag=1)]
    events = events_of([orthogonal(s) for s in curve], linked(curve))
    assert [(e.event, e.value) for e in events] == [
        ("root flip", 0.5), ("index change", 1.5), ("verdict change", 1.5),
    ]  # fmt: skip


def test_a_fold_is_placed_from_the_side_on_which_its_branch_exists():
    a, b = solution(0), solution(1)
    leads = {(a, 1): Lead(None, 0.3, 0.1), (b, 0): Lead(None, 0.2, 0.9, fold=True)}
    change, fold = events_of([orthogonal(a), orthogonal(b)], leads)
    assert (fold.event, fold.value, fold.energy_hartree) == ("fold", 0.8, 0.9)
    assert "does not exist below" in in_words([fold.finding])
    assert "first could not be followed to R = 1; the second ends at a fold" in in_words(
        [change.finding]
    )


def test_a_named_state_has_events_too():
    a, b, name = solution(0), solution(0.1), Goal(name="A")
    pools = [orthogonal(s, roots=0, names={"A": exact(0)}) for s in (a, b)]
    events = events_of(pools, {(a, 1): Lead(None, 0.3, 0.1, fold=True)})
    assert [(e.goal, e.event) for e in events] == [(name, "branch change"), (name, "fold")]


def test_a_resonance_ranks_above_an_imaginary_frequency():
    impostor = solution(0, unstable_frequencies=np.array([1j, 2j]))
    resonant = solution(1e-3, unstable_frequencies=np.array([1 + 0.1j, 1 - 0.1j]))
    assert select([orthogonal(impostor, resonant)])[0][LOWEST].solution is resonant

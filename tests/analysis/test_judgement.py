"""Which solution is which state, from made-up overlaps and energies."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import exact, mixture, pool_of, proper, solution

import saddlewalk
from saddlewalk.analysis.doubts import recorded
from saddlewalk.analysis.ground import ground_state
from saddlewalk.analysis.selection import select
from saddlewalk.states import Goal
from saddlewalk.wording import SENTENCES, in_words

EXACT = [0.0, 0.2, 0.4, 0.6]
NAME = Goal(name="A")


def chosen(solutions, energies=EXACT, **options):
    return list(select([pool_of(solutions, energies, **options)])[0].values())


def kinds(choice):
    return [found.doubt for found in choice.doubts]


@pytest.mark.parametrize(
    ("purity", "identity", "doubts"),
    [(0.95, "confirmed", []), (0.75, "confirmed", []), (0.6, "doubtful", ["mixed"])],
)
def test_purity_decides_the_identity(purity, identity, doubts):
    mixed = proper(2, 0.2, mixture(0, purity, (1 - purity) / 2, (1 - purity) / 2))
    _, second = chosen([proper(1, 0), mixed], roots=2)
    assert (second.solution, second.identity, kinds(second)) == (mixed, identity, doubts)
    assert [found.facts for found in second.doubts] == [{"purity": pytest.approx(purity)}] * len(
        doubts
    )


def test_a_solution_that_is_mostly_no_state_leaves_the_root_missing():
    _, second = chosen([proper(1, 0), proper(2, 0.2, mixture(0, 0.36, 0.32, 0.32))], roots=2)
    assert kinds(second) == ["not-found"]
    assert "state 1, near 0.200 hartree" in second.judgement.reason


@pytest.mark.parametrize(("gap", "identity"), [(0.01, "confirmed"), (0.1, "doubtful")])
def test_states_may_mix_only_if_they_are_close(gap, identity):
    both = [proper(2, 0.2, mixture(0, 0.6, 0.4)), proper(3, 0.2 + gap, mixture(0, -0.4, 0.6))]
    found = chosen([proper(1, 0), *both], [0, 0.2, 0.2 + gap], roots=3)
    assert [choice.identity for choice in found] == ["confirmed", identity, identity]


def test_a_lower_blend_of_two_close_states_does_not_replace_them():
    pure = [proper(2, 0.2), proper(3, 0.205)]
    blend = proper(2, 0.199, mixture(0, 0.5, 0.5))
    found = chosen([proper(1, 0), blend, *pure], [0, 0.2, 0.205], roots=3)
    assert [choice.solution for choice in found[1:]] == pure


def test_an_impostor_with_the_right_indices_is_not_the_state():
    impostor = proper(2, 0.05, mixture(0.8, 0.2))
    right = proper(2, 0.2, index_imag=2)
    _, second = chosen([proper(1, 0), impostor, right], roots=2)
    assert (second.solution, second.identity) == (right, "confirmed")


def test_a_description_far_above_another_loses_whatever_its_verdict():
    low, high = proper(2, 0.2, index_imag=2), proper(2, 0.22, mixture(0, 0.98, 0.02))
    assert chosen([proper(1, 0), low, high], roots=2)[1].solution is low
    near = proper(2, 0.203, mixture(0, 0.98, 0.02))
    assert chosen([proper(1, 0), low, near], roots=2)[1].solution is near


def test_a_state_above_its_upper_bound_is_a_doubt():
    pool = pool_of([proper(1, 0), proper(2, 0.2)], EXACT, roots=2)
    second = select([replace(pool, upper_bounds={2: 0.15})])[0][Goal(2)]
    assert (kinds(second), second.judgement.verdict) == (["too-high"], "improper")
    assert second.doubts[0].facts["gap"] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("weight", "identity"), [(0.9, "confirmed"), (0.3, "doubtful"), (0.1, "missing")]
)
def test_weight_decides_the_identity_of_a_name(weight, identity):
    end = solution(0.2, mixture(0, weight, 1 - weight), NAME)
    (choice,) = chosen([end], roots=0, names={"A": exact(1)})
    assert (choice.solution, choice.identity) == (end, identity)


def test_beyond_a_majority_the_lower_solution_is_the_name():
    heavy, low = solution(0.21, 1, NAME), solution(0.2, mixture(0, 0.7, 0.3), NAME)
    assert chosen([heavy, low], roots=0, names={"A": exact(1)})[0].solution is low


def test_without_a_survey_an_unconverged_root_is_missing():
    pool = replace(pool_of([solution(0, gradient_norm=0.1)]), known=None)
    assert select([pool])[0][Goal(1)].identity == "missing"


@st.composite
def pools(draw):
    """Solutions in general position: the seed makes the numbers, so that nothing ties."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    energies = np.cumsum(rng.choice([0.008, 0.15], 4) * rng.uniform(0.5, 1.5, 4))
    solutions = []
    for root in draw(st.lists(st.integers(1, 4), min_size=1, max_size=7)):
        vector = np.eye(4)[root - 1] + rng.choice([0.05, 0.3, 0.8]) * rng.normal(size=4)
        state = mixture(*np.sign(vector) * vector**2)
        flaw = [{}, {}, {"index_imag": root}, {"gradient_norm": rng.uniform()}][rng.integers(4)]
        energy = np.square(state[:4]) @ energies + rng.uniform(0, 0.005)
        solutions.append(proper(root, energy, state, **flaw))
    return pool_of(solutions, list(energies), roots=3, names={"A": exact(1)})


def summary(pool):
    return [
        (goal, c.solution.energy, c.identity, c.judgement.verdict, c.judgement.reason)
        for goal, c in select([pool])[0].items()
    ]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(pools(), st.randoms(use_true_random=False))
def test_neither_the_order_nor_a_copy_of_a_solution_matters(pool, random):
    expected, solutions = summary(pool), list(pool.solutions)
    random.shuffle(solutions)
    assert summary(replace(pool, solutions=solutions)) == expected
    solutions.insert(random.randint(0, len(solutions)), replace(solutions[0]))
    assert summary(replace(pool, solutions=solutions)) == expected


@settings(derandomize=True, max_examples=100, deadline=None)
@given(pools())
def test_found_roots_are_stationary_distinct_and_ascending(pool):
    choices = select([pool])[0].values()
    found = [c.solution for c in choices if c.goal.root and c.identity != "missing"]
    assert all(map(pool.is_stationary, found))
    assert len(set(found)) == len(found)
    assert [s.energy for s in found] == sorted(s.energy for s in found)
    for choice in choices:  # a row's record gives the words that the choice would
        assert in_words(recorded(choice.judgement.remarks)) == choice.judgement.reason


def test_every_remark_has_words_and_all_words_are_used():
    sources = [p for p in Path(saddlewalk.__file__).parent.rglob("*.py") if p.stem != "wording"]
    text = "".join(path.read_text("utf-8") for path in sources)
    assert set(re.findall(r'\b[Rr]emark\(\s*"([^"]+)"', text)) <= set(SENTENCES)
    assert [code for code in SENTENCES if json.dumps(code) not in text] == []


def test_the_ground_state_is_the_lowest_anywhere_and_a_root_before_its_name():
    cells = [(0, "A", -1.0), (2, "", 0.0), (1, "", -1.0 + 1e-12)]
    rows = [dict(zip(("root", "state", "energy_hartree"), row, strict=True)) for row in cells]
    assert ground_state(rows) is rows[2]
    assert ground_state([]) is None


@pytest.mark.parametrize("fields", [{}, {"root": -1}, {"root": 1, "name": "A"}])
def test_a_state_has_a_root_or_a_name(fields):
    with pytest.raises(ValueError, match="a root or a name"):
        Goal(**fields)

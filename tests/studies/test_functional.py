import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.surfaces.functional import bacalis_functional, recognize_root

LEVELS = np.array([-3.0, -2.2, -1.5, -0.7, 0.1, 0.9])
quick = settings(derandomize=True, max_examples=25, deadline=None)
seeds = st.integers(0, 10_000)


def near_eigenvector(index, distance, rng):
    vector = np.eye(len(LEVELS))[index] + distance * rng.uniform(-1, 1, len(LEVELS))
    return vector / np.linalg.norm(vector)


def arguments(trial, lower, levels=LEVELS):
    lower = np.reshape(lower, (-1, len(levels)))
    return trial**2 @ levels, lower**2 @ levels, lower @ trial, lower @ (levels * trial)


def random_states(n, seed, distance):
    rng = np.random.default_rng(seed)
    return near_eigenvector(n, distance, rng), [near_eigenvector(i, 0.05, rng) for i in range(n)]


@quick
@given(st.integers(0, 4), seeds)
def test_derivatives_match_finite_differences(n, seed):
    energy, lower, overlaps, couplings = arguments(*random_states(n, seed, 0.15))
    result = bacalis_functional(energy, lower, overlaps, couplings)
    point = np.r_[energy, overlaps, couplings]

    def value(x):
        return bacalis_functional(x[0], lower, x[1 : n + 1], x[n + 1 :]).value

    numeric = [(value(point + h) - value(point - h)) / 2e-6 for h in 1e-6 * np.eye(len(point))]
    analytic = np.r_[result.d_energy, result.d_overlaps, result.d_couplings]
    np.testing.assert_allclose(analytic, numeric, atol=1e-7)


@quick
@given(st.integers(0, 4), seeds)
def test_eigenstate_is_a_local_minimum_at_its_energy_despite_inexact_lower_states(n, seed):
    exact = bacalis_functional(*arguments(*random_states(n, seed, 0.0))).value
    assert exact == pytest.approx(LEVELS[n], abs=1e-13)
    assert bacalis_functional(*arguments(*random_states(n, seed, 0.01))).value > exact


def test_exact_lower_state_mirrors_the_downhill_direction():
    angle = 0.3
    trial = np.array([math.sin(angle), math.cos(angle), 0, 0, 0, 0])
    value = bacalis_functional(*arguments(trial, np.eye(6)[0])).value
    assert value == pytest.approx(LEVELS[1] + (LEVELS[1] - LEVELS[0]) * math.sin(angle) ** 2)


@quick
@given(seeds, st.floats(-100, 100))
def test_zero_of_energy_and_phases_do_not_matter(seed, shift):
    trial, lower = random_states(2, seed, 0.15)
    moved = bacalis_functional(*arguments(trial, [lower[0], -lower[1]], LEVELS + shift))
    assert moved.value - shift == pytest.approx(bacalis_functional(*arguments(trial, lower)).value)


@pytest.mark.parametrize(("energy", "overlap"), [(-1.0, 0.2), (-0.5, 1.0)])
def test_poles_are_infinite(energy, overlap):
    assert bacalis_functional(energy, [-1.0], [overlap], [0.3]).value == math.inf


def test_unequal_lengths_are_refused():
    with pytest.raises(ValueError, match="per lower state"):
        bacalis_functional(0.0, [-1.0, -0.5], [0.1], [0.1])


def test_root_below_the_lower_approximant_is_not_recognized():
    # The exact ground state has the lower F_1, but it lies beyond the pole.
    lower = np.array([[0.99, 0.1, np.sqrt(1 - 0.99**2 - 0.01), 0, 0, 0]])
    lower_energy, overlaps, couplings = lower**2 @ LEVELS, lower.T, (lower * LEVELS).T
    assert recognize_root(LEVELS, lower_energy, overlaps, couplings) == 1
    assert recognize_root(LEVELS[:1], lower_energy, overlaps[:1], couplings[:1]) is None

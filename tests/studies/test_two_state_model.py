import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.studies.two_state_model import Options, run

quick = settings(derandomize=True, max_examples=20, deadline=None)
gaps, weights = st.floats(0.05, 0.95), st.floats(0.0, 1.0)


@quick
@given(gaps, weights)
def test_uncoupled_points_have_their_closed_forms(gap, weight):
    quantities = run(Options(gap=gap, weights=(weight, 1.0))).quantities
    crossing = (1 + gap) / 2
    expected = {
        "a_x": crossing,
        "a_energy": crossing**2,
        "a_slope_left": gap - 1,
        "a_slope_right": gap + 1,
        "d_energy": gap,
        "d_slope_left": 0,
        "weighted_x": min(crossing, 1 / (1 + weight)),
        "kink_upper_root": 2,
        "kink_weighted": 2 * (1 - weight) / (1 + weight),
    }
    assert {key: quantities[key] for key in expected} == pytest.approx(expected, abs=1e-7)


@quick
@given(gaps, weights, st.floats(0.01, 0.3))
def test_coupled_minima_match_a_fine_scan(gap, weight, coupling):
    quantities = run(Options(gap=gap, coupling=coupling, weights=(weight, 1.0))).quantities
    x = np.linspace(0, 1, 100_001)
    ground, excited = x**2, gap + (x - 1) ** 2
    mean, split = (ground + excited) / 2, np.hypot((ground - excited) / 2, coupling)
    average = mean + split + weight * (mean - split)
    assert quantities["coupled_x"] == pytest.approx(x[np.argmin(mean + split)], abs=1e-5)
    assert quantities["coupled_energy"] == pytest.approx(min(mean + split), abs=1e-8)
    assert quantities["coupled_weighted_x"] == pytest.approx(x[np.argmin(average)], abs=1e-5)

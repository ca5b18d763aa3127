import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.studies import oscillating_roots, rellich

angles = st.floats(-3.0, 3.0)
quick = settings(derandomize=True, max_examples=15, deadline=None)


@quick
@given(angles, angles, angles)
def test_rellich_energy_and_derivatives(theta, x, y):
    model, point = rellich.MODEL, np.array([theta, x, y])
    closed_form = -np.sin(x) * np.cos(2 * theta) + np.sin(y) * np.sin(2 * theta)
    assert model.energy(point) == pytest.approx(closed_form, abs=1e-13)
    for function, derivative in ((model.energy, model.gradient), (model.gradient, model.hessian)):
        numeric = [(function(point + h) - function(point - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
        np.testing.assert_allclose(derivative(point), numeric, atol=1e-8)


@quick
@given(angles)
def test_no_vector_makes_rellichs_lowest_second_root_stationary(theta):
    assert np.linalg.norm(rellich.MODEL.gradient(np.array([theta, 0, 0]))) == pytest.approx(1)


@pytest.mark.parametrize(
    ("study", "amplitude", "level"), [(rellich, np.sqrt(2), -1.0), (oscillating_roots, 1.0, 0.0)]
)
def test_alternation_misses_the_pass(study, amplitude, level):
    assert study.run(study.Options()).quantities == pytest.approx(
        {
            "alternation_high": amplitude,
            "alternation_low": -amplitude,
            "pass_energy": level,
            "pass_gradient_norm": 0,
            "pass_index": 1,
            "lowest_second_root": 0,
        },
        abs=1e-12,
    )


@quick
@given(angles)
def test_parameter_flips_between_plus_and_minus_half_pi_from_any_start(start):
    table = oscillating_roots.run(oscillating_roots.Options(start=start)).tables["alternation"]
    relaxed = table["phi"].to_numpy()[1::2]
    np.testing.assert_allclose(abs(relaxed), np.pi / 2)
    np.testing.assert_allclose(relaxed[1:], -relaxed[:-1])

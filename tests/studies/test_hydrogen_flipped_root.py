import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.studies.hydrogen_flipped_root import Options, root_gradient, run, solve

points = st.tuples(st.floats(0.8, 1.6), st.floats(0.8, 1.2), st.floats(0.8, 1.2)).map(np.array)


@pytest.fixture(scope="module")
def result():
    return run(Options())


@pytest.mark.parametrize(
    ("start", "values"),
    [
        # From an independent program; Bacalis prints −0.1423, 1.09915, −0.1197, 0.9948, −0.1213.
        (1, (-0.14233, 1.09915, -0.09852, 3.46376)),
        (2, (-0.11972, 0.99477, -0.11609, 4.26457)),
        (3, (-0.21275, -0.12131, 2.02621, -0.10845)),
    ],
)
def test_roots_and_functionals(result, start, values):
    keys = ("root_1", "root_2", "functional_1", "functional_2")
    computed = [result.quantities[f"start_{start}_{key}"] for key in keys]
    assert computed == pytest.approx(values, abs=1e-5)


@pytest.mark.parametrize(
    ("start", "iteration", "parameters", "root", "energy"),
    [
        (1, 1, (2.63, 0.96, 0.91), 1, -0.1272),
        (1, 3, (1.93, 0.99, 1.01), 1, -0.1251),
        (1, 5, (1.32, 1.03, 0.95), 2, -0.1249),
        (2, 1, (1.94, 1.03, 0.98), 1, -0.1262),
        (2, 3, (1.77, 0.89, 1.08), 2, -0.1213),
        (2, 7, (1.04, 0.96, 1.19), 2, -0.1249),
        (2, 12, (0.70, 1.00, 1.07), 2, -0.1250),
    ],
)
def test_steps_retrace_table_2(result, start, iteration, parameters, root, energy):
    table = result.tables["iterations"].set_index(["run", "iteration"])
    row = table.loc[(f"start {start}, guided", iteration)]
    assert [row["z0"], row["z1"], row["g"]] == pytest.approx(parameters, abs=0.005)
    assert row["ci_root"] == root
    assert row["energy_hartree"] == pytest.approx(energy, abs=5e-5)


@pytest.mark.parametrize("fraction", [1.0, 0.5, 0.3])
def test_functional_reaches_2s_where_the_second_root_does_not(fraction):
    quantities = run(Options(starts=Options().starts[:2], step_fraction=fraction)).quantities
    for start in (1, 2):
        assert quantities[f"start_{start}_guided_converged"] == 1
        assert quantities[f"start_{start}_guided_last_energy"] == pytest.approx(-0.125, abs=1e-9)
        assert quantities[f"start_{start}_blind_converged"] == 0


def test_exact_functions_give_the_hydrogen_levels():
    roots = solve(np.ones(3))
    np.testing.assert_allclose(roots.energies, [-0.5, -0.125], atol=1e-14)
    assert roots.functionals[1] == pytest.approx(-0.125, abs=1e-14)


def test_root_beyond_the_pole_is_passed_over_despite_its_lower_functional():
    roots = solve(np.array([1.04, 0.96, 1.19]))
    assert roots.functionals[0] < -0.5
    assert roots.recognized == 1


@settings(derandomize=True, max_examples=15, deadline=None)
@given(points, st.integers(0, 1))
def test_gradient_matches_finite_differences(point, root):
    numeric = [
        (solve(point + h).energies[root] - solve(point - h).energies[root]) / 2e-6
        for h in 1e-6 * np.eye(3)
    ]
    np.testing.assert_allclose(root_gradient(point, root), numeric, atol=1e-7)
